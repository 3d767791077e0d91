import numpy as np
import pytest

from lm.estimate import estimate
from lm.model import NgramModel
from noisychannel_core.sentences import encode_sentences
from noisychannel_core.vocabulary import Vocabulary


def tokens(path):
    return [line.split() for line in path.read_text(encoding="utf-8").splitlines()]


@pytest.mark.parametrize(("order", "lmplz"), [(2, 46.082), (3, 37.030), (4, 35.757), (5, 35.800)])
def test_perplexity_is_that_of_lmplz(data, order, lmplz):
    vocabulary = Vocabulary()
    text = encode_sentences(tokens(data / "multi30k/train.tok.en"), vocabulary.add)
    model = NgramModel.from_part(estimate(text, vocabulary, order).to_part())
    log_p = model.log_probs(tokens(data / "multi30k/test.tok.en")).sum()
    assert np.exp(-log_p / 13_968) == pytest.approx(lmplz, abs=1e-3)
