"""What `align` does: read a corpus, train on it or load a model, and align every line."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from noisychannel.aligner import Aligner, read_aligner
from noisychannel.aligning import Job, Rendering, Result
from noisychannel_core.errors import InputError, log
from noisychannel_core.storage import check_destination
from noisychannel_core.text.corpus import CorpusFormat, Pair, read_pairs
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.workspace import open_workspace
from training.alignment.decoding import Decoding
from training.alignment.train import ALIGNER_SCHEDULE, train_alignment
from training.corpus import TokenPair
from training.reading import Tokenizers, read_corpus, tokenized
from training.schedule import parse_schedule


@dataclass(frozen=True)
class Request:
    """The command's options."""

    source: Path
    target: Path | None
    model: Path | None
    save: Path | None
    schedule: str | None
    direction: str | None
    symmetrize: str
    threshold: float
    pretokenized: bool
    source_lang: str
    target_lang: str
    columns: tuple[int | str, int | str] | None
    encoding: str | None
    threads: int | None
    memory: str | None
    scratch: Path | None
    scheduler: str | None


def align_files(request: Request, how: Rendering[Result]) -> Iterator[Result]:
    """One result for each line."""
    if request.model is None:
        return _train_and_align(request, how)
    if request.save or request.schedule or request.scheduler:
        raise InputError("--save, --schedule and --scheduler are for training, which -m skips.")
    model, tokenizers = read_aligner(request.model)
    if request.pretokenized:
        tokenizers = _tokenizers(request)
    job = Job.of(model, request.threads, request.direction, request.symmetrize, request.threshold)
    return job.new_text(tokenized(_line_pairs(request, tokenizers), tokenizers), how)


def _train_and_align(request: Request, how: Rendering[Result]) -> Iterator[Result]:
    decoding = Decoding(request.direction or "both", request.symmetrize, request.threshold)
    schedule = ALIGNER_SCHEDULE if request.schedule is None else request.schedule
    parse_schedule(schedule)
    if request.save:
        check_destination(request.save)
    tokenizers = _tokenizers(request)
    left_out: list[TokenPair] = []
    pairs = _line_pairs(request, tokenizers)
    with open_workspace(request.memory, request.scratch, request.scheduler) as workspace:
        corpus = read_corpus(pairs, tokenizers, workspace, request.threads, left_out)
        needed = "both" if request.save else decoding.direction
        model, posteriors = train_alignment(corpus, schedule, needed, request.threads)
        if request.save:
            Aligner(model, tokenizers).save(request.save)
            log.info(f"Saved the aligner in {request.save}.")
        job = Job(model, decoding, request.threads)
        yield from job.training_text(corpus, posteriors(decoding.direction), left_out, how)


def _tokenizers(request: Request) -> Tokenizers:
    return (
        Tokenizer(request.source_lang, request.pretokenized),
        Tokenizer(request.target_lang, request.pretokenized),
    )


def _line_pairs(request: Request, tokenizers: Tokenizers) -> Iterator[Pair]:
    source, target = tokenizers
    corpus_format = CorpusFormat(
        request.encoding, request.columns, source.language, target.language
    )
    return read_pairs(request.source, request.target, corpus_format)
