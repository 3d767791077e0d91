import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm.model import encode_blocks, new_vocabulary
from noisychannel_core.fields import numbers, split_lines
from noisychannel_core.sentences import batched, encode_sentences

lines = st.lists(st.text("ab \t\r\vé\u2028\0😀", max_size=12))


@given(lines, st.integers(1, 4))
def test_bytes_get_the_ids_that_strings_would(lines, block_size):
    fast, plain = new_vocabulary(), new_vocabulary()
    blocks = list(batched(["<s> <unk>", *lines], block_size))
    for block, (ids, offsets) in zip(blocks, encode_blocks(blocks, fast), strict=True):
        expected = encode_sentences([re.findall("[^ \t]+", line) for line in block], plain.add)
        assert (ids.tolist(), offsets.tolist()) == tuple(array.tolist() for array in expected)
    assert fast.words == plain.words


@given(st.text("0123456789.-+e", min_size=1, max_size=5) | st.floats().map("{:.9f}".format))
def test_numbers_are_read_as_python_reads_them(field):
    try:
        expected = float(field)
    except ValueError:
        expected = math.nan
    assert numbers(split_lines([field])[0])[0] == pytest.approx(expected, rel=1e-12, nan_ok=True)
