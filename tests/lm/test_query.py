import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm.model import NgramModel
from lm.query import score
from noisychannel_core.errors import ModelError
from noisychannel_core.jit import kernel
from noisychannel_core.storage import Part
from tests.twins.backoff import read_entries, sentence_log_p
from tests.twins.toy_lm import arpa_text, model_of, sentences, texts

TEXT = [line.split() for line in ["a b c", "d b c e", "a b e", "e"]]


@kernel
def state_after(tables, words):
    state = tables.start
    for word in words:
        _, state = score(tables, state, word)
    return state


@given(texts, st.integers(1, 6), st.lists(sentences, min_size=1))
def test_scores_follow_the_back_off_rule(text, order, probes):
    model = NgramModel.from_part(model_of(text, order).to_part())
    entries = read_entries(arpa_text(model))
    expected = [sentence_log_p(entries, probe) for probe in probes + text]
    assert model.log_probs(probes + text) == pytest.approx(expected, abs=1e-4)


def test_a_state_forgets_what_cannot_matter():
    model = model_of(TEXT)

    def state(words):
        return state_after(model.tables, model.encode(words.split()))

    assert state("a b c") == state("d b c") != state("c")
    assert state("e b") == state("c b") != state("a b")
    assert state("a new") == 0


def test_no_stored_content_crashes_scoring_or_writing():
    part = model_of(TEXT).to_part()
    random = np.random.default_rng(0)
    for name, array in part.arrays.items():
        for bytes_in_use in ([0], [255], [0, 1, 127], range(256)):
            noise = random.choice(bytes_in_use, array.nbytes).astype(np.uint8)
            arrays = {**part.arrays, name: noise.view(array.dtype).reshape(array.shape)}
            try:
                with np.errstate(invalid="ignore"):
                    model = NgramModel.from_part(Part(part.settings, arrays))
                    assert len(model.log_probs(TEXT)) == len(TEXT)
                    assert arpa_text(model).endswith("\\end\\\n")
            except ModelError as error:
                assert "damaged" in str(error)
