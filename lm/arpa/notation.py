"""How an ARPA file spells probabilities and words."""

import math
import re

import numpy as np

from noisychannel_core.arrays import Float32s, Float64s

LN_10 = math.log(10)
LOG10_ZERO = -99.0

# The format has no quoting. We write as <U+00XX> a character that would break a line or a C string,
# and the "<" of a word that would pass for a marker or for such an escape.
_MISLEADING = re.compile(r"[\r\0]|^<(?=(?:/?s|UNK)>\Z)|<(?=U\+00)")
_ESCAPED = re.compile(r"<U\+00(0D|00|3C)>")


def escape(word: str) -> str:
    return _MISLEADING.sub(lambda match: f"<U+{ord(match[0]):04X}>", word)


def unescape(spelling: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), spelling)


def to_log10(natural: Float32s) -> Float64s:
    log10 = natural.astype(np.float64) / LN_10
    return np.fmin(np.fmax(log10, LOG10_ZERO), -LOG10_ZERO)


def from_log10(log10: Float64s) -> Float32s:
    return (np.where(log10 > LOG10_ZERO, log10, -np.inf) * LN_10).astype(np.float32)
