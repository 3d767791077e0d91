"""The stretches of a sentence that a translation should carry over as they are."""

import re
from collections.abc import Sequence
from itertools import groupby

from noisychannel_core.text.languages import rules_of

_NUMBER_OR_ADDRESS = re.compile(r"[-+−]?\d[\d\s.,:/-]*|(www\.|\w+://|[^@]+@).+")
_LONGEST = 6  # tokens; a longer stretch is kept in several pieces


def verbatim_spans(words: Sequence[str], known: Sequence[bool], language: str) -> list[range]:
    """Numbers, addresses and names, among `words` as they were typed. `known` is for each of them.

    A model would drop a number now and then, scatter the parts of a name, or translate
    M. Petit. A name is capitalised, and follows a title or is at least half unknown.
    """
    titles = rules_of(language).titles.split()
    capitals_tell = any(word.islower() for word in words)

    def kind(j: int) -> str | None:
        if _NUMBER_OR_ADDRESS.fullmatch(words[j]):
            return "code"
        is_title = words[j].lower() in titles
        has_capital = words[j][0].isupper() and (j > 0 or not known[j])
        return "name" if capitals_tell and has_capital and not is_title else None

    spans = []
    for run_kind, positions in groupby(range(len(words)), kind):
        run = list(positions)
        follows_title = run[0] > 0 and words[run[0] - 1].lower() in titles
        is_name = follows_title or (len(run) > 1 and 2 * sum(known[j] for j in run) <= len(run))
        if run_kind == "code" or (run_kind == "name" and is_name):
            stop = run[-1] + 1
            spans += [range(start, min(start + _LONGEST, stop)) for start in run[::_LONGEST]]
    return spans
