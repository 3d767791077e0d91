import math

import numpy as np
import pytest
from pytest import approx

from noisychannel_core.errors import InputError
from noisychannel_core.jit import kernel
from noisychannel_core.storage import Part, load_parts, save_parts
from noisychannel_core.vocabulary import UNKNOWN
from tests.twins.corpora import contents, corpus_of, id_pairs, random_corpus
from tests.twins.ibm import TablesModel
from training import shards
from training.channel import Channel
from training.positions import pooled_d_of
from training.schedule import parse_schedule, train_channel
from training.tables import log_null_term

CORPUS = random_corpus(500, longest=8)


@pytest.fixture(scope="module")
def channel():
    return train_channel(CORPUS)


@kernel
def pooled(tables, j, i, m):
    return pooled_d_of(tables.positions, j, i, m)


@kernel
def null_term(tables, phi0, m):
    return log_null_term(tables, phi0, m)


@pytest.mark.parametrize("schedule", ["1x3", "2x3", "3x4", "1x2,3x1,2x1", "1x5,2x5,3x5"])
def test_any_schedule_learns_the_words(schedule):
    channel = train_channel(CORPUS, schedule)
    tables = channel.tables
    for word in range(1, 12):
        f = channel.source_vocabulary.id(f"f{word}")
        row = slice(*tables.offsets[f : f + 2])
        best = tables.targets[row][tables.inverse[row].argmax()]
        assert channel.target_vocabulary.words[best] == f"e{word}"
        assert tables.inverse[row].sum() == approx(1, abs=1e-3)
    assert len(channel.curve) == len(parse_schedule(schedule))


@pytest.mark.parametrize("schedule", ["", "4x5", "1x0", "1x5,", "1", "1x-2", "1x600,2x600"])
def test_a_malformed_schedule_is_refused(schedule):
    with pytest.raises(InputError, match="schedule"):
        parse_schedule(schedule)


@pytest.mark.parametrize(("l", "m"), [(1, 1), (4, 5), (8, 2), (30, 3), (1, 30), (100, 79)])
def test_positions_sum_to_one_at_any_length(channel, l, m):
    model = TablesModel(channel.tables)
    for i in {0, l // 2, l - 1}:
        assert sum(model.d(j, i, l, m) for j in range(m)) == approx(1)
        assert sum(pooled(channel.tables, j, i, m) for j in range(m)) == approx(1)
    for j in {0, m // 2, m - 1}:
        assert sum(model.a(i, j, l, m) for i in range(-1, l)) == approx(1)


def test_fertility_sums_to_one_and_has_a_tail(channel):
    model = TablesModel(channel.tables)
    for e in (1, 5, UNKNOWN):
        assert sum(model.n(phi, e) for phi in range(40)) == approx(1)
        assert model.n(1000, e) > 0


def test_the_null_term_is_binomial(channel):
    real_words = 6
    terms = [null_term(channel.tables, phi0, real_words + phi0) for phi0 in range(9)]
    assert np.exp(terms).sum() == approx(1)
    assert terms[7] == -math.inf


@pytest.mark.parametrize(("l", "m"), [(1, 1), (1, 30), (30, 1), (79, 100)])
def test_one_pair_of_any_shape_trains(l, m):
    corpus = corpus_of(" ".join([*map(str, range(m)), "/", *map(str, range(l))]))
    channel = train_channel(corpus)
    found = channel.align(*next(id_pairs(corpus)))
    assert all(math.isfinite(iteration.perplexity) for iteration in channel.curve)
    assert -math.inf < found.log_p <= found.log_p_neighbourhood <= 1e-6
    assert len(found.links) == m and -1 <= found.links.min() <= found.links.max() < l


def test_empty_sides_are_scored(channel):
    nothing, words = np.array([], np.int32), np.array([1, 2], np.int32)
    model = TablesModel(channel.tables)
    assert channel.align(nothing, words).log_p == approx(math.log(model.n(0, 1) * model.n(0, 2)))
    assert channel.align(nothing, nothing).log_p == 0
    assert channel.align(words, nothing).log_p == -math.inf
    assert channel.align(words, nothing).links.tolist() == [-1, -1]


def test_many_pairs_align_as_each_alone(channel, monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 4000)
    together = channel.align_many(CORPUS.source, CORPUS.target)
    for pair, found in list(zip(id_pairs(CORPUS), together, strict=True))[::10]:
        assert found.links.tolist() == channel.align(*pair).links.tolist()


def test_threads_do_not_change_a_byte(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 1000)
    assert contents(train_channel(CORPUS, threads=1)) == contents(train_channel(CORPUS, threads=3))


def test_a_stored_channel_is_the_same(channel, tmp_path):
    save_parts(tmp_path, {"channel": channel.to_part()})
    loaded = Channel.from_part(load_parts(tmp_path)["channel"])
    assert contents(loaded) == contents(channel)
    assert loaded.tables.p1 == channel.tables.p1


def test_no_content_of_a_table_crashes_the_alignment(channel):
    part, rng = channel.to_part(), np.random.default_rng(0)
    for name in part.arrays.keys() - {"source_words", "target_words"}:
        sound = part.arrays[name]
        for noise in (rng.bytes(sound.nbytes), bytes(sound.nbytes), b"\xff" * sound.nbytes):
            damaged = np.frombuffer(bytearray(noise), sound.dtype).reshape(sound.shape)
            loaded = Channel.from_part(Part(part.settings, part.arrays | {name: damaged}))
            for found in loaded.align_many(
                CORPUS.source.between(0, 30), CORPUS.target.between(0, 30)
            ):
                assert math.isfinite(found.log_p), name
