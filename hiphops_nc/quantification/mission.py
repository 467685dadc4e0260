"""The measures that need the whole mission: mean and peak unavailability, and failures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.model.laws import (
    Encoded,
    Law,
    Weibull,
    own_law,
    unscaled,
)
from hiphops_nc.quantification.importance import finite_or_none
from hiphops_nc.quantification.laws import (
    JUST_AFTER,
    Floats,
    LawTable,
    is_constant,
    known_over_time,
)
from hiphops_nc.quantification.measures import Curves, MissionMeasures
from hiphops_nc.quantification.onsets import Onset, onsets_at_jumps
from hiphops_nc.quantification.quadrature import integrate
from hiphops_nc.quantification.structure import Quantifiable
from hiphops_nc.quantification.timeline import (
    Timeline,
    flight_starts,
    is_among,
    schedules_of,
)

_CELLS_AT_ONCE = 2_000_000
_LARGE_STRUCTURE = 20_000
_MOST_JUMPS_DRAWN = 250


def mission_measures(
    structure: Quantifiable,
    laws: Sequence[Law],
    mission_time: float,
    budget: Budget,
    flight_time: float | None = None,
    onset_of: Onset | None = None,
) -> MissionMeasures:
    """The measures of a hazard over a mission. `laws` are in the order of `structure.events`.

    Q and w are integrated by `quadrature.integrate`, at 24 passes for each panel and at least one
    panel between two tests. The onsets at tests and at changes of phase are added to ∫w, and
    `onset_of` may stand in for `structure.onset` to keep their diagrams. Raises `LimitError` if the
    budget runs out or the integrals do not settle.
    """
    if not all(map(known_over_time, laws)):
        return MissionMeasures()
    history = _History(structure, laws, budget)
    flights = flight_starts(mission_time, flight_time)
    if mission_time == 0 or is_constant(laws):
        constant = _constant_measures(history, mission_time)
        failures = constant.expected_failures or 0.0
        return replace(
            constant, per_flight_hour=_per_hour(history, flights, failures, mission_time)
        )
    timeline = Timeline(laws, mission_time)
    times, offsets = _curve_points(timeline, mission_time, structure.size > _LARGE_STRUCTURE)
    present, absent, intensity = history.at(times, offsets)
    peaks = np.fmax(
        np.fmax.reduce([present, intensity], axis=1), _peaks_at_jumps(history, timeline)
    )
    if _has_unbounded_intensity(structure, laws, timeline):
        peaks[1] = math.inf
    integrals = integrate(history.sample, timeline, peaks)
    at_tests = np.zeros(len(timeline.starts))
    law_of = dict(zip(structure.events, laws, strict=True))
    for onset, spans in onsets_at_jumps(structure, laws, timeline, budget, onset_of):
        before = _History(onset, [law_of[event] for event in onset.events], budget)
        at_tests[spans] = before.unavailability(timeline.starts[spans], 0.0)
    failures = integrals.failures + float(at_tests.sum())
    in_flight = integrals.failures + float(at_tests[~is_among(timeline.starts, flights)].sum())
    return MissionMeasures(
        initial_unavailability=float(present[0]),
        mean_availability=min(integrals.uptime / mission_time, 1.0),
        mean_unavailability=min(integrals.downtime / mission_time, integrals.peak),
        peak_unavailability=integrals.peak,
        peak_intensity=integrals.peak_intensity,
        failure_intensity=finite_or_none(intensity)[-1],
        conditional_intensity=_conditional(intensity[-1], absent[-1]),
        expected_failures=failures,
        per_flight_hour=_per_hour(history, flights, in_flight, mission_time),
        curves=_curves(times, present, intensity),
    )


def end_measures(
    structure: Quantifiable, laws: Sequence[Law], mission_time: float, budget: Budget
) -> MissionMeasures:
    """The intensities at the mission's end alone, which need no integral."""
    history = _History(structure, laws, budget)
    _, absent, intensity = history.at(np.array([mission_time]), np.zeros(1))
    return MissionMeasures(
        failure_intensity=finite_or_none(intensity)[0],
        conditional_intensity=_conditional(intensity[0], absent[0]),
    )


