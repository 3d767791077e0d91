"""Long products of probabilities, with one log for many factors."""

import math

from noisychannel_core.jit import helper


@helper
def times(log_p: float, p: float, factor: float) -> tuple[float, float]:
    """Multiply exp(log_p) · p by a factor. p moves into log_p before it can underflow."""
    p *= factor
    return (log_p, p) if 1e-200 < p < 1e200 else (log_p + math.log(p), 1.0)
