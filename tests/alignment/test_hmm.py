from collections import Counter

import numpy as np
import pytest

from tests.twins import hmm as twin
from tests.twins.corpora import corpus_of, random_corpus
from training.alignment.agreement import (
    AGREED,
    AGREED_SQUARES,
    REVERSE_JUMPS,
    REVERSE_POOLED_JUMPS,
    REVERSE_T,
    Agreement,
)
from training.alignment.backoff import Lexicon, LinkCounts
from training.alignment.decoding import Grids
from training.alignment.hmm import NULL_PROBABILITY, forward_backward
from training.alignment.jumps import JUMP_COLUMNS, JUMPS, POOLED_JUMPS
from training.alignment.words import CHANCE_LIKENESS, Words
from training.corpus import ParallelCorpus
from training.distortion import NULL_SHARE
from training.lexicon import T
from training.schedule import train_channel
from training.sharded import ShardedCorpus


def random_setting(lengths, null=True):
    """A corpus of one shard with pairs of these (m, l), and random tables for it."""
    rng = np.random.default_rng(0)
    corpus = ParallelCorpus.from_pairs(
        [[f"w{word}" for word in rng.integers(9, size=length)] for length in pair]
        for pair in lengths
    )
    shards = ShardedCorpus.for_training(corpus)
    shard = next(shards.map(lambda shard, _: shard, {}))
    shapes = {T: shard.word_pairs, REVERSE_T: shard.word_pairs}
    shapes[JUMPS] = len(corpus.target_vocabulary), JUMP_COLUMNS
    shapes[REVERSE_JUMPS] = len(corpus.source_vocabulary), JUMP_COLUMNS
    tables = {table: rng.random(shape, np.float32) ** 3 + 1e-4 for table, shape in shapes.items()}
    tables[POOLED_JUMPS] = tables[REVERSE_POOLED_JUMPS] = np.zeros(JUMP_COLUMNS, np.float32)
    cells = Grids.of(shard, shard.cells, np.zeros(corpus.size))
    return corpus, shards, shard, cells, tables | {NULL_SHARE: np.array([float(null)])}


SHORT = [(1, 1), (4, 3), (4, 3), (1, 5), (5, 1), (2, 20), (3, 10)]
# On both sides of each multiple of the vectors' width, in an order that leaves stale values.
LONG = [(3, 47), (5, 13), (5, 14), (5, 15), (9, 16), (9, 30), (9, 31), (20, 2), (33, 40), (34, 9)]


@pytest.mark.parametrize("null", [True, False])
@pytest.mark.parametrize(
    ("lengths", "solve"), [(SHORT, twin.by_enumeration), (LONG, twin.by_matrices)]
)
def test_forward_backward_equals_its_twin(lengths, solve, null):
    corpus, _, shard, cells, tables = random_setting(lengths, null)
    values, log_p, counts = forward_backward(shard, tables)
    found = Grids.of(shard, values, log_p)
    expected_counts = np.zeros(counts.shape)
    for s in range(corpus.size):
        e, p0 = [0, *corpus.target.sentence(s)], NULL_PROBABILITY * null
        t = tables[T][cells.matrix(s)[1:]].astype(float)
        p, posteriors, jumps = solve(t, twin.jump_matrix(tables[JUMPS][e], p0), p0)
        assert found.log_p[s] == pytest.approx(np.log(p), abs=1e-4)
        assert found.matrix(s)[1:] == pytest.approx(posteriors, abs=1e-5)
        assert not found.matrix(s)[0].any()
        for (k, i), count in np.ndenumerate(jumps):
            expected_counts[e[k], twin.column(i - k)] += count
    assert counts == pytest.approx(expected_counts, abs=1e-4)


