"""Tuning: translate a dev set, fit the weights to the n-best lists of all rounds so far, repeat."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from decoder.tuning.lists import NBestList, Pool
from decoder.tuning.mert import Bounds, optimise
from noisychannel.evaluation import bleu_metric, translate_references, warn_if_foreign
from noisychannel.translator import Translator
from noisychannel_core import progress
from noisychannel_core.errors import InputError, log
from noisychannel_core.text.corpus import Pair
from noisychannel_core.threads import ordered_map

if TYPE_CHECKING:
    from noisychannel.model import Model

ROUNDS = 8
PATIENCE = 2  # rounds in a row without a better BLEU, after which tuning ends
N_BEST = 100
_EARLY_ROUNDS = 3  # their lists are so short that a fall in BLEU says nothing
_FEW_PAIRS = 200
_DECIMALS = 4


class Tuning(NamedTuple):
    model: "Model"
    bleu_before: float  # on the dev set, as `evaluate` gives it
    bleu_after: float


def tune(
    model: "Model", dev: Sequence[Pair], seed: int, beam: int | None, threads: int | None
) -> Tuning:
    """The model with the best weights found, or the model itself if they do no better on `dev`."""
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give 0 or more.")
    metric = bleu_metric(model, dev)

    def bleu_of(translations: Iterable[object]) -> float:
        return metric.corpus_score([str(translation) for translation in translations], None).score

    at_first = translate_references(model, dev, threads, beam=beam)
    warn_if_foreign(at_first)
    if len(dev) < _FEW_PAIRS:
        log.warning(
            f"The dev set is small, so the weights may not suit other text. It has {len(dev)} "
            "lines: give 500 or more if you can."
        )
    best, best_round, best_bleu = model, 0, -1.0
    rounds = _rounds(model, dev, np.random.default_rng(seed), beam, threads)
    for number, (tried, output) in enumerate(islice(rounds, ROUNDS), start=1):
        log.info(f"Tuning, round {number}: BLEU {(bleu := bleu_of(output)):.2f}")
        if bleu > best_bleu:
            best, best_round, best_bleu = tried, number, bleu
        if number >= max(best_round, _EARLY_ROUNDS) + PATIENCE:
            break

    # A search for n-best lists looks further than `translate` does, so that has the last word.
    before = bleu_of(at_first)
    after = bleu_of(translate_references(best, dev, threads, beam=beam))
    if after <= before:
        log.info(f"No weights did better on the dev set than the present ones: BLEU {before:.2f}.")
        return Tuning(model, before, before)
    log.info(f"Tuning raised BLEU on the dev set from {before:.2f} to {after:.2f}.")
    return Tuning(best, before, after)


def _rounds(
    model: "Model",
    dev: Sequence[Pair],
    rng: np.random.Generator,
    beam: int | None,
    threads: int | None,
) -> Iterator[tuple["Model", list[str]]]:
    """The model of each round, with its translations. The first is the model as given."""
    beam = beam or model._search_channel.default_beam
    lists: dict[int, NBestList] = {}
    while True:
        translator = model._translator(beam=beam, n_best=N_BEST)
        yield model, _extend_lists(lists, translator, dev, threads)
        if not lists:
            return
        channel = translator.channel
        pool = Pool.of([lists[line] for line in sorted(lists)])
        weights = optimise(pool, channel.scaled_weights, Bounds.around(channel), rng, threads)
        rounded = weights.round(_DECIMALS).tolist()
        model = model._with_weights(dict(zip(channel.features, rounded, strict=True)))


def _extend_lists(
    lists: dict[int, NBestList], translator: Translator, dev: Sequence[Pair], threads: int | None
) -> list[str]:
    """Merge each line's n best into its list, and return the best of each line as text."""

    def extend(line: int) -> str:
        source, reference = dev[line]
        sentences = translator.decode(source)
        reference_tokens = translator.text.target.tokenize(reference)
        if sentences and reference_tokens:
            new = NBestList.of([sentence.candidates for sentence in sentences], reference_tokens)
            lists[line] = lists[line].merged(new) if line in lists else new
        return " ".join(translator.translations(sentence, 1)[0].text for sentence in sentences)

    output = []
    with progress.task("Tuning", len(dev)) as advance:
        for text in ordered_map(extend, range(len(dev)), threads):
            output.append(text)
            advance(1)
    return output
