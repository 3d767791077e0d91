"""All that is known about particular languages. One that is not here gets the general rules."""

import re
from typing import NamedTuple


class Rules(NamedTuple):
    """Words are in lower case, separated by spaces."""

    prefixes: str = ""  # split from the start of a word: l'homme
    suffixes: str = ""  # split from its end: a-t-il, John's
    whole_words: str = ""  # never split, although they look as if they should be
    abbreviations: str = "dr. prof. etc."  # their full stop is part of them, and ends no sentence
    titles: str = ""  # what follows one is a person's name
    quotes: tuple[str, str] = ('"', '"')
    spaced_marks: str = ""  # written after a space
    currency_first: bool = False  # $5, not 5 $


_RULES = {
    "en": Rules(
        suffixes="n't 's 'm 're 've 'll 'd",
        abbreviations="mr. mrs. ms. dr. prof. st. jr. sr. hon. rev. gen. gov. sen. rep. lt. col. "
        "sgt. capt. mt. inc. ltd. corp. co. v. vs. etc. jan. feb. aug. sept. oct. nov. dec.",
        titles="mr mr. mrs mrs. ms ms. dr dr.",
        currency_first=True,
    ),
    "fr": Rules(
        prefixes="c' ç' d' j' l' m' n' s' t' qu' jusqu' lorsqu' puisqu' quoiqu'",
        suffixes="-je -tu -il -elle -on -nous -vous -ils -elles -ce -t-il -t-elle -t-on -t-ils "
        "-t-elles -moi -toi -lui -leur -le -la -les -en -y -ci -là",
        whole_words="rendez-vous c'est-à-dire celui-ci celle-ci ceux-ci celles-ci celui-là "
        "celle-là ceux-là celles-là au-delà au-dela par-ci par-là",
        abbreviations="mm. mme. mlle. dr. pr. prof. st. ste. hon. av. bd. cf. etc. p. pp. "
        "janv. févr. oct. nov. déc.",
        titles="m. mme mme. mlle mlle. dr dr.",
        quotes=("«\xa0", "\xa0»"),
        spaced_marks="?!:;%",
    ),
    "it": Rules(
        prefixes="c' d' l' un' all' dall' dell' nell' sull' quest' quell'",
        abbreviations="sig. dott. prof. on. ecc.",
        quotes=("«", "»"),
    ),
    "de": Rules(abbreviations="dr. prof. hr. fr. nr. bzw. ca. usw. vgl.", quotes=("„", "“")),
    "es": Rules(abbreviations="sr. sra. srta. dr. dra. ud. uds. etc.", quotes=("«", "»")),
}

# What files and spreadsheet headers call a language, in lower case: codes, then English first.
_NAMES = {
    "ar": "ara arabic arabe العربية",
    "cs": "ces cze czech tchèque čeština",
    "de": "deu ger german allemand deutsch",
    "el": "ell gre greek grec ελληνικά",
    "en": "eng english anglais englisch inglés inglese",
    "es": "spa spanish espagnol español",
    "fr": "fra fre french français francais französisch francés francese",
    "hi": "hin hindi",
    "hu": "hun hungarian hongrois magyar",
    "it": "ita italian italien italiano",
    "ja": "jpn japanese japonais",
    "nl": "nld dut dutch néerlandais nederlands",
    "pl": "pol polish polonais polski",
    "pt": "por portuguese portugais português",
    "ro": "ron rum romanian roumain română",
    "ru": "rus russian russe русский",
    "sv": "swe swedish suédois svenska",
    "tr": "tur turkish turc türkçe",
    "uk": "ukr ukrainian ukrainien українська",
    "zh": "zho chi cmn chinese chinois",
}
LANGUAGE_CODES = {name: code for code, names in _NAMES.items() for name in [code, *names.split()]}


def language_code(name: str) -> str:
    """The code fr, for fr, FR-ca, fr_FR, fra or French."""
    language = re.split("[-_]", name.strip().lower())[0]
    return LANGUAGE_CODES.get(language, language)


def language_name(code: str) -> str:
    """In English, or else the code."""
    names = _NAMES.get(code, "").split()
    return next((name.capitalize() for name in names if len(name) > 3), code)


def rules_of(language: str) -> Rules:
    return _RULES.get(language_code(language), Rules())
