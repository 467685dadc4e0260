"""A hazard's figures in each sample of a batch, with the samples as columns of its diagram."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from hiphops_nc.budget import Budget
from hiphops_nc.model.laws import Encoded, Law, Mode, PeriodicTest, Weibull, unscaled
from hiphops_nc.model.varied import Varied
from hiphops_nc.quantification.laws import Floats, LawTable, formula_of, is_constant
from hiphops_nc.quantification.mission import JUST_AFTER, mission_measures, onsets_at_tests
from hiphops_nc.quantification.sampling.draws import Batch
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
        batch: Batch,
        with_intensity: bool = False,
    ) -> None:
        self._with_intensity = with_intensity
        self._structure, self._shape = structure, (len(laws), batch.size)

        def spread(numbers: Sequence[float]) -> Floats:
            width = batch.size if Varied in map(type, numbers) else 1
            return np.array([np.broadcast_to(batch.of(each), width) for each in numbers])

        members, compound = defaultdict(list), {}
        for row, (law, _) in enumerate(map(unscaled, laws)):
            if isinstance(law, Mode | Encoded):
                compound[row] = law
            else:
                formula, parameters = formula_of(law)
                members[formula, Varied in map(type, parameters)].append((row, parameters))
        self._compound_rows, self._compound = list(compound), tuple(compound.values())
        self._batch = batch
        self._kinds = [
            (formula, list(rows), [spread(column) for column in zip(*parameters, strict=True)])
            for (formula, _), pairs in members.items()
            for rows, parameters in [zip(*pairs, strict=True)]
        ]
        factors = [unscaled(law)[1] for law in laws]
        self._scaled = [row for row, f in enumerate(factors) if f != 1 or isinstance(f, Varied)]
        self._factors = (
            spread([factors[row] for row in self._scaled]) if self._scaled else np.ones(1)
        )

    def _values(self, time: float, offset: float) -> Floats:
        values = np.empty((4, *self._shape))
        with np.errstate(all="ignore"):
            for formula, rows, parameters in self._kinds:
                results = formula(np.array([time]), np.array([offset]), *parameters)
                for target, result in zip(values, results, strict=True):
                    target[rows] = result
        if self._compound:
            samples = range(self._batch.size if _varies(self._compound) else 1)
            tables = (LawTable(_in_sample(self._compound, self._batch, n)) for n in samples)
            values[:, self._compound_rows] = np.dstack([t.at(time, offset) for t in tables])
        values[:, self._scaled] *= self._factors
        values[1, self._scaled] += 1 - self._factors
        values[2][np.isinf(values[2])] = 0
        return values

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
    return _Columns(structure, laws, batch).unavailability(time)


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
    if any(map(_has_varied_instants, laws)):
        return _one_by_one(structure, laws, batch, times, budget)
    columns = _Columns(structure, laws, batch, with_intensity)
    fastest = [_with_values(law, lambda number: float(batch.of(number).max())) for law in laws]
    timeline = Timeline(fastest, mission_time)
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
    for onset, numbers in onsets_at_tests(structure, laws, timeline, budget):
        before = _Columns(onset, [law_of[event] for event in onset.events], batch)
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


def _has_varied_instants(law: Law) -> bool:
    """Whether no one grid suits all samples of the law, or it has no form for arrays of them."""
    plain = unscaled(law)[0]
    if isinstance(plain, PeriodicTest):
        return Varied in (type(plain.interval), type(plain.first_test))
    return isinstance(plain, Weibull | Mode | Encoded) and _varies(plain)


def _varies(law: object) -> bool:
    return bool(_with_values(law, lambda number: number + 1e300) != law)


def _in_sample(laws: Sequence[Law], batch: Batch, sample: int) -> list[Law]:
    return [_with_values(law, lambda number: float(batch.of(number)[sample])) for law in laws]


def _one_by_one(
    structure: Quantifiable,
    laws: Sequence[Law],
    batch: Batch,
    times: tuple[float, float | None],
    budget: Budget,
) -> dict[str, Floats]:
    def row(sample: int) -> list[float]:
        own = _in_sample(laws, batch, sample)
        found = mission_measures(structure, own, times[0], budget, times[1])
        values = (getattr(found, name) for name in _OVER_THE_MISSION)
        return [math.nan if value is None else value for value in values]

    table = np.array([row(sample) for sample in range(batch.size)])
    return dict(zip(_OVER_THE_MISSION, table.T, strict=True))


def _with_values(law: Any, value: Callable[[Varied], float]) -> Any:
    """The law with a plain number for each that varies."""
    if isinstance(law, Varied):
        return value(law)
    if isinstance(law, tuple):
        return tuple(_with_values(each, value) for each in law)
    if not is_dataclass(law) or isinstance(law, type):
        return law
    return replace(law, **{f.name: _with_values(getattr(law, f.name), value) for f in fields(law)})
