"""Bounds from inequalities that hold however a gate's inputs depend on one another.

Inputs that share no event are independent, and combine exactly. For the others, an AND is at most
its least probable input, and at least 1 less the sum of their complements (Fréchet, 1935). If all
of them rise with their events, it is at least their product (Esary, Proschan and Walkup, 1967).

The states are then divided into disjoint cases, in each of which some events are fixed, and the
cases that leave most open are divided again. This suits a tree that is too tangled for any order of
its gates, where a few events near the top decide most of the hazard.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import TINY, Floats
from hiphops_nc.diagrams.circuits.circuit import FALSE, TRUE, Cell, Circuit
from hiphops_nc.diagrams.circuits.directions import FALLS, RISES, reverse

# A round has a column for each case: as many as fit into these cells, within two limits.
_CELLS_AT_ONCE, _CELLS_OF_A_NODE = 16_000_000, 6
_FEWEST_COLUMNS, _MOST_COLUMNS = 32, 1500
_EVENTS_PER_SPLIT = 5
# Cases beyond this many times the columns are never divided, which bounds the memory.
_MOST_WAITING = 64
_STEPS_OF_AN_INPUT, _COLUMNS_TO_A_STEP = 4, 30
_WORKING, _FAILED, _FREE = 0, 1, 2
# Far more than rounding can add to 1 less a sum of probabilities.
_SUBTRACTION = 1e-12


class _Gate(NamedTuple):
    """An AND, as groups of inputs that share events, each with whether it is monotone."""

    node: int
    groups: list[tuple[list[int], bool]]


class _Case(NamedTuple):
    """The smallest is the one that leaves most open. `split` are the events to fix next."""

    negated_gap: float
    lower: float
    upper: float
    mass: float
    states: bytes
    split: list[int]


def interval_bounds(
    circuit: Circuit, top: int, known: Mapping[str, tuple[float, float]], budget: Budget
) -> Iterator[tuple[float, float]]:
    """A lower and an upper bound on a literal's probability, again after each round.

    A round divides the cases with the widest gaps, each on the events that its own upper bound
    owes most to. It costs two passes over the circuit, with a column for each new case.

    Let each event of a·b + a·c have the probability 0.5. The products have 0.25 and share a, so
    their sum is at least 0.25, and at most the 1 − 0.75² that it would be if they did not.

    >>> circuit = Circuit()
    >>> top = circuit.any_of([circuit.all_of(map(circuit.event, pair)) for pair in ("ab", "ac")])
    >>> first, *_, last = interval_bounds(circuit, top, dict.fromkeys("abc", (0.5, 0.5)), Budget())
    >>> first, last
    ((0.25, 0.4375), (0.375, 0.375))
    """
    written, circuit = circuit, _OnlyAnds(budget)
    top = circuit.add_copy(written, top, {})
    cone = circuit.cone(top)
    events = [node for node in cone if node in circuit.names]
    gates = _grouped(circuit, cone, events, budget)
    chances = np.array([known[circuit.names[node]] for node in events]).reshape(-1, 2)
    columns = max(
        _FEWEST_COLUMNS, min(_MOST_COLUMNS, _CELLS_AT_ONCE // (_CELLS_OF_A_NODE * len(cone)))
    )
    waiting: list[_Case] = []
    settled = np.zeros(2)
    fresh = [(1.0, bytes([_FREE]) * len(events))]
    while fresh:
        states = np.array([np.frombuffer(each, dtype=np.uint8) for _, each in fresh]).T
        is_free = (states == _FREE)[:, None]
        fixed = np.stack([states == _FAILED, states == _WORKING], axis=1)
        bounds = _evaluate(gates, events, np.where(is_free, chances[:, :, None], fixed), budget)
        shares = _shares(gates, top, events, bounds, budget)
        # A free event comes before any fixed one, even with no share.
        ranks = np.where(is_free[:, 0], -shares, 1)
        ranked = np.argsort(ranks, axis=0, kind="stable")[:_EVENTS_PER_SPLIT]
        for (mass, each), own, rows in zip(fresh, bounds[top].T, ranked.T.tolist(), strict=True):
            lower, upper = (mass * own).tolist()
            split = [row for row in rows if each[row] == _FREE]
            if split and upper > lower:
                waiting.append(_Case(lower - upper, lower, upper, mass, each, split))
            else:
                settled += lower, upper
        waiting.sort()
        lower, upper = (settled + _total(waiting)).tolist()
        yield lower, upper
        settled += _total(waiting[_MOST_WAITING * columns :])
        count = columns // (_EVENTS_PER_SPLIT + 1)
        fresh = [part for case in waiting[:count] for part in _divided(case, chances)]
        waiting = waiting[count : _MOST_WAITING * columns]


def _steps(groups: Sequence[tuple[list[int], bool]], columns: int) -> float:
    return sum(len(members) for members, _ in groups) * (
        _STEPS_OF_AN_INPUT + columns / _COLUMNS_TO_A_STEP
    )


def _total(cases: Sequence[_Case]) -> tuple[float, float]:
    return math.fsum(case.lower for case in cases), math.fsum(case.upper for case in cases)


def _divided(case: _Case, chances: Floats) -> Iterator[tuple[float, bytes]]:
    """A case for each event of the split being the first that is failed, and one for none."""
    mass, states = case.mass, bytearray(case.states)
    for row in case.split:
        states[row] = _FAILED
        yield mass * chances.item(row, 0), bytes(states)
        states[row] = _WORKING
        mass *= chances.item(row, 1)
    yield mass, bytes(states)


def _shares(
    gates: Sequence[_Gate],
    top: int,
    events: Sequence[int],
    bounds: Mapping[int, Floats],
    budget: Budget,
) -> Floats:
    """For each event and case: how much of the top's upper bound comes through that event."""
    nothing = np.zeros(bounds[top].shape[1])
    flow = defaultdict(lambda: nothing, {top: nothing + 1})
    for node, groups in reversed(gates):
        budget.spend(_steps(groups, len(nothing)))
        if (here := flow.pop(2 * node, nothing)).any():
            for members, _ in groups:
                least = np.min([bounds[literal][1] for literal in members], axis=0)
                for literal in members:
                    flow[literal] = flow[literal] + here * (bounds[literal][1] == least)
        if (here := flow.pop(2 * node + 1, nothing)).any():
            negations = [literal ^ 1 for members, _ in groups for literal in members]
            here = here / sum((bounds[literal][1] for literal in negations), nothing + TINY)
            for literal in negations:
                flow[literal] = flow[literal] + here * bounds[literal][1]
    shares = [flow[2 * node] + flow[2 * node + 1] for node in events]
    return np.reshape(shares, (len(events), len(nothing)))


