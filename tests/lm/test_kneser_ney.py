import logging

import numpy as np
import pytest

from tests.twins.backoff import read_entries
from tests.twins.toy_lm import arpa_text, model_of, read_tokens


@pytest.mark.parametrize(("order", "lmplz"), [(2, 46.082), (3, 37.030), (4, 35.757), (5, 35.800)])
def test_perplexity_is_that_of_lmplz(data, order, lmplz):
    model = model_of(read_tokens(data / "multi30k/train.tok.en"), order)
    log_p = model.log_probs(read_tokens(data / "multi30k/test.tok.en")).sum()
    assert np.exp(-log_p / 13_968) == pytest.approx(lmplz, abs=1e-3)


def test_every_entry_is_that_of_lmplz(data):
    ours = read_entries(arpa_text(model_of(read_tokens(data / "multi30k/dev.tok.en"))))
    theirs = read_entries((data / "lm/dev.arpa").read_text(encoding="utf-8"))
    assert ours.keys() == theirs.keys()
    np.testing.assert_allclose([ours[ngram] for ngram in theirs], list(theirs.values()), atol=2e-6)


@pytest.mark.parametrize("text", [["a"], ["a b", "b c", "c a", "a"], ["a b"] * 9])
def test_discounts_fall_back_with_a_note(text, caplog):
    caplog.set_level(logging.INFO, "noisychannel")
    model = model_of([line.split() for line in text], order=5)
    assert "falling back" in caplog.text
    assert np.isfinite(model.log_probs([["b", "a", "new"], []])).all()
