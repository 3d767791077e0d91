"""Figures from Knight's workbook and from the textbooks' toy corpora."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.twins.corpora import corpus_of
from tests.twins.ibm import TablesModel
from training.distortion import position_parameters
from training.fertility import P1, N, transfer_fertilities
from training.ibm import UNSMOOTHED, IbmModels, Options
from training.lexicon import T
from training.model2 import model1_posteriors
from training.model3 import neighbourhoods
from training.positions import PositionTables
from training.schedule import train_channel
from training.sharded import ShardedCorpus
from training.tables import FERTILITIES

TEXTBOOK = Options(null=False, smoothing=UNSMOOTHED)
HOUSES = ["the house / das haus", "the book / das buch", "a book / ein buch"]
RABBITS = ["trois lapins / three rabbits", "lapins de grenoble / rabbits of grenoble"]


def model1(pairs, iterations):
    return train_channel(corpus_of(*pairs), f"1x{iterations}", TEXTBOOK)


def t(channel, f, e):
    ids = channel.source_vocabulary.id(f), channel.target_vocabulary.id(e)
    return TablesModel(channel.tables).t(*ids)


def one_pair(pair, t_rows, null=False):
    """The shard of a pair of distinct words, and parameters with t_rows[j][i] = t(f_j|e_i)."""
    corpus = corpus_of(pair)
    shards = ShardedCorpus.for_training(corpus)
    parameters = IbmModels(corpus, shards.index, Options(null)).first_parameters()
    grid = np.pad(np.array(t_rows, np.float32), [(1, 0), (0 if null else 1, 0)], constant_values=1)
    return next(shards.map(lambda *both: both, parameters | {T: grid.ravel()}))


def model1_grid(pair, t_rows, null=False):
    posteriors, log_p = model1_posteriors(*one_pair(pair, t_rows, null))
    return posteriors.reshape(len(t_rows) + 1, -1)[1:, 0 if null else 1 :], log_p[0]


@pytest.mark.parametrize(
    ("iterations", "the_das", "house_haus", "book_das"),
    [(1, 1 / 2, 1 / 2, 1 / 4), (2, 7 / 11, 4 / 7, 2 / 11), (3, 0.7479, 0.6534, 0.1208)],
)
def test_houses_and_books(iterations, the_das, house_haus, book_das):
    channel = model1(HOUSES, iterations)
    found = t(channel, "the", "das"), t(channel, "house", "haus"), t(channel, "book", "das")
    assert found == approx((the_das, house_haus, book_das), abs=5e-5)


def test_likelihood_of_houses_and_books():
    after_each = [iteration.perplexity for iteration in model1(HOUSES, 200).curve[1:]]
    assert after_each[:3] == approx([2.423, 2.301, 2.205], abs=5e-4)
    assert -6 * np.log2(after_each[:3]) == approx([-7.660, -7.215, -6.845], abs=5e-4)
    assert after_each[-1] == approx(2, abs=5e-3)


@pytest.mark.parametrize(("iterations", "x_b", "x_c"), [(1, 1 / 4, 1 / 2), (2, 5 / 29, 5 / 8)])
def test_the_workbooks_two_pairs(iterations, x_b, x_c):
    channel = model1(["x y / b c", "y / b"], iterations)
    assert (t(channel, "x", "b"), t(channel, "x", "c")) == approx((x_b, x_c))


def test_rabbits():
    first = model1(RABBITS, 1)
    row = [t(first, f, "rabbits") for f in ("trois", "lapins", "de", "grenoble")]
    assert row == approx([1 / 4, 5 / 12, 1 / 6, 1 / 6])
    assert t(model1(RABBITS, 2), "lapins", "rabbits") == approx(0.5336, abs=5e-5)


def test_counting_co_occurrences():
    channel = train_channel(corpus_of(*RABBITS), "cx1", TEXTBOOK)
    assert t(channel, "lapins", "rabbits") == approx(0.4)
    assert channel.curve[0].entropy == approx(1.523, abs=5e-4)


def test_posteriors_of_the_four_alignments():
    (the, house), _ = model1_grid("the house / la maison", [[0.7, 0.1], [0.05, 0.8]])
    assert np.outer(the, house) == approx(np.array([[0.051, 0.824], [0.007, 0.118]]), abs=5e-4)


def test_model1_probability_of_one_alignment():
    t_rows = np.full((4, 5), 0.01)
    t_rows[:, 1:] += np.diag([0.69, 0.79, 0.79, 0.39])
    grid, log_p = model1_grid("the house is small / das haus ist klein", t_rows, null=True)
    assert math.exp(log_p) * np.diag(grid, 1).prod() == approx(0.1792 / 625, rel=1e-5)


def test_best_model1_alignment():
    grid, _ = model1_grid("x y / b c d", [[0.7, 0.4, 0.9], [0.3, 0.6, 0.1]])
    assert grid.argmax(axis=1).tolist() == [2, 1]


def test_transferred_fertilities():
    shard, parameters = one_pair("x y / b c", [[0.8, 0.2], [0.2, 0.8]])
    counts = transfer_fertilities(shard, model1_posteriors(shard, parameters)[0])
    assert counts[N][1, :4] == approx([0.16, 0.68, 0.16, 0], abs=1e-7)


def test_model3_probability_of_one_alignment():
    links = [0, 2, 3, 3, 3, -1, 4, 6, 5]  # Mary did not slap the green witch
    t_rows = np.full((9, 8), 1e-9)
    t_rows[range(9), np.add(links, 1)] = 1 / 2
    pair = "Mary no daba una bofetada a la bruja verde / Mary did not slap the green witch"
    shard, parameters = one_pair(pair, t_rows, null=True)
    quarters = np.full(80, 1 / 4, np.float32)
    starts, pooled = np.zeros((10, 10), np.int32), np.zeros((1, 1, 1), np.float32)
    parameters |= position_parameters(
        PositionTables(starts, quarters, quarters, pooled, 1.0, null_share=0.1)
    )
    parameters |= {N: np.full((8, FERTILITIES), 1 / 2, np.float32), P1: np.array([0.1])}
    found = neighbourhoods(shard, parameters)
    assert found.links[1:].tolist() == links
    assert found.log_best[0] == approx(math.log(8 * 0.9**7 * 0.1 * 6 * 2**-32))
    assert found.log_best[0] == approx(-21.3496, abs=5e-5)
