"""Runs of conditioning that grow wider until a hazard's bounds are close enough.

First `_choose` gives each schedule a narrow run. Then `keep` repeats the best one, several times
wider each time, for as long as its layers fit. Last, for one set of data, `close_in` goes on with
runs whose layers are not kept, and then with intervals.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import starmap
from typing import NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.directions import FALLS, directions_of_events
from hiphops_nc.diagrams.circuits.simplification import simplify
from hiphops_nc.errors import LimitError
from hiphops_nc.quantification.bounds.compaction import compacted
from hiphops_nc.quantification.bounds.conditioning import Outcome, condition
from hiphops_nc.quantification.bounds.form import LayeredForm
from hiphops_nc.quantification.bounds.intervals import interval_bounds
from hiphops_nc.quantification.bounds.layers import WEIGHTS_OF_AN_EVENT, Layers, weights_of
from hiphops_nc.quantification.bounds.schedule import Schedule, schedules
from hiphops_nc.quantification.bounds.states import words_for
from hiphops_nc.quantification.measures import Bounds

# The two kinds of layers. Each is the value of `of_intensity` for its kind.
PROBABILITY, INTENSITY = False, True
# The width of the first run, and how many times wider the next is: at most, and at least.
FIRST_WIDTH, GROWTH, _LEAST_PLANNED_GROWTH = 1000, 5, 2
# Most changes that the narrowest layers leave open are settled by this many steps of growth.
SPARE_LEVEL = 1
# A run that is less than this much wider than the last is not worth its work.
_LEAST_GROWTH = 1.5
# The gap has been seen to shrink at least as fast as this power of the width.
_DECAY = 1.3
# Conditioning is given up if its gap is this many times the lower bound, and a wider run has left
# more than this share of what was unknown.
_FAR_BEHIND, _SLOW_SHARE = 30, 0.25
# Intervals close slowly, so they help only where conditioning has left a wider gap than this.
_WORTH_INTERVALS = 1e-3
# Their first round takes this long for each gate. It comes before the wider runs, which may
# not end, if it fits into this share of the time.
_SECONDS_OF_A_GATE, _SHARE_FOR_A_FIRST_ROUND = 5e-5, 0.15
# Without several times as long, they are worth going on with only against a far wider gap.
_SEVERAL_ROUNDS, _WORTH_A_FEW_ROUNDS = 4, 1.0
# Where no run has ended yet, the rest of the time is held back for intervals.
_SHARE_FOR_A_FIRST_RUN = 0.8
# Layers that exist cost no building, so they may have this many times the edges that new ones may.
_EXCESS_OF_KEPT_LAYERS = 2
# What a unit of width takes in edges, with their copies while they are sorted.
_BYTES_OF_A_STATE, _BYTES_OF_A_WORD = 800, 400
# Far less than any run takes, and enough to divide by.
_INSTANT = 1e-9
# A schedule that starts within this many times the goal is good enough, and no other is tried.
_WITHIN_REACH = 30
# After so many steps, the best schedule so far is taken.
_STEPS_TO_CHOOSE = 1_500_000
# An exact value is worth runs with up to this many states in all, however close the bounds are.
_CHEAP_STATES = 3_000_000
# A run is begun only if it should end within this share of the time that is left.
_SAFE_SHARE = 0.7
# The share of the changes' weight that all events get alike, so that each has a criticality.
_EVEN_SHARE = 0.05

# Each event's q, p and intensity, by which states are ranked.
Typical = dict[str, tuple[float, float, float]]
# It is given each pair of bounds as that is found, and gives the best so far.
Take = Callable[[Bounds], Bounds]


class Goal(NamedTuple):
    """The widest gap that will do. Unless it `is_enough`, an exact value is still worth a try."""

    gap: float
    is_enough: bool


class _Kept(NamedTuple):
    """`edges` are those that the run made, by which the cost of a wider one is judged."""

    layers: Layers
    width: int
    ranked_by: bytes
    edges: int
    is_compact: bool = False


@dataclass
class Narrowing:
    """The best schedule of a circuit's literal, and the widest layers that were kept of it."""

    circuit: Circuit
    top: int
    _schedule: Schedule | None = None
    _kept: dict[bool, _Kept] = field(default_factory=dict)
    is_hopeless: bool = False
    # The layers of the first wider level. All copies share them, so later changes find them made.
    _spare: dict[bool, _Kept] = field(default_factory=dict)

    def copy(self) -> "Narrowing":
        """One that can grow wider and leave this one as it is."""
        return replace(self, _kept=dict(self._kept))

    @cached_property
    def repairable(self) -> frozenset[str]:
        """The events whose repair may bring the hazard on."""
        directions = directions_of_events(self.circuit, self.top)
        return frozenset(event for event, way in directions.items() if way & FALLS)

    @property
    def form(self) -> LayeredForm | None:
        """What has been kept."""
        if self._schedule is None or PROBABILITY not in self._kept:
            return None
        intensity = self._kept[INTENSITY].layers if INTENSITY in self._kept else None
        events, probability = self._schedule.events, self._kept[PROBABILITY].layers
        return LayeredForm(events, self.repairable, probability, intensity)

    @property
    def edges(self) -> int:
        """Those that the runs made, of both kinds of layers."""
        return sum(kept.edges for kept in self._kept.values())

    def compact(self, budget: Budget) -> None:
        """Make what has been kept quicker to evaluate."""
        assert self._schedule is not None
        one = WEIGHTS_OF_AN_EVENT * len(self._schedule.events)
        for kind, kept in self._kept.items():
            if not kept.is_compact:
                layers = compacted(kept.layers, one, budget)
                self._kept[kind] = kept._replace(layers=layers, is_compact=True)
                if self._spare.get(kind) is kept:
                    self._spare[kind] = self._kept[kind]

    def keep(
        self, typical: Typical, goal: Goal, most_edges: float, budget: Budget, *, of_intensity: bool
    ) -> float:
        """Keep layers that meet the goal with these data, if they can. Gives their gap.

        Layers that exist are used if they do, and are not far larger than `most_edges`.
        """
        schedule = self._schedule or self._choose(typical, goal, budget)
        weights = _weights(schedule, typical)
        run = partial(self._run, weights, budget, of_intensity)
        kept = self._kept.get(of_intensity)
        most_kept = _EXCESS_OF_KEPT_LAYERS * most_edges
        if kept and (kept.width == FIRST_WIDTH or kept.edges <= most_kept):
            certain, unknown = kept.layers.masses(weights[None], budget)[:, 0].tolist()
            last = Outcome(certain, unknown, not len(kept.layers.unknown), kept.layers)
        else:
            last = run(FIRST_WIDTH)
        while _wants_more(last.gap, goal, (kept := self._kept[of_intensity]).width, schedule):
            room = min(most_edges / (kept.edges + 1), widest(schedule, budget) / kept.width)
            if (growth := min(_growth(last.gap, goal), room)) < _LEAST_GROWTH:
                return last.gap if kept.ranked_by == weights.tobytes() else run(kept.width).gap
            before, last = last.unknown, run(int(kept.width * growth))
            if _is_hopeless(before, last, kept.width):
                self.is_hopeless |= not of_intensity
                break
        return last.gap

    def widen(
        self, typical: Typical, level: int, most_edges: float, budget: Budget, *, of_intensity: bool
    ) -> None:
        """Keep layers of at least so many steps of growth, if they fit."""
        schedule = self._schedule or self._choose(typical, Goal(math.inf, True), budget)
        width = min(FIRST_WIDTH * GROWTH**level, widest(schedule, budget))
        if kept := self._kept.get(of_intensity):
            width = min(width, int(kept.width * most_edges / (kept.edges + 1)))
            if width < _LEAST_GROWTH * kept.width or not len(kept.layers.unknown):
                return
        if (spare := self._spare.get(of_intensity)) and spare.width == width:
            self._kept[of_intensity] = spare
            return
        self._run(_weights(schedule, typical), budget, of_intensity, width)
        if level == SPARE_LEVEL:
            self._spare[of_intensity] = self._kept[of_intensity]

    def _run(self, weights: Floats, budget: Budget, of_intensity: bool, width: int) -> Outcome:
        assert self._schedule is not None
        flags = np.array([event in self.repairable for event in self._schedule.events], dtype=bool)
        pairs = flags if of_intensity else None
        outcome = condition(
            self._schedule, weights, width, budget, repairable=pairs, keep_layers=True
        )
        self._kept[of_intensity] = _kept_of(outcome, width, weights)
        return outcome

    def close_in(self, typical: Typical, goal: Goal, budget: Budget, take: Take) -> None:
        """Bounds for these data alone, from runs too wide to keep, and then from intervals."""
        rounds, best = self._intervals(typical, budget), take(Bounds(0, 1))
        if self._wants_intervals(best, goal, _SHARE_FOR_A_FIRST_ROUND * budget.remaining):
            best = take(next(rounds, best))
        if self._schedule is None:
            with suppress(LimitError):
                self._choose(typical, goal, budget.share(_SHARE_FOR_A_FIRST_RUN))
            if self._schedule:
                weights = _weights(self._schedule, typical)[None]
                masses = self._kept[PROBABILITY].layers.masses(weights, Budget())
                best = take(Bounds(*masses.cumsum().tolist()))
        if self._schedule:
            best = self._by_wider_runs(best, typical, goal, budget, take)
        is_far_apart = best.gap > max(goal.gap, _WORTH_A_FEW_ROUNDS)
        if is_far_apart or self._wants_intervals(best, goal, budget.remaining / _SEVERAL_ROUNDS):
            for ends in rounds:
                if take(ends).gap <= goal.gap:
                    break

    def _wants_intervals(self, best: Bounds, goal: Goal, seconds: float) -> bool:
        """Whether they may help, and their first round should end within these seconds."""
        has_time = seconds > _SECONDS_OF_A_GATE * len(self.circuit.cells)
        return has_time and best.gap > max(goal.gap, _WORTH_INTERVALS)

    def _intervals(self, typical: Typical, budget: Budget) -> Iterator[Bounds]:
        known = {event: (q, p) for event, (q, p, _) in typical.items()}
        rounds = interval_bounds(*simplify(self.circuit, self.top, budget), known, budget)
        yield from starmap(Bounds, rounds)

    def _by_wider_runs(
        self, best: Bounds, typical: Typical, goal: Goal, budget: Budget, take: Take
    ) -> Bounds:
        schedule, width = self._schedule, self._kept[PROBABILITY].width
        assert schedule is not None
        weights = _weights(schedule, typical)
        growth = 0 if self.is_hopeless else min(GROWTH, widest(schedule, budget) / width)
        while growth >= _LEAST_GROWTH and _wants_more(best.gap, goal, width, schedule):
            started, before = budget.now(), best.upper - best.lower
            outcome = condition(schedule, weights, int(width * growth), budget)
            best = take(Bounds(outcome.certain, outcome.certain + outcome.unknown))
            if _is_hopeless(before, outcome, width):
                break
            width = int(width * growth)
            affordable = _SAFE_SHARE * budget.remaining / (budget.now() - started + _INSTANT)
            growth = min(_growth(best.gap, goal), widest(schedule, budget) / width, affordable)
        return best

    def _choose(self, typical: Typical, goal: Goal, budget: Budget) -> Schedule:
        """Each schedule gets a narrow run, and the one that leaves least unknown is taken."""
        least, last_step = np.inf, budget.steps + _STEPS_TO_CHOOSE
        for schedule in schedules(self.circuit, self.top, budget):
            weights = _weights(schedule, typical)
            outcome = condition(schedule, weights, FIRST_WIDTH, budget, keep_layers=True)
            if outcome.unknown < least:
                self._schedule, least = schedule, outcome.unknown
                self._kept[PROBABILITY] = _kept_of(outcome, FIRST_WIDTH, weights)
            if outcome.gap <= _WITHIN_REACH * goal.gap or budget.steps > last_step:
                break
        assert self._schedule is not None
        return self._schedule


