"""Training the phrase channel: align both ways, symmetrize, and build the table."""

from noisychannel_core.errors import InputError
from training.alignment.decoding import Decoding
from training.alignment.links import Links
from training.alignment.train import ALIGNER_SCHEDULE, align_corpus
from training.corpus import ParallelCorpus
from training.ibm import Options
from training.phrases.build import build_phrases
from training.phrases.table import PhraseChannel

_DECODING = Decoding(symmetrize="grow-diag-final-and")
_TOKEN_BYTES = 90  # for a source token, at the peak of counting or of indexing the table


def check_phrase_options(
    schedule: str | None, options: Options, links: bool, held_out: bool
) -> None:
    """Refuse what has no meaning for phrases."""
    if options != Options() or held_out:
        raise InputError(
            "--no-null, --pegging, --prune and --held-out are options of Model 3, and have no "
            "meaning for the phrase channel. Leave them out."
        )
    if schedule and links:
        raise InputError(
            "For the phrase channel a schedule trains the aligner, which given links replace. "
            "Give one or the other."
        )


def train_phrases(
    corpus: ParallelCorpus,
    schedule: str | None = None,
    links: Links | None = None,
    threads: int | None = None,
) -> PhraseChannel:
    """From these links, or else from those of an aligner with this schedule."""
    corpus.workspace.budget.require(_TOKEN_BYTES * len(corpus.source.ids), "The phrase table")
    if links is None:
        links = align_corpus(corpus, _DECODING, schedule or ALIGNER_SCHEDULE, threads)
    return build_phrases(corpus, links, threads)
