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
    """The positions of the marks that open, and of those that close. They alternate."""
    opening, closing = set(), set()
    for mark in "\"'":
        positions = [n for n, word in enumerate(words) if word == mark]
        inside = False
        for n in positions:
            is_unpaired = not inside and n == positions[-1] and n > 0
            if inside or (is_unpaired and _looks_closing(words, n)):
                closing.add(n)
                inside = False
            else:
                opening.add(n)
                inside = True
    return opening, closing


def _looks_closing(words: list[str], n: int) -> bool:
    """The end of a quotation that began on an earlier line, or the apostrophe of `the boys'`."""
    is_possessive = words[n] == "'" and words[n - 1].endswith("s")
    return is_possessive or n + 1 == len(words) or words[n + 1] in _NO_SPACE_BEFORE
