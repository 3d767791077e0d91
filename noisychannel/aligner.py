"""Word alignment of tokenized sentence pairs."""

from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from noisychannel.aligning import WORD_ALIGNMENTS, Job, checked_pair, fits, text_of
from noisychannel.word_alignment import WordAlignment
from noisychannel_core.arrays import Float32s
from noisychannel_core.cluster import Scheduler
from noisychannel_core.errors import ModelError
from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past
from noisychannel_core.storage import Part, load_parts, save_parts
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.workspace import open_workspace
from training.alignment.hmm_aligner import HmmAligner
from training.alignment.ibm_aligner import IbmAligner
from training.alignment.train import ALIGNER_SCHEDULE, AlignmentModel, train_alignment
from training.corpus import ParallelCorpus, TokenPair
from training.reading import Tokenizers
from training.schedule import parse_schedule


class Aligner:
    """Made by `train_aligner` or `load_aligner`. It never changes, so threads may share it."""

    def __init__(self, model: AlignmentModel, tokenizers: Tokenizers) -> None:
        self._model = model
        self._tokenizers = tokenizers

    def __repr__(self) -> str:
        return "<noisychannel.Aligner>"

    def tokenize(self, source: str, target: str) -> tuple[list[str], list[str]]:
        """The tokens of two sentences, made as those of the training corpus were."""
        return self._tokenizers[0].tokenize(source), self._tokenizers[1].tokenize(target)

    def align(
        self,
        source: Sequence[str],
        target: Sequence[str],
        *,
        direction: str | None = None,
        symmetrize: str = "posterior",
        threshold: float = 0.5,
    ) -> WordAlignment:
        """Link two lists of tokens. Words that training never saw are aligned too.

        Args:
            direction: "forward" gives each source word at most one link, and "reverse" each
                target word. The default is "both", or "forward" for a translation model.
            symmetrize: how both are combined: "posterior", or a method of `symmetrize`.
            threshold: "posterior" keeps the links whose mean posterior is above this.
        """
        job = Job.of(self._model, 1, direction, symmetrize, threshold)
        (alignment,) = job.new_text([checked_pair((source, target))], WORD_ALIGNMENTS)
        return alignment

    def align_many(
        self, pairs: Iterable[TokenPair], *, threads: int | None = None, **options: Any
    ) -> Iterator[WordAlignment]:
        """`align` each pair, with the same options: lazily, in order, on all cores."""
        job = Job.of(self._model, threads, **options)
        return job.new_text(map(checked_pair, pairs), WORD_ALIGNMENTS)

    def posteriors(
        self, source: Sequence[str], target: Sequence[str], *, direction: str | None = None
    ) -> Float32s:
        """[source tokens, target tokens]: how likely every link is."""
        pair = checked_pair((source, target))
        direction = Job.of(self._model, 1, direction).decoding.direction
        refuse_past(SENTENCE_TOKENS, max(map(len, pair)), "The pair")
        if not fits(pair):
            return np.zeros((len(source), len(target)), np.float32)
        return next(self._model.posteriors(text_of([pair]), direction, threads=1)).matrix(0)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the aligner's folder. A model that is there stays whole until the new one is."""
        source, target = self._tokenizers
        settings = {
            "source_lang": source.language,
            "target_lang": target.language,
            "pretokenized": source.pretokenized,
        }
        save_parts(Path(path), {"model": Part(settings), **self._model.to_parts()})


def train_aligner(
    pairs: Iterable[TokenPair],
    *,
    schedule: str = ALIGNER_SCHEDULE,
    threads: int | None = None,
    memory: int | str | None = None,
    scratch: str | PathLike[str] | None = None,
    scheduler: Scheduler | None = None,
) -> Aligner:
    """Learn to align, in both directions, from (source tokens, target tokens) pairs.

    Args:
        schedule: the models to train and their iterations. The last one aligns.
        memory, scratch, scheduler: as for `train`.
    """
    parse_schedule(schedule)
    with open_workspace(memory, scratch, scheduler) as workspace:
        corpus = ParallelCorpus.from_pairs(map(checked_pair, pairs), workspace=workspace)
        model = train_alignment(corpus, schedule, threads=threads).model
    return Aligner(model, (Tokenizer("fr", pretokenized=True), Tokenizer("en", pretokenized=True)))


def load_aligner(path: str | PathLike[str]) -> Aligner:
    """Open the folder of an aligner, or that of a translation model to align with its channel."""
    return Aligner(*read_aligner(Path(path)))


def read_aligner(path: Path) -> tuple[AlignmentModel, Tokenizers]:
    parts = load_parts(path)
    if "model" not in parts or not parts.keys() & {"aligner", "channel"}:
        raise ModelError(
            f"{path} holds no alignment model. Give a folder that `align --save` wrote, or "
            "`train` with Model 3 as the channel."
        )
    settings = parts["model"]
    source, target = (
        Tokenizer(settings.setting(side, str), settings.setting("pretokenized", bool))
        for side in ("source_lang", "target_lang")
    )
    if "aligner" in parts:
        return HmmAligner.from_part(parts["aligner"]), (source, target)
    return IbmAligner.from_parts(parts), (source, target)
