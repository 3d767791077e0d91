"""Sentence pairs as the API takes them: two files, one file, or the pairs themselves."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from typing import Any

from noisychannel_core.errors import InputError
from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past
from noisychannel_core.text.corpus import CorpusFormat, Pair, read_pairs
from noisychannel_core.text.streams import FilePath
from noisychannel_core.text.tokenizer import Tokenizer


def text_pairs(
    source: Iterable[Pair] | FilePath, target: FilePath | None, corpus_format: CorpusFormat
) -> Iterator[Pair]:
    """Lazily, a pair for each line."""
    if isinstance(source, str | PathLike):
        return read_pairs(source, target, corpus_format)
    if target is not None:
        raise InputError("Give two files, or pairs alone. For two lists, use zip(source, target).")
    return map(_checked, source)


def reference_pairs(
    source: Iterable[Pair] | FilePath, reference: FilePath | None, corpus_format: CorpusFormat
) -> list[Pair]:
    """A dev or test set, read whole, so that a fault in it is found before any long work."""
    pairs = list(text_pairs(source, reference, corpus_format))
    if not any(f.strip() and e.strip() for f, e in pairs):
        files = [str(side) for side in (source, reference) if isinstance(side, str | PathLike)]
        raise InputError(
            f"The set of references{' in ' if files else ''}{' and '.join(files)} is empty: "
            "no line has text on both sides. Give sentences and their translations."
        )
    return pairs


def dev_pairs(dev: Any, corpus_format: CorpusFormat) -> list[Pair]:
    """`reference_pairs` from one argument, in which two files come as a tuple."""
    is_two = isinstance(dev, tuple | list) and len(dev) == 2
    if is_two and all(isinstance(side, str | PathLike) for side in dev):
        return reference_pairs(dev[0], dev[1], replace(corpus_format, columns=None))
    return reference_pairs(dev, None, corpus_format)


def refuse_untranslatable(dev: Iterable[Pair], tokenizer: Tokenizer) -> None:
    """Refuse now what tuning would refuse only once the training is done."""
    for number, (source, _) in enumerate(dev, start=1):
        for tokens in map(tokenizer.tokenize, tokenizer.sentences(source)):
            refuse_past(SENTENCE_TOKENS, len(tokens), f"Line {number} of the dev set")


def _checked(pair: Pair) -> Pair:
    if isinstance(pair, str) or len(pair) != 2 or not all(isinstance(side, str) for side in pair):
        raise InputError(f"{pair!r:.80} is not a pair. Give (source, target), both as strings.")
    return pair[0].rstrip("\r\n"), pair[1].rstrip("\r\n")
