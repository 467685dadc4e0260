"""A hazard's numbers where its diagram is out of reach."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.diagram import FALLS
from hiphops_nc.diagrams.evaluation import directions_of_events
from hiphops_nc.errors import LimitError
from hiphops_nc.model.laws import (
    During,
    Exponential,
    Law,
    Mode,
    PeriodicTest,
    parts_of,
)
from hiphops_nc.quantification.bounds.over_time import KeptRuns
from hiphops_nc.quantification.bounds.probability import (
    ROUNDING,
    WIDEST_FOR_ESTIMATES,
    ProbabilityBounds,
)
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.quantification.laws import is_constant, known_over_time
from hiphops_nc.quantification.measures import Bounds, MissionMeasures
from hiphops_nc.quantification.mission import end_measures, mission_measures
from hiphops_nc.quantification.timeline import schedules_in
from hiphops_nc.studies.analyse.hazard.figures import Figures, Wanted
from hiphops_nc.studies.analyse.hazard.parts import Parts

# The gap at which narrowing ends: with no time limit, and with one.
_GOAL_BY_DEFAULT, _GOAL = 1e-7, 1e-9
# The error of the integrals and of the search for a peak.
_INTEGRATION = 2e-6
_BOUNDED = (
    *("initial_unavailability", "mean_unavailability", "peak_unavailability", "mean_availability"),
    *("failure_intensity", "peak_intensity", "expected_failures", "per_flight_hour"),
)
_AT_AN_INSTANT = ("initial_unavailability", "failure_intensity")


def bounded_figures(
    encoding: Encoding, data: EventData, wanted: Wanted, parts: Parts, budget: Budget
) -> Figures:
    """The figures by conditioning, for events that all have data. What a limit ends is kept."""
    circuit, top = encoding.circuit, encoding.top
    directions = directions_of_events(circuit, top)
    repairable = frozenset(event for event, way in directions.items() if way & FALLS)
    search = ProbabilityBounds(circuit, top, data.probabilities, lambda b: parts.show(_words(b)))
    parts.tell("bounds")
    goal = _GOAL_BY_DEFAULT if budget.is_default else _GOAL
    wants_more = wanted.importance or wanted.mission
    search.narrow(goal, budget.share(0.65 if wants_more else 1), budget)
    whole = search.bounds if search.exact is None else Bounds(search.exact, search.exact)
    figures = Figures(unavailability=search.exact)
    if search.exact is None and whole != Bounds(0, 1):
        figures = replace(figures, bounds={"unavailability": whole})
    if wants_more and search.schedule and search.conditioning_gap <= WIDEST_FOR_ESTIMATES:
        parts.tell("importance and intensity")
        laws = data.laws_of(search.schedule.events)
        # Whatever has been found stands, and the diagram's stop tells of the rest.
        with suppress(LimitError, MemoryError):
            columns = _columns(laws, data.time)
            runs = KeptRuns.of(search.schedule, laws, data.time, repairable, columns, budget)
            sides = runs.sides(budget)
            if wanted.importance:
                found = encoding.importance(sides[0], data.time)
                measures = dict(sorted(found.items()))
                figures = replace(figures, importance=measures, is_estimated=not runs.is_exact)
            for measure in (end_measures, partial(mission_measures, flight_time=data.flight_time)):
                if all(map(known_over_time, laws)):
                    lower, upper = (measure(side, laws, data.time, budget) for side in sides)
                    figures = _with_mission(figures, lower, upper, runs.is_exact)
    if wanted.mission and figures.mission.peak_unavailability is None and whole != Bounds(0, 1):
        figures = _with_peak(figures, whole, data.laws_of(directions), bool(repairable))
    return figures


def _words(bounds: Bounds) -> str:
    gap = f", {bounds.gap:.0e} apart" if bounds.gap < 1 else ""
    return f"Q from {bounds.lower:.4g} to {bounds.upper:.4g}{gap}"


def _columns(laws: Sequence[Law], mission_time: float) -> int:
    """About how many points in time the mission's measures will take."""
    if is_constant(laws):
        return 3
    schedules = schedules_in(laws)
    tests = sum(max(0, (mission_time - first) / interval) for first, interval in schedules)
    return 90 + 55 * math.ceil(min(tests, 1e6))


def _with_mission(
    figures: Figures, lower: MissionMeasures, upper: MissionMeasures, is_exact: bool
) -> Figures:
    bounds = dict(figures.bounds)
    for name in _BOUNDED:
        ends = getattr(lower, name), getattr(upper, name)
        if None not in ends and not (is_exact and ends[0] == ends[1]):
            if name == "mean_availability":  # each side has it as 1 − Q, with the rounding of Q
                ends = ends[1] - ROUNDING, ends[0] + ROUNDING
            found = Bounds(*ends).widened(ROUNDING if name in _AT_AN_INSTANT else _INTEGRATION)
            bounds[name] = found & Bounds(0, 1) if name.endswith("availability") else found
    # Even exact runs only bound the onsets at tests.
    mission = replace(
        lower, **dict.fromkeys(bounds.keys() & {"expected_failures", "per_flight_hour"})
    )
    mission = mission if is_exact else MissionMeasures()
    return replace(figures, mission=mission, bounds=bounds)


def _with_peak(figures: Figures, at_end: Bounds, laws: Sequence[Law], has_not: bool) -> Figures:
    """The peak is no lower than Q at the end, and is that Q if nothing can make Q fall."""
    if not all(map(known_over_time, laws)):
        return figures
    plain = parts_of(laws)
    is_steady = is_constant(laws)
    may_fall = has_not or any(
        isinstance(law, PeriodicTest | During | Mode)
        or (isinstance(law, Exponential) and law.initial)
        for law in plain
    )
    peak = at_end if is_steady or not may_fall else Bounds(at_end.lower, 1)
    mean = peak if is_steady else Bounds(0, peak.upper)
    bounds = dict(figures.bounds)
    implied = {
        "peak_unavailability": peak,
        "mean_unavailability": mean,
        "initial_unavailability": mean,
        "mean_availability": Bounds(1 - mean.upper, 1 - mean.lower),
    }
    for name, found in implied.items():
        if name in bounds or found != Bounds(0, 1):
            bounds[name] = found.widened(ROUNDING) & bounds.get(name, Bounds(0, 1))
    return replace(figures, bounds=bounds)
