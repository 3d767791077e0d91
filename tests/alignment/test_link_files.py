import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisychannel import InputError
from training.alignment.link_files import a3_record, parse_links, pharaoh_lines
from training.alignment.links import Links


def parsed(*lines):
    file = parse_links(lines, "gold")
    return list(file.links.lists()), list(file.sure.lists())


def test_pharaoh_links_are_sure_or_possible():
    links, sure = parsed("2-1\t0?0  1p3 2-1 2?1", "", "0-0:0.97 ||| -12.5")
    assert links == [[(0, 0), (1, 3), (2, 1)], [], [(0, 0)]]
    assert sure == [[(2, 1)], [], [(0, 0)]]


def test_the_shared_task_counts_from_one_and_has_null():
    links, sure = parsed("", "0003 1 2 P 0.5", "0001 1 1 S", "1 2 3", "1 0 2 S", "1 3 3 0.9", "")
    assert links == [[(0, 0), (1, 2), (2, 2)], [], [(0, 1)]]
    assert sure == [[(0, 0), (1, 2), (2, 2)], [], []]


@given(st.lists(st.sets(st.tuples(st.integers(0, 10_000), st.integers(0, 10_000)))))
def test_what_is_written_is_read(pairs):
    links, _ = parsed(*pharaoh_lines(Links.from_lists(pairs)))
    assert links == [sorted(pair) for pair in pairs]


@pytest.mark.parametrize(
    "link", ["1", "1-", "-1-2", "1-2-3", "a-b", "1.5-2", "١-٢", "1-10001", "9" * 5000 + "-1"]
)
def test_a_malformed_link_is_reported_with_its_line(link):
    with pytest.raises(InputError, match=r"^gold, line 3: "):
        parsed("", "0-0", f"0-0 {link}")


@pytest.mark.parametrize("line", ["1 2", "0 1 1", "1 1 1 X", "0-0", "99999999 1 1", "1 1 20000"])
def test_a_malformed_line_of_the_shared_task_is_reported(line):
    with pytest.raises(InputError, match=r"^gold, line 2: "):
        parsed("1 1 1 S", line)


def test_a_link_outside_its_sentence_is_reported_with_its_line():
    file = parse_links(["0-0", "1-2"], "gold")
    file.refuse_outside(np.array([1, 2]), np.array([1, 3]))
    with pytest.raises(InputError, match="1-2 points outside line 2"):
        file.refuse_outside(np.array([1, 2]), np.array([1, 2]))


def test_a3_lists_what_each_word_generates():
    record = a3_record(
        7, ["ne", "va", "pas", "!"], ["not", "go", "on"], [(0, 0), (1, 1), (2, 0)], 2e-9
    )
    assert record.split("\n") == [
        "# Sentence pair (7) source length 3 target length 4 alignment score : 2e-09",
        "ne va pas ! ",
        "NULL ({ 4 }) not ({ 1 3 }) go ({ 2 }) on ({ }) ",
    ]
