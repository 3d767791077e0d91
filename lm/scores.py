"""What any kind of model says of a text."""

from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float64s, Int64s
from noisychannel_core.text.tokenizer import Tokenizer


class WordScores(NamedTuple):
    """An event is a word, or the end of a sentence."""

    log_p: Float64s  # [events] natural logs; -inf for a zero
    known: Array  # [events] whether the word is in the vocabulary
    offsets: Int64s  # [sentences + 1] the first event of each

    def by_sentence(self) -> Float64s:
        return np.add.reduceat(self.log_p, self.offsets[:-1])


def events(line: str) -> list[str]:
    """What is scored in a line of tokens."""
    return [*Tokenizer(pretokenized=True).tokenize(line), "</s>"]
