"""Files of links.

Pharaoh's format has a line for each sentence pair, with links `j-i` counted from 0. Gold files
write a link that is only possible as `j?i` or `jpi`. The 2003 shared task's format has a line for
each link, `sentence position position [S|P] [confidence]`, counted from 1, with 0 for NULL.
"""

import re
from array import array
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Int64s
from noisychannel_core.errors import InputError
from noisychannel_core.limits import LINK_POSITION, refuse_past
from noisychannel_core.text.lines import read_lines
from noisychannel_core.text.streams import FilePath
from training.alignment.links import Link, Links

_WEIGHT = r"[0-9.]+(?:e[-+]?[0-9]+)?"
_PHARAOH = re.compile(rf"([0-9]{{1,9}})([-?p])([0-9]{{1,9}})(?::{_WEIGHT})?", re.IGNORECASE)
_SHARED_TASK = re.compile(
    rf"([0-9]{{1,7}})\s+([0-9]{{1,9}})\s+([0-9]{{1,9}})(?:\s+([SP]))?(?:\s+{_WEIGHT})?",
    re.IGNORECASE,
)


class LinkFile(NamedTuple):
    links: Links  # sure or possible
    sure: Links
    name: str

    def can_count_from_one(self) -> bool:
        return bool(self.links.source.all() and self.links.target.all())

    def converted(self, swap: bool, from_one: bool) -> "LinkFile":
        """The links of a file that is written target-source, or that counts from 1."""
        if from_one and not self.can_count_from_one():
            raise InputError(f"{self.name} links the first word as 0, so it does not count from 1.")

        def convert(links: Links) -> Links:
            links = Links(links.source - from_one, links.target - from_one, links.offsets)
            return links.swapped() if swap else links

        return LinkFile(convert(self.links), convert(self.sure), self.name)

    def refuse_outside(self, m: Int64s, l: Int64s) -> None:
        """Check each link against the lengths of the source and target sentences."""
        links = self.links
        if links.size > len(m):
            raise InputError(
                f"{self.name} has links for {links.size:,} sentence pairs, but the text has "
                f"{len(m):,}. Give the text that was aligned."
            )
        pair = links.pair_of_each()
        for k in np.flatnonzero((links.source >= m[pair]) | (links.target >= l[pair]))[:1]:
            s = pair[k]
            raise InputError(
                f"{self.name}: the link {links.source[k]}-{links.target[k]} points outside line "
                f"{s + 1} of the text, which has {m[s]} source and {l[s]} target tokens. "
                "Links are source-target, counted from 0."
            )


def read_links(path: FilePath, encoding: str | None = None) -> LinkFile:
    """A file in either format. Its first line that is not blank tells which."""
    return parse_links(read_lines(path, encoding), str(path))


def parse_links(lines: Iterable[str], name: str) -> LinkFile:
    lines = iter(lines)
    start = [""]
    while not start[-1].strip() and (line := next(lines, None)) is not None:
        start.append(line)
    parse = _shared_task_line if _SHARED_TASK.fullmatch(start[-1].strip()) else _pharaoh_line
    marked = array("q")  # each link's key, doubled, plus 1 if it is sure
    size = 0
    for number, line in enumerate(chain(start[1:], lines), start=1):
        try:
            pair, codes = parse(line, number)
        except InputError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
        marked.extend([(pair - 1) << 33 | code for code in codes])
        size = max(size, pair)
    keys, sure = np.divmod(np.array(marked, np.int64), 2)
    links = Links.from_keys(keys, size)
    return LinkFile(links, links if sure.all() else Links.from_keys(keys[sure == 1], size), name)


def _pharaoh_line(line: str, number: int) -> tuple[int, Iterable[int]]:
    """The pair that a line is about, from 1, and its links. Scores may follow after `|||`."""
    return number, list(map(_pharaoh_link, line.partition("|||")[0].split()))


@lru_cache(1 << 16)
def _pharaoh_link(text: str) -> int:
    if not (match := _PHARAOH.fullmatch(text)):
        raise InputError(f"{text[:40]!r} is not a link. Write 3-4, or 3?4 for a possible link.")
    return _code(int(match[1]), int(match[3]), is_sure=match[2] == "-")


def _shared_task_line(line: str, number: int) -> tuple[int, Iterable[int]]:
    if not line.strip():
        return 0, []
    match = _SHARED_TASK.fullmatch(line.strip())
    if not match or not int(match[1]):
        raise InputError(
            f"{line[:40]!r} is not a link in the 2003 shared task's format. Write the sentence "
            "and two positions, all counted from 1, then S or P."
        )
    pair, j, i = map(int, match.group(1, 2, 3))
    return pair, [_code(j - 1, i - 1, is_sure=match[4] not in ("P", "p"))] if j and i else []


def _code(j: int, i: int, is_sure: bool) -> int:
    refuse_past(LINK_POSITION, max(j, i), f"the link {j}-{i}")
    return (j << 16 | i) << 1 | is_sure


def pharaoh_lines(links: Links) -> list[str]:
    """All are spelt at once, as a table of padded pieces, which is far quicker than a loop."""
    positions = range(max(links.source.max(initial=0), links.target.max(initial=0)) + 1)
    sources, targets = (np.array([f"{n}{mark}" for n in positions], "S") for mark in "- ")
    pieces = np.column_stack([sources[links.source], targets[links.target]])
    text = np.insert(pieces, links.offsets[1:], [b"\n", b""], axis=0).tobytes()
    return text.translate(None, b"\0").replace(b" \n", b"\n").decode().splitlines()


def a3_record(
    number: int, f: Sequence[str], e: Sequence[str], links: Iterable[Link], probability: float
) -> str:
    """GIZA++'s three lines, in which e generates f. GIZA++ calls e the source."""
    generated: list[list[int]] = [[] for _ in e]
    for j, i in links:
        generated[i].append(j)
    from_null = sorted(set(range(len(f))).difference(*generated))
    words = (
        f"{word} ({{ {''.join(f'{j + 1} ' for j in positions)}}}) "
        for word, positions in zip(["NULL", *e], [from_null, *generated], strict=True)
    )
    return (
        f"# Sentence pair ({number}) source length {len(e)} target length {len(f)} "
        f"alignment score : {probability:g}\n{''.join(f'{word} ' for word in f)}\n{''.join(words)}"
    )