def _kept_of(outcome: Outcome, width: int, weights: Floats) -> _Kept:
    assert outcome.layers is not None
    return _Kept(outcome.layers, width, weights.tobytes(), outcome.layers.edges)


def _wants_more(gap: float, goal: Goal, width: int, schedule: Schedule) -> bool:
    is_cheap = not goal.is_enough and width * len(schedule.segments) < _CHEAP_STATES
    return gap > (0 if is_cheap else goal.gap)


def _growth(gap: float, goal: Goal) -> float:
    """How many times wider the next run should be."""
    if not goal.is_enough:
        return GROWTH
    return min(GROWTH, max(_LEAST_PLANNED_GROWTH, math.pow(gap / goal.gap, 1 / _DECAY)))


def _is_hopeless(unknown_before: float, now: Outcome, width_before: int) -> bool:
    is_slow = now.unknown > _SLOW_SHARE * unknown_before
    return is_slow and now.gap > _FAR_BEHIND and width_before > FIRST_WIDTH


def widest(schedule: Schedule, budget: Budget) -> int:
    """The width that fits the memory limit."""
    return budget.memory // (_BYTES_OF_A_STATE + _BYTES_OF_A_WORD * words_for(schedule.slots))


def _weights(schedule: Schedule, typical: Typical) -> Floats:
    """The changes' weights add up to 1, so a state that has its change to come ranks fairly."""
    q, p, pace = np.array([typical[event] for event in schedule.events]).reshape(-1, 3).T[..., None]
    change = (1 - _EVEN_SHARE) * pace / (pace.sum() or 1) + _EVEN_SHARE / max(1, len(pace))
    return np.asarray(weights_of(q, p, change, change)[0])