def test_agreement_counts_the_product_of_the_two_posteriors():
    corpus, shards, shard, cells, tables = random_setting(SHORT)
    counts = Agreement(corpus, shards).hmm().expect(shard, tables)
    expected = np.zeros((2, shard.word_pairs))
    for s in range(corpus.size):
        q = np.ones(cells.matrix(s).shape)
        q[0, 0] = 0
        for view, grid, t, jumps, given in [
            (q, cells.matrix(s), T, JUMPS, corpus.target),
            (q.T, cells.matrix(s).T, REVERSE_T, REVERSE_JUMPS, corpus.source),
        ]:
            matrix = twin.jump_matrix(tables[jumps][[0, *given.sentence(s)]], NULL_PROBABILITY)
            view[1:] *= twin.by_matrices(tables[t][grid[1:]], matrix, NULL_PROBABILITY)[1]
        np.add.at(expected, (slice(None), cells.matrix(s)), np.array([q, q * q]))
    assert [counts[AGREED], counts[AGREED_SQUARES]] == pytest.approx(expected, abs=1e-5)


def word_pairs(corpus, index):
    """By name, with "" for NULL, and by id."""
    source, target = ["", *corpus.source_vocabulary.words[1:]], corpus.target_vocabulary.words
    ids = zip(np.repeat(range(len(source)), np.diff(index.offsets)), index.targets, strict=True)
    return [(source[f], target[e] if e else "", f, e) for f, e in ids]


def test_the_lexicon_equals_its_twin_on_seen_and_unseen_words():
    corpus = corpus_of("la maison / the house", "les Maisons la / the houses", "la nation / nation")
    text = corpus_of("la maisonnette nations zèbre maison / houses the housing national zebre")
    index, text_index = (ShardedCorpus.for_training(one).index for one in (corpus, text))
    sums, shares = np.random.default_rng(0).random((2, len(index.targets)), np.float32)
    sums *= 3
    squares = sums * shares
    source = Words.of(corpus.source_vocabulary, corpus.source)
    target = Words.of(corpus.target_vocabulary, corpus.target)
    traits = source.traits(text.source_vocabulary), target.traits(text.target_vocabulary)
    lexicon = Lexicon(source, target, LinkCounts(index, sums, squares))
    forward, reverse = lexicon.probabilities(text_index, *traits)

    names = [pair[:2] for pair in word_pairs(corpus, index)]
    links = dict(zip(names, zip(sums.tolist(), squares.tolist(), strict=True), strict=True))
    mirror = {pair[::-1]: counts for pair, counts in links.items()}
    of_source = Counter(corpus.source_vocabulary.decode(corpus.source.ids))
    of_target = Counter(corpus.target_vocabulary.decode(corpus.target.ids))
    alike = {}
    for pair, (f, e, f_id, e_id) in enumerate(word_pairs(text, text_index)):
        a, b = int(traits[0].spelling[f_id]) % 2**64, int(traits[1].spelling[e_id]) % 2**64
        dice = 2 * (a & b).bit_count() / max(a.bit_count() + b.bit_count(), 1)
        alike[f, e] = max((dice - CHANCE_LIKENESS) / (1 - CHANCE_LIKENESS), 0) ** 2
        if f:
            expected = twin.backed_off_t(f, e, links, of_source, alike[f, e])
            assert forward[pair] == pytest.approx(expected, rel=1e-5)
        if e:
            expected = twin.backed_off_t(e, f, mirror, of_target, alike[f, e])
            assert reverse[pair] == pytest.approx(expected, rel=1e-5)
    assert alike["zèbre", "zebre"] == 1 > alike["nations", "national"] > alike["la", "the"] == 0


@pytest.mark.parametrize(
    "schedule", ["hx2", "1x2,hx2,3x2", "1x1,2x1,HMMx2,2x1", "3x1,hx1,1x1,hx2", "cx1,hx2,cx1,2x2"]
)
def test_the_hmm_fits_into_any_schedule(schedule):
    corpus = random_corpus(300, 8)
    channel = train_channel(corpus, schedule)
    f, e = (
        corpus.source_vocabulary.encode(["f2", "f1"]),
        corpus.target_vocabulary.encode(["e1", "e2"]),
    )
    assert channel.align(f, e).links.tolist() == [1, 0]
    assert channel.curve[-1].perplexity < channel.curve[0].perplexity
