"""The smallest sets of further failures that change a hazard, up to an order, with no diagram.

From the state with nothing failed these are its minimal cut sets. From the state of a cut set they
are the sets that mask it.

A gate changes only if enough of the inputs that hold it at its value change: any input of an AND
that is true, all the false inputs of one that is false, and so on. Joining the inputs' sets in that
way, as MOCUS does (Fussell and Vesely, 1972), gives *candidates*, and every set that changes the
gate holds one of them. Where all is monotone they are the answer. Under NOT a candidate can also
change an input the wrong way, so each is tried on the circuit, and one that fails is extended by
the candidates of the state that it leads to. The cost grows with the number of candidates.

The steps are those of `Search`. `_holding` says which inputs hold a gate at its value,
`_candidates` joins their sets from the events upwards, and `_confirmed` tries and extends them.

Take the hazard (a + b)·(¬a + c). With nothing failed only a + b is false, so the candidates are {a}
and {b}. The second does bring the hazard on. The first makes ¬a + c false, and is extended by c.

>>> circuit = Circuit()
>>> a, b, c = map(circuit.event, "abc")
>>> logic = Logic(circuit, circuit.all_of([circuit.any_of([a, b]), circuit.any_of([a ^ 1, c])]))
>>> def changes(failed, order):
...     search = Search(logic, order, spend=lambda steps: None)
...     state = logic.state(tuple(logic.numbers[name] for name in failed), search.spend)
...     found = search.changes(state)
...     return sorted("".join(map(logic.names.get, events)) for events in found), search.is_cut
>>> changes("", order=2)
(['ac', 'b'], False)

A search of order 1 says that it may have left larger sets out. Once b has failed, a masks it.

>>> changes("", order=1)
(['b'], True)
>>> changes("b", order=2)
(['a'], False)
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.directions import BOTH, FALLS, RISES, directions_of_nodes
from hiphops_nc.diagrams.evaluation import Overlay, add_gate_values, gate_value, values_in
from hiphops_nc.implicants.listed.listed_sets import (
    Events,
    Spend,
    holds_any,
    minimal,
    order_without,
    unions,
)
from hiphops_nc.walks import breadth_first

_NONE: frozenset[Events] = frozenset()
# Each input's events take a walk to find, so only a narrow gate near the top is joined in turn.
_MOST_INPUTS_IN_TURN = 24
# A step is about a microsecond, in which several nodes are evaluated or sets are copied.
_STEPS_OF_A_CHANGED_NODE, _NODES_TO_A_STEP, _SETS_TO_A_STEP = 2, 4, 8
# With this many nodes for each failed event, it pays to evaluate just the nodes that those reach.
_NODES_FOR_EACH_OF_FEW = 100
# What holds an event that can fail, and a node that cannot change: how many of which inputs.
_BY_ITSELF, _NEVER = (0, ()), (1, ())


@dataclass(frozen=True)
class State:
    """Failed events, with the values of all nodes. `above` are the nodes that they can reach."""

    failed: Events
    values: Mapping[int, int]
    above: Collection[int] = ()


class Logic:
    """A literal of a circuit, with what every search on it needs.

    The `free` events do not count in an order. By default they are the circumstances.
    """

    def __init__(self, circuit: Circuit, top: int, free: Collection[str] | None = None) -> None:
        self.circuit, self.top = circuit, top
        self.cone = circuit.cone(top)
        self.names = {node: circuit.names[node] for node in self.cone if node in circuit.names}
        uncounted = circuit.circumstances if free is None else free
        self.free = frozenset(node for node, name in self.names.items() if name in uncounted)
        values = dict.fromkeys(self.cone, 0)
        add_gate_values(circuit, self.cone, values)
        self.rest = State((), values)
        self.is_present_at_rest = bool(values[top >> 1] ^ top & 1)

    @cached_property
    def directions(self) -> dict[int, int]:
        """How each node is written to move as events fail."""
        return directions_of_nodes(self.circuit, self.cone)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each event's node."""
        return {name: node for node, name in self.names.items()}

    @cached_property
    def users(self) -> dict[int, list[int]]:
        """The gates that each node is an input of."""
        users = defaultdict(list)
        for node in self.cone:
            for literal in self.circuit.cells[node].inputs:
                users[literal >> 1].append(node)
        return users

    @cached_property
    def near_the_top(self) -> set[int]:
        """The top, and its inputs if they are few."""
        inputs = self.circuit.cells[self.top >> 1].inputs
        few = inputs if len(inputs) <= _MOST_INPUTS_IN_TURN else ()
        return {literal >> 1 for literal in (self.top, *few)}

    @cached_property
    def lone_events(self) -> set[Events]:
        """The cut sets of one event, by trying each, or the empty one. No limit stops this."""
        if self.is_present_at_rest:
            return {()}
        singles = [(event,) for event in self.names]
        at_rest = bool(self.rest.values[self.top >> 1])
        found = values_in(self.circuit, self.cone, singles)
        return set(compress(singles, (value != at_rest for value in found)))

    def state(self, failed: Events, spend: Spend, within: Collection[int] | None = None) -> State:
        """The state with these events failed, for the nodes of a cone or for all."""
        above = self._above(failed, within)
        spend(_STEPS_OF_A_CHANGED_NODE * len(above))
        values = Overlay(self.rest.values)
        for node in sorted(above):
            cell = self.circuit.cells[node]
            values[node] = gate_value(cell, values) if cell.inputs else 1
        return State(failed, values, above)

    def values_of(
        self, cone: Sequence[int], within: Collection[int], states: Sequence[Events]
    ) -> Iterator[bool]:
        """The value of a cone's last node in each state. `within` is the cone as a set."""
        failed = set().union(*states)
        if _NODES_FOR_EACH_OF_FEW * len(failed) > len(cone):
            return values_in(self.circuit, cone, states)
        reached = sorted(node for node in self._above(failed, within) if node < cone[-1])
        return values_in(self.circuit, [*reached, cone[-1]], states, self.rest.values)

    def _above(self, events: Collection[int], within: Collection[int] | None) -> set[int]:
        above = set(events)
        pending = list(events)
        for node in pending:
            for user in self.users.get(node, ()):
                if user not in above and (within is None or user in within):
                    above.add(user)
                    pending.append(user)
        return above


