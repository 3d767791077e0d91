"""Phrase extraction by trying every pair of spans, and a phrase model's score from its formula."""

import math
import random
from collections import Counter
from functools import cache
from itertools import combinations, product

from decoder.phrases import Phrases
from lm.estimate import estimate
from tests.twins.corpora import random_pairs
from training.alignment.links import Links
from training.corpus import ParallelCorpus
from training.phrases.build import build_phrases
from training.phrases.table import LONGEST, PAIR_SCORES, SCORES

ORIENTATIONS = "monotone", "swap", "discontinuous"


def consistent(m, l, links):
    """Each pair as (j, j_stop, i, i_stop)."""
    return {
        (j, j_stop, i, i_stop)
        for (j, j_stop), (i, i_stop) in product(_spans(m), _spans(l))
        if any(j <= a < j_stop for a, _ in links)
        and all((j <= a < j_stop) == (i <= b < i_stop) for a, b in links)
    }


def _spans(length):
    return [(a, b) for a, b in combinations(range(length + 1), 2) if b - a <= LONGEST]


def orientations(pair, pairs, m, l):
    """Toward the phrase before it in the target, and the one after."""
    j, j_stop, i, i_stop = pair
    before = [other for other in [*pairs, (-1, 0, -1, 0)] if other[3] == i]
    after = [other for other in [*pairs, (m, m + 1, l, l + 1)] if other[2] == i_stop]
    return (
        0 if any(b[1] == j for b in before) else 1 if any(b[0] == j_stop for b in before) else 2,
        0 if any(a[0] == j_stop for a in after) else 1 if any(a[1] == j for a in after) else 2,
    )


def word_weights(pairs, links):
    """w(f|e) by (f, e), where None is NULL."""
    counts = Counter()
    for (source, target), linked in zip(pairs, links, strict=True):
        counts.update((source[j], target[i]) for j, i in linked)
        counts.update((f, None) for j, f in enumerate(source) if all(j != a for a, _ in linked))
        counts.update((None, e) for i, e in enumerate(target) if all(i != b for _, b in linked))
    totals = Counter()
    for (_, e), count in counts.items():
        totals[e] += count
    return {(f, e): count / totals[e] for (f, e), count in counts.items()}


def log_lexical_weight(weights, source, target, links):
    partners = [[target[i] for a, i in links if a == j] or [None] for j in range(len(source))]
    return sum(
        math.log(sum(weights[f, e] for e in words) / len(words))
        for f, words in zip(source, partners, strict=True)
    )


def entries(channel):
    """(source words, target words) → the number of its entry."""
    table = channel.phrases
    return {
        (
            tuple(channel.source_vocabulary.decode(table.sources.sentence(row))),
            tuple(channel.target_vocabulary.decode(table.targets.sentence(entry))),
        ): entry
        for row in range(table.sources.size)
        for entry in range(table.offsets[row], table.offsets[row + 1])
    }


def noisy_links(pairs, seed):
    """Most words of one meaning are linked, and a few others."""
    rng = random.Random(seed)
    return [
        [
            (j, i)
            for (j, f), (i, e) in product(enumerate(source), enumerate(target))
            if rng.random() < (0.9 if f[1:] == e[1:] and abs(j - i) < 3 else 0.05)
        ]
        for source, target in pairs
    ]


@cache
def tiny_phrases(seed, words=6, size=12):
    pairs = list(random_pairs(size, 4, words=words, seed=seed))
    corpus = ParallelCorpus.from_pairs(pairs)
    channel = build_phrases(corpus, Links.from_lists(noisy_links(pairs, seed)))
    return Phrases(channel, estimate(corpus.target, corpus.target_vocabulary))


def every_translation(channel, source, window):
    """Each derivation's target, and its features but for the language model's."""
    choices = {}
    for (f, e), entry in entries(channel).items():
        scores = dict(zip(SCORES, channel.phrases.scores[entry].tolist(), strict=True))
        choices.setdefault(f, []).append((e, scores))

    def derivations(left):
        if not left:
            yield []
        for start, stop in _spans(len(source)) if left else []:
            span, f = set(range(start, stop)), tuple(source[start:stop])
            if span <= left and (start == min(left) or stop <= min(left) + window):
                for e, scores in choices.get(f, [(f, Counter())] if len(f) == 1 else []):
                    yield from ([(start, stop, e, scores), *d] for d in derivations(left - span))

    for derivation in derivations(set(range(len(source)))):
        yield [word for step in derivation for word in step[2]], _features(derivation)


def _features(derivation):
    features, last_start, last_stop, last_scores = Counter(), None, 0, Counter()
    for start, stop, e, scores in derivation:
        way = ORIENTATIONS[0 if start == last_stop else 1 if stop == last_start else 2]
        features.update({name: scores[name] for name in (*PAIR_SCORES, f"{way}_before")})
        features[f"{way}_after"] += last_scores[f"{way}_after"]
        features.update(words=len(e), phrases=1, distortion=-abs(start - last_stop))
        last_start, last_stop, last_scores = start, stop, scores
    return features
