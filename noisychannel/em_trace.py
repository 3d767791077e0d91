"""EM on a tiny corpus, with everything that each iteration changes, for teaching."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from noisychannel.aligning import checked_pair
from noisychannel.pictures.results import t_table
from noisychannel_core.limits import TRACED_CELLS, refuse_past
from training.alignment.decoding import Grids
from training.alignment.ibm_aligner import grids_under
from training.alignment.jumps import first_jumps
from training.corpus import ParallelCorpus, TokenPair
from training.em import ENTROPY, Step, run_em
from training.ibm import UNSMOOTHED, IbmModels, Options
from training.lexicon import T
from training.pairs import PairIndex
from training.parameters import Tables
from training.schedule import parse_schedule, steps_of
from training.sharded import ShardedCorpus


@dataclass(frozen=True)
class EmState:
    """The model after some iterations. In `t` and `posteriors`, NULL comes first.

    Attributes:
        model: "Model 1", "Model 2", "HMM", "Model 3" or "Co-occurrence".
        t: t(f|e) as `t[e][f]`, for the words that meet in some pair. NULL is None.
        posteriors: for each pair, a row for each source word: the probability that it comes
            from NULL, and then from each target word.
        perplexity: of the corpus, for each source word.
        entropy: the mean over the target words of the entropy of t(·|e), in bits.
    """

    model: str
    t: dict[str | None, dict[str, float]]
    posteriors: list[list[list[float]]]
    perplexity: float
    entropy: float

    def _repr_svg_(self) -> str:
        return t_table(self)


def trace_em(
    pairs: Iterable[TokenPair], *, schedule: str = "1x5", null: bool = True
) -> list[EmState]:
    """Train P(f|e) on (source tokens, target tokens) pairs, with no smoothing of t.

    State n is the one after n iterations, so the first is uniform. A pair with an empty or an
    overlong side is left out.
    """
    models = parse_schedule(schedule)
    corpus = ParallelCorpus.from_pairs(map(checked_pair, pairs))
    cells = int(corpus.source.lengths @ corpus.target.lengths)
    refuse_past(TRACED_CELLS, cells * len(models), "This corpus with this schedule")
    shards = ShardedCorpus.for_training(corpus, threads=1)
    ibm = IbmModels(corpus, shards.index, Options(null=null, smoothing=UNSMOOTHED))
    parameters = ibm.first_parameters() | first_jumps(len(corpus.target_vocabulary))
    states = []

    def record(model: str, tables: Tables, entropy: float) -> None:
        grids = list(shards.map(partial(grids_under, model), tables))
        log_p = sum(of_shard.log_p.sum() for of_shard in grids)
        t = _t_by_words(corpus, shards.index, tables, null)
        perplexity = math.exp(-log_p / len(corpus.source.ids))
        states.append(EmState(model, t, _rows_of_words(grids), perplexity, entropy))

    def maximize_and_record(step: Step, counts: Tables) -> Tables:
        changed = step.maximize(counts)
        record(step.model, parameters | changed, float(changed[ENTROPY][0]))
        return changed

    steps = [
        step._replace(maximize=partial(maximize_and_record, step)) for step in steps_of(models, ibm)
    ]
    record(steps[0].model, parameters, math.log2(len(corpus.source_vocabulary) - 1))
    run_em(shards, steps, parameters)
    return states


def _t_by_words(
    corpus: ParallelCorpus, index: PairIndex, tables: Tables, null: bool
) -> dict[str | None, dict[str, float]]:
    targets = [None, *corpus.target_vocabulary.words[1:]]
    sources = np.repeat(np.arange(index.source_words), np.diff(index.offsets))
    t: dict[str | None, dict[str, float]] = {e: {} for e in targets}
    for f, e, probability in zip(sources, index.targets, tables[T].tolist(), strict=True):
        if f:
            t[targets[e]][corpus.source_vocabulary.words[f]] = probability
    return {e: row for e, row in t.items() if null or e is not None}


def _rows_of_words(shards: list[Grids]) -> list[list[list[float]]]:
    return [grids.matrix(s)[1:].tolist() for grids in shards for s in range(len(grids.starts))]
