"""A hazard's numbers, and how its diagram gives them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hiphops_nc.budget import Budget
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.quantification.measures import (
    Bounds,
    Importance,
    IntegrationError,
    MissionMeasures,
)
from hiphops_nc.quantification.structure import Structure
from hiphops_nc.studies.analyse.hazard.parts import Parts
from hiphops_nc.studies.analyse.results import HazardResult


class Wanted(NamedTuple):
    """Which figures the settings and the targets need."""

    probability: bool
    importance: bool
    mission: bool


@dataclass(frozen=True, kw_only=True)
class Figures:
    """`bounds` are by measure. `is_estimated` says that the importances are not exact."""

    unavailability: float | None = None
    mission: MissionMeasures = field(default_factory=MissionMeasures)
    importance: Mapping[str, Importance] | None = None
    is_estimated: bool = False
    bounds: Mapping[str, Bounds] = field(default_factory=dict)

    def added_to(self, result: HazardResult) -> HazardResult:
        """The result with these figures."""
        mission, bounds = self.mission, dict(self.bounds)
        return replace(
            result,
            unavailability=self.unavailability,
            bounds=bounds.pop("unavailability", None),
            measure_bounds=bounds,
            mean_unavailability=mission.mean_unavailability,
            peak_unavailability=mission.peak_unavailability,
            failure_intensity=mission.failure_intensity,
            peak_intensity=mission.peak_intensity,
            conditional_intensity=mission.conditional_intensity,
            expected_failures=mission.expected_failures,
            per_flight_hour=mission.per_flight_hour,
            initial_unavailability=mission.initial_unavailability,
            mean_availability=mission.mean_availability,
            curves=mission.curves,
            importance=self.importance,
            importance_estimated=self.is_estimated,
        )


def exact_figures(
    structure: Structure, encoding: Encoding, data: EventData, wanted: Wanted, parts: Parts
) -> Figures:
    """The figures from a diagram, for events that all have data."""
    laws = data.laws_of(structure.events)

    def importances(budget: Budget) -> dict[str, Importance]:
        structure.budget = budget
        return encoding.importance(structure, data.time)

    def over_the_mission(budget: Budget) -> MissionMeasures:
        from hiphops_nc.quantification.mission import end_measures, mission_measures

        structure.budget = budget
        try:
            return mission_measures(structure, laws, data.time, budget, data.flight_time)
        except IntegrationError as error:
            parts.stop("intensity", error)
            return end_measures(structure, laws, data.time, budget)

    unavailability = data.probability(structure) if wanted.probability else None
    measures = parts.run("importance", 0.5, importances) if wanted.importance else None
    mission = parts.run("intensity", 0.7, over_the_mission) if wanted.mission else None
    return Figures(
        unavailability=unavailability, importance=measures, mission=mission or MissionMeasures()
    )
