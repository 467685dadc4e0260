"""What `explore` and `sweep` give."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from hiphops_nc.errors import Diagnostic
from hiphops_nc.studies.analyse.results import Verdict

# By hazard, the figures that its standards ask for.
Figures = Mapping[str, Mapping[str, float | None]]
Measure = Literal["unavailability", "mission_failure"]


@dataclass(frozen=True, kw_only=True)
class Design:
    """One option for each component that has alternatives, and what they come to.

    `unavailability` is the peak where the design depends on a periodically tested event.
    `ranked` is what the front compares: the same, or with phases the mission failure. It is that
    figure's upper bound where `figures` has None for it.
    `missed` holds, by hazard, the targets that it does not meet.
    """

    choices: Mapping[str, str]
    cost: float
    weight: float
    unavailability: Mapping[str, float]
    missed: Mapping[str, tuple[Verdict, ...]] = field(default_factory=dict)
    figures: Figures = field(default_factory=dict)
    ranked: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Exploration:
    """`pareto` is the front of the designs that meet every target, the cheapest first.

    `current` is the model as written. `stopped` says what ended a partial search.
    `families` counts the fault trees that were synthesised for each hazard.
    `with_levels` are the hazards whose integrity level the parts of a design must meet.
    """

    name: str
    mission_time: float
    designs: int
    evaluated: int
    families: int
    method: Literal["exhaustive", "nsga2"]
    seed: int | None
    objectives: tuple[str, ...]
    hazards: tuple[str, ...]
    periodic: tuple[str, ...]
    targets: Mapping[str, Mapping[str, float]]
    current: Design
    pareto: tuple[Design, ...]
    stopped: str | None
    warnings: tuple[Diagnostic, ...]
    time_unit: str | None = "h"
    ranked_by: Measure = "unavailability"
    with_levels: tuple[str, ...] = ()

    @property
    def proven(self) -> bool:
        """Whether this is the true front of the whole space."""
        return self.method == "exhaustive" and self.stopped is None


@dataclass(frozen=True)
class Axis:
    """A swept parameter, or `mission_time`. `unit` is "h", "/h", or "" for a bare number."""

    name: str
    values: tuple[float, ...]
    unit: str = ""
    logarithmic: bool = False


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """The hazards at one value of each axis, as in a `Design`. A figure without data is None."""

    values: Mapping[str, float]
    unavailability: Mapping[str, float | None]
    missed: Mapping[str, tuple[Verdict, ...]]
    figures: Figures = field(default_factory=dict)
    ranked: Mapping[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Sensitivity:
    """∂ln Q/∂ln x at the model's own values: the per cent that Q grows when x grows by one.

    Q is the figure that the sweep is `ranked_by`.
    """

    hazard: str
    parameter: str
    elasticity: float | None


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """`points` follow the grid, the last axis fastest. `sensitivity` is ranked in each hazard."""

    name: str
    mission_time: float
    axes: tuple[Axis, ...]
    hazards: tuple[str, ...]
    periodic: tuple[str, ...]
    points: tuple[SweepPoint, ...]
    sensitivity: tuple[Sensitivity, ...]
    stopped: str | None
    warnings: tuple[Diagnostic, ...]
    time_unit: str | None = "h"
    ranked_by: Measure = "unavailability"
