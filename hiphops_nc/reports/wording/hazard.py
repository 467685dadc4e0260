"""One hazard's figures and causes in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hiphops_nc.messages import FEW_HAZARDS, count_text, counted, some
from hiphops_nc.reports.wording.numbers import between, bound, number
from hiphops_nc.studies.analyse.results import (
    Cause,
    Causes,
    HazardResult,
    PhaseResult,
    Stop,
    Verdict,
)

# More prime implicants than this are too many to read, if the causes are fewer.
_MOST_READABLE = 200
_MOST_ORDERS = 12
_KEPT = "none; kept, as repairs or other failures may give one"

MISSED, _OPEN, _SOUND = range(3)
PHASE_HEADINGS = ("Phase", "Ends at", "Q then", "First failure", "Single points")
ESTIMATES = "estimates: the criticalities are lower bounds, and the rest is worked out from them"


def figure(hazard: HazardResult, measure: str, missing: str = "–") -> str:
    """A figure, or its bounds, or the word for one that is missing."""
    value, bounds = hazard.value_of(measure), hazard.bounds_on(measure)
    return between(bounds) if value is None and bounds else number(value, missing)


def phase_row(phase: PhaseResult) -> tuple[str, ...]:
    """Its cells under `PHASE_HEADINGS`."""
    q = between(phase.bounds) if phase.bounds else number(phase.unavailability)
    singles = "?" if phase.single_points is None else some(phase.single_points, 4) or "none"
    return phase.name, f"{phase.end:.6g} h", q, number(phase.first_failure), singles


def by_phase(hazard: HazardResult) -> list[tuple[str | None, HazardResult]]:
    """The hazard with the implicants and causes of each phase in turn, or as it is with none."""
    return [
        (phase.name, replace(hazard, implicants=phase.implicants, causes=phase.causes))
        for phase in hazard.phases or ()
    ] or [(None, hazard)]


def lowest_order(hazard: HazardResult, impossible: str) -> str:
    """The fewest failures that cause it."""
    if hazard.min_order_above is not None:
        return f"above {hazard.min_order_above}"
    return impossible if hazard.min_order is None else str(hazard.min_order)


def stops_together(hazards: Sequence[HazardResult]) -> Iterator[str]:
    """Each part that a limit stopped, once for all the hazards that share it if there are many."""
    if len(hazards) <= FEW_HAZARDS:
        yield from (f"{h.name}, {stop.part}: {stop.message}" for h in hazards for stop in h.stopped)
        return
    sharing: dict[Stop, list[str]] = {}
    for hazard in hazards:
        for stop in hazard.stopped:
            sharing.setdefault(stop, []).append(hazard.name)
    for stop, names in sharing.items():
        yield f"{stop.part} of {some(names, 3)}: {stop.message}"


def judged_value(verdict: Verdict) -> tuple[str, str]:
    """A verdict's value and its limit, with all their digits if they would look equal."""
    value, limit = number(verdict.value), number(verdict.limit)
    if verdict.bound and verdict.value is not None:
        value = bound(verdict.value, "up" if verdict.bound == "upper" else "down")
    if value == limit and verdict.value != verdict.limit:
        value, limit = repr(verdict.value), repr(verdict.limit)
    return {None: "", "upper": "at most ", "lower": "at least "}[verdict.bound] + value, limit


def leads_with_causes(hazard: HazardResult) -> bool:
    """Whether the causes come first, since the implicants are missing or too many to read."""
    causes, implicants = hazard.causes, hazard.implicants
    if causes is None or implicants is None or implicants.count is None:
        return causes is not None
    if hazard.coherent and any(cause.orders is not None for cause in causes.listed):
        return True
    is_cut_short = not implicants.complete and bool(hazard.stopped)
    return is_cut_short or implicants.count > max(_MOST_READABLE, causes.count)


def shows_causes(hazard: HazardResult) -> bool:
    """Whether they say anything that the implicants do not."""
    listed = hazard.causes.listed if hazard.causes else ()
    return leads_with_causes(hazard) or any(c.unless or c.orders is not None for c in listed)


def shows_implicants(hazard: HazardResult) -> bool:
    """Whether they say anything that the causes do not."""
    if (implicants := hazard.implicants) is None:
        return False
    is_same = hazard.coherent or implicants.kind == "cut_sets"
    return not (is_same and leads_with_causes(hazard))


def causes_title(causes: Causes) -> str:
    """How many there are of each order, and how far that is all."""
    orders = [f"{count_text(count)} of order {order}" for order, count in causes.by_order.items()]
    title = f"{counted(causes.count, 'cause')} (minimal cut sets)"
    if orders:
        title += f": {some(orders, _MOST_ORDERS)}" + " orders" * (len(orders) > _MOST_ORDERS)
    if causes.complete_to_order is not None:
        title += f". Complete to order {causes.complete_to_order}; higher orders are left out"
    return title


def orders(cause: Cause, most: int | None = None) -> str:
    """The orders of its failures that give the hazard, unless all do."""
    if cause.orders is None:
        return ""
    if not cause.orders:
        return "too many to try" if cause.more_orders else _KEPT
    shown = [" → ".join(order) for order in cause.orders[:most]]
    return "; ".join(shown + ["…"] * (len(shown) < len(cause.orders)))


def unless(cause: Cause, most: int | None = None, joint: str = " · ") -> str:
    """What would mask a cause, with at most so many of the sets."""
    shown: Sequence[Sequence[str]] = cause.unless[:most]
    if cause.more_unless and not shown:
        return "not worked out"
    more = ["…"] if cause.more_unless or len(shown) < len(cause.unless) else []
    return "; ".join([*(joint.join(mask) for mask in shown), *more])


def standing(hazard: HazardResult) -> int:
    """Whether it misses a target, is left open or is sound, in that order."""
    unmet = [verdict for verdict in hazard.targets if not verdict.met]
    if any(verdict.value is not None for verdict in unmet):
        return MISSED
    return _OPEN if unmet or hazard.stopped else _SOUND


def worst_first(hazard: HazardResult) -> tuple[float, ...]:
    """A key to sort by. An unknown figure may be the worst. Ties keep the model's order."""
    measures = "mission_failure" if hazard.phases else "unavailability", "failure_intensity"
    ranges = map(hazard.range_of, measures)
    figures = (-float(f"{each.upper:.9g}") if each else -math.inf for each in ranges)
    severity = -math.inf if hazard.severity is None else hazard.severity
    order = math.inf if hazard.min_order is None else hazard.min_order
    return standing(hazard), -severity, *figures, order, -len(hazard.single_points or ())
