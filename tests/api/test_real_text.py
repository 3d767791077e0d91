import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import noisychannel as nc
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.spelling import plain_marks


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("«\xa0Pourquoi l’homme est-il là\u202f?\xa0»", '"Pourquoi l\'homme est-il là?"'),
        (unicodedata.normalize("NFD", "Ma sœur aime l'été…"), "Ma soeur aime l'été..."),
        ("L'ECOLE EST FERMEE.", "L'école est fermée."),
    ],
)
def test_typography_does_not_change_the_translation(model, typed, plain):
    assert model.translate(typed).text == model.translate(plain).text


@pytest.mark.parametrize(
    "kept",
    ["3,5", "1 000", "Zoë O'Neil", "Jean.Roy@Mail.fr", "https://A.fr/x?y=1", "👍🏽", "<s>", "NULL"],
)
def test_what_cannot_be_translated_comes_through(model, kept):
    assert kept in model.translate(f"Je vois {kept} dans la maison.").text


@given(st.lists(st.text(), max_size=4))
def test_any_text_gives_one_line_for_each_line(model, lines):
    texts = [translation.text for translation in model.translate_many(lines)]
    assert [len(f"{text}.".splitlines()) for text in texts] == [1] * len(lines)


def test_the_command_answers_line_for_line(cli, model, tmp_path):
    lines = ["Oui\u2028non\f\x85", "", " ", "||| [] (((", "Merci. Au revoir !"]
    (tmp_path / "in").write_bytes("\r\n".join(lines).encode("utf-16"))
    output = cli("translate", "-i", tmp_path / "in").stdout
    assert output == "".join(model.translate(line).text + "\n" for line in lines)


def test_news_keeps_its_lines_and_numbers_and_gets_english_typography(model, data):
    lines = list(read_lines(data / "news/news.fr"))
    texts = [translation.text for translation in model.translate_many(lines, beam=5)]
    assert len(texts) == 1997
    for line, text in zip(lines, texts, strict=True):
        assert text and not re.search("[«»’\xa0\u202f]| [,;:!?]", text)
        assert all(number in text for number in re.findall(r"\b\d+(?:,\d+)?\b", plain_marks(line)))


def test_news_trains(data):
    model = nc.train(data / "news/news.fr", data / "news/news.en", schedule="1x2,2x1,3x1")
    assert "police" in model.translate("La police a déclaré").text.lower()


def test_news_aligns_line_for_line(cli, data):
    links = cli("align", data / "news/news.fr", data / "news/news.en").stdout.splitlines()
    assert len(links) == 1997 and all(links)
