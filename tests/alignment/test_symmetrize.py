import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisychannel.cli import symmetrize as command
from tests.twins import symmetrize as twin
from training.alignment.links import Links
from training.alignment.symmetrize import HEURISTICS, symmetrize

link_sets = st.sets(st.tuples(st.integers(0, 6), st.integers(0, 8)), max_size=14)


@pytest.mark.parametrize("method", HEURISTICS)
@given(st.lists(st.tuples(link_sets, link_sets), max_size=4))
def test_equals_its_twin(method, pairs):
    forward, reverse = (Links.from_lists(pair[side] for pair in pairs) for side in (0, 1))
    found = symmetrize(forward, reverse, method)
    assert list(found.lists()) == [twin.symmetrize(*pair, method) for pair in pairs]


@pytest.mark.parametrize("method", ["intersect", *HEURISTICS[1:]])
def test_reproduces_atools(cli, data, method):
    links = data / "links"
    result = cli("symmetrize", links / "forward", links / "reverse", "--method", method)
    assert result.stdout == (links / method).read_text()
    assert not result.stderr


def test_the_command_offers_every_method():
    assert command.HEURISTICS == HEURISTICS


def test_empty_lines_keep_their_place(cli, tmp_path):
    (tmp_path / "forward").write_text("\n0-0 1-1\n\n")
    assert cli("symmetrize", tmp_path / "forward", "-", stdin="\n0-0\n\n").stdout == "\n0-0 1-1\n\n"


def test_files_of_different_lengths_are_refused(cli, tmp_path):
    (tmp_path / "forward").write_text("0-0\n0-0\n")
    result = cli("symmetrize", tmp_path / "forward", "-", stdin="0-0\n", status=2)
    assert "2 lines and the reverse links 1" in result.stderr


def test_reverse_links_in_the_wrong_order_are_noticed(cli, tmp_path):
    (tmp_path / "forward").write_text("0-1 1-2 2-3\n" * 9)
    result = cli("symmetrize", tmp_path / "forward", "-", stdin="1-0 2-1 3-2\n" * 9)
    assert "target-source" in result.stderr
