"""Future cost: a guess at what the uncovered source words will add to a hypothesis's score.

Without it, hypotheses that translate the easy words first would push all others out of a stack.
"""

from typing import NamedTuple

import numpy as np

from decoder.coverage import lowest_bit
from decoder.language import NO_CONTEXT, score_option, score_word
from decoder.options import NONE, Options
from lm.query import NgramTables
from noisychannel_core.arrays import Array, Float64s, Int32s, as_int
from noisychannel_core.jit import brief_kernel, helper

GROUP = np.dtype([("first", np.int32), ("stop", np.int32), ("next", np.int32)], align=True)


class Plan(NamedTuple):
    """A sentence's options, arranged for the search."""

    groups: Array  # GROUP [groups] runs of options that cover the same words, best first
    first_group: Int32s  # [size, start] heads a list of the groups of that size and start
    spans: Float64s  # [start, stop] the best estimate for the source words between the two


def estimate_in_context(options: Options, lm: NgramTables, m: int, reach: int) -> None:
    """Set each option's estimate, scoring its first word after its likeliest neighbour."""
    _estimate_in_context(options, lm, reach, np.zeros(m + 1, np.int32), np.empty(m + 1))


def make_plan(options: Options, m: int) -> Plan:
    """Group and sort options by their estimates. If those are upper bounds, so are the spans."""
    largest = int(options.items["size"].max())
    plan = Plan(
        np.empty(len(options.items), GROUP),
        np.full((largest + 1, m), NONE, np.int32),
        np.empty((m + 1, m + 1)),
    )
    _make_plan(options.items, plan, np.empty(1, options.items.dtype))
    return plan


@helper
def future_cost(spans: Float64s, gap: int, ahead: int) -> float:
    """The sum of the estimates for each run of uncovered words."""
    total = 0.0
    while ahead:
        stop = gap + lowest_bit(ahead)
        total += spans[gap, stop]
        ahead >>= stop - gap
        gap = stop + lowest_bit(~ahead)
        ahead >>= gap - stop
    return total + spans[gap, len(spans) - 1]


@brief_kernel
def _estimate_in_context(
    options: Options, lm: NgramTables, reach: int, contexts: Int32s, best: Float64s
) -> None:
    # contexts[j] is the LM state after the best option that stops at j.
    best[:] = -np.inf
    for option in options.items:
        log_p, state = score_option(lm, as_int(NO_CONTEXT), options, option)
        option.estimate = option.score + log_p
        if option.size and option.length and option.estimate / option.size > best[option.stop]:
            best[option.stop], contexts[option.stop] = option.estimate / option.size, state
    contexts[0] = lm.start

    for option in options.items:
        if option.length:
            word = as_int(options.lm_words[option.first_word])
            alone = likeliest = score_word(lm, as_int(NO_CONTEXT), word)[0]
            stop = min(option.stop + reach, len(best)) if option.size else len(best)
            for j in range(max(option.start - reach + 1, 0), stop):
                if not option.start < j <= option.stop:
                    likeliest = max(likeliest, score_word(lm, as_int(contexts[j]), word)[0])
            option.estimate += likeliest - alone


@brief_kernel
def _make_plan(items: Array, plan: Plan, spare: Array) -> None:
    first = count = 0
    for stop in range(1, len(items) + 1):
        if stop == len(items) or not _same_group(items, first, stop):
            _sort_by_estimate(items[first:stop], spare)
            size, start = items[first].size, items[first].start
            group = plan.groups[count]
            group.first, group.stop, group.next = first, stop, plan.first_group[size, start]
            plan.first_group[size, start] = count
            first, count = stop, count + 1
    _estimate_spans(items, plan.groups[:count], plan.spans)


@helper
def _same_group(items: Array, a: int, b: int) -> bool:
    return (
        items[a].start == items[b].start
        and items[a].bits == items[b].bits
        and (items[a].length == 0) == (items[b].length == 0)
    )


@helper
def _sort_by_estimate(items: Array, spare: Array) -> None:
    for hole in range(1, len(items)):
        spare[0] = items[hole]
        while hole > 0 and items[hole - 1].estimate < spare[0].estimate:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = spare[0]


@helper
def _estimate_spans(items: Array, groups: Array, spans: Float64s) -> None:
    spans[:] = -np.inf
    for group in groups:
        option = items[group.first]
        if option.size == option.stop - option.start:
            spans[option.start, option.stop] = max(
                spans[option.start, option.stop], option.estimate
            )
            continue
        for j in range(option.start, option.stop):  # words apart share their estimate
            if option.bits >> (j - option.start) & 1:
                spans[j, j + 1] = max(spans[j, j + 1], option.estimate / option.size)

    # A span is one option, from its start to some middle, and then the best of the rest.
    for start in range(len(spans) - 1, -1, -1):
        spans[start, start] = 0.0
        for middle in range(len(spans) - 1, start, -1):
            if spans[start, middle] > -np.inf:
                for stop in range(middle + 1, len(spans)):
                    split = spans[start, middle] + spans[middle, stop]
                    spans[start, stop] = max(spans[start, stop], split)
