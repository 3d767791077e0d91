"""Training a channel: a schedule such as 1x5,2x5,3x5 names the models and their iterations."""

import re
from itertools import pairwise

from noisychannel_core.errors import InputError
from noisychannel_core.limits import ITERATIONS, refuse_past
from training.alignment.agreement import AGREEMENT_PAIR_BYTES, Agreement
from training.alignment.links import Links
from training.alignment.one_way import one_way_hmm
from training.channel import Channel
from training.corpus import ParallelCorpus
from training.em import Step, run_em
from training.given_links import count_given_links
from training.ibm import IbmModels, Options
from training.pegging import PEGGED_CELLS
from training.sharded import PAIR_BYTES, ShardedCorpus
from training.shards import MAX_CELLS, Piece

DEFAULT_SCHEDULE = "1x3,hx3,3x2"
DEFAULT_OPTIONS = Options()
MODELS = ("1", "2", "h", "3", "c")  # h is the HMM; c counts co-occurrences, as a baseline
MAX_PRUNE = 0.1  # past this, words would lose all their translations

_STAGE = re.compile(r"\s*(\w+?)\s*[x×]\s*([0-9]{1,99})\s*")


def parse_schedule(schedule: str) -> list[str]:
    """The model of each iteration."""
    models: list[str] = []
    for stage in schedule.lower().replace("hmm", "h").split(","):
        match = _STAGE.fullmatch(stage)
        if not match or match[1] not in MODELS or int(match[2]) == 0:
            raise InputError(
                f"The schedule {schedule!r} cannot be read at {stage!r}. Write each stage as a "
                f"model ({', '.join(MODELS)}), x, and 1 or more iterations: {DEFAULT_SCHEDULE}."
            )
        refuse_past(ITERATIONS, len(models) + int(match[2]), f"The schedule {schedule!r}")
        models += [match[1]] * int(match[2])
    return models


def check_schedule(schedule: str | None, options: Options) -> list[str]:
    """`parse_schedule`, where None is no iterations, and refuse options that do not fit it."""
    models = [] if schedule is None else parse_schedule(schedule)
    if options.pegging and "3" not in models:
        raise InputError(
            "Pegging is an option of Model 3. Add a stage such as 3x5 to the schedule."
        )
    if not 0 <= options.prune <= MAX_PRUNE:
        raise InputError(f"The pruning threshold is {options.prune}. Give 0 to {MAX_PRUNE}.")
    return models


def train_channel(
    corpus: ParallelCorpus,
    schedule: str | None = DEFAULT_SCHEDULE,
    options: Options = DEFAULT_OPTIONS,
    *,
    links: Links | None = None,
    held_out: Piece | None = None,
    threads: int | None = None,
) -> Channel:
    """Any schedule gives all the tables of Model 3: its last model hands them over.

    The first tables are counted from `links` if there are any, and no schedule need follow then.
    """
    models = check_schedule(schedule, options)
    max_cells = PEGGED_CELLS if options.pegging else MAX_CELLS
    pair_bytes = AGREEMENT_PAIR_BYTES if "h" in models else PAIR_BYTES
    shards = ShardedCorpus.for_training(corpus, threads, pair_bytes, max_cells)
    ibm = IbmModels(corpus, shards.index, options)
    parameters = ibm.first_parameters()
    agreement = Agreement(corpus, shards) if "h" in models else None
    if agreement:
        parameters |= agreement.first_parameters()
    if links is not None:
        counts = count_given_links(shards, links, parameters)
        parameters |= ibm.maximize(shards.total(counts, "Counting links"))
    unseen = None
    if held_out is not None:
        unseen = ShardedCorpus.for_index(*held_out, shards.index, threads, corpus.workspace)
    recipe = (corpus.digest(), models, options, links, held_out)
    steps = steps_of(models, ibm, agreement)
    parameters, curve = run_em(shards, steps, parameters, held_out=unseen, recipe=recipe)
    return Channel.from_parameters(corpus, shards.index, parameters, curve, options.prune)


def steps_of(models: list[str], ibm: IbmModels, agreement: Agreement | None = None) -> list[Step]:
    """With `agreement`, the HMM and the Model 1 that leads up to it train in both directions.

    An iteration that hands over to Model 2 or 3 is one of P(f|e) alone, as they are.
    """
    step_of = {"1": ibm.model1, "2": ibm.model2, "3": ibm.model3, "c": ibm.cooccurrence}
    steps = []
    for k, (now, then) in enumerate(pairwise([*models, "3"])):
        if agreement and re.match("1+h", "".join(models[k:])):
            steps.append(agreement.model1())
        elif now == "h":
            steps.append(agreement.hmm() if agreement and then in "1h" else one_way_hmm(ibm))
        else:
            steps.append(step_of[now](then == "3"))
    return steps
