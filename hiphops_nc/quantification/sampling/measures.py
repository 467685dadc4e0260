"""A hazard's figures in each sample of a batch, with the samples as columns of its diagram."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from hiphops_nc.budget import Budget
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.laws import JUST_AFTER, Floats, LawTable, Values, is_constant
from hiphops_nc.quantification.mission import mission_measures
from hiphops_nc.quantification.onsets import onsets_at_jumps
from hiphops_nc.quantification.sampling.draws import Batch
from hiphops_nc.quantification.sampling.laws import Samples, has_varied_instants
from hiphops_nc.quantification.structure import Quantifiable, Structure
from hiphops_nc.quantification.timeline import Timeline, flight_starts, is_among

_OVER_THE_MISSION = (
    *("initial_unavailability", "mean_availability"),
    *("mean_unavailability", "peak_unavailability", "failure_intensity"),
    *("peak_intensity", "expected_failures", "per_flight_hour"),
)
# Panels of this order that grow fourfold integrate any decay to about 1e-7.
_NODES, _WEIGHTS = legendre.leggauss(10)
_GROWTH = 4
_MOST_ONSETS_KEPT = 64
# From the values at the nodes to their polynomial on a fine grid, where a peak is sought.
_FINE = legendre.legvander(np.linspace(-0.97, 0.97, 60), 9) @ np.linalg.inv(
    legendre.legvander(_NODES, 9)
)


class _Columns:
    """A structure with the laws of each sample."""

    def __init__(
        self,
        structure: Quantifiable,
        laws: Sequence[Law],
        samples: Samples,
        with_intensity: bool = False,
    ) -> None:
        self._structure, self._with_intensity = structure, with_intensity
        self._laws = LawTable(laws, samples)

    def _values(self, time: float, offset: float) -> Values:
        q, p, w, v = self._laws.at(time, offset)
        w[np.isinf(w)] = 0
        return q, p, w, v

    def unavailability(self, time: float, offset: float = 0.0) -> Floats:
        q, p, _, _ = self._values(time, offset)
        assert isinstance(self._structure, Structure)
        return self._structure.presence(q, p)

    def figures(self, time: float, offset: float = 0.0) -> Floats:
        """Q, w and P. Without the intensity, w is 0 and P is 1 − Q."""
        if not self._with_intensity:
            present = self.unavailability(time, offset)
            return np.array([present, np.zeros_like(present), 1 - present])
        present, absent, intensity = self._structure.intensity(*self._values(time, offset))
        return np.array([present, intensity, absent])


def sampled_unavailability(
    structure: Quantifiable, laws: Sequence[Law], batch: Batch, time: float
) -> Floats:
    """Q at one time."""
    return _Columns(structure, laws, Samples(batch)).unavailability(time)


def sampled_mission(
    structure: Quantifiable,
    laws: Sequence[Law],
    batch: Batch,
    times: tuple[float, float | None],
    budget: Budget,
    *,
    with_intensity: bool,
) -> dict[str, Floats]:
    """The measures over the mission, given its time and that of a flight.

    Unless `with_intensity`, only the measures of Q mean anything, and the mean availability is
    1 less the mean of Q.
    """
    mission_time, flight_time = times
    samples = Samples(batch)
    if has_varied_instants(laws):
        return _one_by_one(structure, laws, samples, times, budget)
    columns = _Columns(structure, laws, samples, with_intensity)
    timeline = Timeline(samples.at_their_highest(tuple(laws)), mission_time)
    is_steady = is_constant(laws)
    at_end = columns.figures(mission_time)
    integrals, peaks = at_end * mission_time * is_steady, at_end
    spans = zip(timeline.starts, timeline.lengths, timeline.scales, strict=True)
    for start, length, scale in () if is_steady else spans:
        peaks = np.max(
            [peaks, columns.figures(start, JUST_AFTER), columns.figures(start, length)], 0
        )
        for low, high in _panels(length, scale):
            budget.check()
            half = (high - low) / 2
            values = np.array([columns.figures(start, low + half * (1 + node)) for node in _NODES])
            integrals += half * np.tensordot(_WEIGHTS, values, 1)
            peaks = np.maximum(peaks, np.tensordot(_FINE, values, 1).max(axis=0))
    flights = flight_starts(mission_time, flight_time)
    failures = integrals[1]
    in_flights = sum((columns.unavailability(start, JUST_AFTER) for start in flights), failures)
    law_of = dict(zip(structure.events, laws, strict=True))
    for onset, numbers in onsets_at_jumps(structure, laws, timeline, budget):
        before = _Columns(onset, [law_of[event] for event in onset.events], samples)
        starts = timeline.starts[numbers]
        for start, is_on_ground in zip(starts, is_among(starts, flights), strict=True):
            onsets = before.unavailability(start)
            failures, in_flights = failures + onsets, in_flights + onsets * (not is_on_ground)
    return {
        "initial_unavailability": columns.unavailability(0.0),
        "mean_availability": np.minimum(integrals[2] / mission_time, 1),
        "mean_unavailability": integrals[0] / mission_time,
        "peak_unavailability": np.minimum(peaks[0], 1),
        "failure_intensity": at_end[1],
        "peak_intensity": peaks[1],
        "expected_failures": failures,
        "per_flight_hour": in_flights / mission_time,
    }


def _panels(length: float, scale: float) -> Iterator[tuple[float, float]]:
    low, high = 0.0, scale
    while low < length:
        yield low, min(high, length)
        low, high = high, high * _GROWTH


def _one_by_one(
    structure: Quantifiable,
    laws: Sequence[Law],
    samples: Samples,
    times: tuple[float, float | None],
    budget: Budget,
) -> dict[str, Floats]:
    onset_of = lru_cache(maxsize=_MOST_ONSETS_KEPT)(structure.onset)

    def row(sample: int) -> list[float]:
        own = samples.in_sample(tuple(laws), sample)
        found = mission_measures(structure, own, times[0], budget, times[1], onset_of)
        values = (getattr(found, name) for name in _OVER_THE_MISSION)
        return [math.nan if value is None else value for value in values]

    table = np.array([row(sample) for sample in range(samples.width)])
    return dict(zip(_OVER_THE_MISSION, table.T, strict=True))
