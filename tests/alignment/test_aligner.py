import math
import shutil

import numpy as np
import pytest

import noisychannel as nc
from noisychannel_core.errors import log
from tests.twins.corpora import random_corpus, random_pairs
from training import shards
from training.alignment.decoding import Decoding
from training.alignment.train import align_corpus

PAIRS = list(random_pairs(400, 12, words=60))


@pytest.fixture(scope="module")
def aligner():
    return nc.train_aligner(PAIRS)


@pytest.fixture(scope="module", params=["1x3,hx3", "1x4", "1x3,2x2", "1x2,hx2,3x2"])
def any_aligner(request):
    return nc.train_aligner(PAIRS, schedule=request.param)


def test_links_join_translations(any_aligner):
    found = any_aligner.align(["f9", "f7", "f8"], ["e7", "e9", "e8"])
    assert (found.links, str(found)) == ([(0, 1), (1, 0), (2, 2)], "0-1 1-0 2-2")
    unrelated = any_aligner.align(["f4", "f5", "f6"], ["e7", "e9", "e8"])
    assert 0 > found.log_p_f_given_e > unrelated.log_p_f_given_e
    assert 0 > found.log_p_e_given_f > unrelated.log_p_e_given_f


def test_every_decoding_follows_from_the_posteriors(any_aligner):
    for pair in PAIRS[:8]:
        p, r = (any_aligner.posteriors(*pair, direction=way) for way in ("forward", "reverse"))
        mean = any_aligner.posteriors(*pair)
        assert mean == pytest.approx((p + r) / 2)
        both = any_aligner.align(*pair, threshold=0.3)
        assert both.links == [tuple(link) for link in np.argwhere(mean > 0.3)]
        assert both.posteriors == pytest.approx(mean[mean > 0.3])

        forward, reverse = (
            any_aligner.align(*pair, direction=way) for way in ("forward", "reverse")
        )
        assert forward.links == best_of_rows(p)
        assert reverse.links == sorted((j, i) for i, j in best_of_rows(r.T))
        assert forward.log_p_e_given_f is reverse.log_p_f_given_e is None
        grown = any_aligner.align(*pair, symmetrize="grow-diag-final-and")
        assert grown.links == nc.symmetrize(forward.links, reverse.links)


def best_of_rows(posteriors):
    return [(j, row.argmax()) for j, row in enumerate(posteriors) if row.max() > 1 - row.sum()]


def test_a_saved_aligner_aligns_as_it_did(any_aligner, tmp_path):
    any_aligner.save(tmp_path / "aligner")
    loaded = nc.load_aligner(tmp_path / "aligner")
    assert list(loaded.align_many(PAIRS)) == list(any_aligner.align_many(PAIRS))


def test_a_result_does_not_depend_on_the_pairs_around_it(aligner):
    together = list(aligner.align_many(PAIRS))
    assert [aligner.align(*pair) for pair in PAIRS[:20]] == together[:20]
    links = align_corpus(random_corpus(400, 12, words=60), Decoding())
    assert list(links.lists()) == [alignment.links for alignment in together]


@pytest.fixture
def many_shards(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 4000)


def manifest(folder, **options):
    nc.train_aligner(PAIRS, scratch=folder / "scratch", **options).save(folder / "aligner")
    return (folder / "aligner/manifest.json").read_bytes()


def test_threads_and_spilling_change_no_byte(many_shards, tmp_path, monkeypatch):
    plain = manifest(tmp_path, threads=1)
    monkeypatch.setattr("noisychannel_core.workspace._LEAN_BYTES", 0)
    assert manifest(tmp_path, threads=3) == plain


def test_a_cluster_changes_no_byte(many_shards, tmp_path, client):
    assert manifest(tmp_path, scheduler=client) == manifest(tmp_path)


