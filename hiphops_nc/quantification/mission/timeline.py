"""The instants at which failure laws jump or start, and the smooth spans between them."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hiphops_nc.diagrams.arrays import Flags, Floats, Indices
from hiphops_nc.model.laws import (
    Chained,
    During,
    Exponential,
    Law,
    Mode,
    PeriodicTest,
    Weibull,
    each_once,
    parts_of,
)
from hiphops_nc.quantification.events.chains import ROUNDING
from hiphops_nc.quantification.measures import IntegrationError

MOST_TESTS = 2_000_000
# The share of a Weibull law's failures that may fall before the first point that is looked at.
_NEGLIGIBLE = 1e-9
# Shorter times would underflow.
_SHORTEST_TIME = 1e-280
# Above this shape, failures come in a burst. Spans begin at these logarithms of the exposure.
_STEEP_SHAPE, _AROUND_A_BURST = 10.0, (-30, -12, -3, 4)
# A mission that is longer than its flights by less than this share has no further one.
_NO_FLIGHT = 1e-9
# As a share of the time at which it comes. Rounding would hide failures in a narrower burst.
_NARROWEST_BURST = 1e-10

Schedule = tuple[float, float]


class Timeline:
    """A mission cut into spans, in each of which every law is smooth.

    A span has a start, a length and a scale: the shortest time in which anything changes just
    after its start. `tests` gives, for each schedule, the spans that begin with one of its tests,
    and `changes` those that begin a phase, by its start. Each of the `bypasses` has two schedules:
    its starts and its ends.
    """

    def __init__(self, laws: Sequence[Law], mission_time: float) -> None:
        plain = parts_of(laws)
        tested = [law for law in plain if isinstance(law, PeriodicTest)]
        worn = [law for law in plain if isinstance(law, Weibull) and law.location < mission_time]
        timed = [law for law in plain if isinstance(law, During)]
        self.bypasses = list(dict.fromkeys(law for law in timed if law.is_bypass))
        tests = _test_times(schedules_in(laws), mission_time)
        marks = [0.0, *(time for law in set(worn) for time in _landmarks(law))]
        chains = [law for law in plain if isinstance(law, Mode)]
        phases = {time for law in chains for time in law.starts}
        phases |= {t for law in timed if not law.is_bypass for t in (law.start, law.end)}
        changes = sorted(time for time in phases if 0 < time < mission_time * (1 - ROUNDING))
        self.starts = _distinct(np.concatenate([marks, changes, *tests.values()]), mission_time)
        self.lengths = np.diff(self.starts, append=mission_time)
        self.tests: dict[Schedule, Indices] = {
            schedule: np.searchsorted(self.starts, times, side="right") - 1
            for schedule, times in tests.items()
        }
        self.changes = {t: int(np.searchsorted(self.starts, t, "right")) - 1 for t in changes}
        constant = [law for law in plain if isinstance(law, Exponential)]
        # A test or a phase unsettles every mode of a part.
        is_tied = chains or any(isinstance(law, Chained) for law in laws)
        settling = min(mission_time, _settling_time([*tested, *(constant if is_tied else ())]))
        onsets = _onset_scales(worn, min(settling, _settling_time(constant)))
        self.scales = np.minimum(np.minimum(self._ages(onsets), settling), self.lengths)

    def _ages(self, onsets: dict[float, float]) -> Floats:
        """What began with some scale changes, a time later, no faster than on their sum."""
        times, scales = np.array(list(onsets.items())).T
        latest = np.searchsorted(times, self.starts * (1 + ROUNDING), side="right") - 1
        age = self.starts - times[latest]
        return np.asarray(np.where(age > ROUNDING * self.starts, age, 0.0) + scales[latest])


def schedules_of(law: PeriodicTest | During) -> list[Schedule]:
    """When the event is tested, or when the bypass starts and when it ends."""
    if isinstance(law, PeriodicTest):
        return [(law.first_test, law.interval)]
    return [(law.start, law.period), (law.end, law.period)] if law.is_bypass else []


def schedules_in(laws: Sequence[Law]) -> list[Schedule]:
    """Each schedule of some variables, once."""
    timed = (law for law in parts_of(each_once(laws)) if isinstance(law, PeriodicTest | During))
    return list(dict.fromkeys(schedule for law in timed for schedule in schedules_of(law)))


def flight_starts(mission_time: float, flight_time: float | None) -> Floats:
    """When each flight begins. With no flight time there is none."""
    flights = mission_time / flight_time if flight_time else 0
    if flights > MOST_TESTS:
        raise IntegrationError(f"the mission has more than {MOST_TESTS:,} flights")
    return np.arange(math.ceil(flights * (1 - _NO_FLIGHT)), dtype=np.float64) * (flight_time or 0)


def is_among(times: Floats, instants: Floats) -> Flags:
    """Whether each time is one of the rising instants, give or take rounding."""
    earlier = np.searchsorted(instants, times * (1 - ROUNDING))
    return np.asarray(earlier < np.searchsorted(instants, times * (1 + ROUNDING), "right"))


def _test_times(schedules: Sequence[Schedule], mission_time: float) -> dict[Schedule, Floats]:
    counts = {
        (first, interval): max(0.0, (mission_time - first) / interval + 1)
        for first, interval in schedules
    }
    if sum(counts.values()) > MOST_TESTS:
        raise IntegrationError(f"the mission has more than {MOST_TESTS:,} periodic tests")
    tests = {}
    for (first, interval), count in counts.items():
        times = first + interval * np.arange(math.floor(count), dtype=np.float64)
        tests[first, interval] = times[times < mission_time * (1 - ROUNDING)]
    return tests


def _distinct(times: Floats, mission_time: float) -> Floats:
    """The instants within the mission, each once, give or take rounding."""
    times = np.sort(times[(times >= 0) & (times < mission_time * (1 - ROUNDING))])
    return times[np.diff(times, prepend=-np.inf) > ROUNDING * times]


def _landmarks(law: Weibull) -> list[float]:
    """The law's start and, if its failures come in a narrow burst, times around the burst."""
    if law.shape <= _STEEP_SHAPE:
        return [law.location]
    if law.scale / law.shape < _NARROWEST_BURST * (law.location + law.scale):
        raise IntegrationError(f"a Weibull shape of {law.shape:g} is too steep to integrate")
    # On a common grid, similar laws share their landmarks.
    step = 2.0 ** -math.floor(math.log2(law.shape))
    logs = (math.log(law.scale) + exposure / law.shape for exposure in _AROUND_A_BURST)
    return [law.location, *(law.location + math.exp(round(log / step) * step) for log in logs)]


