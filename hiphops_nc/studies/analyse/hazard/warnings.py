"""What a hazard's result shows to be odd in the model, or easy to misread."""

from collections.abc import Iterator

from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic
from hiphops_nc.messages import some
from hiphops_nc.model.laws import PeriodicTest, bypass_of, own_law
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.verdicts.conditions import initiators
from hiphops_nc.synthesis.evaluation import top_value
from hiphops_nc.synthesis.network import Network

# A code, a message and a hint.
_Remark = tuple[str, str, str | None]
_ON_UNAVAILABILITY = {"unavailability", "mean_unavailability"}
# Bypasses overlap, if at all, just after one of them starts. So many tests of each are looked at.
_JUST_AFTER, _TESTS_LOOKED_AT = 1e-6, 60


def hazard_warnings(result: HazardResult, system: System, network: Network) -> list[Diagnostic]:
    """Each at the hazard's place."""
    hazard, place = f"the hazard {result.name!r}", system.hazards[result.name].place
    remarks = (
        *_of_samples(result, hazard),
        *_of_logic(result, hazard, system, network),
        *_of_bypasses(result, hazard, network),
        *_of_targets(result, hazard, system, network),
    )
    return [Diagnostic(code, message, place, hint) for code, message, hint in remarks]


def _of_samples(result: HazardResult, hazard: str) -> Iterator[_Remark]:
    if (sampled := result.uncertainty) and not sampled.parameters:
        message = f"no data of {hazard} have a distribution, so its samples are all alike"
        yield "no-distribution", message, None
    if sampled and sampled.clipped:
        message = (
            f"in {sampled.clipped:,} samples of {hazard} a value was negative, or a probability "
            "above 1, and was moved to that limit"
        )
        yield "clipped-samples", message, "choose a narrower distribution"


def _of_logic(
    result: HazardResult, hazard: str, system: System, network: Network
) -> Iterator[_Remark]:
    if network.orders:
        from hiphops_nc.synthesis.dynamics import has_negated_order

        if has_negated_order(network.tree(result.name)):
            message = f"{hazard} negates a PAND or POR, so it may have causes that are not listed"
            yield "negated-order", message, "its probabilities hold; write the other order instead"
    if result.impossible_causes:
        sets = some([" · ".join(cause) for cause in result.impossible_causes], 3)
        message = f"no order of failures brings {hazard} about through {sets}"
        hint = "such a cause is left out; if it is real, check each `active`, PAND and POR"
        yield "impossible-cause", message, hint
    source = system.model.hazard_source
    is_sequence = source and source.is_sequence(result.name)
    if result.is_impossible and is_sequence:
        yield "impossible-sequence", f"the sequence {result.name!r} can never occur", None
    elif result.is_impossible:
        hint = "check its logic, and that the deviations it names are produced"
        yield "impossible-hazard", f"{hazard} can never occur", hint
    elif result.min_order != 0:
        return
    elif network.circumstances and not _is_present_at_rest(result.name, network):
        yield "hazard-by-circumstance", f"circumstances alone bring {hazard} about", None
    elif is_sequence:
        yield "sequence-at-rest", f"the sequence {result.name!r} occurs with nothing failed", None
    elif result.coherent and not result.phases:
        yield "certain-hazard", f"{hazard} is always present", "check its logic"
    else:
        message = f"{hazard} is present with nothing failed"
        yield "hazard-at-rest", message, "check each NOT in its logic"


def _is_present_at_rest(hazard: str, network: Network) -> bool:
    return any(top_value(each.tree(hazard), {}, 1) for each in network.in_each_phase())


def _of_bypasses(result: HazardResult, hazard: str, network: Network) -> Iterator[_Remark]:
    """Orders count a bypass as a failure, though a schedule may take all channels out at once."""
    if (result.min_order or 0) < 2 or not (result.demand or result.targets):
        return
    found = ((e.name, bypass_of(e.law)) for e in network.events_of(result.name) if e.law)
    tests = {name: bypass[0] for name, bypass in found if bypass and bypass[1]}
    starts = {t.start + n * t.period for t in tests.values() for n in range(_TESTS_LOOKED_AT)}
    times = sorted(start + _JUST_AFTER for start in starts)
    # Each of the times has a bit, which is set if the event is bypassed then.
    bypassed = {
        name: sum(
            (time > t.start and (time - t.start) % t.period < t.end - t.start) << bit
            for bit, time in enumerate(times)
        )
        for name, t in tests.items()
    }
    for each in network.in_each_phase() if tests else ():
        if present := top_value(each.tree(result.name), bypassed, len(times)):
            earliest = present & -present
            names = sorted(name for name in bypassed if bypassed[name] & earliest)
            message = f"{some(names, 3)} are bypassed together, which brings {hazard} about"
            hint = "its order and tolerance do not show that; stagger the tests with `first_test`"
            yield "bypassed-together", message, hint
            return


def _of_targets(
    result: HazardResult, hazard: str, system: System, network: Network
) -> Iterator[_Remark]:
    judged = {verdict.measure for verdict in result.targets if not verdict.reason}
    if not (result.demand or judged & _ON_UNAVAILABILITY):
        return
    events = [system.events[e.name] for e in network.events_of(result.name)]
    if judged & _ON_UNAVAILABILITY and (names := initiators(events)):
        message = f"the unavailability of {hazard} counts nothing for {some(names, 3)}"
        hint = "an initiating event lasts no time; a target on `failure_intensity` counts it"
        yield "initiating-event", message, hint
    if result.demand == "low" and (names := [e.name for e in events if e.kind == "circumstance"]):
        message = f"the PFDavg of {hazard} takes credit for the chance of {some(names, 3)}"
        hint = "a PFD is the chance of failing given the demand, so leave the demand out"
        yield "circumstance-in-pfd", message, hint
    if result.demand == "high" and "mean_intensity" in judged:
        message = f"the mean intensity of {hazard} can be lower than its PFH"
        yield "not-pfh", message, "set the target on `pfh`"
    if result.demand and not system.mission_time_assumed:
        tests = ((event.name, own_law(event.law)) for event in events if event.law)
        late = sorted(
            name
            for name, law in tests
            if isinstance(law, PeriodicTest) and law.interval > system.mission_time
        )
        if late:
            message = (
                f"the test interval of {some(late, 3)} is longer than the mission, so the "
                f"figures of {hazard} are those of a new system"
            )
            yield "new-system", message, "make the mission the plant's life"