def _evaluate(
    gates: Sequence[_Gate], events: Sequence[int], cases: Floats, budget: Budget
) -> dict[int, Floats]:
    """The lower and upper bound of each literal, complements included, in each case."""
    columns = cases.shape[2]
    bounds = {FALSE: np.zeros((2, columns)), TRUE: np.ones((2, columns))}
    for node, (failed, working) in zip(events, cases, strict=True):
        bounds[2 * node], bounds[2 * node + 1] = np.stack([failed] * 2), np.stack([working] * 2)
    for node, groups in gates:
        budget.spend(_steps(groups, columns))
        true, false = bounds[TRUE], bounds[FALSE]
        for (first, *others), is_monotone in groups:
            all_true, any_false = bounds[first], bounds[first ^ 1]
            if others:
                all_true, any_false = all_true.copy(), any_false.copy()
            for literal in others:
                one, complement = bounds[literal], bounds[literal ^ 1]
                np.minimum(all_true[1], one[1], out=all_true[1])
                np.maximum(any_false[0], complement[0], out=any_false[0])
                if is_monotone:
                    all_true[0] *= one[0]
                    any_false[1] += complement[1] * (1 - any_false[1])
                else:
                    any_false[1] = np.minimum(any_false[1] + complement[1], 1)
                    margin = _SUBTRACTION * (any_false[1] > 0)
                    all_true[0] = np.maximum(1 - margin - any_false[1], 0)
            true, false = true * all_true, false + any_false * (1 - false)
        bounds[2 * node], bounds[2 * node + 1] = true, false
    return bounds


def _grouped(
    circuit: Circuit, cone: Sequence[int], leaves: Sequence[int], budget: Budget
) -> list[_Gate]:
    """The gates of a cone. A group is built up as its events, its directions and its members."""
    # The events below each node, as the bits of an integer.
    support = {node: 1 << bit for bit, node in enumerate(leaves)}
    direction = dict.fromkeys(leaves, RISES)
    gates = []
    for node in cone:
        budget.spend(_STEPS_OF_AN_INPUT * len(circuit.cells[node].inputs))
        groups: list[tuple[int, int, list[int]]] = []
        below = moves = 0
        for literal in circuit.cells[node].inputs:
            events, way = support.get(literal >> 1, 0), direction.get(literal >> 1, 0)
            way, members = reverse(way) if literal & 1 else way, [literal]
            if events & below:
                for group in [group for group in groups if group[0] & events]:
                    groups.remove(group)
                    events, way, members = events | group[0], way | group[1], group[2] + members
            groups.append((events, way, members))
            below, moves = below | events, moves | way
        if groups:
            support[node], direction[node] = below, moves
            gates.append(_Gate(node, [(group[2], group[1] in (RISES, FALLS)) for group in groups]))
    return gates


class _OnlyAnds(Circuit):
    """A circuit in which a copy has its XORs and votes written out."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self._budget = budget

    def like(self, cell: Cell, inputs: Sequence[int]) -> int:
        if cell.kind == "and":
            return self.all_of(inputs)
        if cell.kind == "xor":
            odd = FALSE
            for literal in inputs:
                ways = [odd, literal ^ 1], [odd ^ 1, literal]
                odd = self.any_of(map(self.all_of, ways))
            return odd
        reached = [TRUE] + [FALSE] * cell.k
        for literal in inputs:
            self._budget.spend(_STEPS_OF_AN_INPUT * cell.k)
            for count in range(cell.k, 0, -1):
                more = self.all_of([reached[count - 1], literal])
                reached[count] = self.any_of([reached[count], more])
        return reached[-1]
