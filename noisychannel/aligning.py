"""From pairs of tokens to one result for each, whether or not the pair can be aligned."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, repeat
from typing import Generic, NamedTuple, TypeVar

from noisychannel.word_alignment import WordAlignment
from noisychannel_core.errors import InputError, log
from noisychannel_core.limits import SENTENCE_TOKENS
from training.alignment.decoding import Decoding, Posteriors
from training.alignment.link_files import pharaoh_lines
from training.alignment.links import Links
from training.alignment.train import AlignmentModel
from training.corpus import ParallelCorpus, TokenPair, is_usable

Result = TypeVar("Result")

_BATCH_CELLS = 1 << 22  # new text is aligned in batches of about this many word pairs


class Aligned(NamedTuple):
    """Consecutive pairs of a text."""

    text: ParallelCorpus
    start: int  # the first of them
    posteriors: Posteriors
    links: Links


@dataclass(frozen=True)
class Rendering(Generic[Result]):
    """What to make of each pair."""

    aligned: Callable[[Aligned], Iterable[Result]]
    unaligned: Callable[[TokenPair], Result]


@dataclass(frozen=True)
class Job:
    model: AlignmentModel
    decoding: Decoding
    threads: int | None

    @classmethod
    def of(
        cls,
        model: AlignmentModel,
        threads: int | None,
        direction: str | None = None,
        symmetrize: str = Decoding.symmetrize,
        threshold: float = Decoding.threshold,
    ) -> "Job":
        """By default in both directions, if the model has both."""
        default = model.directions[0]
        asked = Decoding(direction or "both", symmetrize, threshold)
        if direction is None and asked == Decoding():
            asked = Decoding(default)
        if asked.direction not in model.directions:
            raise InputError(
                f"This model has the {default} direction only. "
                "For both, train an aligner with `noisychannel align --save`."
            )
        return cls(model, asked, threads)

    def new_text(self, pairs: Iterable[TokenPair], how: Rendering[Result]) -> Iterator[Result]:
        too_long = 0
        for batch in _batches(pairs):
            results: Iterator[Result] = iter(())
            if usable := list(filter(fits, batch)):
                text = text_of(usable)
                posteriors = self.model.posteriors(text, self.decoding.direction, self.threads)
                results = self._render(text, posteriors, how)
            yield from (next(results) if fits(pair) else how.unaligned(pair) for pair in batch)
            too_long += sum(max(map(len, pair)) > SENTENCE_TOKENS.most for pair in batch)
        if too_long:
            log.warning(
                f"No links for {too_long:,} of the pairs, which are past the limit of "
                f"{SENTENCE_TOKENS.most:,} {SENTENCE_TOKENS.what}."
            )

    def training_text(
        self,
        corpus: ParallelCorpus,
        posteriors: Iterable[Posteriors],
        left_out: Iterable[TokenPair],
        how: Rendering[Result],
    ) -> Iterator[Result]:
        """The pairs that training left out return to their places, aligned as new text."""
        results, done = self._render(corpus, posteriors, how), 0
        for number, result in zip(corpus.left_out, self.new_text(left_out, how), strict=True):
            yield from islice(results, number - done)
            yield result
            done = number + 1
        yield from results

    def _render(
        self, text: ParallelCorpus, shards: Iterable[Posteriors], how: Rendering[Result]
    ) -> Iterator[Result]:
        start = 0
        for posteriors in shards:
            links = self.decoding.links(posteriors)
            yield from how.aligned(Aligned(text, start, posteriors, links))
            start += links.size


def checked_pair(pair: TokenPair) -> TokenPair:
    with suppress(TypeError, ValueError):
        source, target = pair
        if not isinstance(source, str) and not isinstance(target, str):
            tokens = list(source), list(target)
            "".join(tokens[0] + tokens[1])  # the quickest test that all are strings
            return tokens
    raise InputError(
        f"{pair!r:.80} is not a pair of lists of tokens. Split each sentence into words first."
    )


def fits(pair: TokenPair) -> bool:
    return is_usable(len(pair[0]), len(pair[1]), SENTENCE_TOKENS.most)


def text_of(pairs: Iterable[TokenPair]) -> ParallelCorpus:
    return ParallelCorpus.from_pairs(pairs, SENTENCE_TOKENS.most)


def _batches(pairs: Iterable[TokenPair]) -> Iterator[list[TokenPair]]:
    batch: list[TokenPair] = []
    cells = 0
    for pair in pairs:
        batch.append(pair)
        cells += (len(pair[0]) + 10) * (len(pair[1]) + 10)  # short pairs cost their tokens too
        if cells > _BATCH_CELLS:
            yield batch
            batch, cells = [], 0
    yield batch


def _word_alignments(aligned: Aligned) -> Iterator[WordAlignment]:
    text, start, posteriors, links = aligned
    of_links = iter(posteriors.of_links(links).tolist())
    forward, reverse = (grids.log_p.tolist() if grids else repeat(None) for grids in posteriors)
    for s, (own, *scores) in enumerate(zip(links.lists(), forward, reverse, strict=False), start):
        source = text.source_vocabulary.decode(text.source.sentence(s).tolist())
        target = text.target_vocabulary.decode(text.target.sentence(s).tolist())
        yield WordAlignment(source, target, own, list(islice(of_links, len(own))), *scores)


WORD_ALIGNMENTS = Rendering(
    _word_alignments, lambda pair: WordAlignment(list(pair[0]), list(pair[1]), [], [])
)
PHARAOH_LINES = Rendering(lambda aligned: pharaoh_lines(aligned.links), lambda pair: "")
