"""The HMM as the textbooks train it, for P(f|e) alone. It counts Model 3's tables as it goes."""

from training.alignment.hmm import forward_backward
from training.alignment.jumps import JUMPS, estimate_jumps
from training.em import Step, likelihood
from training.ibm import IbmModels, count_all
from training.lexicon import T
from training.parameters import Tables
from training.shards import Shard


def one_way_hmm(ibm: IbmModels) -> Step:
    def maximize(counts: Tables) -> Tables:
        return ibm.maximize(counts) | estimate_jumps(counts[JUMPS])

    return Step("HMM", _expect, maximize, (T, JUMPS))


def _expect(shard: Shard, parameters: Tables) -> Tables:
    posteriors, log_p, jumps = forward_backward(shard, parameters)
    counts = count_all(shard, parameters, posteriors) | {JUMPS: jumps}
    return counts | likelihood(shard, log_p.sum())
