"""Training an aligner, and aligning its own corpus."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from training.alignment.agreement import AGREEMENT_PAIR_BYTES, Agreement
from training.alignment.decoding import Decoding, Posteriors
from training.alignment.hmm_aligner import HmmAligner
from training.alignment.ibm_aligner import IbmAligner
from training.alignment.links import Links
from training.corpus import ParallelCorpus
from training.em import run_em
from training.ibm import IbmModels, Options
from training.schedule import parse_schedule, steps_of, train_channel
from training.sharded import ShardedCorpus

ALIGNER_SCHEDULE = "1x3,hx3"

AlignmentModel: TypeAlias = HmmAligner | IbmAligner


class Trained(NamedTuple):
    model: AlignmentModel
    posteriors: Callable[[str], Iterator[Posteriors]]  # of the training corpus, in a direction


def train_alignment(
    corpus: ParallelCorpus,
    schedule: str = ALIGNER_SCHEDULE,
    direction: str = "both",
    threads: int | None = None,
) -> Trained:
    """A schedule that ends with the HMM trains both directions, whichever is asked for."""
    models = parse_schedule(schedule)
    if models[-1] == "h":
        return _train_hmm(corpus, models, threads)
    train = partial(train_channel, schedule=schedule, threads=threads)
    model = IbmAligner(
        train(corpus) if direction != "reverse" else None,
        train(corpus.swapped()) if direction != "forward" else None,
    )
    return Trained(model, partial(model.posteriors, corpus, threads=threads))


def align_corpus(
    corpus: ParallelCorpus,
    decoding: Decoding,
    schedule: str = ALIGNER_SCHEDULE,
    threads: int | None = None,
) -> Links:
    """The links of every pair that the corpus kept."""
    posteriors = train_alignment(corpus, schedule, threads=threads).posteriors(decoding.direction)
    return Links.joined([decoding.links(of_shard) for of_shard in posteriors])


def _train_hmm(corpus: ParallelCorpus, models: list[str], threads: int | None) -> Trained:
    shards = ShardedCorpus.for_training(corpus, threads, AGREEMENT_PAIR_BYTES)
    ibm, agreement = IbmModels(corpus, shards.index, Options()), Agreement(corpus, shards)
    steps = [*steps_of(models, ibm, agreement)[:-1], agreement.last_hmm()]
    parameters = ibm.first_parameters() | agreement.first_parameters()
    run_em(shards, steps, parameters, recipe=("aligner", corpus.digest(), models))
    model = HmmAligner.from_parameters(agreement, shards.index, parameters)
    return Trained(model, partial(model.posteriors_of_shards, corpus, shards))