@dataclass
class Search:
    """One search, up to `order`. `is_cut` then says whether larger sets may have been left out.

    The events of `excluded` never fail, which drops every set that holds a known single point.
    Those of `free` do not count in the order.
    """

    logic: Logic
    order: int
    spend: Spend
    excluded: Collection[int] = ()
    free: Collection[int] = ()
    is_cut: bool = False
    # The candidates with nothing failed, by order and node.
    _at_rest: dict[int, dict[int, Collection[Events]]] = field(default_factory=dict)

    def changes(self, state: State) -> set[Events]:
        """The minimal sets of further failures that change the hazard from this state."""
        found: set[Events] = set()
        pending = [self.logic.top >> 1]
        seen = set(pending)
        for node in pending:
            cell = self.logic.circuit.cells[node]
            if cell.kind == "and" and state.values[node]:  # it changes exactly if an input does
                fresh = {literal >> 1 for literal in cell.inputs} - seen
                seen |= fresh
                pending += sorted(fresh)
            elif self.logic.directions[node] != BOTH:
                found.update(self._first_candidates(node, state))
            else:
                found.update(self._confirmed(node, state))
        return minimal(self._fitting(found), self.spend)

    def _fitting(self, sets: Collection[Events]) -> Collection[Events]:
        """The sets within the order. Only with free events can a candidate be beyond it."""
        if not self.free:
            return sets
        order_of = order_without(self.free)
        fitting = [events for events in sets if order_of(events) <= self.order]
        self.is_cut |= len(fitting) < len(sets)
        return fitting

    def _confirmed(self, node: int, state: State) -> set[Events]:
        """The minimal sets that do change a node, from its candidates, the smallest first."""
        waiting = defaultdict(set)
        for events in self._first_candidates(node, state):
            waiting[len(events)].add(events)
        found: set[Events] = set()
        if not waiting:
            return found
        cone = self._cone(node)
        within, order_of = set(cone), order_without(self.free)
        while waiting:
            size = min(waiting)
            fitting = self._fitting(waiting.pop(size))
            tried = [s for s in fitting if not holds_any(s, found, range(1, size))]
            self.spend(len(tried) + len(cone) // _NODES_TO_A_STEP)
            values = self.logic.values_of(cone, within, [each + state.failed for each in tried])
            for events, value in zip(tried, values, strict=True):
                if value != state.values[node]:
                    found.add(events)
                elif size == self.order and not self.free:
                    self.is_cut = True
                else:
                    after = self.logic.state(events + state.failed, self.spend, within)
                    for more in self._candidates(node, after, self.order - order_of(events)):
                        waiting[size + len(more)].add(tuple(sorted(events + more)))
        return found

    def _cone(self, node: int) -> list[int]:
        """As `Circuit.cone`, at a cost that does not grow with the rest of the circuit."""
        if node == self.logic.top >> 1:
            return self.logic.cone
        cells = self.logic.circuit.cells
        return sorted(breadth_first([node], lambda each: [i >> 1 for i in cells[each].inputs]))

    def _first_candidates(self, root: int, state: State) -> Collection[Events]:
        """The candidates of a node from the state at which the search begins."""
        needed, inputs = self._holding(root, state)
        is_product = 1 < needed == len(inputs) <= _MOST_INPUTS_IN_TURN
        if state.failed or not is_product or root not in self.logic.near_the_top:
            return self._candidates(root, state, self.order)
        return self._joined_in_turn(inputs, state)

    def _joined_in_turn(self, inputs: Sequence[int], state: State) -> set[Events]:
        """The candidates of a gate of which all these inputs must change.

        The smallest input comes first. A later one is then searched only up to the order that the
        sets so far leave for it, which is the whole order less their events outside that input.
        """
        cones = {node: set(self._cone(node)) for node in inputs}
        self.spend(sum(map(len, cones.values())))
        order_of = order_without(self.free)
        joined: set[Events] = {()}
        for node in sorted(inputs, key=lambda node: len(cones[node])):
            outside = (tuple(e for e in events if e not in cones[node]) for events in joined)
            room = self.order - min(map(order_of, outside))
            family = minimal(self._candidates(node, state, room), self.spend)
            small, large = sorted((joined, family), key=len)
            found, is_cut = unions(large, small, self.order, order_of, self.spend)
            self.is_cut |= is_cut
            if not (joined := minimal(found, self.spend)):
                break
        return joined

    def _candidates(self, root: int, state: State, order: int) -> Collection[Events]:
        """The candidates of a node up to an order, from those of its inputs.

        What no failed event can reach has the candidates that it has at rest, which are kept.
        """
        at_rest = self._at_rest.setdefault(order, {})
        here: dict[int, Collection[Events]] = {}
        above, pending = state.above, [root]
        begun: dict[int, tuple[int, Sequence[int]]] = {}
        while pending:
            node = pending[-1]
            if node in (known := here if node in above else at_rest):
                pending.pop()
                continue
            needed, inputs = holding = begun.pop(node, None) or self._holding(node, state)
            self.spend(1 + len(inputs))
            families = [(here if each in above else at_rest).get(each) for each in inputs]
            if None in families:
                pending += [each for each, own in zip(inputs, families, strict=True) if own is None]
                begun[node] = holding
            elif inputs:
                known[node] = self._any_of(needed, list(filter(None, families)), order)
            else:
                known[node] = _NONE if needed else {(node,)}
        return (here if root in above else at_rest)[root]

    def _holding(self, node: int, state: State) -> tuple[int, Sequence[int]]:
        """How many of which inputs must change for a node to change."""
        cell, values = self.logic.circuit.cells[node], state.values
        if self._is_fixed(node, values):
            return _NEVER
        if not cell.inputs:
            return _BY_ITSELF if node in self.logic.names else _NEVER
        if cell.kind == "xor":
            needed, holding = 1, list(cell.inputs)
        else:
            holding = [i for i in cell.inputs if values[i >> 1] ^ i & 1 == values[node]]
            # The true inputs must become fewer than k, or as many as k. An AND needs all.
            k = cell.k or len(cell.inputs)
            needed = len(holding) + (1 - k if values[node] else k - len(cell.inputs))
        inputs = [i >> 1 for i in holding if not self._is_fixed(i >> 1, values)]
        return (needed, inputs) if needed <= len(inputs) else _NEVER

    def _is_fixed(self, node: int, values: Mapping[int, int]) -> bool:
        """Whether no further failure can change it."""
        last = RISES if values[node] else FALLS
        return self.logic.directions[node] == last or node in self.excluded

    def _any_of(
        self, needed: int, families: Sequence[Collection[Events]], order: int
    ) -> Collection[Events]:
        """The unions of one set from each of any `needed` of the families, none of them empty."""
        families = sorted(families, key=len)
        if len(families) < needed or len(families) == 1:
            return families[0] if len(families) == needed else _NONE
        if needed == 1:
            self.spend(sum(map(len, families)) // _SETS_TO_A_STEP)
            return set().union(*families)
        order_of, is_product = order_without(self.free), needed == len(families)
        # For each count, the unions of sets from so many of the families that have been seen.
        reached: list[set[Events]] = [set() for _ in range(needed + 1)]
        for seen, each in enumerate(families, 1):
            family = minimal(each, self.spend)
            fewest_useful = max(1, needed - (len(families) - seen))
            for count in range(min(needed, seen), fewest_useful - 1, -1):
                joined = family
                if count > 1:
                    joined, is_cut = unions(reached[count - 1], family, order, order_of, self.spend)
                    self.is_cut |= is_cut
                reached[count] |= minimal(joined, self.spend) if is_product else joined
        return reached[needed]
