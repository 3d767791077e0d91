"""From pairs of lines to a corpus."""

from collections.abc import Iterable, Iterator

from noisychannel_core.text.corpus import Pair
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.workspace import Workspace
from training.corpus import MAX_LENGTH, ParallelCorpus, TokenPair

Tokenizers = tuple[Tokenizer, Tokenizer]


def read_corpus(
    pairs: Iterable[Pair],
    tokenizers: Tokenizers,
    max_length: int = MAX_LENGTH,
    workspace: Workspace | None = None,
) -> ParallelCorpus:
    return ParallelCorpus.from_pairs(tokenized(pairs, tokenizers), max_length, workspace)


def tokenized(pairs: Iterable[Pair], tokenizers: Tokenizers) -> Iterator[TokenPair]:
    source, target = tokenizers
    return ((source.tokenize(f), target.tokenize(e)) for f, e in pairs)
