"""The kernels of Models 1 to 3 against twins that list alignments."""

import math
import random
from itertools import pairwise, product, takewhile

import numpy as np
import pytest
from pytest import approx

from tests.twins import ibm
from tests.twins.corpora import corpus_of, id_pairs, random_corpus, random_pairs
from training import pegging, shards
from training.alignment.links import Links
from training.ibm import UNSMOOTHED, Options
from training.schedule import train_channel

CORPUS = random_corpus(60, longest=3)


@pytest.fixture(autouse=True)
def many_shards(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 200)


def unsmoothed(schedule, corpus=CORPUS, **options):
    return train_channel(corpus, schedule, Options(prune=0.0, smoothing=UNSMOOTHED, **options))


def assert_estimated_from(channel, counts):
    found = ibm.TablesModel(channel.tables)
    close = {"rel": 1e-3, "abs": 1e-6}
    for f, e in list(counts.words):
        assert found.t(f, e) == approx(counts.t(f, e), **close)
    for phi, e in list(counts.fertilities):
        assert found.n(phi, e) == approx(counts.n(phi, e), **close)
    for j, i, l, m in list(counts.places):
        assert found.a(i, j, l, m) == approx(counts.a(i, j, l, m), **close)
        if i >= 0:
            assert found.d(j, i, l, m) == approx(counts.d(j, i, l, m), **close)
    assert found.p1 == approx(counts.p1, **close)
    if channel.curve:
        assert channel.curve[-1].perplexity == approx(perplexity(counts.log_p, CORPUS), rel=1e-5)


def perplexity(log_p, pairs):
    return math.exp(-log_p / len(pairs.source.ids))


@pytest.mark.parametrize(
    ("before", "after", "probability"),
    [("1x1", "1x2", ibm.model1_p), ("1x1,2x1", "1x1,2x2", ibm.model2_p)],
)
def test_an_iteration_counts_all_alignments(before, after, probability):
    model, counts = ibm.TablesModel(unsmoothed(before).tables), ibm.Counts()
    for f, e in id_pairs(CORPUS):
        counts.add(f, e, {a: probability(model, f, e, a) for a in ibm.all_alignments(f, e)})
    assert_estimated_from(unsmoothed(after), counts)


def test_an_iteration_of_model3_counts_the_neighbourhood():
    before = unsmoothed("1x1,2x1")
    model, counts = ibm.TablesModel(before.tables), ibm.Counts()
    for f, e in id_pairs(CORPUS):
        around = ibm.neighbourhood(before.align(f, e).links, len(e))
        counts.add(f, e, {a: ibm.model3_p(model, f, e, a) for a in around})
    assert_estimated_from(unsmoothed("1x1,2x1,3x1"), counts)


def test_model3_counts_the_directions_of_its_best_alignments_jumps():
    before = unsmoothed("1x1,2x1")
    counts = np.zeros((len(CORPUS.source_vocabulary), 3))
    for f, e in id_pairs(CORPUS):
        links, j = before.align(f, e).links.tolist(), 0
        for i in sorted(set(links) - {-1}):
            start = links.index(i)
            counts[f[start], [j == start, j < start, j > start].index(True)] += 1
            j = start + len(list(takewhile(i.__eq__, links[start:])))
    found = unsmoothed("1x1,2x1,3x1").tables.directions
    assert found[1:] == approx(counts[1:] / counts[1:].sum(axis=1, keepdims=True), abs=1e-6)


def test_pegging_counts_each_alignment_near_a_summit_once(monkeypatch):
    monkeypatch.setattr(pegging, "CUTOFF", 1e-300)
    model, counts = ibm.TablesModel(unsmoothed("1x1,2x1").tables), ibm.Counts()
    for f, e in id_pairs(CORPUS):
        links = product(range(len(f)), range(-1, len(e)))
        summits = {ibm.summit(model, f, e, peg) for peg in [None, *links]} - {None}
        around = set().union(*(ibm.neighbourhood(summit, len(e)) for summit in summits))
        counts.add(f, e, {a: ibm.model3_p(model, f, e, a) for a in around})
    assert_estimated_from(unsmoothed("1x1,2x1,3x1", pegging=True), counts)


def test_given_links_are_counted():
    rng, counts, given = random.Random(0), ibm.Counts(), []
    for f, e in id_pairs(CORPUS):
        linked = [rng.sample(range(len(e)), min(rng.choice([0, 1, 1, 1, 2]), len(e))) for _ in f]
        given.append([(j, i) for j, targets in enumerate(linked) for i in targets])
        counts.add(f, e, dict.fromkeys(product(*(targets or [-1] for targets in linked)), 1.0))
    options = Options(prune=0.0, smoothing=UNSMOOTHED)
    assert_estimated_from(
        train_channel(CORPUS, None, options, links=Links.from_lists(given)), counts
    )


def test_held_out_perplexity_sums_all_alignments_and_changes_nothing():
    unseen = CORPUS.encode(random_pairs(20, longest=4, words=16, seed=1))
    options = Options(prune=0.0)
    model = ibm.TablesModel(train_channel(CORPUS, "2x1", options).tables)
    log_p = sum(
        math.log(sum(ibm.model2_p(model, f, e, a) for a in ibm.all_alignments(f, e)))
        for f, e in id_pairs(unseen)
    )
    channel = train_channel(CORPUS, "2x2", options, held_out=unseen)
    assert channel.curve[1].held_out_perplexity == approx(perplexity(log_p, unseen))
    assert (channel.tables.t == train_channel(CORPUS, "2x2", options).tables.t).all()


@pytest.mark.parametrize("null", [True, False])
def test_the_climb_ends_on_a_summit_and_scores_it(null):
    channel = train_channel(random_corpus(200, longest=6), "1x2,2x1,3x1", Options(null))
    model, rng = ibm.TablesModel(channel.tables), np.random.default_rng(0)
    for l, m in [*product([1, 2, 5, 8], [1, 2, 5, 8]), (1, 30), (2, 25)]:
        f, e = rng.integers(1, 12, m), rng.integers(1, 12, l)
        f[rng.random(m) < 0.1] = e[rng.random(l) < 0.1] = -1
        found = channel.align(f, e)
        around = [ibm.model3_p(model, f, e, a) for a in ibm.neighbourhood(found.links, l)]
        assert found.log_p == approx(math.log(ibm.model3_p(model, f, e, found.links.tolist())))
        assert found.log_p == approx(math.log(max(around)))
        assert found.log_p_neighbourhood == approx(math.log(sum(around)))
        assert null or (found.links >= 0).all()


@pytest.mark.parametrize("schedule", ["1x8", "2x8"])
def test_exact_em_never_lowers_the_likelihood(schedule):
    curve = unsmoothed(schedule, random_corpus(300, longest=8)).curve
    assert all(after.perplexity < before.perplexity for before, after in pairwise(curve))


def test_model1_agrees_with_nltk():
    translate = pytest.importorskip("nltk.translate")
    pairs = ["la maison / the house", "la fleur bleue / the blue flower", "une fleur / a flower"]
    channel = unsmoothed("1x4", corpus_of(*pairs))
    sides = [[side.split() for side in pair.split("/")] for pair in pairs]
    theirs = translate.IBMModel1([translate.AlignedSent(*pair) for pair in sides], 4)
    for f, e in (link for source, target in sides for link in product(source, [None, *target])):
        ids = channel.source_vocabulary.id(f), channel.target_vocabulary.id(e) if e else 0
        assert ibm.TablesModel(channel.tables).t(*ids) == approx(
            theirs.translation_table[f][e], 1e-5
        )
