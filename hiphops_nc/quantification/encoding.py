"""A hazard with modes, phases or bypasses as a function of independent variables, for its numbers.

Each mode has a *choice*. The part is in the first mode whose choice is true, so a choice has the
mode's probability given none of the earlier ones. Turning a choice would take the part from one
mode straight to another, so choices have no intensity. Each mode also has an *onset*, which is
never true, and would put the working part in that mode. Its criticalities are those of the mode
against the working part, times the probability of working, by which its intensities are divided.
A mode that a test repairs at once has a *keeper*, which is always true, and which that repair turns
false. A phase is a variable whose probability is 0 or 1. So is a *bypass*, which holds its
part in one state whatever the part's other variables say.

Take a valve that is open with the probability 0.2 and shut with 0.4, and so works with 0.4. The
choice of "shut" has 0.4 / 0.8, since it counts only where the valve is not open. The onsets have
the modes' intensities of 0.01 and 0.02, divided by 0.4.

>>> from hiphops_nc.model.laws import Fixed
>>> variables = _Variables(Circuit())
>>> literals = variables.modes(("open", "shut"), (Fixed(0.2, 0.01), Fixed(0.4, 0.02)))
>>> q, _, w, _ = evaluate(list(variables.laws.values()), [0.0])
>>> for row, name in enumerate(variables.laws):
...     print(f"{name.replace(_MARK, ' '):10}  q = {q.item(row):.1f}  w = {w.item(row):.3f}")
open        q = 0.2  w = 0.000
shut        q = 0.5  w = 0.000
open onset  q = 0.0  w = 0.025
shut onset  q = 0.0  w = 0.050
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.diagrams.circuits.circuit import TRUE, Circuit
from hiphops_nc.model.laws import (
    During,
    Encoded,
    Law,
    bypass_of,
    is_tested_in_an_instant,
    without_bypass,
)
from hiphops_nc.quantification.events.laws import encoded_values, evaluate, working_probability
from hiphops_nc.quantification.forms import Rankable
from hiphops_nc.quantification.importance import importance
from hiphops_nc.quantification.measures import Importance
from hiphops_nc.synthesis.network import FaultTree, Network

# No name from a file holds this.
_MARK = "\0"
_BYPASS = f"{_MARK}{_MARK}bypass"


class _Variables:
    """Adds to a circuit the variables that are no plain events, and notes their `laws`."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self.laws: dict[str, Law | None] = {}

    def modes(self, group: Sequence[str], laws: tuple[Law, ...]) -> dict[str, int]:
        """The literal of each mode of a part. There is a law for each, or for none."""

        def add(name: str, index: int, role: Literal["choice", "onset", "keeper"]) -> int:
            return self._add(name, Encoded(laws, index, role) if laws else None)

        choices = [add(mode, index, "choice") for index, mode in enumerate(group)]
        onsets = [add(_onset(mode), index, "onset") for index, mode in enumerate(group)]
        firsts, literals = self._circuit.first_of([*choices, *onsets]), {}
        for index, mode in enumerate(group):
            kept = TRUE
            if laws and is_tested_in_an_instant(laws[index]):
                kept = add(f"{mode}{_MARK}keeper", index, "keeper")
            chosen = self._circuit.all_of([firsts[index], kept])
            literals[mode] = self._circuit.any_of([chosen, firsts[len(group) + index]])
        return literals

    def bypassed(self, literal: int, part: str, tests: During, is_own: bool) -> int:
        """An event's literal, held true during its own tests, and false during a rival mode's."""
        in_test = self._add(f"{part}{_BYPASS}", tests)
        if is_own:
            return self._circuit.any_of([literal, in_test])
        return self._circuit.all_of([literal, in_test ^ 1])

    def phases(self, network: Network) -> dict[str, int]:
        """The literal of each phase. The last one never ends."""
        literals = {}
        for phase in network.phases:
            end = math.inf if phase is network.phases[-1] else phase.end
            literals[phase.name] = self._add(f"{_MARK}{phase.name}", During(phase.start, end))
        return literals

    def _add(self, name: str, law: Law | None) -> int:
        self.laws[name] = law
        return self._circuit.event(name)


