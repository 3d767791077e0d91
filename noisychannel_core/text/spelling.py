"""One spelling for what can be typed in several ways."""

import unicodedata

import regex

APOSTROPHES = "'’ʼ´"
HYPHENS = "-‐‑"

# Soft hyphen, zero-width space, word joiner, byte-order mark, and marks of direction.
_INVISIBLE = dict.fromkeys(
    [0xAD, 0x200B, 0x2060, 0xFEFF, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
)
# No language stacks so many accents, and composing them would take quadratic time.
_PILE_OF_MARKS = regex.compile(r"\p{M}{31}")
_PLAIN_MARKS = str.maketrans(
    dict.fromkeys(APOSTROPHES + "‘‚‹›", "'")
    | dict.fromkeys("«»“”„‟", '"')
    | dict.fromkeys(HYPHENS, "-")
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {"…": "..."}
)
_PLAIN_LETTERS = str.maketrans({"œ": "oe", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"})


def visible(text: str) -> str:
    """The text as it looks: accents composed, and without the characters that show nothing."""
    if text.isascii():
        return text
    text = text.translate(_INVISIBLE)
    return text if _PILE_OF_MARKS.search(text) else unicodedata.normalize("NFC", text)


def plain_marks(text: str) -> str:
    """With a typewriter's quotes, apostrophes, hyphens and spaces."""
    return text if text.isascii() else text.translate(_PLAIN_MARKS)


def normalize(token: str) -> str:
    """What models see of a token: `Cœur` is `coeur`, `L’` is `l'`, and `1 000` is `1000`."""
    plain = plain_marks(token).lower().replace(" ", "")
    return plain if plain.isascii() else plain.translate(_PLAIN_LETTERS)
