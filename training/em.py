"""The one EM loop. Each model brings an E-step and an M-step."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from noisychannel_core.errors import log
from training.parameters import Table, Tables
from training.sharded import ShardedCorpus
from training.shards import Shard

# Every E-step counts this: log P(f|e) of its shard, and the number of source words.
LIKELIHOOD = Table("likelihood")


class Step(NamedTuple):
    """One iteration of one model."""

    model: str
    expect: Callable[[Shard, Tables], Tables]  # a shard and its parameters -> its counts
    maximize: Callable[[Tables], Tables]  # the counts of the corpus -> the parameters that change


class Iteration(NamedTuple):
    """A point of the training curve."""

    model: str
    perplexity: float  # for each source word, under the parameters that the iteration began with


def likelihood(shard: Shard, log_p: float) -> Tables:
    return {LIKELIHOOD: np.array([log_p, len(shard.source.ids) - shard.source.size])}


def run_em(
    corpus: ShardedCorpus, steps: Sequence[Step], parameters: Tables
) -> tuple[Tables, list[Iteration]]:
    curve = []
    for number, step in enumerate(steps, start=1):
        name = f"Iteration {number} of {len(steps)}, {step.model}"
        counts = corpus.count(step.expect, parameters, name)
        parameters = parameters | step.maximize(counts)
        log_p, words = counts[LIKELIHOOD]
        curve.append(Iteration(step.model, math.exp(-log_p / words)))
        log.info(f"{name}: perplexity {curve[-1].perplexity:,.2f}")
        del counts  # or they would lie beside the next ones
    return parameters, curve
