"""Passes over a BDD's table. Each row has a value for every column, such as a point in time.

A function and its complement have a row each, so no probability is ever taken from 1.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hiphops_nc.diagrams.arrays import Floats, Indices, Rows, Table

_CELLS_AT_ONCE = 12_000_000
_CELLS_IN_CACHE = 1_000_000
# With fewer columns, the time goes into finding each row and not into its products.
_FEWEST_COLUMNS = 256
_CELLS_OF_A_BLOCK = 16_000


def column_batches(table: Table, columns: int, arrays: int) -> Iterator[slice]:
    """Slices of columns, narrow enough that this many arrays of values stay small."""
    step = max(1, _CELLS_AT_ONCE // (arrays * len(table)))
    return (slice(start, start + step) for start in range(0, columns, step))


def _with_events(table: Table, failed: Floats, working: Floats) -> Floats:
    values = np.empty((len(table), failed.shape[1]))
    values[:2] = 0
    values[2 : table.bounds[0] : 2] = failed
    values[3 : table.bounds[0] : 2] = working
    return values


def probabilities(table: Table, q: Floats, p: Floats) -> Floats:
    """The probability of each row, as q·P(high) + p·P(low) from the bottom up (Rauzy, 1993).

    The cost is the number of rows times the number of columns.
    """
    values = _with_events(table, q, p)
    values[1] = 1
    links = table.links
    for start, end in pairwise(table.bounds):
        factors = values.take(links[:, start:end], 0)
        factors[:2] *= factors[2:]
        np.add(factors[0], factors[1], out=values[start:end])
    return values


class RootPass:
    """The root's probability alone, for very many columns. It skips rows that are not needed."""

    def __init__(self, table: Table) -> None:
        needed = np.arange(len(table)) < table.bounds[0]
        needed[table.roots[0]] = True
        layers = []
        for end, start in pairwise(reversed(table.bounds)):
            layers.append(table.links[:, start:end][:, needed[start:end]])
            needed[layers[-1].ravel()] = True
        moved = np.cumsum(needed) - 1
        self._layers = [_for_taking(moved[links]) for links in reversed(layers)]
        self._root, self._size = moved[table.roots[0]], int(needed.sum())

    def __call__(self, q: Floats, p: Floats) -> Floats:
        # Narrow batches keep a layer and its children in the processor's cache.
        step = max(_FEWEST_COLUMNS, _CELLS_IN_CACHE // self._size)
        step = min(step, _CELLS_AT_ONCE // self._size + 1)
        result = np.empty(q.shape[1])
        values = np.zeros((self._size, 0))
        for first in range(0, q.shape[1], step):
            batch, start = slice(first, first + step), 2 + 2 * len(q)
            if values.shape[1] != len(result[batch]):
                values = np.zeros((self._size, len(result[batch])))
            values[1], values[2:start:2], values[3:start:2] = 1, q[:, batch], p[:, batch]
            for children, tests in self._layers:
                terms = values.take(children, 0)
                terms *= values.take(tests, 0)
                np.add(terms[0], terms[1], out=values[start : (start := start + terms.shape[1])])
            result[batch] = values[self._root]
        return np.minimum(result, 1)


def _for_taking(links: Indices) -> tuple[Indices, Indices]:
    """A layer's children and its tests, each in one piece. A test of all its rows is taken once."""
    children, tests = links[:2], links[2:]
    is_shared = (tests == tests[:, :1]).all()
    return children.copy(), (tests[:, :1] if is_shared else tests).copy()


def _rises(values: Floats, high: Rows, low: Rows, exact: Rows) -> Floats:
    """P(high AND NOT low) of whole pairs of rows.

    That is the value of the row `exact` where there is one. Elsewhere it is that of the
    complement's, or 0 if it has none, plus a difference taken between the smaller probabilities.
    """
    one, zero = values.take(high, 0), values.take(low, 0)
    step = np.where(one[::2] <= 0.5, one[::2] - zero[::2], zero[1::2] - one[1::2])
    known = exact >= 0
    if not known.any():
        np.maximum(step, 0, out=one[::2])
        np.maximum(-step, 0, out=one[1::2])
        return one
    given = values.take(np.maximum(exact, 0), 0)
    np.maximum(given[1::2] + step, 0, out=one[::2])
    np.maximum(given[::2] - step, 0, out=one[1::2])
    np.copyto(one, given, where=known[:, None])
    return one


def _transfers(table: Table, exact: Rows, values: Floats, rows: slice) -> Floats:
    """For each of the rows' four links: how likely its turning true is to turn the row true."""
    transfers = np.empty((4, rows.stop - rows.start, values.shape[1]))
    transfers[:2] = values.take(table.links[2:, rows], 0)
    rise = transfers[2] = _rises(values, table.high[rows], table.low[rows], exact[rows])
    # A row rises as its variable falls exactly when its complement rises with the variable.
    transfers[3, ::2], transfers[3, 1::2] = rise[1::2], rise[::2]
    return transfers


def _blocks(table: Table, columns: int) -> list[list[int]]:
    """The bounds of the layers, in runs that are small enough to be prepared in one step."""
    blocks = [table.bounds[:1]]
    for end in table.bounds[1:]:
        if len(blocks[-1]) > 1 and (end - blocks[-1][0]) * columns > _CELLS_OF_A_BLOCK:
            blocks.append(blocks[-1][-1:])
        blocks[-1].append(end)
    return blocks


def intensities(table: Table, exact: Rows, values: Floats, w: Floats, v: Floats) -> Floats:
    """How often each row turns true, which for the root is Σ G^F·w + Σ G^R·v.

    A node turns true when the child that its variable selects does, or when its variable changes
    towards a true child from a false one. Summing those four terms from the bottom up gives the
    intensity of Beeson and Andrews in one pass, without the criticalities themselves.
    """
    turning = _with_events(table, w, v)
    links = table.links
    for bounds in _blocks(table, values.shape[1]):
        first = bounds[0]
        transfers = _transfers(table, exact, values, slice(first, bounds[-1]))
        for start, end in pairwise(bounds):
            terms = turning.take(links[:, start:end], 0)
            terms *= transfers[:, start - first : end - first]
            np.add.reduce(terms, out=turning[start:end])
    return turning


def criticalities(table: Table, exact: Rows, values: Floats) -> tuple[Floats, Floats]:
    """For one column: how likely each tested row's turning true is to turn the root true.

    One pass from the top down gives the probability of reaching each node, which is multiplied by
    P(high ∧ ¬low) and summed over a variable's nodes (Andrews and Beeson, 2003). The second result
    is the size of the numbers that were subtracted to get the first.
    """
    column, links = values[:, 0], table.links
    reach, critical, scale = np.zeros((3, len(table)))
    reach[table.roots[0]] = 1
    for bounds in reversed(_blocks(table, 1)):
        first, rows = bounds[0], slice(bounds[0], bounds[-1])
        transfers = _transfers(table, exact, values, rows)[:, :, 0]
        # A module's root is reached with the criticality that the module has above.
        for end, start in pairwise(reversed(bounds)):
            passed = transfers[:, start - first : end - first] * reach[start:end]
            np.add.at(reach, links[:, start:end].ravel(), passed.ravel())
        np.add.at(critical, links[2:, rows].ravel(), (transfers[2:] * reach[rows]).ravel())
        high = table.high[rows]
        terms = reach[rows] * np.minimum(column[high], column[high ^ 1])
        is_subtracted = (exact[rows] < 0).reshape(-1, 2)
        np.add.at(scale, table.test[rows], terms * is_subtracted.ravel())
        np.add.at(scale, table.test[rows] ^ 1, terms * is_subtracted[:, ::-1].ravel())
    return critical, scale


def fewest_failures(table: Table, counts: Sequence[float]) -> int | None:
    """The fewest failed events that make the root true, where each counts as much as is given."""
    fewest = np.zeros(len(table))
    fewest[0] = np.inf
    fewest[2 : table.bounds[0] : 2] = counts
    for rows, test, high, low in table.layers():
        fewest[rows] = np.minimum(fewest[test] + fewest[high], fewest[test ^ 1] + fewest[low])
    least = fewest[table.roots[0]]
    return None if np.isinf(least) else int(least)


def single_failures(table: Table) -> list[int]:
    """The events whose failure alone changes the root from its state with nothing failed."""
    events = (table.bounds[0] - 2) // 2
    at_rest = probabilities(table, np.zeros((events, 1)), np.ones((events, 1)))[:, 0]
    found = []
    pending = [int(table.roots[0])]
    while pending:
        row = pending.pop()
        if row >= table.bounds[0]:
            pending.append(table.low.item(row))
            if at_rest[table.high[row]] != at_rest[table.low[row]]:
                pending.append(table.test.item(row))
        elif row > 1:
            found.append(row // 2 - 1)
    return sorted(found)
