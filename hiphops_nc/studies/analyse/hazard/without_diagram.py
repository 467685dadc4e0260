"""A hazard's results where its decision diagram is out of reach."""

from dataclasses import replace

from hiphops_nc.diagrams.diagram import FALLS
from hiphops_nc.studies.analyse.fmea import Effects, effects_from_causes, known_to_prevent
from hiphops_nc.studies.analyse.hazard.causes import (
    STEPS_IN_PLACE,
    CutSets,
    Masks,
    cut_sets_by_order,
)
from hiphops_nc.studies.analyse.hazard.implicants import unfinished
from hiphops_nc.studies.analyse.hazard.study import HazardStudy, Outcome
from hiphops_nc.studies.analyse.results import HazardResult, Implicants


def without_diagram(study: HazardStudy) -> Outcome:
    """The single points, whatever the limits; then causes by order, and bounds."""
    settings, parts, logic = study.settings, study.parts, study.logic
    parts.tell("single points")
    budget = study.hurried(parts.budget, 0.85)
    lowest = cut_sets_by_order(logic, 1, budget.share(0.5), lambda _: None)
    singles = tuple(sorted(study.roles(lowest, ()).direct - study.circuit.circumstances))
    if lowest.stopped_by:
        parts.stop("single points", lowest.stopped_by)
    parts.show(f"single points: {len(singles):,}")
    cut_sets = study.cut_sets_by_order(budget.share(0.2 if any(study.wanted) else 0.8))
    directions = study.written_directions
    may_prevent = {event for event, way in directions.items() if way & FALLS}
    causes = implicants = None
    if study.wants_causes:
        causes = study.causes(cut_sets, Masks(logic) if may_prevent else None, STEPS_IN_PLACE)
    if "implicants" in settings.only:
        is_known = settings.cut_sets or not may_prevent  # with no NOT, the two kinds are the same
        implicants = _as_implicants(study, cut_sets) if is_known else unfinished(settings)
    figures = study.bounded_figures(budget)

    prevents = known_to_prevent(causes, figures.importance)
    # Only an exact run on probabilities that are neither 0 nor 1 shows every critical event.
    is_shown = figures.importance and not figures.is_estimated and study.data.is_uncertain
    unsure = set() if is_shown else may_prevent - prevents
    orders = [*cut_sets.sets.by_order(), *lowest.sets.by_order()]
    result = HazardResult(
        name=study.tree.hazard,
        coherent=False if prevents else None if unsure else True,
        min_order=min(orders, default=None),
        min_order_above=None if orders else cut_sets.complete_to_order,
        single_points=None if lowest.stopped_by else singles,
        repair_critical=None if unsure else tuple(sorted(prevents)),
        implicants=implicants,
        causes=causes,
    )
    result, effects = figures.added_to(result), Effects()
    if "fmea" in settings.only:
        found = study.roles(cut_sets, singles)
        failing = {e for e, row in (figures.importance or {}).items() if row.birnbaum_failure}
        if not is_shown and (cut_sets.complete_to_order is not None or may_prevent):
            rising = {event for event, way in directions.items() if way != FALLS}
            unsure |= rising - failing - found.direct - found.further.keys()
        effects = effects_from_causes(found, failing, prevents, unsure, logic.is_present_at_rest)
    # With phases, the stop may be that of another.
    if _is_whole(study, result) and not effects.undetermined and not study.brief.is_phased:
        parts.withdraw("decision diagram")
    return result, effects


def _as_implicants(study: HazardStudy, cut_sets: CutSets) -> Implicants:
    sets, reached = cut_sets.sets, cut_sets.complete_to_order
    return replace(
        unfinished(study.settings),
        complete=reached is None,
        count=sets.count(),
        by_order=sets.by_order(),
        listed=sets.listed(study.settings.top, study.data.probabilities),
        max_order=study.settings.max_order if reached is None else reached,
    )


def _is_whole(study: HazardStudy, result: HazardResult) -> bool:
    """Whether all that was asked for is exact, though there was no diagram."""
    wanted, implicants = study.wanted, result.implicants
    has_data = not study.data.unknown(study.logic.names.values())
    lacking = (
        has_data and wanted.probability and result.unavailability is None,
        has_data and wanted.mission and result.expected_failures is None,
        has_data and wanted.importance and (not result.importance or result.importance_estimated),
        implicants and not implicants.complete,
        result.min_order_above is not None,
        study.settings.coherent_approximation and not result.coherent,
        study.settings.method != "zbdd",
    )
    return not any(lacking)
