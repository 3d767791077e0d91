"""The kernels of Models 1 to 3 against twins that list alignments."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx

from tests.twins import ibm
from tests.twins.corpora import corpus_of, id_pairs, random_corpus
from training import lexicon, shards
from training.ibm import UNSMOOTHED
from training.schedule import train_channel

CORPUS = random_corpus(60, longest=3)


@pytest.fixture(autouse=True)
def many_shards_and_no_pruning(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 200)
    monkeypatch.setattr(lexicon, "NEGLIGIBLE", 0.0)


def unsmoothed(schedule, corpus=CORPUS, **options):
    return train_channel(corpus, schedule, smoothing=UNSMOOTHED, **options)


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
    words = len(CORPUS.source.ids)
    assert channel.curve[-1].perplexity == approx(math.exp(-counts.log_p / words), rel=1e-5)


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


@pytest.mark.parametrize("null", [True, False])
def test_the_climb_ends_on_a_summit_and_scores_it(null):
    channel = train_channel(random_corpus(200, longest=6), "1x2,2x1,3x1", null=null)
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
