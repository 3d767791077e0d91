"""Options: the steps that a translation is built from.

An option covers some source words and appends some target words. Either may be none: Model 3
has target words of fertility 0, and source words that NULL generates.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Int32s, Int64s
from noisychannel_core.jit import helper

NONE = -1  # no option, group or hypothesis

OPTION = np.dtype(
    [
        ("score", np.float64),  # the weighted terms that no context changes
        ("estimate", np.float64),  # score, plus a guess at the language model's terms
        ("bits", np.int64),  # bit b: it covers source position start + b
        ("start", np.int32),
        ("stop", np.int32),  # one past the last source position
        ("size", np.int32),  # source words covered
        ("first_word", np.int32),  # where its words are in Options.words
        ("length", np.int32),  # target words appended
        ("entry", np.int32),  # what its channel knows it by
    ],
    align=True,
)


class Options(NamedTuple):
    """A sentence's options. Those that cover the same source words are consecutive."""

    items: Array  # OPTION [options]
    words: Int32s  # [words] ids in the channel's target vocabulary; negative if not in it
    lm_words: Int32s  # [words] the same words, in the language model's vocabulary
    used: Int64s  # [2] how many items and words have been added


class Given(NamedTuple):
    """Source words whose translation is fixed: a copied unknown word, or a glossary's term."""

    start: int
    stop: int
    words: Sequence[str]
    score: float = 0.0  # any will do for a term that every path takes


def new_options(items: int, words: int) -> Options:
    return Options(
        np.empty(items, OPTION),
        np.empty(words, np.int32),
        np.empty(words, np.int32),
        np.zeros(2, np.int64),
    )


def trimmed(options: Options) -> Options:
    items, words = options.used.tolist()
    return Options(
        options.items[:items], options.words[:words], options.lm_words[:words], options.used
    )


def add_given(options: Options, term: Given, words: Int32s, lm_words: Int32s) -> int:
    """Append the term as an option, and return the place of its first word."""
    index, first = options.used.tolist()
    size, stop = term.stop - term.start, first + len(words)
    bits = (1 << size) - 1
    options.items[index] = (
        term.score,
        0.0,
        bits,
        term.start,
        term.stop,
        size,
        first,
        len(words),
        NONE,
    )
    options.words[first:stop], options.lm_words[first:stop] = words, lm_words
    options.used[:] = index + 1, stop
    return first


@helper
def add_option(options: Options, start: int, bits: int, score: float) -> Any:
    """Append an option with no words yet, and return it."""
    option = options.items[options.used[0]]
    options.used[0] += 1
    option.score, option.start, option.bits, option.entry = score, start, bits, NONE
    option.first_word, option.length = options.used[1], 0
    option.stop, option.size = start, 0
    while bits:
        option.stop += 1
        option.size += bits & 1
        bits >>= 1
    return option


@helper
def add_word(options: Options, option: Any, word: int, lm_word: int) -> None:
    """Append a target word to the option that was added last."""
    options.words[options.used[1]], options.lm_words[options.used[1]] = word, lm_word
    options.used[1] += 1
    option.length += 1
