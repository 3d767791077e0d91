"""KenLM's binary models, through the optional `kenlm` package. No kernel can call them."""

import copy
import struct
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from lm.arpa.notation import LN_10, LOG10_ZERO, escape
from lm.scores import WordScores, events
from noisychannel_core.arrays import Float64s
from noisychannel_core.errors import ModelError
from noisychannel_core.sentences import offsets_of

_SIGNATURE = b"mmap lm http://kheafield.com/code"
_SIZES_OFFSET = 108  # where the header has each order's number of n-grams, in 8 bytes


def is_kenlm_binary(path: Path) -> bool:
    if not path.is_file():  # reading a pipe would take the bytes from the ARPA reader
        return False
    with path.open("rb") as file:
        return file.read(len(_SIGNATURE)) == _SIGNATURE


class KenlmModel:
    """Scores as an `NgramModel` does, by the same methods. It cannot list its words."""

    may_be_cased = True

    def __init__(self, path: Path) -> None:
        self._model = _load(path)
        self._for_lower_case = False
        self.order: int = self._model.order
        with path.open("rb") as file:
            file.seek(_SIZES_OFFSET)
            self.sizes = struct.unpack(f"={self.order}Q", file.read(8 * self.order))

    def __contains__(self, word: str) -> bool:
        return escape(word) in self._model

    def log_probs(self, sentences: Iterable[Sequence[str]]) -> Float64s:
        return self._score(list(sentences)).by_sentence()

    def score_lines(self, lines: Sequence[str]) -> WordScores:
        return self._score([events(line)[:-1] for line in lines])

    def likeliest_form(self, token: str) -> str:
        forms = dict.fromkeys([token, token.capitalize(), token.upper()])
        known = [form for form in forms if form in self] or [token]
        return max(known, key=lambda form: self._model.score(escape(form), bos=False, eos=False))

    def lower_cased(self) -> "KenlmModel":
        model = copy.copy(self)
        model._for_lower_case = True
        return model

    def _score(self, sentences: Sequence[Sequence[str]]) -> WordScores:
        spelling = {
            token: escape(self.likeliest_form(token) if self._for_lower_case else token)
            for token in set().union(*sentences)
        }
        scored = [
            event for tokens in sentences for event in self._walk([spelling[t] for t in tokens])
        ]
        log10_p, unknown = np.array(scored).reshape(-1, 2).T
        known = unknown == 0
        # An unknown word keeps the -100 that it gets from a model without <unk>.
        log10_p[known & (log10_p <= LOG10_ZERO)] = -np.inf
        lengths = np.array([len(tokens) + 1 for tokens in sentences])
        return WordScores(log10_p * LN_10, known, offsets_of(lengths))

    def _walk(self, words: Sequence[str]) -> Iterator[tuple[float, bool]]:
        """Word by word: the package's sentence methods would also split at form feeds."""
        from kenlm import State

        state, following = State(), State()
        self._model.BeginSentenceWrite(state)
        for word in (*words, "</s>"):
            result = self._model.BaseFullScore(state, word, following)
            yield result.log_prob, result.oov
            state, following = following, state


def _load(path: Path) -> Any:
    try:
        import kenlm
    except ImportError:
        raise ModelError(
            f"{path} is a KenLM binary model, which needs the kenlm package: "
            "pip install 'noisychannel[kenlm]'. Its ARPA file would load without it."
        ) from None
    try:
        return kenlm.Model(str(path))
    except (OSError, MemoryError, ValueError) as error:
        raise ModelError(
            f"{path} is damaged, or is from another release of KenLM. "
            f"Build it again from its ARPA file. KenLM says: {error.__cause__ or error}"
        ) from None
