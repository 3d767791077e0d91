"""The options of the phrase channel: the table's entries for each run of source words."""

from typing import NamedTuple

import numpy as np

from decoder.channel import WORDS
from decoder.options import Options, add_option, add_word, new_options
from noisychannel_core.arrays import Float64s, Int32s, as_int
from noisychannel_core.jit import brief_kernel, helper
from noisychannel_core.vocabulary import NULL, UNKNOWN
from training.phrases.table import (
    EMPTY_PHRASE,
    FIRST_REORDERING,
    LONGEST,
    TRANSLATIONS,
    PhraseTable,
    entries_of,
    extended_key,
)

# The features. The table's scores come last.
PHRASES, DISTORTION, FIRST_SCORE = range(WORDS + 1, WORDS + 4)


class Phrasebook(NamedTuple):
    table: PhraseTable
    lm_ids: Int32s  # [target words] each word's id in the language model
    weights: Float64s  # [features]


def phrase_options(book: Phrasebook, source: Int32s, spare_words: int) -> tuple[Options, list[int]]:
    """See `SearchChannel.options`."""
    m = len(source)
    room = m * min(m, LONGEST) * TRANSLATIONS
    options = new_options(room + m, room * LONGEST + spare_words)
    bare = np.empty(m, np.int32)
    return options, bare[: _add_options(book, source, options, bare)].tolist()


@brief_kernel
def _add_options(book: Phrasebook, source: Int32s, options: Options, bare: Int32s) -> int:
    """Returns the number of positions with no one-word phrase, which it lists in `bare`."""
    count = 0
    for start in range(len(source)):
        key, before = as_int(EMPTY_PHRASE), options.used[0]
        for stop in range(start + 1, min(start + LONGEST, len(source)) + 1):
            if source[stop - 1] == UNKNOWN:
                break
            key = extended_key(key, source[stop - 1])
            first, end = entries_of(book.table, key)
            for entry in range(first, min(end, first + TRANSLATIONS)):
                _add_entry(book, entry, start, stop, options)
        if options.used[0] == before or options.items[before].size > 1:
            bare[count] = start
            count += 1
    return count


@helper
def _add_entry(book: Phrasebook, entry: int, start: int, stop: int, options: Options) -> None:
    """An entry that makes no sense is passed over: it came from disk."""
    ids, offsets = book.table.targets
    first, end = offsets[entry], offsets[entry + 1]
    if not (0 <= first < end <= len(ids) and end - first <= LONGEST):
        return
    for place in range(first, end):
        if not NULL < ids[place] < len(book.lm_ids):
            return
    score = book.weights[PHRASES] + book.weights[WORDS] * (end - first)
    for column in range(FIRST_REORDERING):
        score += book.weights[FIRST_SCORE + column] * book.table.scores[entry, column]
    if not np.isfinite(score):
        return
    option = add_option(options, start, (1 << (stop - start)) - 1, score)
    option.entry = entry
    for place in range(first, end):
        add_word(options, option, as_int(ids[place]), book.lm_ids[ids[place]])
