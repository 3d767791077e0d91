"""The EM view: a tiny corpus, one iteration at a time."""

from typing import Any

from noisychannel import InputError, Model, trace_em
from noisychannel.default_model import samples_folder
from noisychannel.pictures.curves import curves
from noisychannel.pictures.results import posteriors, t_table
from noisychannel.web.fields import Fields
from noisychannel.web.limits import EM_ITERATIONS, EM_TOKENS
from noisychannel_core.limits import refuse_past
from noisychannel_core.text.rows import BARS
from noisychannel_core.text.tokenizer import Tokenizer
from training.corpus import MAX_LENGTH, TokenPair
from training.schedule import parse_schedule


def corpora(model: Model, fields: Fields) -> dict[str, str]:
    """The textbooks' corpora, by name."""
    files = sorted((samples_folder() / "toy").iterdir())
    return {file.stem: file.read_text(encoding="utf-8").strip() for file in files}


def step(model: Model, fields: Fields) -> dict[str, Any]:
    """The state after `iteration` iterations, or after the last if there are fewer."""
    pairs = _pairs(model, fields.text("corpus", limit=None))
    schedule = fields.text("schedule", "1x10")
    refuse_past(EM_ITERATIONS, len(parse_schedule(schedule)), "The schedule")
    iteration = fields.count("iteration", 0, EM_ITERATIONS)

    states = trace_em(pairs, schedule=schedule, null=fields.flag("null", True))
    iteration = min(iteration, len(states) - 1)
    state, models = states[iteration], [each.model for each in states]
    perplexity = {"perplexity": [each.perplexity for each in states]}
    entropy = {"entropy of t, in bits": [each.entropy for each in states]}
    return vars(state) | {
        "t": [{"e": e, "f": f, "t": t} for e, row in state.t.items() for f, t in row.items()],
        "iteration": iteration,
        "iterations": len(states) - 1,
        "pictures": {
            "t": t_table(state),
            "posteriors": [posteriors(state, k, *pair) for k, pair in enumerate(pairs)],
            "perplexity": curves(perplexity, models, current=iteration),
            "entropy": curves(entropy, models, current=iteration),
        },
    }


def _pairs(model: Model, corpus: str) -> list[TokenPair]:
    """Every pair must be fit to train on, because each gets a picture."""
    source, target = Tokenizer(model.source_lang), Tokenizer(model.target_lang)
    pairs: list[TokenPair] = []
    for number, line in enumerate(corpus.split("\n"), start=1):
        if line.strip():
            f, _, e = line.partition(BARS if BARS in line else "\t")
            pairs.append((source.tokenize(f), target.tokenize(e)))
            if not all(0 < len(side) <= MAX_LENGTH for side in pairs[-1]):
                raise InputError(
                    f"Line {number} is not a pair. Write source {BARS} target, with 1 to "
                    f"{MAX_LENGTH} tokens on each side."
                )
    if not pairs:
        raise InputError(f"The corpus is empty. Write source {BARS} target on each line.")
    refuse_past(EM_TOKENS, sum(len(f) + len(e) for f, e in pairs), "The corpus")
    return pairs
