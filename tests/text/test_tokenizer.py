import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sacremoses import MosesTokenizer

from noisychannel_core.text.detokenizer import detokenize
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.spelling import normalize, plain_marks, visible
from noisychannel_core.text.tokenizer import Tokenizer

FRENCH, ENGLISH = Tokenizer("fr"), Tokenizer("en")
LANGUAGES = st.sampled_from(["fr", "en", "de", "xx"])
PIECES = [*"aA1 .,'’-\"«@/:\xa0\u0301\xad", "l'", "-t-il", "n't", " 000", "www.", "M.", "<s>"]
TEXTS = st.text() | st.lists(st.sampled_from(PIECES)).map("".join)


@pytest.mark.parametrize(
    ("language", "line", "tokens"),
    [
        ("fr", "L'homme, aujourd'hui.", "l' homme , aujourd'hui ."),
        ("fr", "Qu'est-ce que c'est ?", "qu' est -ce que c' est ?"),
        ("fr", "Y a-t-il quelqu'un ? Dites-le-moi !", "y a -t-il quelqu'un ? dites -le -moi !"),
        ("fr", "un rendez-vous d'arc-en-ciel", "un rendez-vous d' arc-en-ciel"),
        ("fr", "M. Roy et J.-P. O'Neil", "m. roy et j.-p. o'neil"),
        ("fr", "3,5 % de 1 000 000 € en 2024 100 fois", "3,5 % de 1000000 € en 2024 100 fois"),
        ("fr", "-5 °C le 12/03/2024 à 10:30.", "-5 °c le 12/03/2024 à 10:30 ."),
        ("fr", "80 km/h et/ou plus", "80 km/h et / ou plus"),
        ("fr", "(https://a.fr/l'eau?x=1&y=2).", "( https://a.fr/l'eau?x=1&y=2 ) ."),
        ("fr", "à jean-luc+x@mail.a.fr, @moi #ici", "à jean-luc+x@mail.a.fr , @moi #ici"),
        ("fr", "Super👍🏽👨‍👩‍👧🇫🇷🇨🇦", "super 👍🏽 👨‍👩‍👧 🇫🇷 🇨🇦"),
        ("fr", "<s> </s> NULL ||| [] ((( <unk>", "<s> </s> null ||| [ ] ( ( ( <unk>"),
        ("fr", "a\u2028b\x85c\vd\fe", "a b c d e"),
        ("en", "I don't know John's kids' plan B.", "i do n't know john 's kids ' plan b ."),
        ("en", "Mr. Li paid $1,000.50 in the U.S.", "mr. li paid $ 1,000.50 in the u.s."),
        ("en", "'Wait...' -- at five o'clock", "' wait ... ' -- at five o'clock"),
        ("it", "L'acqua dell'isola", "l' acqua dell' isola"),
        ("ru", "Мо\u0301й дом, кто-то.", "мо\u0301й дом , кто-то ."),
        ("el", "Ο ΔΡΌΜΟΣ είναι εδώ;", "ο δρόμος είναι εδώ ;"),
        ("ar", "كَتَبَ الوَلَدُ، لماذا؟", "كَتَبَ الوَلَدُ ، لماذا ؟"),
        ("fa", "می\u200cخواهم.", "می\u200cخواهم ."),
        ("hi", "मैं हिन्दी बोलता हूँ।", "मैं हिन्दी बोलता हूँ ।"),
    ],
)
def test_tokens(language, line, tokens):
    assert Tokenizer(language).tokenize(line) == tokens.split(" ")


@pytest.mark.parametrize(
    ("typeset", "plain"),
    [
        ("l’homme lʼami l´eau", "l'homme l'ami l'eau"),
        ("«\xa0oui\xa0» “non”", '"oui" "non"'),
        ("Pourquoi\u202f? Euh…", "Pourquoi? Euh..."),
        ("Œuf, cœur, ﬁn", "oeuf, coeur, fin"),
        (unicodedata.normalize("NFD", "l'été là"), "l'été là"),
        ("mai\xadson\u200b a\u2011t\u2011il", "maison a-t-il"),
        ("1\u202f000", "1 000"),
    ],
)
def test_typography_does_not_change_the_words(typeset, plain):
    assert FRENCH.tokenize(typeset) == FRENCH.tokenize(plain)


def test_split_keeps_what_was_typed():
    assert FRENCH.split("L’Œuf à 1\xa0000 €") == ["L’", "Œuf", "à", "1\xa0000", "€"]


def test_pretokenized_text_is_split_on_spaces_and_tabs_alone():
    tokenizer = Tokenizer(pretokenized=True)
    assert tokenizer.tokenize(" L'eau,\t A\xa0b\u2028c ") == ["L'eau,", "A\xa0b\u2028c"]
    assert tokenizer.sentences("a . B .") == ["a . B ."]


@pytest.mark.parametrize(
    "sentences",
    [
        ["M. Roy a 3.5 ans, etc. et J. Roy aussi.", "Et vous ?!", "Non…", "Été 2024."],
        ["Il a dit : « Viens ! »", "« Où ? » demanda-t-elle.", "(Ici.)", "2 fois."],
        ["il pleut.", "tu viens ?", "oui"],
        ["1. Ouvrez www.a.fr. ensuite"],
        ["मैं यहाँ हूँ।", "तुम कहाँ हो?"],
        [],
    ],
)
def test_sentences(sentences):
    assert FRENCH.sentences(" ".join(sentences) + " ") == sentences


@settings(max_examples=500)
@given(TEXTS, LANGUAGES)
def test_tokens_are_the_typed_ones_normalised(line, language):
    tokenizer = Tokenizer(language)
    tokens = tokenizer.tokenize(line)
    assert tokens == [normalize(token) for token in tokenizer.split(line)]
    assert " ".join(tokens).split() == tokens


@settings(max_examples=500)
@given(TEXTS, LANGUAGES)
def test_no_character_is_lost(line, language):
    def marks(text):
        return "".join(plain_marks(text).split())

    tokenizer = Tokenizer(language)
    assert marks(detokenize(tokenizer.split(line), language)) == marks(visible(line))
    assert marks("".join(tokenizer.sentences(line))) == marks(line)


def test_agrees_with_moses_where_the_rules_are_the_same():
    for language, line in [
        ("fr", "L'enfant (3,5 ans) de M. Roy dit : \"qu'il pleuve... ou non\", grand-mère !"),
        ("en", "Mr. Brown's well-known dog isn't... a U.S. citizen; it's $4.50 [sic]?"),
    ]:
        theirs = " ".join(MosesTokenizer(language).tokenize(line, escape=False))
        assert Tokenizer(language).split(line) == theirs.replace("n 't", " n't").split()


@pytest.mark.parametrize("language", ["fr", "en"])
def test_agrees_with_moses_on_real_text(data, language):
    moses, ours = MosesTokenizer(language), Tokenizer(language)
    lines = list(read_lines(data / "multi30k" / f"dev.{language}"))
    same = sum(ours.split(line) == moses.tokenize(line, escape=False) for line in lines)
    assert same > 0.98 * len(lines)


def test_the_command_answers_line_for_line(cli):
    result = cli("tokenize", "--lang", "en", stdin="It's\u2028here.\n\nÇa\r\n")
    assert result.stdout == "it 's here .\n\nça\n"
