"""The HMM as the textbooks train it, for P(f|e) alone. It counts Model 3's tables as it goes."""

from training.alignment.hmm import forward_backward
from training.alignment.jumps import JUMPS, estimate_jumps
from training.em import Step, likelihood
from training.ibm import IbmModels, count_all
from training.parameters import Tables
from training.shards import Shard


def one_way_hmm(ibm: IbmModels) -> Step:
    return Step("HMM", _expect, lambda counts: ibm.maximize(counts) | estimate_jumps(counts[JUMPS]))


def _expect(shard: Shard, parameters: Tables) -> Tables:
    posteriors, log_p, jumps = forward_backward(shard, parameters)
    counts = count_all(shard, parameters, posteriors) | {JUMPS: jumps}
    return counts | likelihood(shard, log_p.sum())
