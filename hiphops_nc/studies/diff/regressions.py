"""Whether a change made a hazard worse. What cannot be judged is said, and never passed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hiphops_nc.elaboration.hazards import TARGETS
from hiphops_nc.messages import some
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.standards import standard_measures
from hiphops_nc.studies.analyse.targets import AT_LEAST, JUDGED_ON, judge_targets
from hiphops_nc.studies.diff.logic_changes import LogicChange

# Smaller relative changes are rounding, or the error of integration and of the search for a peak.
_EXACT = 1e-9
_NUMERICAL = 2e-6
TOLERANCES = {
    "unavailability": _EXACT,
    "mean_unavailability": _NUMERICAL,
    "peak_unavailability": _NUMERICAL,
    "failure_intensity": _EXACT,
    "peak_intensity": _NUMERICAL,
    "expected_failures": _NUMERICAL,
    **dict.fromkeys(("mean_intensity", "per_flight_hour", "pmhf", "mission_failure"), _NUMERICAL),
    **dict.fromkeys(("sil", "spfm", "lfm", "hardware_fault_tolerance"), _EXACT),
    "pfh": _NUMERICAL,
}
# The failures per hour at risk are a ratio of two integrals, and a repair shifts their weights.
_RATE_MARGIN = 1e-3
_JUDGED = ("peak_unavailability", "mean_unavailability", "expected_failures", "per_flight_hour")
_ACRONYMS = ("sil", "spfm", "lfm")


@dataclass(frozen=True)
class Regressions:
    """The ways in which a hazard got worse, and the reasons why that may not be all."""

    worse: tuple[str, ...] = ()
    unjudged: tuple[str, ...] = ()

    def __add__(self, other: "Regressions") -> "Regressions":
        return Regressions(self.worse + other.worse, self.unjudged + other.unjudged)


def moved(measure: str, old: HazardResult, new: HazardResult) -> bool:
    """Whether a measure differs by more than its accuracy, or is known on one side alone."""
    before, after = old.value_of(measure), new.value_of(measure)
    if before is None or after is None or before == after:
        return bool(before != after)
    return bool(abs(after - before) > TOLERANCES[measure] * min(abs(before), abs(after)))


def judged_measure(*results: HazardResult | None) -> str:
    """The peak where events are tested periodically, since the last value then says little."""
    periodic = any(result and result.periodic for result in results)
    return "peak_unavailability" if periodic else "unavailability"


def gained_single_points(old: HazardResult | None, new: HazardResult | None) -> tuple[str, ...]:
    """The events that cause the hazard alone in `new` and not in `old`."""
    before, after = (set((side and side.single_points) or ()) for side in (old, new))
    return tuple(sorted(after - before))


def find_regressions(
    old: HazardResult | None,
    new: HazardResult | None,
    times: tuple[float, float],
    logic: LogicChange | None,
) -> Regressions:
    """Judge one hazard by its figures, given the old and the new mission time.

    `logic` is None if a limit stopped that comparison.
    """
    if new is None:
        return Regressions(unjudged=("the new model no longer has this hazard",))
    if old is None:
        return Regressions(tuple(_targets(None, new)), ("the old model does not have this hazard",))
    has_new_states = logic is None or not logic.no_new_states
    found = Regressions(
        (
            *_structure(old, new, has_new_states),
            *_unavailability(old, new),
            *_targets(old, new),
            *_former_targets(old, new, times[1]),
            *_standards(old, new),
        ),
        (*_lost_figures(old, new), *_level_checks(old, new, has_new_states)),
    )
    if logic and logic.is_no_likelier:
        return found
    return found + Regressions(tuple(_frequency(old, new, times)), tuple(_gaps(old, new, times)))


def _standards(old: HazardResult, new: HazardResult) -> Iterator[str]:
    for measure in standard_measures(old):
        if measure == "mean_unavailability" or not worsened(measure, old, new):
            continue
        if measure in AT_LEAST:
            before, after = old.value_of(measure), new.value_of(measure)
            name = measure.upper() if measure in _ACRONYMS else measure.replace("_", " ")
            yield f"its {name} fell from {before:.6g} to {after:.6g}"
        else:
            yield _rise(measure, old, new)


def _lost_figures(old: HazardResult, new: HazardResult) -> Iterator[str]:
    """Those of its standards that were judged in the old model, and are not in the new."""
    lost = defaultdict(list)
    for measure in standard_measures(old):
        if measure in old.not_judged:
            continue
        # A hazard that cannot occur tolerates any number of faults.
        is_endless = measure == "hardware_fault_tolerance" and new.is_impossible
        if reason := new.not_judged.get(measure):
            lost[f"judged: {reason}"].append(measure)
        elif old.range_of(measure) and not (new.range_of(measure) or is_endless):
            lost["known"].append(measure)
    for what, measures in lost.items():
        yield f"its {some(measures, 8)} {'are' if measures[1:] else 'is'} no longer {what}"


def _level_checks(old: HazardResult, new: HazardResult, has_new_states: bool) -> Iterator[str]:
    """A check of levels finds one weak cut set, and does not count them."""
    now = {verdict.measure: verdict for verdict in new.targets}
    for verdict in (each for each in old.targets if each.measure not in TARGETS):
        if verdict.measure not in now:
            yield f"its {verdict.measure} is no longer checked"
        elif has_new_states and not (verdict.met or now[verdict.measure].met):
            yield f"it has new causes, which may add to its {verdict.measure}"


def _structure(old: HazardResult, new: HazardResult, has_new_states: bool) -> Iterator[str]:
    if new.min_order is None:
        return
    # Where no failure was needed, to need one is a gain.
    gained = gained_single_points(old, new) if old.min_order != 0 or has_new_states else ()
    if gained:
        yield f"it has {len(gained):,} new single point{'s' * (len(gained) > 1)} of failure"
    was = {phase.name: phase.single_points or () for phase in old.phases or ()}
    for phase in new.phases or ():
        if set(phase.single_points or ()) - {
            *was.get(phase.name, old.single_points or ()),
            *gained,
        }:
            yield f"it has new single points of failure during {phase.name}"
    if old.is_impossible:
        yield "it was impossible, and can now occur"
    elif new.min_order <= (above := old.min_order_above or -1):
        yield f"the fewest failures that cause it fell from above {above} to {new.min_order}"
    elif old.min_order is not None and new.min_order < old.min_order:
        yield f"the fewest failures that cause it fell from {old.min_order} to {new.min_order}"


def _unavailability(old: HazardResult, new: HazardResult) -> Iterator[str]:
    # Even with no tests the peak can come early: after a bad start, or through a NOT.
    for measure in (judged_measure(old, new), "peak_unavailability"):
        if rose(measure, old, new):
            yield _rise(measure, old, new)
            return
    # The mean is PFDavg, which can rise while the peak falls.
    if rose("mean_unavailability", old, new):
        yield _rise("mean_unavailability", old, new)


def _frequency(old: HazardResult, new: HazardResult, times: tuple[float, float]) -> Iterator[str]:
    """More failures count, unless they only come from more hours spent free of the hazard."""
    # A count of 0 says that the old data gave no intensity.
    was, now = old.range_of("expected_failures"), new.range_of("expected_failures")
    if was and now and was.upper and rose("expected_failures", old, new):
        down = [side.range_of("mean_unavailability") or Bounds(0, 0) for side in (old, new)]
        before, after = times[0] * (1 - down[0].lower), times[1] * (1 - down[1].upper)
        if now.lower * before > was.upper * after * (1 + _RATE_MARGIN):
            yield _rise("expected_failures", old, new)


def _rise(measure: str, old: HazardResult, new: HazardResult) -> str:
    was, now = old.range_of(measure), new.range_of(measure)
    assert was is not None
    assert now is not None
    before, after = was.upper, now.lower
    at_most, at_least = "at most " * (was.lower < before), "at least " * (after < now.upper)
    digits = next(d for d in range(2, 17) if f"{before:.{d}e}" != f"{after:.{d}e}")
    name = measure.replace("_", " ")
    return f"its {name} rose from {at_most}{before:.{digits}e} to {at_least}{after:.{digits}e}"


def _targets(old: HazardResult | None, new: HazardResult) -> Iterator[str]:
    missed_before = {verdict.measure for verdict in old.targets if not verdict.met} if old else ()
    for verdict in new.targets:
        if verdict.met:
            continue
        if old is None or verdict.measure not in missed_before:
            because = f": {verdict.reason}" if verdict.reason else ""
            yield f"its target on {verdict.measure} is now not met{because}"
        elif worsened(JUDGED_ON.get(verdict.measure, verdict.measure), old, new):
            yield f"its target on {verdict.measure} is missed by more than before"


def _former_targets(old: HazardResult, new: HazardResult, time: float) -> Iterator[str]:
    """A change cannot excuse itself by easing or dropping the limit that it breaks."""
    still_missed = {verdict.measure for verdict in new.targets if not verdict.met}
    for before in old.targets:
        if (measure := before.measure) in still_missed or measure not in TARGETS:
            continue
        (after,) = judge_targets(new, {measure: before.limit}, time)
        if not after.met and (before.met or worsened(JUDGED_ON.get(measure, measure), old, new)):
            because = f": {after.reason}" if after.reason else ""
            yield f"it is beyond the old model's target on {measure}{because}"


def worsened(measure: str, old: HazardResult, new: HazardResult) -> bool:
    """Whether a measure is known to have moved the wrong way."""
    return rose(measure, new, old) if measure in AT_LEAST else rose(measure, old, new)


def rose(measure: str, old: HazardResult, new: HazardResult) -> bool:
    """Whether a measure is known to have grown, by more than its accuracy."""
    if measure not in TOLERANCES:
        return False
    before, after = old.range_of(measure), new.range_of(measure)
    return bool(before and after and after.lower > before.upper * (1 + TOLERANCES[measure]))


def _gaps(old: HazardResult, new: HazardResult, times: tuple[float, float]) -> Iterator[str]:
    if times[1] < times[0]:
        yield "a shorter mission can hide a worse design; give --time to compare like with like"
    if old.expected_failures and new.expected_failures is None and new.unavailability is not None:
        yield "its expected failures are no longer known"
    elif old.mean_unavailability and new.mean_unavailability is None and new.unavailability:
        yield "its mean unavailability is no longer known"
    measure = judged_measure(old, new)
    rates = [name for name in standard_measures(old) if name in ("pfh", "pmhf")]
    for name in dict.fromkeys((measure, *_JUDGED, *rates)):
        before, after = old.range_of(name), new.range_of(name)
        if not (old.bounds_on(name) or new.bounds_on(name)) or rose(name, old, new):
            continue
        if not (before and after and after.upper <= before.lower * (1 + TOLERANCES[name])):
            yield f"the bounds on its {name.replace('_', ' ')} leave open whether it rose"
            break
    # With repairs it never has more than bounds, and a phased hazard is ranked by the upper one.
    before, after = old.range_of("mission_failure"), new.range_of("mission_failure")
    if before and after and after.lower <= before.upper < after.upper / (1 + _RATE_MARGIN):
        yield "the upper bound on its mission failure rose"
    for side, result in (("old", old), ("new", new)):
        if result.range_of(measure):
            continue
        unknown = f"its {measure.replace('_', ' ')} is unknown in the {side} model"
        if events := result.unknown_events:
            yield f"{unknown}, which has no failure data for {some(events, 3)}"
        else:
            yield f"{unknown}: a limit stopped the work" if result.stopped else unknown
