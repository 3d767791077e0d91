"""The HMM and the backed-off lexicon, from their definitions. Positions count from 1."""

import math
from collections import Counter
from itertools import product

import numpy as np

from training.alignment.backoff import SPELLING_PRIOR, STEM_PRIOR, WORD_PRIOR
from training.alignment.jumps import FAR_BACK, FAR_ON


def column(jump):
    return min(max(jump, FAR_BACK), FAR_ON) - FAR_BACK


def jump_matrix(weights, null):
    """[k, i], from the weights of NULL and of each target word."""
    end = len(weights)
    matrix = np.zeros((end, end + 1))
    for k in range(end):
        sharing = Counter(column(i - k) for i in range(1, end + 1))
        for i in range(1, end + 1):
            matrix[k, i] = weights[k, column(i - k)] / sharing[column(i - k)]
    return (1 - null) * matrix / matrix.sum(axis=1, keepdims=True)


def by_enumeration(t, jumps, null):
    """P(f|e), the posteriors [m, l + 1] and the expected jumps [k, i], over every alignment."""
    m, end = t.shape
    total, posteriors, expected = 0.0, np.zeros(t.shape), np.zeros(jumps.shape)
    for alignment in product(range(end), repeat=m):
        path = [0, *filter(None, alignment), end]
        p = math.prod(t[range(m), alignment]) * null ** alignment.count(0)
        p *= math.prod(jumps[path[:-1], path[1:]])
        total += p
        posteriors[range(m), alignment] += p
        np.add.at(expected, (path[:-1], path[1:]), p)
    return total, posteriors / total, expected / total


def by_matrices(t, jumps, null):
    """The same for longer sentences, by unscaled forward-backward."""
    m, end = t.shape
    moves = [jumps[:, :end] * row for row in t]
    steps = [move + null * row[0] * np.eye(end) for move, row in zip(moves, t, strict=True)]
    alpha, beta = [np.eye(end)[0]], [jumps[:, end]]
    for j in range(m):
        alpha.append(alpha[-1] @ steps[j])
        beta.insert(0, steps[m - 1 - j] @ beta[0])
    total = alpha[m] @ beta[m]
    taken = np.array([np.outer(alpha[j], beta[j + 1]) * moves[j] for j in range(m)]) / total
    posteriors = taken.sum(axis=1)
    posteriors[:, 0] = 1 - posteriors.sum(axis=1)
    return total, posteriors, np.column_stack([taken.sum(axis=0), alpha[m] * beta[m] / total])


def backed_off_t(f, e, links, frequencies, likeness):
    """t(f|e) from {(f, e): (Σ q, Σ q²)} and the counts of source words. NULL is ""."""

    def evidence(same):
        given = [pair for pair in links if pair[0] and same(pair[1], e)]
        total, squares = (sum(links[p][n] for p in given if same(p[0], f)) for n in (0, 1))
        return max(total - squares / total, 0) if total else 0, sum(links[p][0] for p in given)

    of_words, of_e = evidence(lambda a, b: a == b)
    of_stems, of_stem = evidence(lambda a, b: a.lower()[:4] == b.lower()[:4])
    count = frequencies.get(f, 1)
    stem_count = sum(n for word, n in frequencies.items() if word.lower()[:4] == f.lower()[:4])
    unigram = count / (sum(frequencies.values()) + 2)  # with NULL and the unknown word
    b = of_stems * count / (stem_count or 1) + STEM_PRIOR * unigram + SPELLING_PRIOR * likeness
    return (of_words + WORD_PRIOR * b / (of_stem + STEM_PRIOR)) / (of_e + WORD_PRIOR)
