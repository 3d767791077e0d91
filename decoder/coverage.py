"""Which source words a hypothesis has translated, for a sentence of any length.

A coverage is two numbers. `gap` is the first position not covered, and bit b of `ahead` says
whether position gap + b is. The search never reaches more than WIDEST_WINDOW past the gap.
"""

from numba.cpython.unsafe.numbers import trailing_zeros

from noisychannel_core.jit import helper

WIDEST_WINDOW = 62


@helper
def lowest_bit(bits: int) -> int:
    return trailing_zeros(bits)


@helper
def overlaps(gap: int, ahead: int, start: int, bits: int) -> bool:
    """Whether any position start + b, for the bits b of `bits`, is already covered."""
    return (ahead >> (start - gap)) & bits != 0


@helper
def cover(gap: int, ahead: int, start: int, bits: int) -> tuple[int, int]:
    """The coverage that also holds the positions start + b."""
    ahead |= bits << max(start - gap, 0)
    closed = lowest_bit(~ahead)
    return gap + closed, ahead >> closed
