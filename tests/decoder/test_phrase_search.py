import random
from dataclasses import replace

import numpy as np
import pytest

from decoder.decode import Settings, decode, force
from decoder.options import Given
from decoder.phrases import Phrases
from noisychannel_core.errors import ModelError
from noisychannel_core.storage import Part
from tests.twins.phrases import every_translation, tiny_phrases
from tests.twins.search import plain_log_p_e, random_source
from training.phrases.table import PhraseChannel


def reweighted(model, seed, lowest):
    rng = random.Random(seed)
    weights = {name: rng.uniform(lowest, 1.5) for name in model.features}
    return Phrases(model.channel, model.lm, weights | {"lm": rng.uniform(0.5, 2)})


def ranked(model, source):
    """Each distinct translation's best score and its features, best first."""
    best, log_p_e = {}, {}
    for words, features in every_translation(model.channel, source, model.window):
        target = tuple(words)
        if target not in log_p_e:
            log_p_e[target] = plain_log_p_e(model.lm, words)
        values = [log_p_e[target], *(features[name] for name in model.features[1:])]
        best[target] = max(best.get(target, (-np.inf,)), (np.dot(values, model.weights), values))
    return dict(sorted(best.items(), key=lambda item: item[1], reverse=True))


@pytest.mark.parametrize("seed", range(16))
def test_exact_search_finds_what_listing_every_translation_does(seed):
    model = reweighted(tiny_phrases(seed % 4), seed, lowest=-0.5 if seed % 2 else 0.0)
    source = random_source(model, 2 + seed % 3, seed)
    source[1:2] = ["unknown"] if seed % 5 == 0 else source[1:2]
    expected = ranked(model, source)
    found = decode(model, source, Settings("exact", beam=1))
    assert found.scores[0] == pytest.approx(next(iter(expected.values()))[0], abs=1e-3)
    assert found.scores[0] == pytest.approx(expected[tuple(found.words(0))][0], abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_wide_beam_lists_the_best_translations_with_their_features(seed):
    model = tiny_phrases(seed % 4)
    source = random_source(model, 3 + seed % 2, seed)
    expected = ranked(model, source)
    found = decode(model, source, Settings(beam=1000, n_best=3))
    assert found.scores == pytest.approx([s for s, _ in expected.values()][:3], abs=1e-3)
    assert found.features[0] == pytest.approx(expected[tuple(found.words(0))][1], abs=1e-3)


def test_forcing_finds_the_best_derivation_of_a_target():
    model = tiny_phrases(1)
    source = random_source(model, 3, 1)
    for target, (score, _) in list(ranked(model, source).items())[:20]:
        found = force(model, source, target, Settings(beam=1000))
        assert found.scores[0] == pytest.approx(score, abs=1e-3)
    assert force(model, source, ["unknown"], Settings()) is None


def test_a_sentence_that_no_phrase_covers_comes_out_word_by_word():
    found = decode(tiny_phrases(0), ["x", "y", "z"], Settings())
    assert (found.words(0), found.links(0)) == (["x", "y", "z"], [(0, 0), (1, 1), (2, 2)])


def test_no_phrase_reaches_into_a_given_term():
    model = tiny_phrases(0)
    source = random_source(model, 12, 0)
    found = decode(model, source, Settings(n_best=5), [Given(1, 10, ["as", "told"])])
    for k in range(len(found)):
        words = found.words(k)
        assert {words[i] for j, i in found.links(k) if 1 <= j < 10} == {"as", "told"}


@pytest.mark.parametrize("length", [1, 63, 300])
@pytest.mark.parametrize("beam", [1, 20])
def test_the_search_never_comes_back_empty(length, beam):
    model = tiny_phrases(0)
    found = decode(model, random_source(model, length, length), Settings(beam=beam))
    assert found.words(0)
    assert np.isfinite(found.scores[0])


@pytest.mark.parametrize("seed", range(4))
def test_no_content_of_a_stored_array_crashes_the_search(seed):
    model, rng = tiny_phrases(0), np.random.default_rng(seed)
    arrays = model.channel.to_part().arrays
    for name, array in arrays.items():
        if name.endswith("_words"):
            continue
        spoilt = array.copy()
        wild = [np.nan, np.inf, -np.inf] if array.dtype.kind == "f" else [-1, 0, 9, 2**31 - 1]
        chosen = rng.random(array.shape) < 0.3
        spoilt[chosen] = rng.choice(wild, chosen.sum())
        channel = PhraseChannel.from_part(replace(Part(), arrays=arrays | {name: spoilt}))
        try:
            found = decode(Phrases(channel, model.lm), random_source(model, 6, seed), Settings())
        except ModelError:
            continue
        assert found.words(0)
        assert all(j < 6 and i < len(found.words(0)) for j, i in found.links(0))