class Encoding:
    """`laws` are those of the circuit's variables. With `is_plain`, these are just the events.

    The events that `dynamics` ties together keep their own laws, for the chains of `dynamic`.
    """

    def __init__(self, tree: FaultTree) -> None:
        self.circuit = circuit = Circuit()
        self.groups, network = tree.exclusive, tree.network
        self._events = network.events
        dynamics = None
        if network.is_dynamic:
            from hiphops_nc.quantification import memories
            from hiphops_nc.synthesis.dynamics import dynamics_of

            dynamics = dynamics_of(tree)
        self.dynamics = dynamics
        variables = _Variables(circuit)
        modes: dict[str, int] = {}
        for group in (g for g in self.groups if not (dynamics and g[0] in dynamics.tied)):
            laws = tuple(without_bypass(law) for mode in group if (law := network.events[mode].law))
            modes |= variables.modes(group, laws)
        # The variable of a bypassed event stands for its failure alone.
        literals, failures = dict(modes), {}
        part_of = {mode: group[0] for group in self.groups for mode in group}
        for event in tree.events:
            if event.law and (bypass := bypass_of(event.law)):
                if (name := event.name) not in modes:
                    literals[name], failures[name] = circuit.event(name), without_bypass(event.law)
                part = part_of.get(name, name)
                literals[name] = variables.bypassed(literals[name], part, *bypass)
        phases, special = variables.phases(network), variables.laws
        if dynamics:
            self.top = memories.add_with_memory(circuit, tree, dynamics, literals)
        else:
            self.top = circuit.add_logic(tree, literals, phases)
        self.is_plain = not (special or dynamics)
        circuit.silent = special.keys() - set(map(_onset, modes))
        plain = (n for n in circuit.names.values() if n not in special and n[:1] != _MARK)
        self.laws = {name: network.events[name].law for name in plain} | special | failures
        if dynamics:
            self.laws |= memories.tied_laws(network, dynamics)

    def events_behind(self, variables: Iterable[str]) -> tuple[str, ...]:
        """The basic events that these variables stand for."""
        if self.is_plain:
            return tuple(variables)
        named = {variable.partition(_MARK)[0] for variable in variables} - {""}
        rivals = (group for group in self.groups if not named.isdisjoint(group))
        return tuple(sorted(named.union(*rivals)))

    def agrees_with(self, other: "Encoding") -> bool:
        """Whether the events that both have are written with the same variables."""
        shared = {*self.events_behind(self.laws)} & {*other.events_behind(other.laws)}
        forms = [
            (
                {name for name in side.laws if name.partition(_MARK)[0] in shared},
                {group for group in side.groups if not shared.isdisjoint(group)},
            )
            for side in (self, other)
        ]
        return forms[0] == forms[1]

    def events_given(self, states: Mapping[str, bool]) -> tuple[str, ...]:
        """The basic events that it is still written to, once some are known to be failed or not."""
        rest = Circuit()
        top = rest.add_copy(self.circuit, self.top, {n: int(s) for n, s in states.items()})
        return self.events_behind(rest.names[n] for n in rest.cone(top) if n in rest.names)

    def held_in_turn(self, events: Sequence[str]) -> dict[str, Floats]:
        """The `held` of data sets: the first as usual, and each other without one event."""
        held = np.where(np.eye(len(events), len(events) + 1, 1), 0.0, math.nan)
        return {name: held[row] for row, e in enumerate(events) for name in (e, _onset(e))}

    def importance(self, form: Rankable, time: float, budget: Budget) -> dict[str, Importance]:
        """The measures of each basic event, from a form of this circuit."""
        events = self.events_behind(form.events)
        laws = [law for event in events if (law := self._events[event].law)]
        if self.is_plain:
            return importance(form, laws, time, budget)
        row_of = {event: row for row, event in enumerate(events)}
        groups = [[row_of[mode] for mode in group] for group in self.groups if group[0] in row_of]
        at_end = evaluate([law for name in form.events if (law := self.laws[name])], [time])
        variables = {name: row for row, name in enumerate(form.events)}
        states = np.array(at_end[:2])
        # An event's own probability has its bypass in it.
        bypasses = [row for name, row in variables.items() if name.endswith(_BYPASS)]
        states[0, bypasses], states[1, bypasses] = 0, 1
        by_event = _ByEvent(form, events, groups, variables, states)
        return importance(by_event, laws, time, budget, groups)


def _onset(mode: str) -> str:
    return f"{mode}{_MARK}onset"


@dataclass(frozen=True)
class _ByEvent:
    """An encoded form, with a row for each basic event. Other variables keep `at_end`."""

    form: Rankable
    events: tuple[str, ...]
    groups: Sequence[list[int]]
    variables: Mapping[str, int]
    at_end: Floats

    @property
    def sides(self) -> int:
        return self.form.sides

    def presence(self, q: Floats, p: Floats, budget: Budget) -> Floats:
        failed, working = self._encoded(q, p)
        return self.form.presence(failed, working, budget)

    def criticality(self, q: Floats, p: Floats, budget: Budget) -> tuple[Floats, Floats]:
        failed, intact = self._encoded(q, p)
        found = np.array(self.form.criticality(failed, intact, budget))
        names, working = list(self.events), np.ones_like(q)
        for rows in self.groups:
            working[rows] = working_probability(q[rows], p[rows])
            for row in rows:
                names[row] = _onset(names[row])
        # An event with no variable in the form takes a last row of zeros.
        padded = np.concatenate([found, np.zeros_like(found[:, :1])], axis=1)
        failure, repair = padded[:, [self.variables.get(name, -1) for name in names]] / working
        return failure, repair

    def _encoded(self, q: Floats, p: Floats) -> Floats:
        """q and p of the variables, given those of the events. A mode's go to its choice."""
        own = np.array([q, p])
        for rows in self.groups:
            choices, _, _ = encoded_values(q[rows], p[rows], q[rows], q[rows])
            own[:, rows] = choices[:2]
        values = self.at_end.repeat(q.shape[1], axis=2)
        rows = [row for row, event in enumerate(self.events) if event in self.variables]
        values[:, [self.variables[self.events[row]] for row in rows]] = own[:, rows]
        return values
