"""One hazard's outcome: from the cache, from its diagram, or without one."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from hiphops_nc.budget import OUT_OF_REACH, Budget
from hiphops_nc.diagrams.circuit import Circuit
from hiphops_nc.quantification.laws import is_periodic
from hiphops_nc.quantification.structure import Structure
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.hazard.implicants import ImplicantFinder
from hiphops_nc.studies.analyse.hazard.phases import for_each_phase, for_numbers, with_phases
from hiphops_nc.studies.analyse.hazard.standard_figures import with_standard_figures
from hiphops_nc.studies.analyse.hazard.study import HazardStudy, Outcome
from hiphops_nc.studies.analyse.hazard.with_diagram import with_diagram
from hiphops_nc.studies.analyse.hazard.without_diagram import without_diagram
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.targets import judge_targets

# With more gates than this, a diagram is not worth trying for the single points alone.
_LARGE = 5000


def outcome_of(study: HazardStudy, cache: Cache) -> Outcome:
    """Do every part that the settings ask for, unless the cache has the outcome."""
    hazard, data = study.hazard, study.data
    # These depend on more than the hazard's own circuit and the values of its laws.
    if hazard.asil or hazard.demand or study.settings.samples or study.tree.network.phases:
        return _compute(study, cache)
    asked = tuple(hazard.target.items()), data.time, data.flight_time, study.brief.is_time_assumed
    laws = tuple(study.encoding.laws.values())
    key = _key(study.circuit, study.top), laws, (study.tree.hazard, asked, repr(study.settings))
    cache.keep(key[0])
    outcome = cache.get(key, lambda: _compute(study, cache))
    if met_a_limit(outcome[0]):
        cache.drop(key)
    return outcome


def met_a_limit(result: HazardResult) -> bool:
    """Whether another run might get further, as it would not past what is tried by default."""
    return any(OUT_OF_REACH not in stop.message for stop in result.stopped)


def _key(circuit: Circuit, top: int) -> Hashable:
    return (
        tuple(circuit.cells),
        tuple(circuit.names.values()),
        top,
        tuple(circuit.exclusive),
        frozenset(circuit.circumstances),
    )


def _finder(study: HazardStudy, circuit: Circuit, top: int, cache: Cache) -> ImplicantFinder | None:
    def build(budget: Budget) -> ImplicantFinder:
        work = partial(Structure.of_circuit, circuit, top, study.hurried(budget, 0.35))
        return cache.get(_key(circuit, top), lambda: ImplicantFinder(work()))

    # Some time is held back for causes and bounds, in case the diagram is out of reach.
    if finder := study.parts.run("decision diagram", 0.5, build):
        finder.structure.forget_data()
    return finder


def _found(study: HazardStudy, cache: Cache) -> tuple[Outcome, Structure | None, Structure | None]:
    """The outcome of one circuit, and the structures of its logic and numbers if in reach."""
    encoding, settings = study.encoding, study.settings
    wants_single_points = set(settings.only) == {"causes"} and settings.max_order in (0, 1)
    wants_more = any(study.wanted) or study.hazard.target
    if wants_single_points and not wants_more and len(study.circuit.cells) > _LARGE:
        return without_diagram(study), None, None
    finder = encoded = _finder(study, study.circuit, study.top, cache)
    if finder and not encoding.is_plain and any(study.wanted):
        encoded = _finder(study, encoding.circuit, encoding.top, cache)
    if not (finder and encoded):
        return without_diagram(study), None, None
    outcome = with_diagram(study, finder, encoded.structure)
    for each in (finder, encoded):
        each.structure.decomposition.release()
    return outcome, finder.structure, encoded.structure


def _compute(study: HazardStudy, cache: Cache) -> Outcome:
    is_phased, data = bool(study.tree.network.phases), study.data
    (result, effects), plain, structure = _found(for_numbers(study) if is_phased else study, cache)
    by_phase = [(study, plain)]
    events = study.encoding.events_behind(
        structure.events if structure else sorted(study.variables)
    )
    laws = data.laws_of(events)
    result = replace(
        result, periodic=any(map(is_periodic, laws)), unknown_events=data.unknown(events)
    )
    if is_phased:
        found = [(each, *_found(each, cache)) for each in for_each_phase(study)]
        outcomes = [outcome for _, outcome, _, _ in found]
        by_phase = [(each, plain) for each, _, plain, _ in found]
        result, effects = with_phases(study, result, outcomes, events)
    result = with_standard_figures(result, study, events, by_phase)
    result = replace(result, stopped=tuple(study.parts.stopped))
    verdicts = judge_targets(result, study.hazard.target, data.time)
    result = replace(result, targets=verdicts)
    if study.settings.samples and not result.unknown_events:
        from hiphops_nc.studies.analyse.sampling.uncertainty import uncertainty

        work = partial(uncertainty, structure, study.encoded_data, result, study.settings)
        result = replace(result, uncertainty=study.parts.run("uncertainty", 1, work))
    return replace(result, stopped=tuple(study.parts.stopped)), effects
