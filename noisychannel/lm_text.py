"""Users' text on its way to a language model: in blocks, and as tokens in the model's case."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from lm.files import Scorer
from noisychannel_core.errors import InputError, log
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.streams import FilePath
from noisychannel_core.text.tokenizer import Tokenizer

Text: TypeAlias = FilePath | Iterable[str]  # a file, or its lines

_CHARACTERS_PER_BLOCK = 1 << 19


def name_of(text: Text) -> str:
    return str(text) if isinstance(text, str | os.PathLike) else "The text"


def lines_of(text: Text, encoding: str | None = None) -> Iterator[str]:
    if isinstance(text, str | os.PathLike):
        return read_lines(text, encoding)
    return map(one_line, text)


def one_line(sentence: str) -> str:
    """A caller's sentence may keep its line end, or be wrapped over several lines."""
    if not isinstance(sentence, str):
        raise InputError(
            f"A sentence must be a string, not a {type(sentence).__name__}. "
            "Join tokens with spaces, and give pretokenized=True."
        )
    return sentence.rstrip("\r\n").replace("\r\n", " ").replace("\n", " ")


def in_blocks(lines: Iterable[str]) -> Iterator[list[str]]:
    block, size = [], 0
    for line in lines:
        block.append(line)
        size += len(line) + 1
        if size >= _CHARACTERS_PER_BLOCK:
            yield block
            block, size = [], 0
    if block:
        yield block


def note_blank_lines(count: int, text: Text) -> None:
    if count:
        log.info(f"{name_of(text)} has blank lines ({count:,}); each counts as an empty sentence.")


def tokenized(lines: Sequence[str], tokenizer: Tokenizer) -> Sequence[str]:
    """Lines of tokens, with spaces between them."""
    if tokenizer.pretokenized:
        return lines
    return list(map(" ".join, tokenizer.tokenize_many(lines)))


def spelt_for(model: Scorer, lines: Sequence[str], tokenizer: Tokenizer) -> Sequence[str]:
    """Lines of tokens. For a model with capitals: as typed, or else in a case that it knows."""
    if tokenizer.pretokenized or not model.may_be_cased:
        return tokenized(lines, tokenizer)
    return [
        " ".join(
            typed if typed in model else model.likeliest_form(token)
            for typed, token in zip(tokenizer.split(line), tokenizer.tokenize(line), strict=True)
        )
        for line in lines
    ]
