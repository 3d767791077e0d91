"""From text to models: count once, then smooth in each way that is asked for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lm.counts import Counts, NgramCounter
from lm.model import NgramModel, new_vocabulary
from lm.query import BEGIN, END, UNKNOWN_WORD
from lm.smoothing import DEFAULT_K, FITTED, KNESER_NEY, Smoothing, jelinek_mercer
from lm.smoothing.additive import add_k, unsmoothed
from lm.smoothing.held_out import ONE_IN, HeldOut, Sampler, predict
from lm.smoothing.interpolate import Estimate
from lm.smoothing.katz import katz
from lm.smoothing.kneser_ney import kneser_ney
from lm.smoothing.witten_bell import witten_bell
from lm.tables import Level
from noisychannel_core.arrays import Float32s, Float64s, Int32s
from noisychannel_core.errors import InputError, log
from noisychannel_core.limits import NGRAM_ORDER, refuse_past
from noisychannel_core.memory import Budget, extrapolated
from noisychannel_core.sentences import Sentences, encode_sentences
from noisychannel_core.vocabulary import Vocabulary

SENTENCES_PER_BLOCK = 1 << 13
NGRAM_BYTES, WORD_BYTES = 72, 300  # at the peak of estimating, with any smoother


class TrainingText(NamedTuple):
    blocks: Iterable[Sentences]  # read once
    vocabulary: Vocabulary  # from `new_vocabulary`; it may grow as the blocks are read
    dev: Sequence[Sequence[str]] = ()  # held-out sentences; by default, a sample of the blocks
    name: str = "The text"
    budget: Budget | None = None


def estimate(
    sentences: Sentences,
    vocabulary: Vocabulary,
    order: int = 3,
    smoothing: Smoothing = KNESER_NEY,
    threads: int | None = None,
    budget: Budget | None = None,
) -> NgramModel:
    """The model of sentences in any vocabulary's ids. The model has ids of its own."""
    own = new_vocabulary()
    reserved = len(vocabulary.reserved)
    own_ids = np.full(len(vocabulary), UNKNOWN_WORD, dtype=np.int32)
    own_ids[reserved:] = own.add(vocabulary.words[reserved:])
    text = TrainingText(_blocks(sentences, own_ids), own, budget=budget)
    return estimate_each(text, order, [smoothing], threads)[0]


def estimate_each(
    text: TrainingText, order: int, smoothings: Sequence[Smoothing], threads: int | None = None
) -> list[NgramModel]:
    """The models share their vocabulary and their n-grams."""
    if order < 1:
        raise InputError(f"The order is {order}; give 1 or more.")
    refuse_past(NGRAM_ORDER, order, f"Order {order}")
    for smoothing in smoothings:
        smoothing.check(order)
    is_fitted = any(smoothing.name in FITTED for smoothing in smoothings)
    counts, held_out = _count(text, order, is_fitted, threads)
    return [
        NgramModel(text.vocabulary, _levels(counts, _smooth(counts, held_out, smoothing)))
        for smoothing in smoothings
    ]


def _blocks(sentences: Sentences, own_ids: Int32s) -> Iterator[Sentences]:
    for first in range(0, sentences.size, SENTENCES_PER_BLOCK):
        ids, offsets = sentences.between(first, first + SENTENCES_PER_BLOCK)
        yield Sentences(own_ids[ids], offsets)


def _count(
    text: TrainingText, order: int, hold_out: bool, threads: int | None
) -> tuple[list[Counts], HeldOut | None]:
    """The counter's hash tables are freed on return, before the smoothers need memory."""
    counter, sampler = NgramCounter(order), Sampler()
    blocks = _within_budget(text, counter, text.budget or Budget())
    counter.add(sampler.watch(blocks) if hold_out else blocks, threads)
    counts = counter.counts(len(text.vocabulary))
    if not counts[0].seen[END + 1 :].any():
        raise InputError(f"{text.name} is empty. Give one sentence a line.")
    if not hold_out:
        return counts, None
    if text.dev:
        dev = encode_sentences(text.dev, lambda words: text.vocabulary.encode(words, UNKNOWN_WORD))
    elif not (dev := sampler.sample()).size:
        log.info(f"Under {ONE_IN} lines are too few to hold any out; falling back to λ = 0.5.")
    return counts, predict(counter, counts, dev, was_counted=not text.dev)


def _within_budget(
    text: TrainingText, counter: NgramCounter, budget: Budget
) -> Iterator[Sentences]:
    """The blocks, until the model outgrows the budget. The rest then tell how large it would be."""
    blocks, tokens = iter(text.blocks), []
    for block in blocks:
        yield block
        tokens.append(len(block.ids) + block.size)
        size = NGRAM_BYTES * counter.size + WORD_BYTES * len(text.vocabulary)
        if not budget.fits(size):
            counted = sum(tokens[: max(len(tokens) - counter.order + 1, 1)])  # the line lags
            in_all = sum(tokens) + sum(len(rest.ids) + rest.size for rest in blocks)
            budget.require(size, "The language model", extrapolated(size, counted / in_all))


def _smooth(
    counts: Sequence[Counts], held_out: HeldOut | None, smoothing: Smoothing
) -> Iterator[Estimate]:
    match smoothing.name, held_out:
        case "unsmoothed", _:
            return unsmoothed(counts)
        case "add-k", _:
            return add_k(counts, smoothing.k or DEFAULT_K)
        case "interpolated", _:
            return jelinek_mercer.fixed(counts, smoothing.weights)
        case "interpolated-em", HeldOut() as events:
            return jelinek_mercer.fitted(counts, events, buckets=1)
        case "interpolated-buckets", HeldOut() as events:
            return jelinek_mercer.fitted(counts, events, jelinek_mercer.COUNT_BUCKETS)
        case "witten-bell", _:
            return witten_bell(counts)
        case "katz", _:
            return katz(counts)
        case _:
            return kneser_ney(counts)


def _levels(counts: Sequence[Counts], estimates: Iterable[Estimate]) -> list[Level]:
    """A smoother gives b(h) with the n-grams that extend h; a model keeps it with h."""
    log_ps, log_backoffs = zip(*((_log(p), _log(b)) for p, b in estimates), strict=True)
    log_ps[0][BEGIN] = -np.inf
    log_backoffs = (*log_backoffs[1:], np.zeros(len(log_ps[-1]), dtype=np.float32))
    return list(map(Level, (level.ngrams for level in counts), log_ps, log_backoffs))


def _log(p: Float64s) -> Float32s:
    with np.errstate(divide="ignore"):
        return np.log(p).astype(np.float32)
