import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisychannel_core.scratch import Scratch
from tests.twins import phrases as twin
from tests.twins.corpora import random_pairs
from training.alignment.links import Links
from training.corpus import ParallelCorpus
from training.phrases import build, scoring
from training.phrases.build import build_phrases
from training.phrases.extraction import Bitext, consistent_spans
from training.phrases.table import PAIR_SCORES, SCORES, TRANSLATIONS, links_in


@st.composite
def linked_pairs(draw):
    m, l = draw(st.integers(1, 10)), draw(st.integers(1, 10))
    link = st.tuples(st.integers(0, m - 1), st.integers(0, l - 1))
    return m, l, draw(st.sets(link, max_size=m + 2))


def extracted(shapes):
    corpus = ParallelCorpus.from_pairs((["f"] * m, ["e"] * l) for m, l, _ in shapes)
    links = Links.from_lists([links for *_, links in shapes])
    return [
        (s, (j, j + size, i, i + length), tuple(ways))
        for s, j, i, size, length, ways in consistent_spans(
            Bitext(corpus.source, corpus.target, links)
        ).tolist()
    ]


@given(st.lists(linked_pairs(), min_size=1, max_size=4))
def test_extraction_finds_what_brute_force_does(shapes):
    expected = [
        (s, pair, twin.orientations(pair, pairs, m, l))
        for s, (m, l, links) in enumerate(shapes)
        for pairs in [twin.consistent(m, l, links)]
        for pair in pairs
    ]
    assert sorted(extracted(shapes)) == sorted(expected)


def test_sparse_links_give_more_pairs_than_one_call_has_room_for():
    shape = 13, 13, {(6, 6)}
    assert len(extracted([shape] * 50)) == 50 * len(twin.consistent(*shape)) == 50 * 28 * 28


@pytest.fixture(scope="module")
def text():
    pairs = list(random_pairs(400, 6, words=40, seed=3))
    return pairs, twin.noisy_links(pairs, 3)


def built(pairs, links, **options):
    return build_phrases(ParallelCorpus.from_pairs(pairs), Links.from_lists(links), **options)


@pytest.fixture
def unpruned(monkeypatch, text):
    for limit in "TRANSLATIONS", "MARGIN", "LONGEST_SEEN_ONCE":
        monkeypatch.setattr(scoring, limit, 100)
    return built(*text)


def plain_occurrences(pairs, links):
    """(f, e) → the links inside each of its occurrences."""
    found = defaultdict(list)
    for (source, target), linked in zip(pairs, links, strict=True):
        for j, j_stop, i, i_stop in twin.consistent(len(source), len(target), linked):
            inside = [(a - j, b - i) for a, b in linked if j <= a < j_stop]
            found[tuple(source[j:j_stop]), tuple(target[i:i_stop])].append(inside)
    return found


def test_counts_links_and_lexical_weights_are_the_plain_ones(text, unpruned):
    pairs, links = text
    forward = twin.word_weights(pairs, links)
    swapped = [[(i, j) for j, i in linked] for linked in links]
    reverse = twin.word_weights([pair[::-1] for pair in pairs], swapped)
    entries, table = twin.entries(unpruned), unpruned.phrases

    def weights(f, e, inside):
        return (
            twin.log_lexical_weight(forward, f, e, inside),
            twin.log_lexical_weight(reverse, e, f, [(i, j) for j, i in inside]),
        )

    for (f, e), occurrences in plain_occurrences(pairs, links).items():
        entry = entries.pop((f, e))
        scores = dict(zip(SCORES, table.scores[entry], strict=True))
        inside = links_in(int(table.links[entry]))
        assert inside in occurrences
        assert table.counts[entry, 2] == len(occurrences)
        lexical = scores["lexical"], scores["inverse_lexical"]
        assert lexical == pytest.approx(weights(f, e, inside), abs=1e-4)
        assert sum(lexical) == pytest.approx(max(sum(weights(f, e, x)) for x in occurrences), 1e-4)
        assert scores["unlinked_source"] == len(f) - len({j for j, _ in inside})
        assert scores["unlinked_target"] == len(e) - len({i for _, i in inside})
    assert all(len(f) == len(e) == 1 for f, e in entries)  # stand-ins


@pytest.mark.parametrize(("score", "given"), [("translation", 1), ("inverse", 0)])
def test_phrase_probabilities_are_kneser_neys(unpruned, score, given):
    table, entries = unpruned.phrases, twin.entries(unpruned)
    counts = {pair: int(table.counts[entry, 2]) for pair, entry in entries.items()}
    n = Counter(counts.values())
    y = n[1] / (n[1] + 2 * n[2])
    discount = {c: c - (c + 1) * y * n[c + 1] / n[c] for c in (1, 2, 3)}
    assert all(0 < d < c for c, d in discount.items())
    totals, spared, partners = Counter(), Counter(), Counter(pair[1 - given] for pair in counts)
    for pair, count in counts.items():
        totals[pair[given]] += count
        spared[pair[given]] += discount[min(count, 3)]
    for pair, count in counts.items():
        backoff = spared[pair[given]] * partners[pair[1 - given]] / len(counts)
        p = (count - discount[min(count, 3)] + backoff) / totals[pair[given]]
        assert table.scores[entries[pair], SCORES.index(score)] == pytest.approx(math.log(p), 1e-4)


def test_orientations_are_learnt_and_sum_to_one():
    pairs = [(["le", noun, "noir"], ["the", "black", noun]) for noun in "abcde"] * 2
    channel = built(pairs, [[(0, 0), (1, 2), (2, 1)]] * len(pairs))
    p = np.exp(channel.phrases.scores[:, len(PAIR_SCORES) :]).reshape(-1, 2, 3)
    assert p.sum(axis=2) == pytest.approx(1, abs=1e-5)
    likeliest = p[twin.entries(channel)[("noir",), ("black",)]].argmax(axis=1)
    assert [twin.ORIENTATIONS[k] for k in likeliest] == ["discontinuous", "swap"]


def test_every_known_word_has_a_phrase_of_its_own(text):
    channel = built(*text)
    alone = {f[0] for f, _ in twin.entries(channel) if len(f) == 1}
    assert alone == set(channel.source_vocabulary.words[1:])
    assert np.diff(channel.phrases.offsets).max() <= TRANSLATIONS


def test_a_word_that_is_never_alone_gets_its_likeliest_partner():
    pairs = [(["pomme", "terre", "x"], ["the", "potato", "y"]), (["le"], ["the"])]
    found = twin.entries(built(pairs, [[(0, 1), (1, 1)], [(0, 0)]]))
    assert {(f[0], *e) for f, e in found if len(f) == 1} == {
        ("pomme", "potato"),
        ("terre", "potato"),
        ("x", "y"),
        ("le", "the"),
    }


def test_a_corpus_without_links_gives_a_table():
    assert list(twin.entries(built([(["a"], ["b"])], [[]]))) == [(("a",), ("b",))]


def test_blocks_parts_threads_and_spilling_change_nothing(text, monkeypatch, tmp_path):
    expected = built(*text, threads=1).to_part().arrays
    monkeypatch.setattr(build, "BLOCK", 16)
    monkeypatch.setattr(build, "TOKENS_A_PART", 50)
    corpus = ParallelCorpus.from_pairs(text[0])
    corpus = replace(corpus, workspace=corpus.workspace._replace(scratch=Scratch(tmp_path, 0)))
    arrays = build_phrases(corpus, Links.from_lists(text[1]), threads=3).to_part().arrays
    assert {k: a.tobytes() for k, a in arrays.items()} == {
        k: a.tobytes() for k, a in expected.items()
    }
