import random

import numpy as np
import pytest

from decoder.candidates import Candidates
from decoder.decode import Settings, decode, force, prepare
from decoder.heap import new_heap, pop, push
from decoder.model3 import Model3
from decoder.options import NONE, Given
from noisychannel_core.errors import InputError
from noisychannel_core.jit import kernel
from tests.twins.search import all_paths, random_source, tiny_model3


def reweighted(model, seed):
    rng = random.Random(seed)
    weights = {name: rng.uniform(0.1, 1.5) for name in model.features}
    return Model3(model.channel, model.lm, weights | {"words": rng.uniform(-1, 4)})


def every_translation(model, source, given=()):
    """{target: its best score}, by scoring every path."""
    sentence = prepare(model, source, given)
    paths = list(all_paths(sentence.options, len(source), model.insertions))
    steps = np.full((len(paths), max(map(len, paths)) + 1), NONE, np.int32)
    for row, path in zip(steps, paths, strict=True):
        row[: len(path)] = path
    scored = Candidates(model, sentence, steps)
    return {tuple(scored.words(k)): scored.scores[k] for k in reversed(scored.ranking())}


@pytest.mark.parametrize("seed", range(12))
def test_exact_search_finds_what_brute_force_finds(seed):
    model = tiny_model3(seed % 4, words=4)
    model = reweighted(model, seed) if seed % 2 else model
    source = random_source(model, 1 + seed % 3, seed)
    scores = every_translation(model, source)
    best = sorted(scores.values(), reverse=True)
    found = decode(model, source, Settings("exact", beam=1))
    assert found.scores[0] == pytest.approx(best[0])
    assert scores[tuple(found.words(0))] == pytest.approx(best[0])
    assert decode(model, source, Settings(beam=100_000)).scores[0] == pytest.approx(best[0])
    assert decode(model, source, Settings("exact", n_best=3)).scores == pytest.approx(best[:3])


def test_exact_search_keeps_to_given_terms():
    model = tiny_model3(1, words=4)
    source, given = random_source(model, 3, 1), [Given(1, 3, ["x", "e1", "y"])]
    found = decode(model, source, Settings("exact"), given)
    assert found.scores[0] == pytest.approx(max(every_translation(model, source, given).values()))
    assert "x e1 y" in " ".join(found.words(0))


@pytest.mark.parametrize("seed", range(8))
def test_no_search_beats_the_exact_one(seed):
    model = reweighted(tiny_model3(seed % 2, words=12, pairs=200), seed)
    source = random_source(model, 6, seed)
    exact = decode(model, source, Settings("exact")).scores[0]
    for settings in Settings("greedy"), Settings(beam=1), Settings():
        assert -np.inf < decode(model, source, settings).scores[0] <= exact + 1e-6


def test_greedy_search_climbs_to_the_optimum_of_most_short_sentences():
    model = tiny_model3(0, words=12, pairs=200)
    sources = [random_source(model, 4, seed) for seed in range(20)]
    greedy, exact = (
        np.array([decode(model, source, Settings(search)).scores[0] for source in sources])
        for search in ("greedy", "exact")
    )
    assert np.isclose(greedy, exact).mean() > 0.7


def test_forcing_a_translation_finds_it_again():
    model = tiny_model3(0, words=12, pairs=200)
    source = [*random_source(model, 4, 3), "new"]
    found = decode(model, source, Settings(n_best=3))
    forced = force(model, source, found.words(2), Settings())
    assert forced.words(0) == found.words(2)
    assert forced.scores[0] >= found.scores[2] - 1e-6
    assert force(model, source, [*found.words(0)[:-1], "other"], Settings()) is None


def test_a_repeated_unknown_word_gives_no_repeated_translation():
    found = decode(tiny_model3(0), ["x", "x", "y"], Settings(n_best=20))
    assert len({tuple(found.words(k)) for k in range(len(found))}) == len(found) == 20


@pytest.mark.parametrize(
    "settings",
    [
        Settings(beam=0),
        Settings(n_best=0),
        Settings(beam=100_001),
        Settings("best"),
        Settings("greedy", n_best=2),
    ],
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError):
        settings.check()


@kernel
def _through(heap, keys, popped):
    for item in range(len(keys)):
        push(heap, keys[item], item)
    for k in range(len(popped)):
        popped[k] = pop(heap)


def test_a_full_heap_keeps_the_highest_keys():
    keys, popped = np.random.default_rng(0).random(100), np.empty(17, np.int64)
    _through(new_heap(17), keys, popped)
    assert popped.tolist() == np.argsort(keys)[-17:].tolist()
