"""The IBM models straight from their formulas, by listing alignments.

A model is any object with the methods t, a, n, d and the number p1. An alignment is a tuple of
target positions, with -1 for NULL.
"""

import math
from collections import Counter
from functools import partial
from itertools import combinations, product

from noisychannel_core.jit import kernel
from training.positions import a_of
from training.tables import distortion, fertility, link_terms


@kernel
def _look_up(tables, which, w, x, y, z):
    if which == 0:
        return link_terms(tables, w, x)[0]
    if which == 1:
        return fertility(tables, w, x)
    if which == 2:
        return distortion(tables, w, x, y, z)
    return a_of(tables.positions, w, x, y, z)


class TablesModel:
    """A channel's tables, read through the look-ups that the decoder uses."""

    def __init__(self, tables):
        self.tables, self.p1 = tables, tables.p1

    def t(self, f, e):
        return _look_up(self.tables, 0, int(f), int(e), 0, 0)

    def n(self, phi, e):
        return _look_up(self.tables, 1, int(e), phi, 0, 0)

    def d(self, j, i, l, m):
        return _look_up(self.tables, 2, j, int(i), l, m)

    def a(self, i, j, l, m):
        return _look_up(self.tables, 3, int(i), j, l, m)


def word_at(target, i):
    return 0 if i < 0 else target[i]


def all_alignments(source, target):
    return product(range(-1, len(target)), repeat=len(source))


def model1_p(model, source, target, links):
    t = math.prod(model.t(f, word_at(target, i)) for f, i in zip(source, links, strict=True))
    return t / (len(target) + 1) ** len(source)


def model2_p(model, source, target, links):
    l, m = len(target), len(source)
    return math.prod(
        model.t(source[j], word_at(target, i)) * model.a(i, j, l, m) for j, i in enumerate(links)
    )


def model3_p(model, source, target, links):
    l, m = len(target), len(source)
    phi = Counter(links)
    if 2 * phi[-1] > m:
        return 0.0
    p = math.comb(m - phi[-1], phi[-1]) * (1 - model.p1) ** (m - 2 * phi[-1]) * model.p1 ** phi[-1]
    for i, e in enumerate(target):
        p *= math.factorial(phi[i]) * model.n(phi[i], e)
    for j, i in enumerate(links):
        p *= model.t(source[j], word_at(target, i)) * (model.d(j, i, l, m) if i >= 0 else 1)
    return p


def neighbourhood(links, l):
    """The alignment, and all that one move or one swap makes of it."""
    links = tuple(map(int, links))
    found = {links}
    for j, i in product(range(len(links)), range(-1, l)):
        found.add((*links[:j], i, *links[j + 1 :]))
    for j, k in combinations(range(len(links)), 2):
        swapped = list(links)
        swapped[j], swapped[k] = links[k], links[j]
        found.add(tuple(swapped))
    return found


def summit(model, source, target, peg=None):
    """Climb from Model 2's best alignment, holding the link `peg`. None if that is impossible."""
    l, m = len(target), len(source)
    links = []
    for j, f in enumerate(source):
        allowed = range(-1 if links.count(-1) < m // 2 else 0, l)
        links.append(
            max(allowed, key=lambda i: model.t(f, word_at(target, i)) * model.a(i, j, l, m))
        )
    if peg:
        links[peg[0]] = peg[1]
    links, p = tuple(links), partial(model3_p, model, source, target)
    if not p(links):
        return None
    while True:
        before = links
        for j in range(m):  # the best change whose first word is j
            changes = [
                a
                for a in sorted(neighbourhood(links, l))
                if a[:j] == links[:j] and a[j] != links[j] and not (peg and a[peg[0]] != peg[1])
            ]
            best = max(changes, key=p, default=links)
            links = best if p(best) > p(links) * (1 + 1e-6) else links
        if links == before:
            return links


class Counts:
    """Expected counts, and the maximum-likelihood tables made of them."""

    def __init__(self):
        self.words, self.places, self.fertilities = Counter(), Counter(), Counter()
        self.log_p = 0.0

    def add(self, source, target, probability_of):
        """`probability_of` maps each alignment that is counted to P(a, f | e)."""
        total = sum(probability_of.values())
        self.log_p += math.log(total)
        for links, p in probability_of.items():
            for j, i in enumerate(links):
                self.words[source[j], word_at(target, i)] += p / total
                self.places[j, i, len(target), len(source)] += p / total
            for i, e in enumerate(target):
                self.fertilities[links.count(i), e] += p / total

    def t(self, f, e):
        return self.words[f, e] / sum(c for key, c in self.words.items() if key[1] == e)

    def n(self, phi, e):
        total = sum(c for key, c in self.fertilities.items() if key[1] == e)
        return self.fertilities[phi, e] / total

    def d(self, j, i, l, m):
        return self.places[j, i, l, m] / sum(self.places[k, i, l, m] for k in range(m))

    def a(self, i, j, l, m):
        return self.places[j, i, l, m] / sum(self.places[j, k, l, m] for k in range(-1, l))

    @property
    def p1(self):
        from_null = sum(c for key, c in self.words.items() if key[1] == 0)
        return from_null / (self.words.total() - from_null)
