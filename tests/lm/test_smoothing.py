import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import noisychannel as nc
from lm.arpa.reader import parse_arpa
from lm.counts import NgramCounter
from lm.generate import next_log_probs
from lm.model import new_vocabulary
from lm.smoothing import SMOOTHERS, Smoothing
from lm.smoothing.held_out import HeldOut, Sampler, predict
from lm.smoothing.jelinek_mercer import fit
from noisychannel_core.sentences import batched, encode_sentences
from tests.twins import smoothers as twin
from tests.twins.toy_lm import arpa_text, model_of, sentences, texts


def distribution(model, prefix):
    log_ps = next_log_probs(model, model.encode(prefix).tolist())
    return dict(zip(model.vocabulary.words[1:], np.exp(log_ps[1:]), strict=True))


def context(text, prefix):
    words = ("<s>", *(word if word in text.words else "<unk>" for word in prefix))
    return words[max(0, len(words) - text.order + 1) :]


def zipf_text(size):
    random = np.random.default_rng(1)
    return [list(map(str, random.zipf(1.5, random.integers(1, 9)) % 3000)) for _ in range(size)]


@pytest.mark.parametrize("name", SMOOTHERS)
@given(texts, st.integers(1, 6), sentences)
def test_every_distribution_sums_to_one_in_its_arpa_file(name, text, order, prefix):
    model = parse_arpa(arpa_text(model_of(text, order, Smoothing(name))).split("\n"), name)
    for words in (prefix, text[0]):
        for length in range(len(words) + 1):
            p = distribution(model, words[:length]).values()
            assert sum(p) == pytest.approx(1, abs=2e-5)
            assert min(p) > 0 or name == "unsmoothed"


@pytest.mark.parametrize("name", SMOOTHERS)
def test_a_context_that_every_word_has_followed(name):
    model = model_of([["a", "a"], ["a", "<unk>"], ["a"]], 2, Smoothing(name))
    assert sum(distribution(model, ["a"]).values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("smoothing", "definition"),
    [
        (Smoothing("unsmoothed"), twin.unsmoothed),
        (Smoothing("add-k", k=0.5), twin.add_k),
        (Smoothing("interpolated"), twin.interpolated),
        (Smoothing("witten-bell"), twin.witten_bell),
    ],
)
@given(texts, st.integers(1, 4), sentences)
def test_probabilities_follow_the_definition(smoothing, definition, text, order, prefix):
    model, counted = model_of(text, order, smoothing), twin.Text(text, order)
    for words in (prefix, text[0], text[0][:1], []):
        expected = {w: definition(counted, context(counted, words), w) for w in counted.words}
        assert distribution(model, words) == pytest.approx(expected, rel=1e-5)


def test_katz_follows_the_definition():
    text = zipf_text(8000)
    model, counted = model_of(text, 3, Smoothing("katz")), twin.Text(text, 3)
    ratios = {n: twin.good_turing(counted, n) for n in (1, 2, 3)}
    for words in ([], ["1"], ["1", "2"], ["new", "3"], *text[:5]):
        expected = twin.katz(counted, context(counted, words), ratios)
        assert distribution(model, words) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("weights", [None, (0.95, 0.04, 0.008, 0.002)])
def test_the_weights_of_the_workbook(weights):
    model = model_of(
        [list("xyz"), list("xyx"), list("yz")], 3, Smoothing("interpolated", None, weights)
    )
    expected = 0.95 * 1 / 2 + 0.04 * 2 / 3 + 0.008 * 2 / 11 + 0.002 / 5
    assert distribution(model, "xy")["z"] == pytest.approx(expected)


def test_em_recovers_the_weights_that_made_the_data():
    """One order, which predicts one word in a hundred: λ is 0.2 in rare contexts, else 0.7."""
    lambdas, floor, size = np.array([0.2, 0.7]), 0.01, 50_000
    hits = np.arange(size) < ((lambdas + (1 - lambdas) * floor) * size)[:, np.newaxis]
    held_out = HeldOut(hits.reshape(1, -1) * 1.0, np.repeat([[1.0, 9.0]], size, axis=1))
    assert fit(held_out, floor, buckets=2)[0] == pytest.approx(lambdas, abs=1e-3)
    assert fit(held_out, floor, buckets=1)[0] == pytest.approx([0.45], abs=1e-3)


def test_fitted_weights_beat_any_fixed_ones_on_their_dev_text():
    lines = list(map(" ".join, zipf_text(1500)))
    text, dev = lines[:1000], lines[1000:]

    def perplexity(smoothing, **options):
        model = nc.train_lm(text, order=2, smoothing=smoothing, pretokenized=True, **options)
        return model.perplexity(dev).perplexity

    grid = [(a, b, 1 - a - b) for a in (0.01, 0.1, 0.4) for b in (0.3, 0.5, 0.55)]
    best_fixed = min(perplexity("interpolated", weights=weights) for weights in grid)
    assert (
        perplexity("interpolated-buckets", dev=dev)
        < perplexity("interpolated-em", dev=dev)
        < best_fixed
    )


def test_a_held_out_sample_is_predicted_as_if_it_had_not_been_counted():
    text, vocabulary = zipf_text(200), new_vocabulary()

    def held_out(training, dev):
        counter, sampler = NgramCounter(3), Sampler()
        counter.add(
            sampler.watch(encode_sentences(b, vocabulary.add) for b in batched(training, 7))
        )
        sample = encode_sentences(dev, vocabulary.add) if dev else sampler.sample()
        return predict(counter, counter.counts(len(vocabulary)), sample, was_counted=not dev)

    others = [sentence for s, sentence in enumerate(text) if s % 10 != 9]
    np.testing.assert_array_equal(held_out(text, None), held_out(others, text[9::10]))


@pytest.mark.parametrize("order", [2, 3, 6])
def test_kenlm_gives_our_scores(order, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    lines = list(map(" ".join, zipf_text(1200)))
    for model in nc.train_lms(lines[:1000], order=order, pretokenized=True)[1:]:
        model.save(tmp_path / "model.arpa")
        peer = kenlm.Model(str(tmp_path / "model.arpa"))
        expected = [peer.score(line) * math.log(10) for line in lines[900:]]
        assert list(model.score_many(lines[900:])) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"smoothing": "good"}, "not a smoother"),
        ({"k": 1}, "--k is for"),
        ({"dev": ["a"]}, "--dev is for"),
        ({"smoothing": "interpolated-em", "dev": [""]}, "--dev, is empty"),
        ({"smoothing": "add-k", "k": 0}, "give a number"),
        ({"smoothing": "add-k", "k": math.nan}, "give a number"),
        ({"smoothing": "interpolated", "weights": [0.5, 0.5]}, "needs 4 weights"),
        ({"smoothing": "interpolated", "weights": [0.5, 0.5, 0, 0]}, "needs 4 weights"),
        ({"smoothing": "interpolated", "weights": [0.5, 0.5, 0.5, 0.5]}, "needs 4 weights"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.train_lm(["a b"], **options)
