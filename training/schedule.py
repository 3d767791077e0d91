"""Training a channel: a schedule such as 1x5,2x5,3x5 names the models and their iterations."""

import re

from noisychannel_core.errors import InputError
from noisychannel_core.limits import ITERATIONS, refuse_past
from training.channel import Channel
from training.corpus import ParallelCorpus
from training.em import Step, run_em
from training.ibm import SMOOTHED, IbmModels, Smoothing
from training.sharded import ShardedCorpus

DEFAULT_SCHEDULE = "1x5,2x5,3x5"
MODELS = ("1", "2", "3")

_STAGE = re.compile(r"\s*(\w+?)\s*[x×]\s*([0-9]{1,9})\s*")


def parse_schedule(schedule: str) -> list[str]:
    """The model of each iteration."""
    models: list[str] = []
    for stage in schedule.lower().split(","):
        match = _STAGE.fullmatch(stage)
        if not match or match[1] not in MODELS or int(match[2]) == 0:
            raise InputError(
                f"The schedule {schedule!r} cannot be read at {stage!r}. Write each stage as a "
                f"model ({', '.join(MODELS)}), x, and 1 or more iterations: {DEFAULT_SCHEDULE}."
            )
        refuse_past(ITERATIONS, len(models) + int(match[2]), f"The schedule {schedule!r}")
        models += [match[1]] * int(match[2])
    return models


def train_channel(
    corpus: ParallelCorpus,
    schedule: str = DEFAULT_SCHEDULE,
    *,
    null: bool = True,
    smoothing: Smoothing = SMOOTHED,
    threads: int | None = None,
) -> Channel:
    """Any schedule gives all the tables of Model 3: the last model hands them over."""
    models = parse_schedule(schedule)
    shards = ShardedCorpus.for_training(corpus, threads)
    ibm = IbmModels(corpus, shards.index, smoothing)
    parameters, curve = run_em(shards, _steps(models, ibm), ibm.first_parameters(null))
    return Channel.from_parameters(corpus, shards.index, parameters, curve)


def _steps(models: list[str], ibm: IbmModels) -> list[Step]:
    step_of = {"1": ibm.model1, "2": ibm.model2, "3": ibm.model3}
    following = [*models[1:], "3"]
    return [step_of[now](then == "3") for now, then in zip(models, following, strict=True)]
