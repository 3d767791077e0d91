import pytest

from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.text.verbatim import verbatim_spans

UNKNOWN = {"crenshaw", "zoran", "zaev"}


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ("Le 2e a 3,5 % de 1 000 € : 01 23 45", ["3,5", "1 000", "01 23 45"]),
        ("Voir a@b.fr ou https://b.fr", ["a@b.fr", "https://b.fr"]),
        ("M. Petit et Mme Blanc vont à la Maison Blanche", ["Petit", "Blanc"]),
        ("Zoran Zaev voit Ben Crenshaw", ["Zoran Zaev", "Ben Crenshaw"]),
        ("Selon Zaev, oui", []),
        ("JE VOIS ZORAN ZAEV", []),
        ("1 2 3 4 5 6 7 8", ["1 2 3 4 5 6", "7 8"]),
    ],
)
def test_numbers_addresses_and_names_are_kept(line, kept):
    words = Tokenizer("fr").split(line)
    spans = verbatim_spans(words, [word.lower() not in UNKNOWN for word in words], "fr")
    assert [" ".join(words[span.start : span.stop]) for span in spans] == kept
