"""Tokens back to text, with the spaces and quotation marks of its language."""

import unicodedata
from collections.abc import Iterable

from noisychannel_core.text.languages import Rules, rules_of
from noisychannel_core.text.spelling import plain_marks

_NO_SPACE_BEFORE = frozenset(".,;:!?%)]}/\\،؛؟।。，、！？")
_NO_SPACE_AFTER = frozenset("([{/\\¿¡")


def detokenize(tokens: Iterable[str], language: str) -> str:
    rules = rules_of(language)
    prefixes, suffixes = rules.prefixes.split(), rules.suffixes.split()
    words = [plain_marks(token) for token in tokens if token]
    opening, closing = _quotation_marks(words)
    text = []
    joined = True  # to the word before
    for n, word in enumerate(words):
        if n in closing or word.lower() in suffixes:
            joined = True
        if not joined:
            text.append(_space_between(words[n - 1], word, rules))
        text.append(rules.quotes[n in closing] if word == '"' else word)
        joined = n in opening or word in _NO_SPACE_AFTER or word.lower() in prefixes
    return "".join(text)


def _space_between(before: str, word: str, rules: Rules) -> str:
    if word in _NO_SPACE_BEFORE or not word.strip("."):
        return "\xa0" if word in rules.spaced_marks and before not in rules.spaced_marks else ""
    is_currency = len(before) == 1 and unicodedata.category(before) == "Sc"
    return "" if is_currency and rules.currency_first and word[0].isdigit() else " "


def _quotation_marks(words: list[str]) -> tuple[set[int], set[int]]:
    """The positions of the marks that open, and of those that close. They mostly alternate."""
    opening: set[int] = set()
    closing: set[int] = set()
    for mark in "\"'":
        positions = [n for n, word in enumerate(words) if word == mark]
        inside = False
        for seen, n in enumerate(positions):
            one_is_unpaired = (len(positions) - seen) % 2 == 1
            inside = not inside and not (one_is_unpaired and _looks_closing(words, n))
            (opening if inside else closing).add(n)
    return opening, closing


def _looks_closing(words: list[str], n: int) -> bool:
    """The end of a quotation that began on an earlier line, or the apostrophe of `the boys'`."""
    if n == 0 or n + 1 == len(words):
        return n > 0
    before, mark, after = words[n - 1 : n + 2]
    is_possessive = mark == "'" and before.endswith("s")
    return is_possessive or after in _NO_SPACE_BEFORE or before in (".", "!", "?")
