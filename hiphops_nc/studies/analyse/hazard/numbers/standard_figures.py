"""The figures that a hazard's `demand` and `asil` ask for."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import FALSE, TRUE, Circuit
from hiphops_nc.implicants.listed.by_order import Logic
from hiphops_nc.quantification.events.laws import has_intensity
from hiphops_nc.quantification.exact.structure import Structure
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.hardware_metrics import Elements, HardwareMetrics, hardware_metrics
from hiphops_nc.studies.analyse.hazard import shares
from hiphops_nc.studies.analyse.hazard.causes import cut_sets_by_order
from hiphops_nc.studies.analyse.hazard.study import HazardStudy
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.verdicts.conditions import Subject, not_judged
from hiphops_nc.studies.analyse.verdicts.standards import SIL_BANDS, sil_by_tolerance, sil_of
from hiphops_nc.studies.analyse.verdicts.targets import STOPPED

# The study of each phase, or of a mission that has none.
ByPhase = Sequence[HazardStudy]
# Of a phase's patience: the search for the fewest failures, where there is no diagram.
_PATIENCE_FOR_THE_FEWEST = 0.2


def with_standard_figures(
    result: HazardResult, study: HazardStudy, figures: Mapping[str, Bounds], by_phase: ByPhase
) -> HazardResult:
    """The result with its SIL and its hardware metrics."""
    hazard, brief = study.hazard, study.brief
    result = replace(result, demand=hazard.demand, asil=hazard.asil)
    if hazard.asil:
        work = partial(_metrics, brief.elements, by_phase)
        metrics = study.run("hardware metrics", shares.THE_REST, work)
        result = replace(result, hardware_metrics=metrics or HardwareMetrics(reason=STOPPED))
        if dynamics := study.encoding.dynamics:
            from hiphops_nc.studies.analyse.hazard.logic.orders import hidden_partners

            unjudged = hidden_partners(study, dynamics, result)
            result = replace(result, not_judged={**unjudged, **result.not_judged})
    events = [brief.events[name] for name in study.events]
    may_not_matter = not _has_a_rate_that_matters(study, by_phase)
    subject = Subject(result, events, brief.is_time_assumed, may_not_matter, bool(result.phases))
    reasons = {**result.not_judged, **not_judged(subject)}
    result = _with_rates(replace(result, not_judged=reasons), figures)
    if hazard.demand:
        result = _with_band(_with_tolerance(result, study, by_phase), hazard.demand)
    return result


def _has_a_rate_that_matters(study: HazardStudy, by_phase: ByPhase) -> bool:
    """Ask each phase's logic, since the mission's diagram covers two phases or modes at once."""
    logics = (each.kept.compiled for each in by_phase)
    names = (name for logic in logics if logic.has_diagram for name in logic.variables)
    laws = filter(None, (study.brief.events[name].law for name in names))
    return study.compiled.has_diagram and any(map(has_intensity, laws))


def _with_rates(result: HazardResult, found: Mapping[str, Bounds]) -> HazardResult:
    """The PFH and the PMHF, where the hazard's standards ask for them."""
    # With no intensity in the data these would be 0, and pass for the best of results.
    if "mean_intensity" in result.not_judged and not result.is_impossible:
        return result
    asked = {"pfh": result.demand, "pmhf": result.asil}
    rates = {name: found[name] for name in asked if asked[name] and name in found}
    exact = {name: each.lower for name, each in rates.items() if each.lower == each.upper}
    metrics = result.hardware_metrics
    return replace(
        result,
        pfh=exact.get("pfh"),
        hardware_metrics=metrics and replace(metrics, pmhf=exact.get("pmhf")),
        measure_bounds={**result.measure_bounds, **{n: rates[n] for n in rates if n not in exact}},
    )


def _with_band(result: HazardResult, demand: str) -> HazardResult:
    found, order = result.range_of(SIL_BANDS[demand][0]), result.min_order
    worst = found.upper if found and "sil" not in result.not_judged else None
    tolerance = result.hardware_fault_tolerance
    return replace(
        result,
        sil=None if worst is None else sil_of(demand, worst),
        risk_reduction_factor=1 / worst if worst and demand == "low" else None,
        fault_tolerance=max(0, order - 1) if order is not None else result.min_order_above,
        sil_by_fault_tolerance=None if tolerance is None else sil_by_tolerance(demand, tolerance),
    )


def _with_tolerance(result: HazardResult, study: HazardStudy, by_phase: ByPhase) -> HazardResult:
    def fewest(budget: Budget) -> list[int | None]:
        return [_fewest_rated(each, budget) for each in by_phase]

    if (found := study.run("fault tolerance", shares.FAULT_TOLERANCE, fewest)) is None:
        reasons = {**result.not_judged, "hardware_fault_tolerance": STOPPED}
        return replace(result, not_judged=reasons)
    least = min((each for each in found if each is not None), default=None)
    return replace(result, hardware_fault_tolerance=None if least is None else max(0, least - 1))


def _fewest_rated(study: HazardStudy, budget: Budget) -> int | None:
    """The fewest failures with a rate in a cut set that holds no common cause."""
    events = {name: study.brief.events[name] for name in study.circuit.names.values()}
    if study.kept.finder:
        structure = study.kept.finder.structure
        own = (events[name] for name in structure.events)
        return structure.fewest([math.inf if e.members else e.kind == "rated" for e in own])
    circuit = Circuit()
    top = circuit.add_copy(
        study.circuit, study.top, {n: FALSE for n in events if events[n].members}
    )
    logic = Logic(circuit, top, {name for name in events if events[name].kind != "rated"})
    budget = budget.by_default(_PATIENCE_FOR_THE_FEWEST * study.patience)
    found = cut_sets_by_order(logic, None, budget, lowest_only=True)
    if found.stopped_by and not found.sets.count():
        raise found.stopped_by
    return min(found.sets.by_order(), default=None)


def _metrics(elements: Elements, by_phase: ByPhase, budget: Budget) -> HardwareMetrics:
    events = elements.events
    cut_sets: set[tuple[str, ...]] = set()
    routes: dict[str, set[str]] = {}
    for study in by_phase:
        names = set(study.circuit.names.values())
        logic = Logic(study.circuit, study.top, {n for n in names if not events[n].is_fault})
        found = cut_sets_by_order(logic, 2, budget)
        if found.stopped_by:
            raise found.stopped_by
        for cut_set in (each.failed for each in found.sets.listed(None, None)):
            cut_sets.add(cut_set)
            for cause in (events[name] for name in cut_set if events[name].members):
                known, members = routes.setdefault(cause.name, set()), names & {*cause.members}
                if not members <= known:
                    known |= _reached_through(study, cut_set, cause.name, members, budget)
    return hardware_metrics(elements, cut_sets, routes)


def _reached_through(
    study: HazardStudy, cut_set: Sequence[str], cause: str, members: set[str], budget: Budget
) -> set[str]:
    """The members that matter to the hazard once the rest of the cut set has happened."""
    if len(members) == 1:
        return members
    others = {name: FALSE for name in study.circuit.names.values() if name not in members}
    circuit = Circuit()
    others |= dict.fromkeys(set(cut_set) - {cause}, TRUE)
    top = circuit.add_copy(study.circuit, study.top, others)
    return set(Structure.of_circuit(circuit, top, budget).events) or members
