"""What the counts predict of text that they have not seen, for smoothers that fit weights to it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lm.counts import Counts, NgramCounter
from lm.query import BEGIN
from noisychannel_core.arrays import Array, Float64s, Int32s
from noisychannel_core.growing import padded
from noisychannel_core.sentences import Sentences, offsets_of

ONE_IN, AMONG_FIRST = 10, 100_000  # the training sentences that stand in for held-out text


class HeldOut(NamedTuple):
    """An event is a word or the end of a sentence, with its context h of each order."""

    frequency: Float64s  # [orders, events] c(hw) / c(h)
    context_count: Float64s  # [orders, events] c(h), which is 0 if there is no such context


class Sampler:
    """Copies some sentences of the training text as it passes."""

    def __init__(self) -> None:
        self._sentences: list[Int32s] = []

    def watch(self, blocks: Iterable[Sentences]) -> Iterator[Sentences]:
        passed = 0
        for block in blocks:
            chosen = range(-(passed + 1) % ONE_IN, min(block.size, AMONG_FIRST - passed), ONE_IN)
            self._sentences += [block.sentence(s).copy() for s in chosen]
            passed += block.size
            yield block

    def sample(self) -> Sentences:
        ids = np.concatenate([np.zeros(0, dtype=np.int32), *self._sentences])
        return Sentences(ids, offsets_of(np.array([len(ids) for ids in self._sentences])))


def predict(
    counter: NgramCounter, counts: Sequence[Counts], text: Sentences, was_counted: bool
) -> HeldOut:
    """If the text was counted, its own n-grams are taken out of the counts that predict it."""
    orders = list(counter.occurrences(text))
    frequency, context_count = np.zeros((2, len(orders), len(orders[0].last)))
    for n, (level, found) in enumerate(zip(counts, orders, strict=True)):
        seen = level.seen
        if was_counted:
            seen = np.maximum(seen - np.bincount(found.numbers, minlength=len(seen)), 0)
        totals = _at(level.by_context(seen), found.contexts)
        context_count[n, found.last] = totals
        frequency[n, found.last] = _at(seen, found.numbers) / np.maximum(totals, 1)
    is_event = orders[0].numbers != BEGIN
    return HeldOut(frequency[:, is_event], context_count[:, is_event])


def _at(counts: Array, numbers: Int32s) -> Array:
    """An n-gram that was numbered after the counting has a count of 0."""
    return padded(counts, int(numbers.max(initial=0)) + 1)[numbers]
