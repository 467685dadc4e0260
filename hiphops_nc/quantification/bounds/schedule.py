"""A circuit as a straight-line program over as few bits of memory as can be found.

Every gate becomes a chain of gates with two inputs, so that a wide gate holds one bit, and a vote
of k holds k. A node has a *slot* from when it is computed until it is last read.

There are four steps. `terms` orders the parts of the circuit, `_Program` writes their gates in that
order, `_with_slots` gives each node the lowest slot that is free, and `_cuts` divides the steps
into segments.

In a·b + c, the slots of a and b are free once their product is known, so c takes one of them. A
product that is true decides the hazard at once. The last gate is ¬(a·b)·¬c, the hazard's absence.

>>> circuit = Circuit()
>>> a, b, c = map(circuit.event, "abc")
>>> schedule = next(schedules(circuit, circuit.any_of([circuit.all_of([a, b]), c]), Budget()))
>>> schedule.events, schedule.slots
(('a', 'b', 'c'), 3)
>>> for step in schedule.segments[0]:
...     print(step.kind, "in slot", step.slot, "frees", step.freed, "decides", step.decides)
event in slot 0 frees () decides (None, None)
event in slot 1 frees () decides (None, None)
and in slot 2 frees (0, 1) decides (None, True)
event in slot 0 frees () decides (None, True)
and in slot 1 frees (2, 0) decides (True, False)
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import FALSE, TRUE, Cell, Circuit
from hiphops_nc.diagrams.circuits.simplification import merge_gates
from hiphops_nc.quantification.bounds.terms import Graph, narrow_order

# A vote of k becomes two gates for each input and each count up to k, which take this many.
_STEPS_OF_A_GATE, _STEPS_OF_A_COUNT = 30, 20
# The size of the largest term, and whether terms are in `narrow_order`. None suits every circuit.
_PLANS = ((100, True), (100, False), (400, True), (25, True))
# The fewest and the most events in a segment, and the most over which a node is briefly held.
_SHORTEST, _LONGEST, _BRIEFLY = 6, 40, 80


class Step(NamedTuple):
    """One node: an event, or the AND or XOR of two `inputs`, each twice a slot plus 1 if negated.

    `freed` are the slots that nothing reads after it. `decides[v]` is the value that the hazard
    must have if this node has the value v, or None.
    """

    kind: str
    slot: int
    event: int
    inputs: tuple[int, ...]
    freed: tuple[int, ...]
    decides: tuple[bool | None, bool | None]


@dataclass(frozen=True)
class Schedule:
    """The steps in segments, each of which starts with an event.

    `event` in a step is a position in `events`. With no segments the hazard is `constant`.
    """

    events: tuple[str, ...]
    segments: tuple[tuple[Step, ...], ...] = ()
    slots: int = 0
    constant: bool = False


def schedules(circuit: Circuit, top: int, budget: Budget) -> Iterator[Schedule]:
    """Different schedules of a literal, one for each of the plans, the most promising first."""
    budget.check()
    leader, (circuit, top) = circuit.leader, merge_gates(circuit, top)
    budget.check()
    graph = Graph.of(circuit, top)
    if not graph.inputs[graph.top]:
        yield _with_slots(circuit, top, budget)
        return
    marks = (node for node in graph.cone if leader and circuit.names.get(node) == leader)
    leaders = {user for node in marks for user in graph.users[node]}
    tried: list[tuple[set[int], list[int]]] = []
    for largest, is_reordered in _PLANS:
        budget.spend(_STEPS_OF_A_GATE * len(graph.cone))
        collectors = graph.collectors(largest, leaders)
        order = graph.terms(collectors)
        first = [term for term in order if term in leaders]
        if is_reordered:
            order = narrow_order(graph, collectors, order, first, budget)
        order = list(dict.fromkeys([*first, *order]))
        if (collectors, order) not in tried:
            tried.append((collectors, order))
            budget.check()
            program = _Program(circuit, graph, collectors, budget).of(order, top)
            budget.check()
            yield _with_slots(*program, budget)


class _Begun:
    """A gate of which some inputs are joined, and some are `left`.

    `so_far` has its value over those, or for a vote whether each count is reached. `negations` says
    for each input's node how it is written, once for each time that it is an input.
    """

    def __init__(self, cell: Cell) -> None:
        self.so_far = [FALSE] if cell.kind == "xor" else [TRUE] + [FALSE] * cell.k
        self.left = len(cell.inputs)
        self.negations = defaultdict(list)
        for literal in cell.inputs:
            self.negations[literal >> 1].append(literal & 1)


class _Program:
    """Writes a circuit again, with gates of two inputs, in the order in which they will run."""

    def __init__(self, source: Circuit, graph: Graph, collectors: set[int], budget: Budget) -> None:
        self._budget = budget
        self.source, self.graph, self.collectors = source, graph, collectors
        self.circuit = Circuit()
        self.literals: dict[int, int] = {}
        self.begun: dict[int, _Begun] = {}

    def of(self, terms: Sequence[int], top: int) -> tuple[Circuit, int]:
        """The new circuit and its top. Each term is joined to its collectors at once."""
        for term in terms:
            self._evaluate(term)
            finished = [term]
            for node in finished:
                users = (user for user in self.graph.users[node] if user in self.collectors)
                finished += [user for user in users if self._take(user, node)]
        return self.circuit, self.literals[top >> 1] ^ (top & 1)

    def _evaluate(self, term: int) -> None:
        """Depth first: what is known already, and then the largest input."""
        pending: list[tuple[int, int | None]] = [(term, None)]
        while pending:
            node, user = pending[-1]
            if node in self.literals:
                pending.pop()
                if user is not None:
                    self._take(user, node)
            elif inputs := self.graph.inputs[node]:
                ranked = sorted(inputs, key=lambda n: (n not in self.literals, -self.graph.size[n]))
                pending += [(child, node) for child in reversed(ranked)]
            else:
                self.literals[node] = self.circuit.event(self.source.names[node])

    def _take(self, gate: int, node: int) -> bool:
        """Join an input to a gate. Gives whether that was its last."""
        cell, circuit = self.source.cells[gate], self.circuit
        if (begun := self.begun.get(gate)) is None:
            begun = self.begun[gate] = _Begun(cell)
        so_far = begun.so_far
        for negated in begun.negations[node]:
            value = self.literals[node] ^ negated
            begun.left -= 1
            if cell.kind != "atleast":
                so_far[0] = circuit.like(cell, [so_far[0], value])
            # A count from which the inputs that are left cannot reach k is of no use.
            for count in range(cell.k, max(0, cell.k - begun.left - 1), -1):
                self._budget.spend(_STEPS_OF_A_COUNT)
                more = circuit.all_of([so_far[count - 1], value])
                so_far[count] = circuit.any_of([so_far[count], more])
        if not begun.left:
            self.literals[gate] = so_far[-1]
        return not begun.left


class _Memory:
    """The slot of each node that is held, out of `size` slots.

    `lives` has, for each node that was freed, how many events had come at its start and at its end.
    """

    def __init__(self, reads: Counter[int]) -> None:
        self.size = 0
        self.slot_of: dict[int, int] = {}
        self.lives: list[tuple[int, int]] = []
        self._reads_left = reads
        self._born: dict[int, int] = {}
        self._free: list[int] = []

    def hold(self, node: int, events: int) -> int:
        """Give a node the lowest slot that is free."""
        slot = heapq.heappop(self._free) if self._free else self.size
        self.slot_of[node], self._born[node] = slot, events
        self.size += slot == self.size
        return slot

    def read(self, literals: Sequence[int], events: int) -> tuple[int, ...]:
        """Count a read of each. Gives the slots of those that were read for the last time."""
        freed = []
        for literal in literals:
            self._reads_left[node := literal >> 1] -= 1
            if not self._reads_left[node]:
                freed.append(self.slot_of.pop(node))
                heapq.heappush(self._free, freed[-1])
                self.lives.append((self._born[node], events))
        return tuple(freed)


def _with_slots(circuit: Circuit, top: int, budget: Budget) -> Schedule:
    """The schedule that computes a circuit's nodes in their own order."""
    if top <= TRUE:
        return Schedule((), constant=top == TRUE)
    cone, cells = circuit.cone(top), circuit.cells
    memory = _Memory(Counter(literal >> 1 for node in cone for literal in cells[node].inputs))
    decides = _deciding_values(circuit, top, cone)
    events: list[str] = []
    # Each event's step, with those of the gates that follow it.
    runs: list[list[Step]] = []
    for node in cone:
        cell = cells[node]
        if not cell.inputs:
            budget.spend(0)  # for a time limit
            events.append(circuit.names[node])
            runs.append([])
        slot = memory.hold(node, len(events))
        inputs = tuple(2 * memory.slot_of[literal >> 1] + (literal & 1) for literal in cell.inputs)
        freed = memory.read(cell.inputs, len(events))
        outcomes = decides.get(2 * node + 1), decides.get(2 * node)
        runs[-1].append(Step(cell.kind, slot, len(events) - 1, inputs, freed, outcomes))
    cuts = pairwise(_cuts(len(events), memory.lives))
    segments = (tuple(step for run in runs[start:end] for step in run) for start, end in cuts)
    return Schedule(tuple(events), tuple(segments), memory.size)


