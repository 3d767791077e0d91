import numpy as np
import pytest

from decoder.decode import Settings, decode
from decoder.model3 import Model3
from lm.estimate import estimate
from tests.twins.corpora import corpus_of
from tests.twins.search import plain_log_p_e, plain_log_p_f_given_e, random_source, tiny_model3
from training.schedule import train_channel


@pytest.mark.parametrize("seed", range(6))
def test_every_reported_score_is_the_formulas(seed):
    model = tiny_model3(seed % 2, words=12, pairs=200)
    source = [*random_source(model, 2 + 2 * seed, seed), *["never-seen"] * (seed % 2)]
    found = decode(model, source, Settings(n_best=5))
    for k in range(len(found)):
        log_p_e = plain_log_p_e(model.lm, found.words(k))
        log_p_f = plain_log_p_f_given_e(model, source, found.words(k), found.links(k))
        assert found.features[k, 0] == pytest.approx(log_p_e, abs=1e-3)
        assert found.scores[k] == pytest.approx(log_p_e + log_p_f, abs=1e-3)
    assert np.all(np.diff(found.scores) <= 1e-9)
    assert len({tuple(found.words(k)) for k in range(len(found))}) == len(found) == 5


@pytest.fixture(scope="module")
def story():
    nouns = {"chat": "cat", "chien": "dog", "livre": "book", "vélo": "bike", "lit": "bed"}
    colours = {"noir": "black", "vert": "green", "bleu": "blue"}
    verbs = {"dors": "sleep", "mange": "eat", "cours": "run", "chante": "sing"}
    pairs = [f"{f} / {e}" for f, e in (nouns | colours | verbs).items()]
    for f, e in verbs.items():
        pairs += [f"je {f} / i {e}", f"tu {f} / you {e}", f"je ne {f} pas / i do not {e}"]
        pairs += [f"ne {f} pas / not {e}", "ne pas / not", f"je {f} / i do {e}", f"{f} / do {e}"]
    for f, e in nouns.items():
        pairs += [f"le {f} / the {e}", f"le {f} là / the {e}", f"{f} là / {e}"]
        pairs += [f"le {f} {c} / the {colour} {e}" for c, colour in colours.items()]
    corpus = corpus_of(*pairs * 3)
    return Model3(train_channel(corpus), estimate(corpus.target, corpus.target_vocabulary))


def translated(model, text):
    found = decode(model, text.split(), Settings())
    return " ".join(found.words(0)), found.links(0)


def test_it_reorders(story):
    assert translated(story, "le chat noir") == ("the black cat", [(0, 0), (1, 2), (2, 1)])


def test_one_word_generates_two_apart_and_another_none(story):
    text, links = translated(story, "je ne dors pas")
    assert (text, links) == ("i do not sleep", [(0, 0), (1, 2), (2, 3), (3, 2)])


def test_null_generates_a_word(story):
    assert translated(story, "le chat là") == ("the cat", [(0, 0), (1, 1)])


def test_unknown_words_are_copied(story):
    assert translated(story, "le zèbre")[0] == "the zèbre"
    assert sorted(translated(story, "x y z")[0].split()) == ["x", "y", "z"]


@pytest.mark.parametrize("length", [1, 63, 300])
@pytest.mark.parametrize("beam", [1, 20])
def test_the_search_never_comes_back_empty(length, beam):
    model = tiny_model3(0)
    source = random_source(model, length, length)
    found = decode(model, source, Settings(beam=beam))
    assert found.words(0)
    assert np.isfinite(found.scores[0])


def test_an_unlikely_sentence_may_start_with_a_word_of_fertility_0(story):
    wordy = Model3(story.channel, story.lm, Model3.default_weights | {"words": 6.0})
    _, links = translated(wordy, "dors x y z")
    assert min(i for _, i in links) == 1


def test_jumps_are_counted_between_target_words(story):
    source = story.source_vocabulary.encode(["je", "ne", "dors", "pas"])
    terms = story.terms_of(source, ["i", "do", "not", "sleep"], np.array([0, 2, 3, 2], np.int32))
    assert terms[:, story.features.index("jump")].tolist() == [0, 0, 0, 0, 0]
    terms = story.terms_of(source, ["i", "sleep", "not"], np.array([0, 2, 1, 2], np.int32))
    assert terms[:, story.features.index("jump")].tolist() == [0, -1, -2, 0]


def test_a_word_that_is_taken_early_makes_that_jump_cheap(story):
    source = story.source_vocabulary.encode(["le", "chat", "noir"])

    def odds(target, alignment):
        terms = story.terms_of(source, target.split(), np.array(alignment, np.int32))
        return terms[:, story.features.index("direction")]

    assert not odds("the cat black", [0, 1, 2]).any()
    assert odds("the black cat", [0, 2, 1])[1] > 0 > odds("cat the black", [1, 0, 2])[0]
