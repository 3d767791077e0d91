import pytest

from noisychannel_core.text.casing import CaseCounts, Recaser, fold
from noisychannel_core.text.tokenizer import Tokenizer

ENGLISH = [
    "The six men and I saw Paris on Monday. The end.",
    'She said: "The brown iPhone is in the box."',
    "THE BOX IS IN THE USA",
]


@pytest.fixture(scope="module")
def recaser():
    counts = CaseCounts(Tokenizer("en"))
    for line in ENGLISH:
        counts.add(line)
    return Recaser.from_part(counts.recaser().to_part())


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", "The box I saw in Paris on Monday"),
        ("", '" The end . " The men ? Six !'),
        ("", "iPhone box"),
        ("Six hommes", "The six men"),
        ("Zoé voit M. Brown", "I saw Brown and Zoé"),
        ("JE VOIS SIX HOMMES", "I saw six men"),
        ("Je vois Londres", "I saw London"),
        ("Voir www.A.fr/X", "www.A.fr/X"),
        ("voir a@b.fr", "a@b.fr"),
    ],
)
def test_recase(recaser, source, expected):
    tokens = expected.lower().split()
    assert recaser.recase(tokens, Tokenizer("fr").split(source)) == expected.split()


def test_a_number_keeps_its_spaces(recaser):
    assert recaser.recase(["1000", "men"], ["1 000", "hommes"]) == ["1 000", "men"]


@pytest.mark.parametrize(
    ("word", "folded"),
    [("ÉCOLE", "ecole"), ("Cœur", "coeur"), ("-t-elles", "elles"), ("Lorsqu’", "lorsque")],
)
def test_fold(word, folded):
    assert fold(word) == folded


def test_fold_keeps_signs_and_vowels():
    assert fold("-5") != fold("5") and fold("की") != fold("का")
