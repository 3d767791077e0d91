"""Words to ids and back. Strings stop here: every kernel sees integers."""

from collections.abc import Iterable, Sequence

import numpy as np

from noisychannel_core.arrays import Bytes, Int32s
from noisychannel_core.errors import InputError

NULL = 0  # the id of the empty word, on either side of a translation model
UNKNOWN = -1


class _Ids(dict[str, int]):
    """Gives a new word the next id. Known words are looked up without leaving C."""

    def __init__(self, words: list[str], first: int) -> None:
        super().__init__(zip(words[first:], range(first, len(words)), strict=True))
        self.words = words

    def __missing__(self, word: str) -> int:
        if "\n" in word:
            raise InputError(f"The token {word!r} holds a line break; split or remove it.")
        self[word] = new_id = len(self.words)
        self.words.append(word)
        return new_id


class Vocabulary:
    """Numbers words in order of first appearance.

    The first ids are `reserved`. They have names for display, but no text maps to them, so the
    word "NULL" in a corpus is an ordinary word.
    """

    def __init__(self, words: Iterable[str] = (), reserved: Sequence[str] = ("NULL",)) -> None:
        self.reserved = tuple(reserved)
        self.words = [*reserved, *words]  # by id
        self._ids = _Ids(self.words, len(reserved))

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: str) -> bool:
        return word in self._ids

    def id(self, word: str, unknown: int = UNKNOWN) -> int:
        return self._ids.get(word, unknown)

    def encode(self, words: Iterable[str], unknown: int = UNKNOWN) -> Int32s:
        known = self._ids.get
        return np.array([known(word, unknown) for word in words], dtype=np.int32)

    def add(self, words: Iterable[str]) -> Int32s:
        """Like `encode`, but new words join the vocabulary."""
        return np.fromiter(map(self._ids.__getitem__, words), dtype=np.int32)

    def decode(self, ids: Iterable[int]) -> list[str]:
        return [self.words[word_id] for word_id in ids]

    def to_bytes(self) -> Bytes:
        """The words after the reserved ones, in UTF-8, one a line."""
        text = "\n".join([*self.words[len(self.reserved) :], ""])
        return np.frombuffer(text.encode(errors="replace"), dtype=np.uint8)

    @classmethod
    def from_bytes(cls, data: Bytes, reserved: Sequence[str] = ("NULL",)) -> "Vocabulary":
        return cls(data.tobytes().decode(errors="replace").split("\n")[:-1], reserved)
