"""Writes a model as an ARPA file, in the layout of KenLM's lmplz."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from lm.arpa.notation import escape, to_log10
from lm.model import MARKERS, NgramModel
from lm.query import BEGIN
from noisychannel_core import progress
from noisychannel_core.arrays import Array, Bytes, Float64s, Int32s
from noisychannel_core.errors import ModelError
from noisychannel_core.fields import MINUS, NEWLINE, POINT, SPACE, TAB, ZERO, Fields, whole_lines
from noisychannel_core.jit import helper, kernel
from noisychannel_core.output import open_results
from noisychannel_core.threads import ordered_map

_LINES_PER_BLOCK = 1 << 15
_NUMBER_WIDTH = len("-12.345678\t")


def write_arpa(model: NgramModel, path: Path, threads: int | None = None) -> None:
    with open_results(path) as results:
        results.buffer.writelines(format_arpa(model, threads))


def format_arpa(model: NgramModel, threads: int | None = None) -> Iterator[bytes | memoryview]:
    """The file's bytes, in pieces."""
    sizes = model.sizes
    spellings = whole_lines([*MARKERS, *map(escape, model.vocabulary.words[len(MARKERS) :])])
    yield b"\\data\\\n"
    yield from (b"ngram %d=%d\n" % entry for entry in enumerate(sizes, start=1))
    with progress.task("Writing n-grams", sum(sizes)) as advance:
        for n, size in enumerate(sizes, start=1):
            yield b"\n\\%d-grams:\n" % n
            firsts = range(0, size, _LINES_PER_BLOCK)
            blocks = ordered_map(partial(_block, model, spellings, n), firsts, threads)
            for first, block in zip(firsts, blocks, strict=True):
                yield block.data
                advance(min(_LINES_PER_BLOCK, size - first))
    yield b"\n\\end\\\n"


def _block(model: NgramModel, spellings: Fields, n: int, first: int) -> Bytes:
    """The lines of some n-grams of one order."""
    level = model.levels[n - 1]
    numbers = np.arange(first, min(first + _LINES_PER_BLOCK, level.ngrams.size))
    log_ps = np.minimum(to_log10(level.log_p[numbers]), 0)
    log_backoffs = to_log10(level.log_backoff[numbers if n < model.order else numbers[:0]])
    if n == 1:
        log_ps[numbers == BEGIN] = 0  # never used; lmplz writes 0 and SRILM -99
    try:
        words = _words(model, n, numbers)
        letters = (spellings.ends - spellings.starts).take(words).sum()
    except IndexError:
        raise ModelError(
            f"The model is damaged: its {n}-grams point outside its tables. "
            "Restore the model from a copy, or train it again."
        ) from None
    out = np.empty(letters + len(numbers) * (n + 2 * _NUMBER_WIDTH), dtype=np.uint8)
    return out[: _format_lines(spellings, words, log_ps, log_backoffs, out)]


def _words(model: NgramModel, n: int, numbers: Array) -> Int32s:
    """[n, n-grams] the word ids of these n-grams."""
    words = np.empty((n, len(numbers)), dtype=np.int32)
    for i in reversed(range(n)):
        ngrams = model.levels[i].ngrams
        words[i], numbers = ngrams.word.take(numbers), ngrams.context.take(numbers)
    return words


@kernel
def _format_lines(
    spellings: Fields, words: Int32s, log_ps: Float64s, log_backoffs: Float64s, out: Bytes
) -> int:
    """Returns the number of bytes written. `log_backoffs` is empty in the highest order."""
    at = 0
    for k in range(len(log_ps)):
        at = _put_number(out, at, log_ps[k])
        for i in range(words.shape[0]):
            at = _put(out, at, SPACE if i else TAB)
            for byte in spellings.text[spellings.starts[words[i, k]] : spellings.ends[words[i, k]]]:
                at = _put(out, at, byte)
        if len(log_backoffs):
            at = _put_number(out, _put(out, at, TAB), log_backoffs[k])
        at = _put(out, at, NEWLINE)
    return at


@helper
def _put_number(out: Bytes, at: int, value: float) -> int:
    """A value within ±99, as a whole number or to six decimals."""
    millionths = int(abs(value) * 1e6 + 0.5)
    whole, fraction = millionths // 1_000_000, millionths % 1_000_000
    if value < 0 and millionths:
        at = _put(out, at, MINUS)
    if whole >= 10:
        at = _put(out, at, ZERO + whole // 10)
    at = _put(out, at, ZERO + whole % 10)
    if fraction:
        out[at] = POINT
        for place in range(6, 0, -1):
            out[at + place] = ZERO + fraction % 10
            fraction //= 10
        at += 7
    return at


@helper
def _put(out: Bytes, at: int, byte: int) -> int:
    out[np.uint64(at)] = byte  # unsigned: no test for counting from the end
    return at + 1
