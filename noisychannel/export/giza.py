"""Model 3's tables as GIZA++ writes them. It counts positions from 1, and keeps id 1 for UNK."""

import re
from collections.abc import Iterator

import numpy as np

from noisychannel.export.words import Content, WordPairs, as_array, damaged, lines
from noisychannel_core.arrays import Array
from noisychannel_core.vocabulary import NULL, Vocabulary
from training.channel import Channel
from training.positions import NO_BLOCK, PositionTables
from training.tables import FERTILITIES

_BREAKING = re.compile(r"[\0\s]", re.ASCII)  # C++ streams would end a word there


def giza_files(channel: Channel) -> dict[str, Content]:
    tables, pairs = channel.tables, WordPairs.of(channel)
    pairs = pairs.take(pairs.f != NULL)
    pairs = pairs.take(np.argsort(pairs.e, kind="stable"))
    words = np.arange(1, len(tables.n))
    return {
        "source.vcb": _vocabulary(channel.source_vocabulary),
        "target.vcb": _vocabulary(channel.target_vocabulary),
        "t3.final": lines("%d %d %g", _ids(pairs.e), _ids(pairs.f), pairs.t),
        "n3.final": lines("%d" + " %g" * FERTILITIES, _ids(words), *tables.n[words].T),
        "d3.final": _distortions(tables.positions),
        "p0_3.final": [b"%g\n" % (1 - tables.p1)],
    }


def _ids(words: Array) -> Array:
    return np.where(words == NULL, 0, words + 1)


def _vocabulary(vocabulary: Vocabulary) -> Iterator[bytes]:
    """The third column is for frequencies, which GIZA++ counts anew from its corpus."""
    words = (_BREAKING.sub(lambda c: f"&#{ord(c[0])};", word) for word in vocabulary.words[1:])
    return lines("%d %s 0", np.arange(1, len(vocabulary) + 1), as_array(["UNK", *words]))


def _distortions(positions: PositionTables) -> Iterator[bytes]:
    """j i l m d(j|i,l,m), for the lengths that training met."""
    for l, m in np.argwhere(positions.starts != NO_BLOCK).tolist():
        start = int(positions.starts[l, m])
        if not 0 <= start <= len(positions.d) - (m + 1) * (l + 1):
            raise damaged()
        i, j = np.indices((l, m)).reshape(2, -1) + 1
        yield from lines(f"%d %d {l} {m} %g", j, i, positions.d[start + j * (l + 1) + i])
