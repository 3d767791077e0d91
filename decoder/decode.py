"""From source tokens to candidates: collect the options, search, and score what was found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decoder.candidates import Candidates, Sentence
from decoder.channel import SearchChannel
from decoder.exact import exact_paths
from decoder.future import estimate_in_context, make_plan
from decoder.greedy import climb, gloss
from decoder.options import Given, add_given, trimmed
from decoder.paths import Paths, best_paths, joined, paths_to_draw
from decoder.problem import ANY_LENGTH, Problem, Pruning, Space
from decoder.rescoring import best_of_each_length
from decoder.search import search
from noisychannel_core.arrays import Int32s
from noisychannel_core.errors import InputError, ModelError
from noisychannel_core.limits import BEAM, N_BEST, refuse_past
from noisychannel_core.vocabulary import UNKNOWN

SEARCHES = ("beam", "greedy", "exact")

_ANY_WORDS = np.empty(0, np.int32)
_MOST_HYPOTHESES = 3_000_000  # in all stacks of a sentence: a long one gets a narrower beam
_MOST_PATH_STEPS = 10_000_000


class Settings(NamedTuple):
    search: str = "beam"
    beam: int | None = None  # by default the channel's
    n_best: int = 1

    def check(self) -> None:
        if self.search not in SEARCHES:
            raise InputError(f"There is no search {self.search!r}. Choose {', '.join(SEARCHES)}.")
        for name, value, limit in ("beam", self.beam, BEAM), ("n-best size", self.n_best, N_BEST):
            if value is not None and value < 1:
                raise InputError(f"The {name} is {value}. Give 1 or more.")
            refuse_past(limit, value or 0, f"The {name} {value}")
        if self.search == "greedy" and self.n_best > 1:
            raise InputError("Greedy search finds one translation. For more, use the beam search.")

    def check_length(self, channel: SearchChannel, m: int, place: str) -> None:
        if self.search == "exact" and m > channel.longest_exact:
            raise InputError(
                f"{place} has a sentence of {m} tokens, and exact search takes at most "
                f"{channel.longest_exact}. Use the beam search: a wider --beam errs less."
            )


def decode(
    channel: SearchChannel, tokens: Sequence[str], settings: Settings, given: Sequence[Given] = ()
) -> Candidates:
    """The best distinct translations of at least one token, best first. There is always one."""
    sentence = prepare(channel, tokens, given)
    problem = _problem(channel, sentence)
    if settings.search == "greedy":
        paths = climb(problem, gloss(problem))
    else:
        paths = _beam_paths(channel, problem, settings)
    if not any(map(math.isfinite, paths.scores.tolist())):
        raise ModelError("The model is damaged. `noisychannel inspect --verify` names the file.")
    if settings.search == "exact":
        paths = exact_paths(channel, sentence.source, problem, paths.scores[-1], settings.n_best)
    return Candidates(channel, sentence, paths.steps)


def force(
    channel: SearchChannel, tokens: Sequence[str], target: Sequence[str], settings: Settings
) -> Candidates | None:
    """The best way that the beam finds to translate `tokens` as `target`, if there is one."""
    sentence = prepare(channel, tokens, ())
    problem = _problem(channel, sentence)
    copies = {word: sentence.options.words[place] for place, word in sentence.given_words.items()}
    forced = _target_ids(channel, target, {word: e for word, e in copies.items() if e < 0})
    problem = problem._replace(space=problem.space._replace(length=len(target), forced=forced))
    paths = _beam_paths(channel, problem, settings._replace(n_best=1))
    return Candidates(channel, sentence, paths.steps) if len(paths.scores) else None


def prepare(channel: SearchChannel, tokens: Sequence[str], given: Sequence[Given]) -> Sentence:
    """Collect the options. A word that has none, and is not in a given term, is copied."""
    source = channel.source_vocabulary.encode(tokens)
    free = source.copy()
    for term in given:
        free[term.start : term.stop] = UNKNOWN
    options, bare = channel.options(free, len(tokens) + sum(len(term.words) for term in given))
    copied = [j for j in bare if not any(term.start <= j < term.stop for term in given)]

    given_words: dict[int, str] = {}
    copies = [
        Given(j, j + 1, [tokens[j]], channel.copy_score(source[j], tokens[j])) for j in copied
    ]
    strangers: dict[str, int] = {}
    for term in [*given, *copies]:
        words = _target_ids(channel, term.words, strangers)
        first = add_given(options, term, words, channel.lm.encode(term.words))
        given_words.update(enumerate(term.words, first))
    return Sentence(source, trimmed(options), given_words, copied)


def _target_ids(channel: SearchChannel, words: Sequence[str], strangers: dict[str, int]) -> Int32s:
    """Words outside the vocabulary are numbered down from UNKNOWN, so that they differ too."""
    ids = channel.target_vocabulary.encode(words)
    for k in np.flatnonzero(ids == UNKNOWN).tolist():
        ids[k] = strangers.setdefault(words[k], UNKNOWN - len(strangers))
    return ids


def _problem(channel: SearchChannel, sentence: Sentence) -> Problem:
    m, options, lm = len(sentence.source), sentence.options, channel.lm.tables
    estimate_in_context(options, lm, m, channel.reach)
    space = Space(m, channel.window, channel.insertions, ANY_LENGTH, _ANY_WORDS)
    placement = channel.placement(sentence.source, options)
    return Problem(options, make_plan(options, m), lm, placement, space)


def _beam_paths(channel: SearchChannel, problem: Problem, settings: Settings) -> Paths:
    stacks = (problem.space.m + 1) * (problem.space.insertions + 1)
    beam = min(
        settings.beam or max(channel.default_beam, settings.n_best), _MOST_HYPOTHESES // stacks
    )
    count = max(channel.rescored * beam, paths_to_draw(settings.n_best))
    count = min(count, _MOST_PATH_STEPS // stacks)

    def found(pruning: Pruning) -> Paths:
        lattice = search(problem, pruning)
        if not channel.needs_length:
            return best_paths(problem, lattice, count).distinct(settings.n_best)
        paths = best_of_each_length(problem, lattice)
        if settings.n_best > 1:
            paths = joined(paths, best_paths(problem, lattice, count))
        return paths.distinct(settings.n_best)

    paths = found(channel.pruning(beam))
    if len(paths.scores) < settings.n_best:
        paths = found(channel.pruning(beam)._replace(threshold=np.inf))
    return paths