def _settling_time(laws: Sequence[Exponential | PeriodicTest]) -> float:
    """Failure rates add up, since events in series fail at their sum."""
    pace = sum(law.rate for law in laws) + max((law.repair_rate or 0 for law in laws), default=0)
    return 1 / pace if pace > 0 else math.inf


def _onset_scales(laws: Sequence[Weibull], initial: float) -> dict[float, float]:
    """The scale at the mission's start and at each start of a Weibull law, in order of time."""
    starting: dict[float, list[Weibull]] = defaultdict(list, {0.0: []})
    for law in laws:
        starting[max(law.location, 0.0)].append(law)
    scales = {}
    previous, scale = 0.0, initial
    for time in sorted(starting):
        own = (_weibull_scale(law, len(laws), initial) for law in starting[time])
        scales[time] = scale = min([scale + (time - previous), *own])
        previous = time
    return scales


def _weibull_scale(law: Weibull, count: int, others: float) -> float:
    scale = min(others, law.scale * math.pow(count, -1 / law.shape))
    if law.shape % 1:
        # A fractional power of time is rough at every scale, so go on until nothing is left.
        scale *= math.pow(_NEGLIGIBLE, 1 / law.shape)
    if scale < _SHORTEST_TIME:
        raise IntegrationError(f"a Weibull shape of {law.shape:g} is too small to integrate")
    return scale
