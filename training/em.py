"""The one EM loop. Each model brings an E-step and an M-step."""

import json
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array
from noisychannel_core.checkpoints import key_of
from noisychannel_core.errors import log
from training.parameters import Per, Table, Tables
from training.sharded import ShardedCorpus
from training.shards import Shard

# Every E-step counts this: log P(f|e) of its shard, and the number of source words.
LIKELIHOOD = Table("likelihood")
# An M-step may give this: the mean entropy of t(·|e) over the target words, in bits.
ENTROPY = Table("entropy")

Expect = Callable[[Shard, Tables], Tables]


class Step(NamedTuple):
    """One iteration of one model."""

    model: str
    expect: Expect  # a shard and its parameters -> its counts
    maximize: Callable[[Tables], Tables]  # the counts of the corpus -> the parameters that change
    reads: tuple[Table, ...]  # the tables of words and word pairs that `expect` needs


class Iteration(NamedTuple):
    """A point of the training curve. Perplexities are those of the tables that it began with."""

    model: str
    perplexity: float  # for each source word
    held_out_perplexity: float | None = None
    entropy: float | None = None  # of the table that it ended with

    def __str__(self) -> str:
        text = f"{self.model}: perplexity {self.perplexity:,.2f}"
        if self.held_out_perplexity is not None:
            text += f", held out {self.held_out_perplexity:,.2f}"
        return text if self.entropy is None else f"{text}, row entropy {self.entropy:.2f} bits"


def likelihood(shard: Shard, log_p: float) -> Tables:
    return {LIKELIHOOD: np.array([log_p, len(shard.source.ids) - shard.source.size])}


def run_em(
    corpus: ShardedCorpus,
    steps: Sequence[Step],
    parameters: Tables,
    *,
    held_out: ShardedCorpus | None = None,
    recipe: object = None,
) -> tuple[Tables, list[Iteration]]:
    """Update `parameters` in place, so that old tables are freed, and return them and the curve.

    With a `recipe`, an interrupted run can be resumed. It holds all the data and options that
    the steps depend on, as nested tuples of arrays and plain values.
    """
    checkpoint = _Checkpoint(corpus, recipe)
    curve = checkpoint.restore(parameters)
    for number, step in enumerate(steps[len(curve) :], start=len(curve) + 1):
        name = f"Iteration {number} of {len(steps)}"
        unseen = _held_out_perplexity(held_out, step, parameters) if held_out else None
        of_shards = corpus.map(step.expect, _read_by(step, parameters))
        counts = corpus.total(of_shards, f"{name}, {step.model}")
        checkpoint.wait()
        parameters |= step.maximize(counts)
        entropy = float(parameters.pop(ENTROPY)[0]) if ENTROPY in parameters else None
        curve.append(Iteration(step.model, _perplexity(counts[LIKELIHOOD]), unseen, entropy))
        del counts, of_shards  # or they would lie beside the next ones
        checkpoint.save(parameters, curve)
        log.info(f"{name}, {curve[-1]}")
    checkpoint.wait()
    return parameters, curve


def _read_by(step: Step, parameters: Tables) -> Tables:
    return {t: values for t, values in parameters.items() if t.per is Per.CORPUS or t in step.reads}


def _perplexity(likelihood: Array) -> float:
    log_p, words = likelihood
    return math.exp(-log_p / words)


def _held_out_perplexity(held_out: ShardedCorpus, step: Step, parameters: Tables) -> float:
    of_shards = held_out.map(partial(_likelihood_only, step.expect), parameters)
    return _perplexity(np.sum(list(of_shards), axis=0))


def _likelihood_only(expect: Expect, shard: Shard, parameters: Tables) -> Array:
    return expect(shard, parameters)[LIKELIHOOD]


class _Checkpoint:
    """The parameters and the curve after the latest iteration."""

    def __init__(self, corpus: ShardedCorpus, recipe: object) -> None:
        self._store = None if recipe is None else corpus.workspace.checkpoints
        self._key = key_of(recipe) if self._store else ""

    def restore(self, parameters: Tables) -> list[Iteration]:
        arrays = self._store.load(self._key) if self._store else None
        if not arrays:
            return []
        curve = [Iteration(*point) for point in json.loads(arrays.pop("curve").item())]
        for label, values in arrays.items():
            per, name = label.split(" ", 1)
            parameters[Table(name, Per[per])] = values
        log.info(f"Resuming from the checkpoint after iteration {len(curve)}.")
        return curve

    def save(self, parameters: Tables, curve: list[Iteration]) -> None:
        if self._store:
            arrays = {f"{table.per.name} {table.name}": v for table, v in parameters.items()}
            self._store.save(self._key, arrays | {"curve": np.array(json.dumps(curve))})

    def wait(self) -> None:
        if self._store:
            self._store.wait()