def _deciding_values(circuit: Circuit, top: int, cone: Sequence[int]) -> dict[int, bool]:
    """The hazard's value, by each literal that settles it alone when it is true."""
    decides = {top: True, top ^ 1: False}
    for node in reversed(cone):
        if circuit.cells[node].kind == "and" and 2 * node + 1 in decides:
            for literal in circuit.cells[node].inputs:
                decides.setdefault(literal ^ 1, decides[2 * node + 1])
    return decides


def _cuts(events: int, lives: Sequence[tuple[int, int]]) -> Iterator[int]:
    """The events that start a segment: each the next with the fewest briefly held nodes.

    Such a node multiplies the states between two segments, and within one it costs little.
    Here one is held from the 5th event to the 8th, so the first cut is after 8 and not after 6.

    >>> list(_cuts(12, lives=[(5, 8)]))
    [0, 8, 12]
    """
    changes = [0] * (events + 1)
    for first, last in lives:
        if last - first <= _BRIEFLY:
            changes[first] += 1
            changes[last] -= 1
    open_before = list(accumulate(changes))
    cut = 0
    while cut + _SHORTEST < events:
        yield cut
        ahead = range(cut + _SHORTEST, min(events, cut + _LONGEST) + 1)
        cut = min(ahead, key=open_before.__getitem__)
    yield from sorted({cut, events})
