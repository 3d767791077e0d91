from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.bag import Bag
from decoder.decode import Settings
from tests.twins.toy_lm import model_of, texts


@given(texts, st.lists(st.sampled_from("abcdxy"), min_size=1, max_size=6), st.integers(1, 4))
def test_the_best_orders_are_the_best_permutations(text, words, order):
    lm = model_of(text, order)
    best = sorted(lm.log_probs(set(permutations(words))), reverse=True)[:5]
    found = Bag(lm).order(words, Settings("exact", n_best=5))
    assert found.scores == pytest.approx(best)
    assert all(sorted(found.words(k)) == sorted(words) for k in range(len(found)))


@pytest.mark.parametrize("copies", [5, 40])
def test_a_large_bag_uses_each_word_as_often_as_given(copies):
    words = list("aabcx") * copies
    found = Bag(model_of(["abc", "cab"])).order(words, Settings(beam=20))
    assert sorted(found.words(0)) == sorted(words)
