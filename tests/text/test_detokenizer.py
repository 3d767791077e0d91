import pytest

from noisychannel_core.text.detokenizer import detokenize
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.tokenizer import Tokenizer


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("en", "He said: \"I can't pay $5 (or 10%), it's John's...\""),
        ("en", "The boys' dog is 'big' and/or old; isn't it?!"),
        ("en", 'It began on the line before!" she said.'),
        ("en", "See https://a.org/x?y=1, or write to a.b@c.org."),
        ("fr", "«\xa0Qu'a-t-il dit\xa0?\xa0» L'eau coûte 3,5\xa0% de 5 €."),
        ("de", "Er sagte: „Nein, danke!“"),
        ("es", "¿Qué dijo? ¡Nada!"),
        ("en", ""),
    ],
)
def test_ordinary_text_comes_back_as_it_was(language, line):
    assert detokenize(Tokenizer(language).split(line), language) == line


def test_quotes_and_spaces_become_those_of_the_language():
    french = Tokenizer("fr").split("«\xa0Oui\u202f!\xa0» : 1\xa0000, O’Neil…")
    assert detokenize(french, "en") == '"Oui!": 1 000, O\'Neil...'


def test_real_text_comes_back_as_it_was(data):
    lines = [" ".join(line.split()) for line in read_lines(data / "multi30k" / "dev.en")]
    same = sum(detokenize(Tokenizer("en").split(line), "en") == line for line in lines)
    assert same > 0.99 * len(lines)
