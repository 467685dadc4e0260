"""The numbers that quantification gives. None is unknown or undefined."""

import math
from dataclasses import dataclass

from hiphops_nc.errors import LimitError


class IntegrationError(LimitError):
    """The mission cannot be integrated, however much time and memory there is."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Importance:
    """How much one event matters to one hazard, at the mission's end."""

    birnbaum_failure: float | None = None
    birnbaum_repair: float | None = None
    birnbaum: float | None = None
    marginal: float | None = None
    criticality: float | None = None
    fussell_vesely: float | None = None
    risk_achievement_worth: float | None = None
    risk_reduction_worth: float | None = None
    intensity_share: float | None = None

    def shown(self, measure: str) -> float | None:
        """A measure, with infinity in place of the None of a worth whose divisor is 0."""
        value: float | None = getattr(self, measure)
        # Fussell-Vesely is defined exactly where Q is above 0.
        is_infinite = {
            "risk_reduction_worth": self.fussell_vesely is not None,
            "risk_achievement_worth": bool(self.birnbaum_failure),
        }
        return math.inf if value is None and is_infinite.get(measure) else value


@dataclass(frozen=True)
class Curves:
    """Q(t) and w(t) over the mission. An infinite intensity is None."""

    times: tuple[float, ...]
    unavailability: tuple[float, ...]
    failure_intensity: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class MissionMeasures:
    """What needs the whole mission and not only its end.

    `mean_availability` is integrated by itself, so it keeps its digits where Q is near 1.
    """

    initial_unavailability: float | None = None
    mean_availability: float | None = None
    mean_unavailability: float | None = None
    peak_unavailability: float | None = None
    failure_intensity: float | None = None
    peak_intensity: float | None = None
    conditional_intensity: float | None = None
    expected_failures: float | None = None
    per_flight_hour: float | None = None
    curves: Curves | None = None


@dataclass(frozen=True)
class Bounds:
    """Guaranteed bounds on a figure whose exact value was out of reach."""

    lower: float
    upper: float

    def __and__(self, other: "Bounds") -> "Bounds":
        return Bounds(max(self.lower, other.lower), min(self.upper, other.upper))

    @property
    def gap(self) -> float:
        """The distance between them, as a share of the lower."""
        return (
            (self.upper - self.lower) / self.lower
            if self.lower
            else math.inf
            if self.upper
            else 0.0
        )

    def widened(self, share: float) -> "Bounds":
        """Bounds that also allow for this relative error of computation."""
        return Bounds(self.lower * (1 - share), self.upper * (1 + share))
