"""BLEU's statistics, which add over sentences, for more candidates than sacreBLEU could take.

They only steer the optimiser. A score that is reported, or that decides, is sacreBLEU's own.
"""

import numpy as np

from noisychannel_core.arrays import Float64s, Int32s, Int64s
from noisychannel_core.jit import kernel
from noisychannel_core.sentences import Sentences

ORDER = 4

# The columns, in sacreBLEU's order. The n-grams of n words are n - 1 past MATCHES and TOTALS.
LENGTH, REFERENCE_LENGTH, MATCHES, TOTALS = 0, 1, 2, 2 + ORDER


def statistics(targets: Sentences, reference: Int32s) -> Int32s:
    """[targets, columns] for rival translations of one sentence."""
    rows = np.zeros((targets.size, TOTALS + ORDER), np.int32)
    lengths = targets.lengths
    rows[:, LENGTH], rows[:, REFERENCE_LENGTH] = lengths, len(reference)
    rows[:, TOTALS:] = np.maximum(lengths[:, np.newaxis] - np.arange(ORDER), 0)
    _count_matches(targets, reference, np.full((len(reference), ORDER), -1, np.int32), rows)
    return rows


def log_bleu(sums: Int64s) -> Float64s:
    """For each row of summed statistics. An order with no match counts half of one."""
    matches = np.maximum(sums[:, MATCHES:TOTALS], 0.5)
    precisions = matches / np.maximum(sums[:, TOTALS:], 1)
    brevity = 1.0 - sums[:, REFERENCE_LENGTH] / np.maximum(sums[:, LENGTH], 1)
    return np.log(precisions.prod(axis=1)) / ORDER + np.minimum(brevity, 0.0)


@kernel
def _count_matches(targets: Sentences, reference: Int32s, claimed: Int32s, rows: Int32s) -> None:
    """Each n-gram of target k claims an equal one of the reference that k has not yet claimed."""
    for k in range(len(rows)):
        stop = targets.offsets[k + 1]
        for i in range(targets.offsets[k], stop):
            matched = 0  # bit n: the n + 1 words from i have found their match
            for r in range(len(reference)):
                for n in range(min(ORDER, stop - i, len(reference) - r)):
                    if targets.ids[i + n] != reference[r + n]:
                        break
                    if claimed[r, n] != k and not matched >> n & 1:
                        claimed[r, n] = k
                        matched |= 1 << n
                        rows[k, MATCHES + n] += 1
