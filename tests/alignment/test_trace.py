import numpy as np
import pytest

import noisychannel as nc
from tests.twins.corpora import random_pairs

BOOKS = [
    (["the", "house"], ["das", "haus"]),
    (["the", "book"], ["das", "buch"]),
    (["a", "book"], ["ein", "buch"]),
]


def test_the_worked_example_of_model_1():
    first, *states = nc.trace_em(BOOKS, schedule="1x3", null=False)
    assert (first.t["das"]["the"], first.perplexity, first.entropy) == pytest.approx((1 / 4, 4, 2))
    assert [state.t["das"]["the"] for state in states] == pytest.approx(
        [1 / 2, 7 / 11, 0.7479], 1e-4
    )
    assert [state.perplexity for state in states] == pytest.approx([2.423, 2.301, 2.205], 1e-3)
    assert states[0].entropy == pytest.approx((1.5 + 1 + 1.5 + 1) / 4)
    assert states[0].posteriors[0] == pytest.approx(
        np.array([[0, 1 / 2, 1 / 2], [0, 1 / 3, 2 / 3]])
    )
    assert None not in first.t


@pytest.mark.parametrize("schedule", ["1x2,2x3", "1x2,hx3", "hx4", "1x2,3x2"])
def test_every_state_holds_distributions_and_perplexity_falls(schedule):
    states = nc.trace_em(random_pairs(12, 5), schedule=schedule)
    for state in states[1:]:
        assert [sum(row.values()) for row in state.t.values()] == pytest.approx(
            [1] * len(state.t), 1e-4
        )
        rows = [sum(row) for pair in state.posteriors for row in pair]
        assert rows == pytest.approx([1] * len(rows), 1e-4)
    assert states[-1].perplexity < states[-2].perplexity < states[0].perplexity


def test_a_large_trace_is_refused():
    with pytest.raises(nc.InputError, match="limit"):
        nc.trace_em([(["a"] * 100, ["b"] * 100)] * 3, schedule="1x100")
