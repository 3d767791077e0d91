"""Parameters and expected counts: named tables, of which each shard sees only its own rows."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from noisychannel_core.arrays import Array, Float32s, Int32s
from noisychannel_core.jit import kernel
from training.tables import ABSENT, UNLISTED_T


class Per(Enum):
    """What a table has a row for."""

    WORD_PAIR = "word pair"  # these tables are float32, of one dimension
    SOURCE_WORD = "source word"
    TARGET_WORD = "target word"
    CORPUS = "corpus"  # every shard sees all of it


class Table(NamedTuple):
    """The name of a table. A parameter and the counts that it is made from may share one."""

    name: str
    per: Per = Per.CORPUS


Tables = dict[Table, Array]
Rows = dict[Per, Int32s]  # for each of a shard's own rows, the row in the whole table


def restrict(parameters: Tables, rows: Rows) -> Tables:
    """The parameters of one shard. An unknown word gets the row of NULL."""
    own = dict(parameters)
    for table, values in parameters.items():
        if table.per is Per.WORD_PAIR:
            own[table] = gather(values, rows[table.per])
        elif table.per is not Per.CORPUS:
            own[table] = values.take(rows[table.per] * (rows[table.per] < len(values)), axis=0)
    return own


def add_counts(totals: Tables, counts: Tables, rows: Rows, sizes: dict[Per, int]) -> None:
    """Add the counts of one shard to those of the corpus."""
    for table, values in counts.items():
        if table.per is Per.CORPUS:
            totals[table] = totals.get(table, 0.0) + values.astype(np.float64)
            continue
        if table not in totals:
            totals[table] = np.zeros((sizes[table.per], *values.shape[1:]), values.dtype)
        if table.per is Per.WORD_PAIR:
            _scatter_add(values, rows[table.per], totals[table])
        else:
            totals[table][rows[table.per]] += values


def gather(values: Float32s, pairs: Int32s) -> Float32s:
    """`values[pairs]`, where an ABSENT pair has the probability of an unlisted one."""
    gathered = np.empty(len(pairs), np.float32)
    _gather(values, pairs, gathered)
    return gathered


def scatter(values: Float32s, pairs: Int32s, size: int) -> Float32s:
    """The sum of the values of each pair."""
    sums = np.zeros(size, np.float32)
    _scatter_add(values, pairs, sums)
    return sums


@kernel
def _gather(values: Float32s, pairs: Int32s, gathered: Float32s) -> None:
    for k in range(len(pairs)):
        gathered[k] = np.float32(UNLISTED_T) if pairs[k] == ABSENT else values[np.uint32(pairs[k])]


@kernel
def _scatter_add(values: Float32s, pairs: Int32s, sums: Float32s) -> None:
    for k in range(len(pairs)):
        sums[np.uint32(pairs[k])] += values[k]  # unsigned, or Numba tests for a negative index
