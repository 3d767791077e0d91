from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu import BLEU

from decoder.decode import Settings, decode
from decoder.tuning.bleu import log_bleu, statistics
from decoder.tuning.line_search import Line, best_step
from decoder.tuning.lists import NBestList, Pool
from decoder.tuning.mert import Bounds, optimise
from noisychannel_core.sentences import encode_sentences
from noisychannel_core.vocabulary import Vocabulary
from tests.twins.search import random_source, tiny_model3

METRIC = BLEU(tokenize="none", effective_order=True)


def sacrebleu_statistics(target, reference):
    score = METRIC.sentence_score(" ".join(target), [" ".join(reference)])
    return [score.sys_len, score.ref_len, *score.counts, *score.totals]


def our_statistics(targets, reference):
    words = Vocabulary()
    return statistics(encode_sentences(targets, words.add), words.add(reference))


def random_pool(seed, features=4, lines=12, ties=False):
    rng = np.random.default_rng(seed)
    lists = []
    for size in rng.integers(1, 9, lines):
        reference, *targets = (rng.choice(list("ab"), rng.integers(3, 9)) for _ in range(size + 1))
        values = (
            rng.integers(-2, 3, (size, features)) if ties else rng.normal(size=(size, features))
        )
        lists.append(NBestList(values.astype(float), our_statistics(targets, reference)))
    return Pool.of(lists)


def plain_log_bleu(pool, weights):
    scores = pool.features @ weights
    winners = [first + scores[first:stop].argmax() for first, stop in pairwise(pool.offsets)]
    return log_bleu(pool.statistics[winners].sum(axis=0, keepdims=True))[0]


@given(st.lists(st.text("abc", max_size=12), min_size=1), st.text("abc", min_size=1, max_size=12))
def test_statistics_are_sacrebleus(targets, reference):
    expected = [sacrebleu_statistics(target, reference) for target in targets]
    assert our_statistics(targets, reference).tolist() == expected


@pytest.mark.parametrize("target", ["abcde", "abcdefgh", "abcdexabfgh"])
def test_bleu_is_sacrebleus(target):
    expected = METRIC.sentence_score(" ".join(target), [" ".join("abcdefgh")]).score
    assert 100 * np.exp(log_bleu(our_statistics([target], "abcdefgh"))) == pytest.approx([expected])


def test_a_paragraphs_list_joins_its_sentences_and_matches_copied_words():
    model = tiny_model3(0)
    first = decode(model, [*random_source(model, 3, 0), "Zorglub"], Settings(n_best=6))
    second = decode(model, ["Spirou", *random_source(model, 2, 1)], Settings(n_best=2))
    reference = [*first.words(3), *second.words(1), "Fantasio"]
    joined = NBestList.of([first, second], reference)
    assert len(joined.features) == 6
    for k in range(6):
        words = first.words(k) + second.words(min(k, 1))
        assert joined.statistics[k].tolist() == sacrebleu_statistics(words, reference)
        assert joined.features[k] == pytest.approx(first.features[k] + second.features[min(k, 1)])
    assert len(joined.merged(joined).features) == 6


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_the_line_search_finds_what_trying_every_crossing_finds(seed, ties):
    pool = random_pool(seed, ties=ties)
    weights = np.random.default_rng(seed).normal(size=4)
    direction = np.eye(4)[1] if ties else np.random.default_rng(seed + 99).normal(size=4)
    heights, slopes = pool.features @ weights, pool.features @ direction
    crossings = {
        round((heights[a] - heights[b]) / (slopes[b] - slopes[a]), 9)
        for first, stop in pairwise(pool.offsets)
        for a in range(first, stop)
        for b in range(first, a)
        if slopes[a] != slopes[b]
    }
    edges = sorted({-2.0, 3.0} | {step for step in crossings if -2 < step < 3})
    best = max(plain_log_bleu(pool, weights + (a + b) / 2 * direction) for a, b in pairwise(edges))

    step, reached = best_step(pool, Line(weights, direction, -2.0, 3.0))
    assert -2 < step < 3
    assert reached == pytest.approx(best)
    assert plain_log_bleu(pool, weights + step * direction) == pytest.approx(best)


def planted_pool(truth):
    """In each list, the candidate that these weights prefer is the reference."""
    rng = np.random.default_rng(0)
    right, wrong = our_statistics(["abcdef", "abxxxx"], "abcdef")
    lists = []
    for features in rng.normal(size=(300, 6, len(truth))):
        is_best = np.arange(6) == (features @ truth).argmax()
        lists.append(NBestList(features, np.where(is_best[:, np.newaxis], right, wrong)))
    return Pool.of(lists)


def optimised(truth, threads=1):
    channel = tiny_model3(0)
    pool, rng = planted_pool(np.array(truth)), np.random.default_rng(0)
    return optimise(pool, channel.scaled_weights, Bounds.around(channel), rng, threads)


def test_planted_weights_are_found_on_any_threads():
    truth = [1.0, -0.5, 1.4, 0.6, 0.5, 1.2, 0.6, 0.3, 0.7]
    assert optimised(truth) == pytest.approx(truth, abs=0.15)
    assert optimised(truth, threads=3).tobytes() == optimised(truth).tobytes()


def test_only_a_counts_weight_goes_below_zero():
    lm, words, *log_probabilities = optimised([1.0, -0.7, 1.0, 1.0, -0.5, 1.0, -0.5, 0.3, 0.7])
    assert lm == 1.0
    assert words < 0 <= min(log_probabilities)
