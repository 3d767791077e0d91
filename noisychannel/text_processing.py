"""How a model turns text into tokens, and tokens back into text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from noisychannel_core.text.casing import Recaser, fold
from noisychannel_core.text.detokenizer import detokenize
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.vocabulary import Vocabulary


@dataclass(frozen=True)
class TextProcessing:
    source: Tokenizer
    target: Tokenizer
    recaser: Recaser

    def text_of(self, tokens: Sequence[str], source: str, typed: Mapping[int, str]) -> str:
        """`source` is the sentence translated. `typed` fixes the form at some positions."""
        if self.target.pretokenized:
            return " ".join(tokens)
        words = self.recaser.recase(tokens, self.source.split(source))
        for i, form in typed.items():
            words[i] = words[i] if i == 0 and form.islower() else form
        return detokenize(words, self.target.language)


class KnownForms:
    """Finds, for an unknown word, a known one that differs from it only in case or accents."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._by_fold: dict[str, str] | None = None  # built when first needed

    def of(self, tokens: Sequence[str]) -> list[str]:
        known = self._vocabulary
        return [token if token in known else self._nearest(token) for token in tokens]

    def _nearest(self, word: str) -> str:
        if word.lower() in self._vocabulary:
            return word.lower()
        if self._by_fold is None:
            # Of several forms, the one that training met first is likely to be the commonest.
            words = self._vocabulary.words[len(self._vocabulary.reserved) :]
            self._by_fold = {fold(known): known for known in reversed(words)}
        return self._by_fold.get(fold(word), word)
