from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm import estimate
from lm.counts import NgramCounter
from lm.model import new_vocabulary
from noisychannel_core.errors import InputError
from noisychannel_core.sentences import batched, encode_sentences
from tests.twins.toy_lm import arpa_text, model_of, texts


@given(texts, st.integers(1, 6), st.integers(1, 5))
def test_counts_are_those_of_a_counter(text, order, block_size):
    vocabulary = new_vocabulary()
    blocks = (encode_sentences(block, vocabulary.add) for block in batched(text, block_size))
    marked = [("<s>", *sentence, "</s>") for sentence in text]
    counter = NgramCounter(order)
    counter.add(blocks, threads=2)
    shorter = [()]
    for n, (ngrams, seen, _) in enumerate(counter.counts(len(vocabulary)), start=1):
        words = vocabulary.decode(ngrams.word)
        spelt = [(*shorter[h], w) for h, w in zip(ngrams.context, words, strict=True)]
        expected = Counter(s[i : i + n] for s in marked for i in range(len(s) - n + 1))
        del expected[("<s>",)]
        assert +Counter(dict(zip(spelt, seen, strict=True))) == expected
        assert [shorter[k] for k in ngrams.suffix] == [ngram[1:] for ngram in spelt]
        shorter = spelt


def test_blocks_and_threads_do_not_change_the_bytes(monkeypatch):
    text = [list(str(number**3)) for number in range(500)]
    whole = arpa_text(model_of(text, 4))
    monkeypatch.setattr(estimate, "SENTENCES_PER_BLOCK", 7)
    assert arpa_text(model_of(text, 4), threads=3) == whole


@pytest.mark.parametrize(
    ("text", "order", "message"), [([], 3, "empty"), ([["a"]], 0, "1 or more"), ([], 99, "limit")]
)
def test_refusals(text, order, message):
    with pytest.raises(InputError, match=message):
        model_of(text, order)
