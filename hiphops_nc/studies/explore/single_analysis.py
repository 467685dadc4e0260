"""What an ordinary analysis says of one design, or of one point of a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hiphops_nc.budget import DEFAULT_SECONDS
from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import LimitError
from hiphops_nc.model.definitions import Model
from hiphops_nc.studies.analyse.analysis import analyse_reusing
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.results import HazardResult, Verdict
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.standards import standard_measures
from hiphops_nc.studies.explore.results import Figures, Measure


@dataclass(frozen=True)
class Assessment:
    """What `Design` says of each hazard. A figure that is not known is None."""

    unavailability: Mapping[str, float | None]
    ranked: Mapping[str, float | None]
    periodic: tuple[str, ...]
    missed: Mapping[str, tuple[Verdict, ...]]
    figures: Figures


def assess(
    model: Model, hazards: Sequence[str], limits: Settings, cache: Cache | None = None
) -> Assessment:
    """Analyses no more than judging needs. Raises LimitError if that cannot be finished."""
    settings = replace(limits, hazards=hazards, only=("probability",))
    # Bounds cannot stand for a design, so the exact work gets the whole of the default limit.
    settings = replace(settings, time_limit=limits.time_limit or DEFAULT_SECONDS)
    results = analyse_reusing(cache, model, settings).hazards
    if any(_ranked(each) is None and not each.unknown_events for each in results):
        settings = replace(settings, only=("probability", "importance"))
        results = analyse_reusing(cache, model, settings).hazards
    for result in results:
        if result.stopped:
            raise LimitError(f"'{result.name}': {result.stopped[0].message}")
    missed = {each.name: tuple(v for v in each.targets if not v.met) for each in results}
    return Assessment(
        {str(each.name): _unavailability(each) for each in results},
        {str(each.name): _ranked(each) for each in results},
        tuple(str(each.name) for each in results if each.periodic),
        {str(name): verdicts for name, verdicts in missed.items() if verdicts},
        {
            str(each.name): {measure: each.value_of(measure) for measure in measures}
            for each in results
            if (measures := standard_measures(each))
        },
    )


def ranked_by(system: System) -> Measure:
    """The last phase alone can be 0 for a design that fails in every earlier one."""
    return "mission_failure" if system.phases else "unavailability"


def _unavailability(result: HazardResult) -> float | None:
    return result.peak_unavailability if result.periodic else result.unavailability


def _ranked(result: HazardResult) -> float | None:
    if not result.phases:
        return _unavailability(result)
    known = result.range_of("mission_failure")
    return known.upper if known else None
