"""The part that each event plays in a family of prime implicants, for the FMEA."""

from dataclasses import dataclass

import numpy as np

from hiphops_nc.diagrams.arrays import Floats, Rows, Table
from hiphops_nc.implicants.family import Family
from hiphops_nc.implicants.ranking import Probabilities, literal_costs


@dataclass(frozen=True)
class Roles:
    """The events that are some implicant's only failure, and those that fail with others.

    `further` gives the others, in the most probable such implicant.
    """

    direct: frozenset[str]
    further: dict[str, tuple[str, ...]]


def roles(family: Family, probabilities: Probabilities | None) -> Roles:
    """One pass up for the cheapest set of each row, and one down for the cheapest rest."""
    table, events = family.table, family.events
    size, first = len(table), table.bounds[0]
    # Entry `row` is a set of that row, and entry `size + row` what completes it to an implicant.
    # `none` is the cost of the cheapest with no failed event, and `some` with at least one.
    none, some = np.full(2 * size, np.inf), np.full(2 * size, np.inf)
    costs = literal_costs(events, table, probabilities)
    none[1] = none[size + table.roots[0]] = 0
    some[2:first:2], none[3:first:2] = costs[2:first:2], costs[3:first:2]

    def offer(target: Rows, one: Rows, other: Rows) -> None:
        np.minimum.at(none, target, none[one] + none[other])
        either = np.minimum(none[other], some[other])
        np.minimum.at(some, target, np.minimum(some[one] + either, none[one] + some[other]))

    for rows, _, _, _ in table.layers():
        offer(*_ways_up(table, rows))
    for rows, _, _, _ in table.layers(downwards=True):
        offer(*_ways_down(table, rows))

    parts = _cheapest_parts(table, none, some)
    failed: dict[int, tuple[str, ...]] = {2 + 2 * i: (name,) for i, name in enumerate(events)}
    failed[1] = ()
    rests = {name: size + 2 + 2 * index for index, name in enumerate(events)}
    return Roles(
        frozenset(name for name, rest in rests.items() if none[rest] < np.inf),
        {name: _trace(rest, parts, failed) for name, rest in rests.items() if some[rest] < np.inf},
    )


def _ways_up(table: Table, rows: slice) -> tuple[Rows, Rows, Rows]:
    """Each entry of these rows' sets, with two entries that it can be the union of."""
    nodes = np.arange(rows.start, rows.stop, dtype=np.int32)
    return (
        np.concatenate([nodes, nodes]),
        np.concatenate([table.test[rows], table.low[rows]]),
        np.concatenate([table.high[rows], np.ones_like(nodes)]),
    )


def _ways_down(table: Table, rows: slice) -> tuple[Rows, Rows, Rows]:
    """The same for what completes the sets of these rows' children."""
    rests = np.arange(rows.start + len(table), rows.stop + len(table), dtype=np.int32)
    return (
        np.concatenate([table.test[rows], table.high[rows], table.low[rows]]) + len(table),
        np.concatenate([rests, rests, rests]),
        np.concatenate([table.high[rows], table.test[rows], np.ones_like(rests)]),
    )


def _cheapest_parts(table: Table, none: Floats, some: Floats) -> Rows:
    """For each entry, the two whose failures make up its cheapest set with some. 1 adds none."""
    parts = np.ones((len(some), 2), dtype=np.int32)
    nodes = slice(table.bounds[0], len(table))
    for target, one, other in (_ways_up(table, nodes), _ways_down(table, nodes)):
        for left, right in ((some, some), (some, none), (none, some)):
            best = left[one] + right[other] == some[target]
            parts[target[best], 0] = one[best] if left is some else 1
            parts[target[best], 1] = other[best] if right is some else 1
    return parts


def _trace(entry: int, parts: Rows, failed: dict[int, tuple[str, ...]]) -> tuple[str, ...]:
    pending = [entry]
    while pending:
        current = pending[-1]
        one, other = parts.item(current, 0), parts.item(current, 1)
        if missing := [part for part in (one, other) if part not in failed]:
            pending += missing
        else:
            failed[pending.pop()] = failed[one] + failed[other]
    return tuple(sorted(failed[entry]))