class _History:
    """A hazard's probabilities and intensity at any times, a few columns at once."""

    def __init__(self, structure: Quantifiable, laws: Sequence[Law], budget: Budget) -> None:
        self._structure = structure
        self._laws = LawTable(laws)
        self._budget = budget
        self._width = max(8, _CELLS_AT_ONCE // (len(laws) + 8))

    def at(self, times: Floats, offsets: Floats) -> Floats:
        """Rows of Q, P and w. Where an event's intensity is infinite, w is not a number."""
        result = np.empty((3, len(times)))
        for batch in self._batches(len(times)):
            q, p, w, v = self._laws.at(times[batch], offsets[batch])
            infinite = np.isinf(w)
            w[infinite] = 0
            result[:, batch] = self._structure.intensity(q, p, w, v)
            result[2, batch][infinite.any(axis=0)] = np.nan
        return result

    def sample(self, times: Floats, offsets: Floats) -> Floats:
        """Rows of Q, w and P."""
        return self.at(times, offsets)[[0, 2, 1]]

    def unavailability(self, times: Floats, offset: float) -> Floats:
        """Q alone."""
        result = np.empty(len(times))
        for batch in self._batches(len(times)):
            q, p, _, _ = self._laws.at(times[batch], offset)
            result[batch] = self._structure.probability(q, p)[0]
        return result

    def _batches(self, columns: int) -> Iterator[slice]:
        for start in range(0, columns, self._width):
            self._budget.check()
            yield slice(start, start + self._width)


def _constant_measures(history: _History, mission_time: float) -> MissionMeasures:
    present, absent, intensity = history.at(np.zeros(1), np.zeros(1)).repeat(2, axis=1)
    return MissionMeasures(
        initial_unavailability=float(present[0]),
        mean_availability=float(absent[0]),
        mean_unavailability=float(present[0]),
        peak_unavailability=float(present[0]),
        peak_intensity=float(intensity[0]),
        failure_intensity=finite_or_none(intensity)[0],
        conditional_intensity=_conditional(intensity[0], absent[0]),
        expected_failures=float(intensity[0] * mission_time) if mission_time else 0.0,
        curves=_curves(np.array([0.0, mission_time]), present, intensity),
    )


def _per_hour(history: _History, flights: Floats, onsets: float, hours: float) -> float | None:
    """Q at each flight's start, after the tests before it, and the onsets in flight."""
    if not len(flights):
        return None
    return (float(history.unavailability(flights, JUST_AFTER).sum()) + onsets) / hours


def _conditional(intensity: float, absent: float) -> float | None:
    ratio = float(intensity) / float(absent) if absent > 0 else math.nan
    return ratio if math.isfinite(ratio) else None


def _curves(times: Floats, present: Floats, intensity: Floats) -> Curves:
    return Curves(tuple(times.tolist()), tuple(present.tolist()), tuple(finite_or_none(intensity)))


def _curve_points(timeline: Timeline, mission_time: float, large: bool) -> tuple[Floats, Floats]:
    """An even grid, closer at the start, and each test twice: just before and just after."""
    steps = 20 if large else 100
    grid = np.linspace(0, mission_time, steps + 1)
    early = grid[1] / 2.0 ** np.arange(1, 5)
    jumps = timeline.starts[sorted({*_tests_drawn(timeline), *timeline.changes.values()})]
    smooth = np.concatenate([grid[:-1], early])
    smooth = smooth[~np.isclose(smooth[:, None], jumps, rtol=1e-12, atol=0).any(axis=1)]
    times = np.concatenate([smooth, [mission_time], jumps, jumps])
    offsets = np.zeros(len(times))
    offsets[len(times) - len(jumps) :] = JUST_AFTER
    order = np.lexsort((offsets, times))
    return times[order], offsets[order]


def _tests_drawn(timeline: Timeline) -> list[int]:
    """An even choice of the spans that begin with a test. A bypass is drawn whole or not at all."""
    tested = np.flatnonzero(np.bincount(np.concatenate([[0], *timeline.tests.values()])))
    stride = max(1, math.ceil(len(tested) / _MOST_JUMPS_DRAWN))
    edges = [timeline.tests[each] for law in timeline.bypasses for each in schedules_of(law)]
    others = np.setdiff1d(tested, np.concatenate([[0], *edges]))
    return [span for spans in (others, *edges) for span in spans[::stride].tolist()]


def _peaks_at_jumps(history: _History, timeline: Timeline) -> Floats:
    """The largest Q and w on either side of the spans' starts."""
    starts = timeline.starts[0 if any(law.start == 0 for law in timeline.bypasses) else 1 :]
    offsets = np.repeat([0.0, JUST_AFTER], len(starts))
    values = history.sample(np.tile(starts, 2), offsets)[:2]
    return np.asarray(np.fmax.reduce(values, axis=1, initial=0.0))


def _has_unbounded_intensity(
    structure: Quantifiable, laws: Sequence[Law], timeline: Timeline
) -> bool:
    """Whether w grows without limit where a Weibull law of a shape below 1 starts.

    It does if such an event is critical at that instant. If none is, it does if those events'
    part of w still grows towards the instant on a scale on which nothing else changes.
    """
    wholes = (unscaled(law)[0] for law in laws)
    plain = [own_law(w.modes[w.index]) if isinstance(w, Encoded) else w for w in wholes]
    onsets = np.array(
        [law.location if isinstance(law, Weibull) and law.shape < 1 else np.nan for law in plain]
    )
    for onset in sorted(set(onsets[onsets < timeline.starts[-1] + timeline.lengths[-1]].tolist())):
        scale = timeline.scales[np.searchsorted(timeline.starts, onset, side="right") - 1]
        q, p, w, v = LawTable(laws).at(onset, [0.0, scale * 1e-6, scale * 1e-12])
        w[:, 0] = w[:, 0] > 0
        w[onsets != onset] = 0
        critical, near, nearer = structure.intensity(q, p, w, np.zeros_like(v))[2]
        if critical > 0 or nearer > near * (1 + 1e-6):
            return True
    return False
