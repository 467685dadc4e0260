"""A hazard's figures where its diagram is out of reach, as narrow as a question needs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy

import numpy as np

from hiphops_nc.budget import STEPS_PER_SECOND, Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.errors import LimitError
from hiphops_nc.model.laws import During, Exponential, Law, Mode, PeriodicTest, parts_of
from hiphops_nc.quantification.bounds.form import OUTWARDS, ROUNDING, LayeredForm
from hiphops_nc.quantification.bounds.layers import STEPS_OF_AN_EDGE
from hiphops_nc.quantification.bounds.narrowing import (
    GROWTH,
    INTENSITY,
    PROBABILITY,
    SPARE_LEVEL,
    Goal,
    Narrowing,
    Typical,
)
from hiphops_nc.quantification.data_sets import DataSets, SetTable
from hiphops_nc.quantification.events.laws import is_constant, is_never_repaired, known_over_time
from hiphops_nc.quantification.figures import OF_INTENSITY, Figures, Question, Ranges
from hiphops_nc.quantification.measures import Bounds, IntegrationError
from hiphops_nc.quantification.mission.history import History
from hiphops_nc.quantification.mission.measures import mission_figures
from hiphops_nc.quantification.mission.quadrature import COARSE_ORDER, FINE, Rule
from hiphops_nc.quantification.mission.timeline import schedules_in

# With a wider gap than this, the layers give no figure of the mission that is worth its work.
WIDEST_FOR_THE_MISSION = 0.1
# The bounds' share of the patience, and the share of that for layers that are kept.
_PATIENCE_FOR_BOUNDS, _SHARE_FOR_LAYERS = 0.65, 0.4
# Where the layers do all the work, the rest of the time is for Q from those that got finished.
_NEARLY_ALL = 0.9
# Making layers takes as long as this many columns. Several may be in memory, at 12 bytes an edge.
_COLUMNS_TO_BUILD, _BYTES_OF_AN_EDGE = 50, 60
# Compacting them pays from this many columns. Layers that are kept for new data get several uses.
_COLUMNS_TO_COMPACT, _USES_OF_LASTING_LAYERS = 120, 5
# The hazard, and the states that it gained and lost.
_FORMS_OF_A_CHANGE = 3
# The share of the time that layers are planned to take, since their cost is only estimated.
_PLANNED_SHARE = 0.5
# A new round aims this many times closer than the last one missed by, up to a limit.
_MOST_ROUNDS, _OVERSHOOT, _MOST_TIGHTENING = 4, 2, 30
_MOST_TYPICAL_TIMES, _MOST_TYPICAL_SETS = 50, 64
# A phase or a bypass is true at some times and false at others, so neither state may be given up.
_EITHER_WAY = 0.5
# The error of `FINE`, the share of a gap that is left to coarser integrals, and their worst error.
_FINE_ERROR, _SHARE_FOR_INTEGRALS, _COARSEST = 2e-6, 0.05, 1e-2
# The integrals widen both bounds, and as much again is held in reserve.
_SHARE_OF_THE_GAP = 1 - 3 * _SHARE_FOR_INTEGRALS
# For the estimate of the points in time. With more tests, only the narrowest layers are in reach.
_PANELS_OF_A_SPAN, _MOST_TESTS_COUNTED = 2, 1e6
_OF_BOTH_KINDS = ("pfh", "pmhf", "per_flight_hour")
_AT_AN_INSTANT = ("unavailability", "initial_unavailability", "failure_intensity")


class Bounding:
    """Chooses how wide the layers of a circuit's literal must be, and evaluates them.

    If it `lasts`, later runs will ask it again with other data.
    """

    def __init__(
        self, circuit: Circuit, top: int, variables: Sequence[str], *, lasts: bool = False
    ) -> None:
        self._uses = _USES_OF_LASTING_LAYERS if lasts else 1
        self.narrowing, self._variables = Narrowing(circuit, top), variables
        self._is_short_of_memory = self._stayed_far_apart = False

    def copy(self) -> "Bounding":
        """One whose further narrowing leaves this one as it is."""
        other = copy(self)
        other.narrowing = self.narrowing.copy()
        return other

    def add_figures(
        self,
        found: Figures,
        data: DataSets,
        question: Question,
        budget: Budget,
        tell: Callable[[str], None],
    ) -> None:
        """Narrow what has been found. What stops the work is noted there, and raises nothing."""
        goal = Goal(question.gaps["unavailability"], question.is_enough)
        if not question.is_enough:
            budget = budget.by_default(_PATIENCE_FOR_BOUNDS * question.patience)
        tell("bounds")
        with _noting(found, budget):
            share = _SHARE_FOR_LAYERS if data.count == 1 and not goal.is_enough else _NEARLY_ALL
            self._add_kept(found, data, question, budget.share(share))
        with _noting(found, budget):
            if "unavailability" not in found.ranges and (form := self.narrowing.form):
                # One pass always runs, so that finished layers give their Q whatever is left.
                found.narrow(_at_the_end(form, data, Budget() if data.count == 1 else budget))
            if data.count == 1 and not found.is_within("unavailability", question):
                self._close_in(found, data, goal, budget.share(1), tell)
        if question.needs_the_mission and "unavailability" in found.ranges:
            self._add_implied(found, data)
        is_wide = found.gaps("unavailability").min() > WIDEST_FOR_THE_MISSION
        self._stayed_far_apart = bool(is_wide and not found.is_within("unavailability", question))
        if not found.meets(question):
            limit = budget.out_of_memory if self._is_short_of_memory else budget.out_of_time
            found.stops.setdefault("bounds", limit())

    def with_criticalities(
        self, data: DataSets, question: Question, budget: Budget
    ) -> LayeredForm | None:
        """Layers that bound the intensity too, unless those of the probability are far apart."""
        if not ((form := self.narrowing.form) and form.intensity):
            if self._stayed_far_apart or self.narrowing.is_hopeless:
                return None
            gaps = dict.fromkeys((PROBABILITY, INTENSITY), question.gaps["unavailability"])
            typical = self.typical(data, over_the_mission=False)
            budget = budget.by_default(_SHARE_FOR_LAYERS * question.patience)
            return self.layers(typical, gaps, question.is_enough, 1, budget)
        return form

    def layers(
        self,
        typical: Typical,
        gaps: Mapping[bool, float],
        is_enough: bool,
        columns: int,
        budget: Budget,
    ) -> LayeredForm | None:
        """Layers within the gap of each kind, if so many columns leave time for that.

        There are none if Q's bounds stay too far apart to be of use.
        """
        steps = budget.remaining * STEPS_PER_SECOND * _PLANNED_SHARE / (columns + _COLUMNS_TO_BUILD)
        in_time, in_memory = steps / STEPS_OF_AN_EDGE, budget.memory / _BYTES_OF_AN_EDGE
        edges = min(in_time / len(gaps), in_memory)
        for of_intensity in sorted(gaps):
            goal = Goal(gaps[of_intensity], is_enough)
            gap = self.narrowing.keep(typical, goal, edges, budget, of_intensity=of_intensity)
            self._is_short_of_memory = is_enough and GROWTH * self.narrowing.edges > in_memory
            if not of_intensity and gap > max(goal.gap, WIDEST_FOR_THE_MISSION):
                return None
        if self._uses * columns >= _COLUMNS_TO_COMPACT:
            self.narrowing.compact(budget)
        return self.narrowing.form

    def at_level(
        self, level: int, data: DataSets, budget: Budget, *, with_intensity: bool
    ) -> LayeredForm:
        """Layers of some width whatever their gap, for a question that has no gap to aim at."""
        typical = self.typical(data, over_the_mission=True)
        edges = budget.memory / _BYTES_OF_AN_EDGE / _FORMS_OF_A_CHANGE
        for of_intensity in (PROBABILITY, INTENSITY) if with_intensity else (PROBABILITY,):
            self.narrowing.widen(typical, level, edges, budget, of_intensity=of_intensity)
        form = self.narrowing.form
        assert form is not None
        return form

    def prepare_for_changes(self, data: DataSets, budget: Budget) -> None:
        """Make ahead the wider layers that a change of the data is likely to need."""
        if (form := self.narrowing.form) and form.intensity:
            wider = self.copy()
            wider.at_level(SPARE_LEVEL, data, budget, with_intensity=True)
            wider.narrowing.compact(budget)

    def typical(self, data: DataSets, *, over_the_mission: bool) -> Typical:
        """Each variable at the end or at about its likeliest, as the mean of some of the sets."""
        laws, times = data.laws_of(self._variables), [data.time]
        if over_the_mission:
            marks = {first + n * step for first, step in schedules_in(laws) for n in (0, 1)}
            marks |= {law.end for law in laws if isinstance(law, During)}
            earlier = sorted(time for time in {0.0, *marks} if time < data.time)
            times += earlier[-_MOST_TYPICAL_TIMES:]
        if data.count > _MOST_TYPICAL_SETS:  # no even choice, which could follow a design's digits
            data = data.some(np.random.default_rng(0).permutation(data.count)[:_MOST_TYPICAL_SETS])
        values = np.array(SetTable(data, self._variables).at(np.array(times), np.zeros(len(times))))
        by_set = np.nan_to_num(values, posinf=0).reshape(4, len(laws), len(times), data.count)
        q, p, w, v = by_set.mean(axis=3)
        q, p = q.max(axis=1), p.min(axis=1)
        if over_the_mission:
            is_timed = [isinstance(law, During) for law in laws]
            q[is_timed] = p[is_timed] = _EITHER_WAY
        rows = zip(q.tolist(), p.tolist(), np.maximum(w, v).max(axis=1).tolist(), strict=True)
        return dict(zip(self._variables, rows, strict=True))

    def _add_kept(self, found: Figures, data: DataSets, question: Question, budget: Budget) -> None:
        """Evaluate all the sets, and then again on wider layers those that are not close enough."""
        laws, wanted = data.laws_of(self._variables), question.gaps
        if not known_over_time(*laws):
            found.leave_undefined(wanted.keys() - {"unavailability"})
            wanted = {"unavailability": wanted["unavailability"]}
        # Each kind of layers gets the closest gap of its measures.
        is_timed, gaps = len(wanted) > 1, {}
        for measure, gap in sorted(wanted.items(), key=lambda pair: -pair[1]):
            gaps[measure in OF_INTENSITY] = _SHARE_OF_THE_GAP * gap
        rule = _rule_for(gaps) if question.is_enough else FINE
        waiting, size = np.arange(data.count), None
        for _ in range(_MOST_ROUNDS if question.is_enough else 1):
            some = data if len(waiting) == data.count else data.some(waiting)
            typical = self.typical(some, over_the_mission=is_timed)
            columns = some.count * (_columns(laws, data.time, rule) if is_timed else 1)
            form = self.layers(typical, gaps, question.is_enough, columns, budget)
            if form is None or form.size == size:
                return
            if is_timed:
                own = FINE if form.is_exact else rule
                with_curves = form.is_exact and question.with_curves
                ranges, found.curves = mission_figures(
                    form, some, wanted, own, budget, with_curves=with_curves
                )
                found.narrow(_widened(ranges, own), waiting)
                self._add_implied(found, data)
            else:
                found.narrow(_at_the_end(form, some, budget), waiting)
            excess = {m: found.gaps(m) / gap for m, gap in wanted.items() if gap < math.inf}
            is_wide = np.any([each > 1 for each in excess.values()], axis=0)
            waiting, size = np.flatnonzero(is_wide), form.size
            if not len(waiting):
                return
            gaps = {kind: gap / _tightening(excess, kind) for kind, gap in gaps.items()}

    def _close_in(
        self,
        found: Figures,
        data: DataSets,
        goal: Goal,
        budget: Budget,
        tell: Callable[[str], None],
    ) -> None:
        """Narrow Q at the end for one set of data, and tell each pair of bounds."""

        def take(bounds: Bounds) -> Bounds:
            ends = np.array([[bounds.lower], [bounds.upper]])
            found.narrow(_widened({"unavailability": ends}, FINE))
            best = Bounds(*found.ranges["unavailability"][:, 0].tolist())
            apart = f", {best.gap:.0e} apart" if best.gap < 1 else ""
            tell(f"Q from {best.lower:.4g} to {best.upper:.4g}{apart}")
            return best

        self.narrowing.close_in(self.typical(data, over_the_mission=False), goal, budget, take)

    def _add_implied(self, found: Figures, data: DataSets) -> None:
        """What follows from Q at the start and at the end, and then the rates."""
        laws = data.laws_of(self._variables)
        if not known_over_time(*laws):
            return
        last, has_not = found.ranges["unavailability"], bool(self.narrowing.repairable)
        may_fall = has_not or any(
            isinstance(law, PeriodicTest | During | Mode)
            or (isinstance(law, Exponential) and law.initial)
            for law in parts_of(laws)
        )
        peak = mean = last
        if not is_constant(laws):
            peak = np.array([last[0], np.ones(data.count)]) if may_fall else last
            mean = peak * [[0], [1]]
        implied = {"peak_unavailability": peak, "mean_unavailability": mean}
        implied |= {"initial_unavailability": mean, "mean_availability": 1 - mean[::-1]}
        found.narrow(_widened(implied, FINE))
        if not has_not and is_never_repaired(laws):  # it comes on once at most
            rise = np.maximum(last - found.ranges["initial_unavailability"][::-1], 0)
            found.narrow(_widened({"expected_failures": rise * (not is_constant(laws))}, FINE))
        found.add_rates(data.time)


@contextmanager
def _noting(found: Figures, budget: Budget) -> Iterator[None]:
    try:
        yield
    except (LimitError, MemoryError) as error:
        part = "intensity" if isinstance(error, IntegrationError) else "bounds"
        found.stops[part] = budget.stop(error)


def _tightening(excess: Mapping[str, Floats], of_intensity: bool) -> float:
    """How many times closer one kind of layers must be, given how far each measure has missed."""
    own = (each.max() for measure, each in excess.items() if _rests_on(measure, of_intensity))
    worst = max(own, default=0)
    return min(_OVERSHOOT * worst, _MOST_TIGHTENING) if worst > 1 else 1


def _rests_on(measure: str, of_intensity: bool) -> bool:
    """Whether the layers of the intensity, or else those of Q, bound this measure."""
    return measure in _OF_BOTH_KINDS or (measure in OF_INTENSITY) == of_intensity


def _at_the_end(form: LayeredForm, data: DataSets, budget: Budget) -> Ranges:
    at_end = History(form, data, budget).presence(data.time)[..., 0]
    return _widened({"unavailability": at_end}, FINE)


def _rule_for(gaps: Mapping[bool, float]) -> Rule:
    """The cheapest rule whose errors are small shares of the gaps of both kinds of layers."""
    tolerance = min(_SHARE_FOR_INTEGRALS * min(gaps.values()), _COARSEST)
    of_intensity = min(_SHARE_FOR_INTEGRALS * gaps.get(INTENSITY, math.inf), _COARSEST)
    if tolerance <= _FINE_ERROR:
        return FINE
    return Rule(COARSE_ORDER, FINE.width, tolerance, tolerance, of_intensity / tolerance)


def _columns(laws: Sequence[Law], mission_time: float, rule: Rule) -> int:
    """About how many points in time the mission's measures will take."""
    if is_constant(laws):
        return 2  # the start and the end
    tests = sum(max(0, (mission_time - first) / step) for first, step in schedules_in(laws))
    spans = 1 + math.ceil(min(tests, _MOST_TESTS_COUNTED))
    return _PANELS_OF_A_SPAN * (rule.order + 1) * spans


def _widened(ranges: Ranges, rule: Rule) -> Ranges:
    """Bounds that also allow for the error of computing them. Exact values stay so."""
    widened = {}
    for measure, ends in ranges.items():
        is_rough = measure not in _AT_AN_INSTANT
        slack = rule.slack if measure in OF_INTENSITY else 1
        error = max(rule.tolerance * slack, _FINE_ERROR) if is_rough else ROUNDING
        wider = ends * (1 + error * OUTWARDS)
        if measure == "mean_availability":  # it is 1 − Q, and so has the rounding of Q
            wider += ROUNDING * OUTWARDS
        is_exact = (ends[0] == ends[1]) & (rule is FINE or not is_rough)
        widened[measure] = np.where(is_exact, ends, wider)
    return widened
