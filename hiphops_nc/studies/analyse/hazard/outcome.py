"""One hazard's outcome: its numbers from the compiled hazard, and its logic beside them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from operator import attrgetter

from hiphops_nc.budget import out_of_reach
from hiphops_nc.elaboration.system import BasicEvent
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.quantification.figures import Figures, Question
from hiphops_nc.studies.analyse.hazard import shares
from hiphops_nc.studies.analyse.hazard.implicants import ImplicantFinder
from hiphops_nc.studies.analyse.hazard.logic.with_diagram import with_diagram
from hiphops_nc.studies.analyse.hazard.logic.without_diagram import searched, with_roles
from hiphops_nc.studies.analyse.hazard.numbers.figures import question_of, with_numbers
from hiphops_nc.studies.analyse.hazard.numbers.phases import (
    for_each_phase,
    share_the_diagram,
    with_phases,
)
from hiphops_nc.studies.analyse.hazard.numbers.standard_figures import with_standard_figures
from hiphops_nc.studies.analyse.hazard.numbers.twins import numbers_of
from hiphops_nc.studies.analyse.hazard.study import HazardStudy, Outcome
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.verdicts.targets import OF_RELIABILITY, judge_targets

# What the standards' figures and the phases take from an event.
_WHAT_COUNTS = attrgetter("name", "law", "component", "revealed", "members", "kind", "is_safe")
# The numbers of a whole mission take about as long as this many phases.
_MISSION_AS_PHASES = 2
# With more gates, even a brief try for a diagram takes longer than finding the single points.
_QUICKLY_TRIED = 5000


def outcome_of(study: HazardStudy) -> Outcome:
    """Do every part that the settings ask for, unless the cache has the outcome."""
    if (cache := study.cache) is None or study.settings.samples:
        return _compute(study)
    outcome = cache.get(key := _key_of(study), lambda: _compute(study))
    if outcome.reached(StopReason.TIME, StopReason.MEMORY):
        cache.drop(key)
    return outcome


def _key_of(study: HazardStudy) -> Hashable:
    """All that the outcome depends on. Its circuits stand for themselves."""
    hazard, brief, network = study.hazard, study.brief, study.tree.network
    times = brief.mission_time, brief.flight_time, brief.is_time_assumed, network.phases
    extras = brief.use.with_curves, brief.use.with_peaks
    asked = tuple(hazard.target.items()), hazard.demand, hazard.asil, extras
    settings = repr(replace(study.settings, hazards=None, time_limit=None))
    events: list[BasicEvent] = []
    if hazard.asil or hazard.demand or network.phases:
        names = {event.name for event in study.tree.events}
        # The hardware metrics count the other faults of the hazard's elements too.
        related = brief.elements.beside(names) if hazard.asil else names
        events = [brief.events[name] for name in sorted(related)]
    data = tuple(study.encoding.laws.values()), tuple(map(_WHAT_COUNTS, events))
    return study.kept, study.encoded, study.tree.hazard, data, times, asked, settings


def _compute(study: HazardStudy) -> Outcome:
    question, parts, firsts = question_of(study), study.parts, None
    if study.tree.network.phases:
        from hiphops_nc.studies.analyse.hazard.numbers.mission_failure import with_mission_failure

        assert question is not None
        by_phase = list(for_each_phase(study))
        (result, effects), found = _found_in_phases(study, by_phase, question)
        result, firsts = with_mission_failure(study, result, found, question)
    else:
        by_phase, ((result, effects), found) = [study], _found(study, question)
    if dynamics := study.encoding.dynamics:
        from hiphops_nc.studies.analyse.hazard.logic.orders import with_orders

        result, effects = with_orders(study, Outcome(result, effects), dynamics)
    if study.settings.reliability or not OF_RELIABILITY.isdisjoint(study.hazard.target):
        from hiphops_nc.studies.analyse.hazard.numbers.reliability import with_reliability

        result = with_reliability(study, result, found)
    result = with_standard_figures(result, study, found.of_one(), by_phase)
    result = replace(result, stopped=tuple(parts.stopped))
    verdicts = judge_targets(result, study.hazard.target, study.brief.mission_time)
    result = replace(result, targets=verdicts)
    if study.settings.samples and not result.unknown_events:
        from hiphops_nc.studies.analyse.sampling.uncertainty import Subject, uncertainty

        parts.tell("uncertainty")
        subject = Subject(study.compiled, firsts, study.data_sets, result, study.patience)
        spread, stop = uncertainty(subject, study.settings, parts.budget)
        if stop:
            parts.stop("uncertainty", stop)
        result = replace(result, uncertainty=spread)
    if study.brief.use.expects_changes:
        study.compiled.prepare_for_changes(study.data_sets, study.budget_for(shares.LATER_CHANGES))
    study.compiled.release()
    return Outcome(replace(result, stopped=tuple(parts.stopped)), effects)


def _found(study: HazardStudy, question: Question | None) -> tuple[Outcome, Figures]:
    """The outcome of a hazard with no phases, and the figures behind it."""
    kept, parts = study.kept, study.parts
    parts.require_time()
    parts.tell("decision diagram")
    try:
        if _wants_only_single_points(study) and len(study.circuit.cells) > _QUICKLY_TRIED:
            raise out_of_reach()
        structure = study.structure(briefly=_can_do_without(study))
    except LimitError as error:
        why = parts.budget.stop(error)
    else:
        kept.finder = kept.finder or ImplicantFinder(structure)
        numbers, found = numbers_of(study, structure, question)
        outcome = with_diagram(study, kept.finder, numbers)
        kept.compiled.release()
        return outcome, found
    parts.require_time()
    if study.compiled is not kept.compiled and not _can_do_without(study):
        study.compiled.do_without_a_diagram(why)
    result, cut_sets = searched(study, has_numbers=question is not None)
    result, found = with_numbers(study, result, question)
    return with_roles(study, result, cut_sets, why), found


def _found_in_phases(
    study: HazardStudy, by_phase: Sequence[HazardStudy], question: Question
) -> tuple[Outcome, Figures]:
    """The same of a phased hazard: the logic of each phase, and then the mission's numbers."""
    parts, whole, outcomes = study.parts, study.parts.budget, []
    for done, each in enumerate(by_phase):
        parts.budget = whole.share(1 / (len(by_phase) - done + _MISSION_AS_PHASES))
        outcomes.append(_found(each, question_of(each))[0])
    parts.budget = whole
    share_the_diagram(study, by_phase[-1])
    numbers, found = with_numbers(study, HazardResult(name=study.tree.hazard), question)
    return with_phases(study, numbers, outcomes), found


def _wants_only_single_points(study: HazardStudy) -> bool:
    settings = study.settings
    is_lowest = set(settings.only) == {"causes"} and settings.max_order in (0, 1)
    return is_lowest and not (question_of(study) or study.hazard.target)


def _can_do_without(study: HazardStudy) -> bool:
    """Whether bounds and the lowest order are all that is asked, so a diagram only saves time."""
    settings, wanted = study.settings, set(study.settings.only)
    if _wants_only_single_points(study):
        return True
    needs_logic = settings.coherent_approximation or not wanted <= {"probability", "importance"}
    return settings.precision is not None and not needs_logic
