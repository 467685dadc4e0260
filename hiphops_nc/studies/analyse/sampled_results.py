"""What sampling gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields


@dataclass(frozen=True)
class Spread:
    """A figure's mean, standard deviation and percentiles over the samples."""

    mean: float
    std: float
    p5: float
    p50: float
    p95: float


@dataclass(frozen=True)
class Influence:
    """The share of a figure's variance that one distribution explains by itself."""

    name: str
    share: float


@dataclass(frozen=True)
class Histogram:
    """How many samples lie between each two edges. The outer bins take in the tails."""

    edges: tuple[float, ...]
    counts: tuple[int, ...]
    logarithmic: bool


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The spread of the unavailability, and of each figure that a target or a standard names.

    `targets` has the chance that each is met. `parameters` and `histogram` are of the figure
    `ranked_by`. `clipped` counts the samples in which a value had to be moved into its range.

    Where the samples have only bounds, all this is of the pessimistic ones. `other_bound` then has
    each such figure's spread of the optimistic ones, and the true percentiles lie between the two.
    """

    samples: int
    seed: int
    targets: Mapping[str, float | None]
    ranked_by: str
    parameters: tuple[Influence, ...]
    histogram: Histogram
    clipped: int
    unavailability: Spread | None = None
    mean_unavailability: Spread | None = None
    peak_unavailability: Spread | None = None
    failure_intensity: Spread | None = None
    mean_intensity: Spread | None = None
    peak_intensity: Spread | None = None
    expected_failures: Spread | None = None
    per_flight_hour: Spread | None = None
    sil: Spread | None = None
    spfm: Spread | None = None
    lfm: Spread | None = None
    pmhf: Spread | None = None
    pfh: Spread | None = None
    mission_failure: Spread | None = None
    other_bound: Mapping[str, Spread] = field(default_factory=dict)

    def spreads(self) -> Iterator[tuple[str, Spread]]:
        """Each figure that was sampled."""
        for each in fields(self):
            if isinstance(spread := getattr(self, each.name), Spread):
                yield each.name, spread