@pytest.mark.parametrize("last", [2, 4, 6])
def test_interrupted_training_resumes_to_the_same_bytes(tmp_path, monkeypatch, last):
    def interrupt(note):
        if note.startswith(f"Iteration {last} "):
            raise KeyboardInterrupt

    plain, notes = manifest(tmp_path), []
    monkeypatch.setattr(log, "info", interrupt)
    with pytest.raises(KeyboardInterrupt):
        manifest(tmp_path)
    monkeypatch.setattr(log, "info", notes.append)
    assert manifest(tmp_path) == plain
    assert notes[0].startswith("Resuming")


def test_unknown_words_are_aligned_by_spelling_and_stem():
    pairs = [([f"{word:_<4}" for word in f], [f"{word:=<4}" for word in e]) for f, e in PAIRS]
    aligner = nc.train_aligner(pairs)
    found = aligner.align(["Québec", "f9__s", "f8__s"], ["e9==ing", "quebec", "e8==ed"])
    assert found.links == [(0, 1), (1, 0), (2, 2)]


@pytest.mark.parametrize(("m", "l"), [(79, 100), (1, 30), (30, 1), (150, 120)])
def test_extreme_lengths_give_finite_scores_and_valid_links(any_aligner, m, l):
    found = any_aligner.align([f"f{j % 70}" for j in range(m)], [f"e{i % 80}" for i in range(l)])
    assert math.isfinite(found.log_p_f_given_e + found.log_p_e_given_f)
    assert all(0 <= j < m and 0 <= i < l for j, i in found.links)


def test_pairs_that_cannot_be_aligned_keep_their_place(aligner, caplog):
    pairs = [([], ["e1"]), (["f1"], ["e1"]), (["f1"] * 1001, ["e1"]), ([], [])]
    assert [str(found) for found in aligner.align_many(pairs)] == ["", "0-0", "", ""]
    assert "No links for 1 of the pairs" in caplog.text
    assert aligner.posteriors([], ["e1"]).shape == (0, 1)


def test_one_pair_trains():
    assert nc.train_aligner([(["oui"], ["yes"])]).align(["oui"], ["yes"]).links == [(0, 0)]


@pytest.mark.parametrize(
    "options",
    [
        {"direction": "up"},
        {"symmetrize": "mean"},
        {"threshold": 1.5},
        {"direction": "forward", "symmetrize": "union"},
        {"symmetrize": "union", "threshold": 0.3},
    ],
)
def test_options_that_mean_nothing_are_refused_at_once(aligner, options):
    with pytest.raises(nc.InputError):
        aligner.align_many([], **options)


@pytest.mark.parametrize("pair", [("la maison", "the house"), ([1], [2]), (["a"],), None])
def test_what_is_not_tokens_is_refused(aligner, pair):
    with pytest.raises(nc.InputError, match="lists of tokens"):
        nc.train_aligner([pair])
    with pytest.raises(nc.InputError, match="lists of tokens"):
        list(aligner.align_many([pair]))


def test_no_damage_crashes_a_kernel(aligner, tmp_path):
    aligner.save(tmp_path / "sound")
    rng = np.random.default_rng(0)
    for file in (tmp_path / "sound").glob("*.bin"):
        size = file.stat().st_size
        for number, content in enumerate([b"\xff" * size, bytes(size), rng.bytes(size)]):
            copy = shutil.copytree(tmp_path / "sound", tmp_path / f"{file.name}{number}")
            (copy / file.name).write_bytes(content)
            try:
                assert len(list(nc.load_aligner(copy).align_many(PAIRS[:9]))) == 9
            except nc.ModelError as error:
                assert "damaged" in str(error)


def test_aer_takes_lists_of_links():
    figures = nc.aer([[(0, 0), (2, 2)]], [[(0, 0), (1, 1), (2, 3)]], possible=[[(1, 1)]])
    assert (figures.precision, figures.recall, figures.aer) == pytest.approx((2 / 3, 1 / 2, 2 / 5))
    for links in ([], [[(0, -1)]], [[(0, 1, 2), (3, 4, 5)]], [["0-0"]], [[(0.5, 1)]]):
        with pytest.raises(nc.InputError):
            nc.aer([[(0, 0)]], links)
