"""The most probable implicants of a family, found without going through the others."""

import heapq
import math
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count, islice

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats, Table
from hiphops_nc.diagrams.probabilities import EventProbabilities
from hiphops_nc.implicants.implicant import Implicant, marked

# Each event's probability of being failed, and of working.
Probabilities = Mapping[str, tuple[float, float]]
_Chain = tuple[int, "_Chain"] | None

# Costs are whole numbers, so that their sums are exact and ties are true ties.
_UNIT = 2.0**36
_IMPOSSIBLE = 2000.0


def literal_costs(
    events: Sequence[str], table: Table, circumstances: Collection[str], known: Probabilities | None
) -> Floats:
    """For each row of a literal, -log of its probability. Without all data, failures count."""
    costs = np.zeros(len(table))
    costs[0] = np.inf
    if known is not None and all(event in known for event in events):
        with np.errstate(divide="ignore"):
            logarithms = -np.log([known[event] for event in events]).ravel()
        costs[2 : table.bounds[0]] = np.round(np.minimum(logarithms, _IMPOSSIBLE) * _UNIT)
    else:
        costs[2 : table.bounds[0]] = 1
        costs[2 : table.bounds[0] : 2] += [len(events) * (e not in circumstances) for e in events]
    return costs


def most_probable(
    events: Sequence[str],
    table: Table,
    circumstances: Collection[str],
    top: int | None,
    known: Probabilities | None,
    budget: Budget | None,
) -> tuple[Implicant, ...]:
    """The first `top` implicants of a family's table, or all, the most probable first.

    With −log of each literal's probability as its cost, an implicant is a path. One pass gives each
    row's cheapest cost. Paths are then taken from a heap of the branches not yet followed, as in
    Lawler's method (1972), at a cost of the path's length for each implicant listed.
    """
    if top == 0:
        return ()
    costs = literal_costs(events, table, circumstances, known)
    for rows, test, high, low in table.layers():
        costs[rows] = np.minimum(costs[test] + costs[high], costs[low])
    implicants = []
    for literals in islice(_cheapest_first(table, costs), top and min(top, sys.maxsize)):
        if budget:
            budget.spend(10 + 2 * len(literals))
        failed = tuple(sorted(events[row // 2 - 1] for row in literals if not row & 1))
        working = tuple(sorted(events[row // 2 - 1] for row in literals if row & 1))
        implicants.append(
            with_probability(marked(Implicant(failed, working), circumstances), known)
        )
    return ranked(implicants)


def with_probability(implicant: Implicant, known: Probabilities | None) -> Implicant:
    """The implicant with its probability, if all its events have one."""
    failed, working = implicant.failed, implicant.working
    if known is None or not all(map(known.__contains__, failed + working)):
        return implicant
    factors = [known[event][0] for event in failed]
    if isinstance(known, EventProbabilities):
        factors += known.factors_of_none(working)
    else:
        factors += (known[event][1] for event in working)
    return Implicant(
        failed, working, math.prod(sorted(factors), start=1.0), implicant.circumstances
    )


def ranked(implicants: Iterable[Implicant]) -> tuple[Implicant, ...]:
    """The most probable first. If any has no probability, the lowest order first."""
    found = sorted(implicants, key=lambda i: (i.order, len(i.working), i.failed, i.working))
    if all(implicant.probability is not None for implicant in found):
        found.sort(key=lambda implicant: -(implicant.probability or 0))
    return tuple(found)


def _cheapest_first(table: Table, costs: Floats) -> Iterator[list[int]]:
    """Follow the cheapest branch to its end, and keep each branch not taken for later."""
    root = int(table.roots[0])
    first_node = table.bounds[0]
    cost_of, newest_first = costs.item, count(0, -1)
    heap: list[tuple[float, int, _Chain, _Chain]] = [(cost_of(root), 1, (root, None), None)]
    while heap and root:
        total, _, pending, chosen = heapq.heappop(heap)
        while pending:
            row, pending = pending
            if row < first_node:
                chosen = (row, chosen) if row > 1 else chosen
                continue
            test, high, low = table.test.item(row), table.high.item(row), table.low.item(row)
            best: _Chain = (test, (high, pending))
            other: _Chain = (low, pending)
            extra = cost_of(low) - cost_of(test) - cost_of(high)
            if extra < 0:
                best, other = other, best
            if low:
                heapq.heappush(heap, (total + abs(extra), next(newest_first), other, chosen))
            pending = best
        literals = []
        while chosen:
            row, chosen = chosen
            literals.append(row)
        yield literals
