"""Models work in lower case. This learns where capitals go, and puts them back."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from noisychannel_core.storage import Part
from noisychannel_core.text.spelling import normalize, plain_marks
from noisychannel_core.text.tokenizer import SENTENCE_ENDS, Tokenizer

# A capital after one of these says nothing about the word that bears it.
_BEFORE_CAPITALS = SENTENCE_ENDS | frozenset("…:\"'«“‘„-–—•¿¡")
# The same in running text: a mark that ends a sentence or opens a quotation, and the next word.
_FIRST_WORD = re.compile(r"""[.!?:…"«“„¿¡](?:(?<=["«“„¿¡])|\s)\s*\S+""")
_LINKING_HYPHEN = re.compile(r"^-(t-)?(?=[^\W\d])")


def fold(word: str) -> str:
    """Without case or accents: `École` is `ecole`. And standing alone: `-t-elles`, `lorsqu'`."""
    word = _LINKING_HYPHEN.sub("", normalize(word)).replace("qu'", "que")
    if word.isascii():
        return word
    letters = "".join(unicodedata.normalize("NFD", letter) for letter in word)
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


class Recaser:
    """Knows the form that each word usually has inside a sentence."""

    def __init__(self, forms: Iterable[str] = ()) -> None:
        self._forms = {normalize(form): form for form in forms}

    def recase(self, tokens: Sequence[str], source: Sequence[str] = ()) -> list[str]:
        """`source` is the sentence that they translate, as `Tokenizer.split` gives it.

        A word that is in it keeps its typed form if it is unknown here, a number or a name.
        """
        typed = {normalize(word): word for word in source}
        is_shouted = " ".join(source).isupper()
        names = {word for word in _inside_sentences(source) if _is_marked(word) and not is_shouted}
        has_translated_name = not set(map(normalize, names)) <= set(tokens)  # Londres, London
        words = []
        starts_sentence = True
        for token in tokens:
            copy = typed.get(token, token)
            word = copy if copy in names else self._forms.get(token, copy)
            is_name = has_translated_name and token not in self._forms and token not in typed
            if (starts_sentence or is_name) and word.islower() and not _is_address(word):
                word = word[0].title() + word[1:]
            has_letters = any(map(str.isalnum, word))
            starts_sentence = word in (".", "!", "?") or (starts_sentence and not has_letters)
            words.append(word)
        return words

    def to_part(self) -> Part:
        text = "\n".join(sorted(self._forms.values())).encode(errors="replace")
        return Part(arrays={"forms": np.frombuffer(text, dtype=np.uint8)})

    @classmethod
    def from_part(cls, part: Part) -> "Recaser":
        text = part.array("forms", np.uint8, None).tobytes().decode(errors="replace")
        return cls(filter(None, text.split("\n")))


class CaseCounts:
    """Learns a `Recaser` from the lines of target text, as they pass on their way to training."""

    def __init__(self, tokenizer: Tokenizer) -> None:
        self._tokenizer = tokenizer
        self._chunks: Counter[str] = Counter()  # tokenized only at the end, once each

    def add(self, line: str) -> None:
        if not line.isupper():
            self._chunks.update(_FIRST_WORD.sub(" ", f". {line}").split())

    def recaser(self) -> Recaser:
        counts: Counter[str] = Counter()
        for chunk, count in self._chunks.items():
            for form in self._tokenizer.split(chunk):
                counts[form] += count
        # The last form of a word wins: the commonest, and of equals the one in lower case.
        forms = sorted(counts, key=lambda form: (counts[form], form))
        return Recaser(plain_marks(form) for form in forms if not form[0].isdigit())


def _inside_sentences(words: Sequence[str]) -> Iterator[str]:
    return (word for before, word in pairwise(words) if before not in _BEFORE_CAPITALS)


def _is_marked(word: str) -> bool:
    """Typed with capitals that belong to it. A single one may be the source language's own."""
    return len(word) > 1 and word != word.lower()


def _is_address(word: str) -> bool:
    return "@" in word or "." in word[2:-2] or "/" in word
