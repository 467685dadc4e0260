"""The probability that a hazard first holds at a phase's end, where nothing is repaired.

This is the S·¬P of Sharvia and Papadopoulos (2008), section 2. The phase in which a part fails,
with its mode, is one of several states that exclude one another.
"""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import TINY, Floats
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.directions import FALLS, directions_of_events
from hiphops_nc.model.laws import Fixed
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import DataSets, SetTable
from hiphops_nc.quantification.figures import Figures, Question
from hiphops_nc.synthesis.network import FaultTree


def mission_failure_gaps(gap: float) -> dict[str, float]:
    """What to ask for the bounds "ever_present", whose upper one is the PMHF times the mission."""
    return {"unavailability": gap, "peak_unavailability": math.inf, "pmhf": gap}


def negated_events(tree: FaultTree) -> set[str]:
    """The events whose failure is written to clear the hazard in some phase."""
    found = set()
    for phase in tree.network.phases:
        circuit = Circuit()
        top = circuit.add_tree(tree.network.in_phase(phase.name).tree(tree.hazard), ())
        found |= {name for name, way in directions_of_events(circuit, top).items() if way & FALLS}
    return found


class FirstFailures:
    """A compiled hazard for each phase. `events` are those that the hazard depends on."""

    def __init__(self, tree: FaultTree, events: Sequence[str]) -> None:
        network, circuit, named = tree.network, Circuit(), set(events)
        groups = [[mode for mode in group if mode in named] for group in tree.exclusive]
        grouped = {mode for group in groups for mode in group}
        self._events, self._ends = events, np.array([phase.end for phase in network.phases])
        self._laws = {event: law for event in events if (law := network.events[event].law)}
        self._parts = [*filter(None, groups), *([e] for e in events if e not in grouped)]
        mentioned = (event.name for event in tree.events)
        by_phase = [never := dict.fromkeys(mentioned, 0), *(dict(never) for _ in self._ends[1:])]
        for part in self._parts:
            steps = [(phase, mode) for phase in range(len(by_phase)) for mode in part]
            choices = [circuit.event(f"{phase} {mode}") for phase, mode in steps]
            firsts = circuit.first_of(choices) if len(part) > 1 else choices
            for (phase, mode), first in zip(steps, firsts, strict=False):
                for later in by_phase[phase:]:
                    later[mode] = circuit.any_of([later[mode], first])
        self._phases: list[CompiledHazard] = []
        absent: list[int] = []
        for span, literals in zip(network.phases, by_phase, strict=True):
            present = circuit.add_logic(network.in_phase(span.name).tree(tree.hazard), literals, {})
            self._phases.append(CompiledHazard(circuit, circuit.all_of([present, *absent])))
            absent.append(present ^ 1)

    def copy(self) -> "FirstFailures":
        """One whose further narrowing leaves this one as it is."""
        other = copy(self)
        other._phases = [phase.copy() for phase in self._phases]
        return other

    def add_to(self, found: Figures, data: DataSets, question: Question, budget: Budget) -> Floats:
        """Add their sum as "mission_failure". Gives them by phase, side and set."""
        choices, count = self._choices(replace(data, laws=self._laws)), len(self._phases)
        question = replace(question.at_the_end(), patience=question.patience / count)
        by_phase = np.zeros((count, 2, data.count))
        for done, phase in enumerate(self._phases):
            own = phase.figures(choices, question, budget.share(1 / (count - done)))
            by_phase[done] = own.ranges.get("unavailability", [[0], [1]])
            if not own.meets(question) and own.stopped_by:
                found.stops["first failures"] = own.stopped_by
        found.narrow({"mission_failure": np.minimum(by_phase.sum(axis=0), 1)})
        return by_phase

    def _choices(self, data: DataSets) -> DataSets:
        """For each step of a part, the probability of taking it, given none of the earlier ones."""
        values = SetTable(data, self._events).at(self._ends, np.zeros(len(self._ends)))
        shape = len(self._events), len(self._ends), data.count
        failed, working = values[0].reshape(shape), values[1].reshape(shape)
        row_of = {event: row for row, event in enumerate(self._events)}
        held: dict[str, Floats] = {}
        for part in self._parts:
            rows = [row_of[mode] for mode in part]
            gains = np.maximum(np.diff(failed[rows], axis=1, prepend=0), 0)
            q = gains.swapaxes(0, 1).reshape(-1, data.count)
            left = np.maximum(working[rows[0], -1] - failed[rows[1:], -1].sum(axis=0), 0)
            tails = np.maximum(np.cumsum([left, *q[::-1]], axis=0)[:0:-1], TINY)
            names = (f"{phase} {mode}" for phase in range(len(self._ends)) for mode in part)
            held.update(zip(names, q / tails, strict=True))
        return DataSets(dict.fromkeys(held, Fixed(0.0)), data.time, held=held)
