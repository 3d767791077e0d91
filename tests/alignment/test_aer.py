import json

import pytest

from training.alignment.accuracy import LinkAccuracy, accuracy
from training.alignment.links import Links


@pytest.fixture
def aer(cli, tmp_path):
    def run(gold, links, *options, status=0):
        (tmp_path / "gold").write_text(gold)
        arguments = [tmp_path / "gold", "-", "--format", "json", *options]
        result = cli("aer", *arguments, stdin=links, status=status)
        return json.loads(result.stdout or "{}"), result.stderr

    return run


def test_the_worked_example(aer):
    figures, _ = aer("0-0 1-1 2-2 3-3 4-4\n", "0-0 1-1 2-2 3-4\n")
    expected = {"precision": 0.75, "recall": 0.6, "f": 2 / 3, "aer": 1 / 3}
    assert figures == pytest.approx(expected | {"alpha": 0.5, "lines": 1})


def test_possible_links_count_for_precision_only(aer):
    figures, _ = aer("0-0 1?1 2-2 3?3\n", "0-0 1-1 2-3\n", "--alpha", "0.2")
    assert (figures["precision"], figures["recall"]) == pytest.approx((2 / 3, 1 / 2))
    assert (figures["f"], figures["aer"]) == pytest.approx((1 / (0.2 * 1.5 + 0.8 * 2), 2 / 5))


def test_no_links_divide_by_nothing():
    none, one = Links.from_lists([[]]), Links.from_lists([[(0, 0)]])
    assert accuracy(none, one, one) == LinkAccuracy(1, 0, 0, 1)
    assert accuracy(one, none, none) == LinkAccuracy(0, 1, 0, 1)
    assert accuracy(none, none, one) == LinkAccuracy(1, 1, 1, 0)
    assert accuracy(none, one, one, alpha=1).f == 1


def test_short_gold_scores_the_first_lines_and_says_so(aer):
    figures, notes = aer("1 1 1 S\n", "0-0\n5-5\n")
    assert (figures["aer"], figures["lines"]) == (0, 1)
    assert "first 1 of 2 lines" in notes


@pytest.mark.parametrize(("gold", "lines"), [("0-0\n\n", 2), ("0-0\n\n \n", 1)])
def test_blank_lines_at_the_end_of_gold_count_only_if_the_files_are_as_long(aer, gold, lines):
    assert aer(gold, "0-0\n5-5\n")[0]["lines"] == lines


@pytest.mark.parametrize(
    ("gold", "options", "message"),
    [
        ("0-0\n0-0\n", [], "has 2 lines of links"),
        ("\n", [], "holds no links"),
        ("0-0\n", ["--alpha", "nan"], "alpha"),
        ("0-0\n", ["--gold-from-one"], "does not count from 1"),
    ],
)
def test_mistakes_are_named(aer, gold, options, message):
    assert message in aer(gold, "0-0\n", *options, status=2)[1]


def test_gold_in_another_convention_is_noticed_and_can_be_read(aer):
    gold, links = "3-1 6-2 9-3\n" * 9, "0-2 1-5 2-8\n" * 9
    assert "far better with --swap-gold --gold-from-one" in aer(gold, links)[1]
    figures, notes = aer(gold, links, "--swap-gold", "--gold-from-one")
    assert (figures["aer"], notes) == (0, "")


def test_links_are_checked_against_the_text(aer, tmp_path):
    (tmp_path / "text").write_text("a b ||| x y\nc ||| z\n")
    _, error = aer("1-1\n0-0\n", "0-0\n1-0\n", "--text", tmp_path / "text", status=2)
    assert "1-0 points outside line 2" in error
