"""Lines to tokens.

A line is cut at its spaces into chunks, and each chunk into tokens: `(l'eau),` has five. Text
repeats its chunks, so the rules run once for each distinct one, and the rest is look-up.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import regex

from noisychannel_core.text.languages import rules_of
from noisychannel_core.text.spelling import APOSTROPHES, HYPHENS, normalize, visible

SENTENCE_ENDS = frozenset([".", "...", "!", "?", "؟", "।", "。", "！", "？"])

_REMEMBERED_CHUNKS = 200_000
_LONGEST_REMEMBERED = 50
_LONGEST_AFFIX = 8

# `regex`, unlike `re`, counts combining marks as parts of words, and knows whole emoji (\X).
_TOKEN = regex.compile(
    rf"""
      (?: [a-zA-Z]{{2,10}}:// | www\. | (?:[\w-]{{1,63}}\.){{1,4}}[a-z]{{2,6}}/ )
      [^<>"«»“”]* [\w/=]                            # a web address, less the marks after it
    | </?\w+/?>                                     # <unk>, <b>
    | \p{{L}}\. (?:-?\p{{L}}\.){{1,7}} (?:-\w+|(?!\w))  # e.g., J.-P., U.S.-led
    | (?P<word>
        (?: (?<![\w.%)]) (?: [@\#] | [-+−](?=\d) ) )?   # @name, #topic, -5
        (?!\p{{M}}) [\w\p{{N}}°]++
        (?: (?: [{HYPHENS}{APOSTROPHES}.&@·] | \+(?=[\w.+-]{{1,64}}@) | /(?=\w\b)
              | (?<=\d)[,:/\s](?=\d) )
            [\w\p{{N}}°]++
        )*+                                         # grand-mère, a@b.org, km/h, 3,5, 1 000
        (?: \+\+ | \#(?!\w) )?                      # C++
      )
    | \.{{2,}} | -{{2,}} | \|{{2,}} | \*{{2,}} | ={{2,}}
    | \p{{Regional_Indicator}}{{1,2}} | (?=\S) \X
    """,
    regex.VERBOSE,
)
_DIGIT_GROUP = re.compile(r"[0-9][ \xa0\u2009\u202f][0-9]{3}")
_CHUNK = re.compile(r"(?:(?<![\w.,:/])[0-9]{1,3}(?:[ \xa0\u2009\u202f][0-9]{3}(?!\d))+|\S)+")
_CLOSERS = "\"')]}»”’›"


@dataclass(frozen=True)
class Tokenizer:
    """`pretokenized` text is split on spaces and tabs alone, and nothing in it is changed."""

    language: str = "fr"
    pretokenized: bool = False

    def tokenize(self, line: str) -> list[str]:
        """What models see: tokens normalised and in lower case. None holds a space."""
        if self.pretokenized:
            return _fields(line)
        tokens_of = _splitter(self.language).tokens
        return [token for chunk in _chunks(line) for token in tokens_of[chunk]]

    def tokenize_many(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return map(_fields if self.pretokenized else self.tokenize, lines)

    def split(self, line: str) -> list[str]:
        """The same tokens as they were typed."""
        if self.pretokenized:
            return _fields(line)
        tokens_of = _splitter(self.language).typed
        return [token for chunk in _chunks(line) for token in tokens_of[chunk]]

    def sentences(self, line: str) -> list[str]:
        """The sentences of a paragraph. A blank line has none, and a pretokenized one is one."""
        if self.pretokenized:
            return [line] if _fields(line) else []
        starts = [0, *_sentence_starts(line, _splitter(self.language)), len(line)]
        return [text for start, end in pairwise(starts) if (text := line[start:end].strip())]


def _fields(line: str) -> list[str]:
    fields = line.replace("\t", " ").split(" ")
    return [field for field in fields if field] if "" in fields else fields


def _chunks(line: str) -> list[str]:
    chunks = _CHUNK.findall(line) if _DIGIT_GROUP.search(line) else line.split()
    if chunks and chunks[-1][1:] == ".":  # the last word of "plan B." is not an initial
        chunks[-1:] = chunks[-1]
    return chunks


def _is_letters(text: str) -> bool:
    return text.isalpha() and "ʼ" not in text  # Unicode counts this apostrophe as a letter


class _Memo(dict[str, tuple[str, ...]]):
    """A bounded cache that is read at a dict's speed, twice that of `lru_cache`."""

    def __init__(self, split: Callable[[str], tuple[str, ...]]) -> None:
        self._split = split

    def __missing__(self, chunk: str) -> tuple[str, ...]:
        tokens = self._split(chunk)
        if len(self) >= _REMEMBERED_CHUNKS:
            self.clear()
        if len(chunk) <= _LONGEST_REMEMBERED:
            self[chunk] = tokens
        return tokens


class _Splitter:
    """Splits chunks by one language's rules, and remembers the answers."""

    def __init__(self, language: str) -> None:
        rules = rules_of(language)
        self._prefixes = frozenset(rules.prefixes.split())
        self._suffixes = sorted(rules.suffixes.split(), key=len, reverse=True)
        self._whole_words = frozenset(rules.whole_words.split())
        self._abbreviations = frozenset(rules.abbreviations.split())
        self.typed = _Memo(self._typed)
        self.tokens = _Memo(self._tokens)

    def _tokens(self, chunk: str) -> tuple[str, ...]:
        return tuple([sys.intern(normalize(token)) for token in self._typed(chunk)])

    def _typed(self, chunk: str) -> tuple[str, ...]:
        chunk = visible(chunk)
        if _is_letters(chunk) or normalize(chunk) in self._suffixes:
            return (chunk,)
        tokens: list[str] = []
        for match in _TOKEN.finditer(chunk):
            token = match[0]
            if tokens and self._is_completed_by(tokens[-1], token):
                tokens[-1] += token
            elif match["word"] and not _is_letters(token) and "@" not in token:
                tokens += self._without_affixes(token)
            else:
                tokens.append(token)
        return tuple(tokens)

    def _is_completed_by(self, word: str, mark: str) -> bool:
        """An initial or abbreviation takes its full stop, and `l'` its apostrophe."""
        if mark == ".":
            is_initial = len(word) == 1 and word.isupper()
            return is_initial or f"{word.lower()}." in self._abbreviations
        return mark in APOSTROPHES and f"{word.lower()}'" in self._prefixes

    def _without_affixes(self, word: str) -> list[str]:
        """At most two at each end, as in `qu'l'on` and `donne-le-moi`."""
        prefixes: list[str] = []
        suffixes: list[str] = []
        while len(prefixes) < 2 and (size := self._prefix_size(word)):
            prefixes.append(word[:size])
            word = word[size:]
        while len(suffixes) < 2 and (size := self._suffix_size(word)):
            suffixes.insert(0, word[-size:])
            word = word[:-size]
        return [*prefixes, word, *suffixes]

    def _prefix_size(self, word: str) -> int:
        start = word[: min(_LONGEST_AFFIX, len(word) - 1)]
        size = next((n + 1 for n, mark in enumerate(start) if mark in APOSTROPHES), 0)
        is_prefix = normalize(word[:size]) in self._prefixes
        return size if is_prefix and normalize(word) not in self._whole_words else 0

    def _suffix_size(self, word: str) -> int:
        plain = normalize(word)
        if plain not in self._whole_words:
            for suffix in self._suffixes:
                if len(word) > len(suffix) and plain.endswith(suffix):
                    return len(suffix)
        return 0


_splitter = lru_cache(maxsize=16)(_Splitter)


def _sentence_starts(line: str, splitter: _Splitter) -> Iterator[int]:
    """After a final mark and whatever closes with it, unless a small letter shows otherwise."""
    ended, has_capitals = False, not line.islower()
    for match in re.finditer(r"\S+", line):
        chunk = match[0]
        if not chunk.strip(_CLOSERS):
            continue
        if ended and not (has_capitals and chunk[0].islower()) and chunk[0] not in ".!?,;:":
            yield match.start()
        last_tokens = splitter.tokens[chunk.rstrip(_CLOSERS)][-1:]
        is_list_number = match.start() == 0 and chunk[:-1].isdigit()
        ended = not SENTENCE_ENDS.isdisjoint(last_tokens) and not is_list_number
