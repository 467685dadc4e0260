"""One hazard in a family of designs: an array with a column for each design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hiphops_nc.model.laws import During, Encoded, Fixed, Law, PeriodicTest, parts_of
from hiphops_nc.quantification.laws import Floats, evaluate, has_intensity, is_periodic
from hiphops_nc.quantification.structure import Structure
from hiphops_nc.studies.explore.designs.design_space import Designs, Option

# A difference beyond this share cannot come from rounding.
_MARGIN = 1e-6
_MOST_TESTS = 6


@dataclass(frozen=True)
class HazardEstimator:
    """`selectors` maps rows of the structure's events to options. Their laws are not used."""

    structure: Structure
    laws: tuple[Law, ...]
    selectors: Mapping[int, Option]
    mission_time: float
    target: Mapping[str, float]
    phase_ends: tuple[float, ...]

    @property
    def periodic(self) -> bool:
        """Whether some design depends on a periodically tested event."""
        return any(map(is_periodic, self.laws))

    @property
    def initiated(self) -> bool:
        """Whether some design depends on an initiating event, which lasts no time."""
        plain = parts_of(self.laws)
        return any(
            isinstance(law, Fixed) and law.frequency and not law.probability for law in plain
        )

    @property
    def has_intensity(self) -> bool:
        """Whether some design depends on an event that says how often it happens."""
        return any(map(has_intensity, self.laws))

    def estimate(self, designs: Designs) -> tuple[Floats, Floats]:
        """The figure that ranks each design, and how far it certainly is over its target.

        Without periodic tests or phases the figure is exact. With them it is a lower bound: neither
        the peak nor the mission failure is below Q at any one time. An excess of 0 does not say
        that the target is met.
        """
        at_end = highest = judged = self._unavailability(designs, self.mission_time)
        for time in _last_tests(self.laws, self.mission_time):
            now = self._unavailability(designs, time)
            highest = np.maximum(highest, now)
            # A design that ignores the tested events is judged at the mission's end.
            tested = abs(self._unavailability(designs, time, halved=True) - now) > _MARGIN * now
            judged = np.where(tested, np.maximum(judged, now), judged)
        for time in self.phase_ends[:-1]:
            highest = np.maximum(highest, self._unavailability(designs, time))
        if self.phase_ends:
            judged = highest * (1 - _MARGIN)
        excess = np.zeros_like(at_end)
        for measure, limit in self.target.items():
            excess += self._excess(designs, measure, limit, highest)
        return judged, excess

    def _excess(self, designs: Designs, measure: str, limit: float, highest: Floats) -> Floats:
        is_encoded = any(isinstance(law, Encoded | During) for law in self.laws)
        if measure == "min_order" and not is_encoded:
            return np.maximum(min(limit, 2) - self._order_up_to_two(designs), 0)
        if measure in ("failure_intensity", "peak_intensity"):
            q, p, w, v = evaluate(self.laws, np.array([self.mission_time]))
            rates = (self._spread(designs, each, 0.0, 0.0) for each in (w, v))
            least = self.structure.intensity(*self._states(designs, q, p), *rates)[2]
        elif measure in ("expected_failures", "mean_intensity", "pmhf"):
            # The hazard must have come on at least as often as its probability has grown.
            least = highest * (1 - _MARGIN) - self._unavailability(designs, 0.0)
            least /= 1 if measure == "expected_failures" else self.mission_time
        else:  # the other measures are left to the analysis that confirms a design
            least = highest * (measure in ("unavailability", "mission_failure"))
        over = np.isfinite(least) & (least > limit * (1 + _MARGIN))
        excess = np.zeros_like(least)
        excess[over] = 1 - limit / least[over]
        return excess

    def _order_up_to_two(self, designs: Designs) -> Floats:
        """Circumstances count here, so the true order is no higher."""
        working = np.zeros((len(self.laws), 1))
        states = self._states(designs, working, 1 - working)
        # With nothing failed and every event failing at rate 1, w counts the single points.
        rates = (self._spread(designs, each, 0.0, 0.0) for each in (1 - working, working))
        present, _, single_points = self.structure.intensity(*states, *rates)
        return np.select([present > 0.5, single_points > 0.5], [0.0, 1.0], 2.0)

    def _unavailability(self, designs: Designs, time: float, *, halved: bool = False) -> Floats:
        q, p, _, _ = evaluate(self.laws, np.array([time]))
        if halved:
            shift = q / 2 * np.array([[is_periodic(law)] for law in self.laws])
            q, p = q - shift, p + shift
        return self.structure.probability(*self._states(designs, q, p))[0]

    def _states(self, designs: Designs, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        return self._spread(designs, q, 1.0, 0.0), self._spread(designs, p, 0.0, 1.0)

    def _spread(self, designs: Designs, column: Floats, taken: float, untaken: float) -> Floats:
        """A copy of the column for each design, with that design's selectors set."""
        columns = np.repeat(column, len(designs), axis=1)
        for row, (choice, option) in self.selectors.items():
            columns[row] = np.where(designs[:, choice] == option, taken, untaken)
        return columns


def _last_tests(laws: Sequence[Law], mission_time: float) -> list[float]:
    """Where peaks are likely: the last test of each schedule, the slowest schedules first."""
    schedules = set()
    for law in parts_of(laws):
        if isinstance(law, PeriodicTest) and law.first_test <= mission_time:
            schedules.add((law.interval, law.first_test))
    times = (
        min(first + math.floor((mission_time - first) / interval) * interval, mission_time)
        for interval, first in sorted(schedules, reverse=True)
    )
    return list(dict.fromkeys(times))[:_MOST_TESTS]
