import math

import numpy as np
import pytest

from decoder.decode import Settings, decode
from decoder.derivations import _forced, derivations
from decoder.model3 import Model3
from tests.twins.ibm import neighbourhood
from tests.twins.search import plain_log_p_e, plain_log_p_f_given_e, random_source, tiny_model3


def random_pair(model, seed):
    rng = np.random.default_rng(seed)
    target = rng.choice(model.target_vocabulary.words[1:], rng.integers(1, 6)).tolist()
    unknown = ["never-seen"] * (seed % 3 == 0)
    return random_source(model, 1 + seed % 6, seed) + unknown, target + unknown


def neighbours(source, target, links):
    return neighbourhood([dict(links).get(j, -1) for j in range(len(source))], len(target))


@pytest.mark.parametrize("seed", range(12))
def test_the_probabilities_are_the_formulas(seed):
    model = tiny_model3(seed % 2)
    source, target = random_pair(model, seed)
    [found] = derivations(model, [(source, target)])
    log_p = plain_log_p_f_given_e(model, source, target, found.links)
    around = [
        plain_log_p_f_given_e(model, source, target, list(enumerate(alignment)))
        for alignment in neighbours(source, target, found.links)
    ]
    assert found.log_p == pytest.approx(log_p, abs=1e-3) == max(around)
    assert found.log_p_neighbourhood == pytest.approx(np.logaddexp.reduce(around), abs=1e-3)
    total = log_p + plain_log_p_e(model.lm, target)
    assert found.features @ model.weights == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_under_tuned_weights_the_searchs_translation_keeps_its_score(seed):
    untuned = tiny_model3(seed % 2)
    values = np.random.default_rng(seed).uniform(0, 2, len(untuned.features))
    weights = dict(zip(untuned.features, values, strict=True)) | {"lm": 1.0}
    model = Model3(untuned.channel, untuned.lm, weights)
    source = random_source(model, 1 + seed % 5, seed)
    best = decode(model, source, Settings())
    pair = source, best.words(0)
    [found], [plain] = derivations(model, [pair]), derivations(untuned, [pair])
    assert found.features @ model.weights >= best.scores[0] - 1e-6
    assert (found.log_p, found.log_p_neighbourhood) == (plain.log_p, plain.log_p_neighbourhood)


def test_forcing_finds_the_searchs_own_translation_and_no_impossible_one():
    model = tiny_model3(0)
    source = random_source(model, 3, 0)
    best = decode(model, source, Settings())
    forced = _forced(model, source, best.words(0))
    assert forced.features == pytest.approx(best.features[0])
    log_p = plain_log_p_f_given_e(model, source, best.words(0), forced.links)
    assert math.isclose(forced.log_p, log_p, abs_tol=1e-3)
    assert _forced(model, source, ["never-seen"]) is None
