"""Passes over a BDD's table. Each row has a value for every column, such as a point in time.

A function and its complement have a row each, so no probability is ever taken from 1.
"""

from collections.abc import Iterator

import numpy as np

from hiphops_nc.diagrams.arrays import Floats, Rows, Table

_CELLS_AT_ONCE = 12_000_000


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
    """The probability of each row."""
    values = _with_events(table, q, p)
    values[1] = 1
    for rows, test, high, low in table.layers():
        part = values.take(high, 0)
        part *= values.take(test, 0)
        other = values.take(low, 0)
        other *= values.take(test ^ 1, 0)
        np.add(part, other, out=values[rows])
    return values


def rises(values: Floats, high: Rows, low: Rows, exact: Rows) -> Floats:
    """P(high AND NOT low) of whole pairs of rows.

    That is the value of the row `exact` where there is one. Elsewhere one child implies the
    other, and it is a difference, taken between the smaller probabilities.
    """
    one, zero = values.take(high, 0), values.take(low, 0)
    step = np.where(one[::2] <= 0.5, one[::2] - zero[::2], zero[1::2] - one[1::2])
    np.maximum(step, 0, out=one[::2])
    np.maximum(-step, 0, out=one[1::2])
    known = exact >= 0
    if known.any():
        one[known] = values[exact[known]]
    return one


def intensities(table: Table, exact: Rows, values: Floats, w: Floats, v: Floats) -> Floats:
    """How often each row turns true."""
    turning = _with_events(table, w, v)
    for rows, test, high, low in table.layers():
        other = test ^ 1
        rise = rises(values, high, low, exact[rows])
        total = turning[rows]
        np.multiply(values.take(test, 0), turning.take(high, 0), out=total)
        total += values.take(other, 0) * turning.take(low, 0)
        total += turning.take(test, 0) * rise
        # A row falls as its variable rises exactly when its complement rises.
        falling = turning.take(other[::2], 0)
        total[::2] += falling * rise[1::2]
        total[1::2] += falling * rise[::2]
    return turning


def criticalities(table: Table, exact: Rows, values: Floats) -> tuple[Floats, Floats]:
    """For one column: how likely each tested row's turning true is to turn the root true.

    The second result is the size of the numbers that were subtracted to get the first.
    """
    column = values[:, 0]
    reach = np.zeros(len(table))
    reach[table.roots[0]] = 1
    critical, scale = np.zeros(len(table)), np.zeros(len(table))
    for rows, test, high, low in table.layers(downwards=True):
        # A module's root is reached with the criticality that the module has above.
        here = reach[rows] + critical[rows]
        np.add.at(reach, high, here * column[test])
        np.add.at(reach, low, here * column[test ^ 1])
        rise = rises(values, high, low, exact[rows])[:, 0]
        np.add.at(critical, test, here * rise)
        np.add.at(critical, test ^ 1, here * rise.reshape(-1, 2)[:, ::-1].ravel())
        subtracted = np.minimum(column[high], column[high ^ 1]) * (exact[rows] < 0)
        np.add.at(scale, test, here * subtracted)
    return critical, scale


def fewest_failures(table: Table) -> int | None:
    """The fewest failed events that make the root true."""
    fewest = np.zeros(len(table))
    fewest[0] = np.inf
    fewest[2 : table.bounds[0] : 2] = 1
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
