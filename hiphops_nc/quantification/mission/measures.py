"""The measures that need the whole mission: mean and peak unavailability, and failures."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Flags, Floats
from hiphops_nc.model.laws import Encoded, Weibull, own_law, unscaled
from hiphops_nc.quantification.data_sets import DataSets, SetTable
from hiphops_nc.quantification.events.laws import JUST_AFTER, is_constant, known_over_time
from hiphops_nc.quantification.figures import OF_INTENSITY, Ranges, finite_or_none
from hiphops_nc.quantification.forms import Form
from hiphops_nc.quantification.measures import Curves
from hiphops_nc.quantification.mission.history import History
from hiphops_nc.quantification.mission.onsets import onsets_at_jumps
from hiphops_nc.quantification.mission.quadrature import Rule, integrate
from hiphops_nc.quantification.mission.timeline import (
    Timeline,
    flight_starts,
    is_among,
    schedules_of,
)

# A curve has so many even steps, or fewer for a large form. The first step is halved a few times.
_CURVE_STEPS, _CURVE_STEPS_IF_LARGE, _LARGE_FORM, _EARLY_POINTS = 100, 20, 20_000, 4
# A point of a curve that is within this share of a jump is left to the jump's own two points.
_AT_A_JUMP = 1e-12
# w grows without limit if it gains this share between two such fractions of a span's scale.
_CLEAR_GROWTH, _NEAR, _NEARER = 1e-6, 1e-6, 1e-12
_MOST_JUMPS_DRAWN = 250
_MOST_SPANS_OF_ALL_SETS = 500_000
# Bounds and modes find P by subtraction, and no halving smooths what rounding leaves in it.
_NOISE_IN_Q_W_AND_P = (0, 0, 1e-14)
_PEAKS = ("peak_unavailability", "peak_intensity")


class Mission(NamedTuple):
    """Measures by side and set, and perhaps Q(t) and w(t) of the first."""

    ranges: Ranges
    curves: Curves | None = None


def mission_figures(
    form: Form,
    data: DataSets,
    measures: Collection[str],
    rule: Rule,
    budget: Budget,
    *,
    with_curves: bool = False,
) -> Mission:
    """At least these measures. There are none if a law holds at the end alone.

    Q and w are integrated by `quadrature.integrate`, with at least one panel between two tests. The
    onsets at tests and at changes of phase are added to ∫w. Raises `LimitError` if the budget runs
    out or the integrals do not settle.
    """
    laws = data.laws_of(form.events)
    if not known_over_time(*laws):
        return Mission({})
    if data.numbers.have_own_instants(laws):
        sets = (data.alone(position, form.events) for position in range(data.count))
        return _side_by_side([mission_figures(form, one, measures, rule, budget) for one in sets])
    timeline = None
    if data.time and not is_constant(laws):
        timeline = Timeline(data.numbers.at_their_highest(laws), data.time)
        if data.count > 1 and data.count * len(timeline.starts) > _MOST_SPANS_OF_ALL_SETS:
            halves = map(data.some, np.array_split(np.arange(data.count), 2))
            return _side_by_side([mission_figures(form, s, measures, rule, budget) for s in halves])
    return _figures(form, data, timeline, measures, rule, budget, with_curves)


def _side_by_side(parts: list[Mission]) -> Mission:
    names = parts[0].ranges
    return Mission({n: np.concatenate([part.ranges[n] for part in parts], axis=1) for n in names})


def _figures(
    form: Form,
    data: DataSets,
    timeline: Timeline | None,
    measures: Collection[str],
    rule: Rule,
    budget: Budget,
    with_curves: bool,
) -> Mission:
    """With no timeline, nothing changes during the mission."""
    history, has_intensity = History(form, data, budget), not OF_INTENSITY.isdisjoint(measures)
    at = history.flow if has_intensity else history.without_intensity
    flights = flight_starts(data.time, data.flight_time)
    # Results have the rows Q, w and P. Peaks are sought of none, of the first, or of the first two.
    peaked = 0 if set(measures).isdisjoint(_PEAKS) else 1 + has_intensity
    drawn = np.array([[0.0, data.time], [0.0, 0.0]])[:, : 2 * with_curves]
    if timeline:
        if with_curves:
            drawn = np.array(_curve_points(timeline, data.time, form.size > _LARGE_FORM))
        ends = at(*np.hstack([span_ends(timeline if peaked else None, data.time), drawn]))
    else:
        ends = at(0.0, 0.0).repeat(2, axis=-1)
    first, last = ends[..., 0], ends[..., 1]
    means, peaks = first, np.fmax.reduce(ends[:peaked], axis=-1, initial=0.0)
    at_jumps = on_the_ground = np.zeros(1)
    if timeline:
        if peaked == 2:
            peaks[1][_has_unbounded_intensity(form, data, timeline, budget)] = math.inf
        noise = np.repeat(_NOISE_IN_Q_W_AND_P, first[0].size)
        integrals = integrate(
            lambda *instants: at(*instants).reshape(first.size, -1),
            timeline,
            rule,
            peaks.ravel(),
            noise,
            np.repeat([1, rule.slack, 1], first[0].size),
        )
        means = integrals.values.reshape(first.shape) / data.time
        peaks = integrals.peaks.reshape(peaks.shape)
        if has_intensity:
            at_jumps, on_the_ground = jump_onsets(form, data, timeline, budget)
    found = {
        "unavailability": last[0],
        "initial_unavailability": first[0],
        "mean_unavailability": np.minimum(means[0], peaks[0] if peaked else 1),
        "mean_availability": np.minimum(means[2], 1),
        **dict(zip(_PEAKS, peaks, strict=False)),
    }
    if has_intensity:
        failures = means[1] * data.time + at_jumps
        found |= _intensities(last) | {"expected_failures": failures}
        if len(flights):
            at_take_off = history.presence(flights, JUST_AFTER).sum(axis=-1)
            found["per_flight_hour"] = (at_take_off + failures - on_the_ground) / data.time
    if not with_curves:
        return Mission(found)
    present, intensity, _ = ends[:, 0, 0, -len(drawn[0]) :]
    curves = tuple(drawn[0].tolist()), tuple(present.tolist()), tuple(finite_or_none(intensity))
    return Mission(found, Curves(*curves))


def span_ends(timeline: Timeline | None, time: float) -> tuple[Floats, Floats]:
    """The mission's start and end, and either side of each span's start."""
    starts = np.zeros(0)
    if timeline:
        starts = timeline.starts[0 if any(law.start == 0 for law in timeline.bypasses) else 1 :]
    offsets = np.repeat([0.0, 0.0, JUST_AFTER], [2, len(starts), len(starts)])
    return np.concatenate([[0.0, time], starts, starts]), offsets


def jump_onsets(
    form: Form, data: DataSets, timeline: Timeline, budget: Budget
) -> tuple[Floats, Floats]:
    """The expected onsets at tests and new phases, and those of them between two flights."""
    onsets, on_the_ground = np.zeros((2, form.sides, data.count))
    flights = flight_starts(data.time, data.flight_time)
    for onset, spans in onsets_at_jumps(form, data.laws_of(form.events), timeline, budget):
        times = timeline.starts[spans]
        each = History(onset, data, budget).presence(times)
        onsets += each.sum(axis=-1)
        on_the_ground += each[..., is_among(times, flights)].sum(axis=-1)
    return onsets, on_the_ground


def end_intensities(form: Form, data: DataSets, budget: Budget) -> Ranges:
    """The intensities at the mission's end alone, which need no integral."""
    return _intensities(History(form, data, budget).flow(data.time, 0.0)[..., 0])


def _intensities(flow: Floats) -> Ranges:
    _, intensity, absent = flow
    with np.errstate(all="ignore"):
        conditional = intensity / absent[::-1]
    return {
        "failure_intensity": intensity,
        "conditional_intensity": np.where(np.isfinite(conditional), conditional, np.nan),
    }


def _curve_points(timeline: Timeline, mission_time: float, large: bool) -> tuple[Floats, Floats]:
    """An even grid, closer at the start, and each test twice: just before and just after."""
    steps = _CURVE_STEPS_IF_LARGE if large else _CURVE_STEPS
    grid = np.linspace(0, mission_time, steps + 1)
    early = grid[1] / 2.0 ** np.arange(1, _EARLY_POINTS + 1)
    jumps = timeline.starts[sorted({*_tests_drawn(timeline), *timeline.changes.values()})]
    smooth = np.concatenate([grid[:-1], early])
    smooth = smooth[~np.isclose(smooth[:, None], jumps, rtol=_AT_A_JUMP, atol=0).any(axis=1)]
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


def _has_unbounded_intensity(
    form: Form, data: DataSets, timeline: Timeline, budget: Budget
) -> Flags:
    """By side and set, whether w grows without limit where a Weibull law of a shape below 1 starts.

    It does if such an event is critical at that instant. If none is, it does if those events'
    part of w still grows towards the instant on a scale on which nothing else changes.
    """
    wholes = (unscaled(law)[0] for law in data.laws_of(form.events))
    plain = [own_law(w.modes[w.index]) if isinstance(w, Encoded) else w for w in wholes]
    onsets = np.array(
        [law.location if isinstance(law, Weibull) and law.shape < 1 else np.nan for law in plain]
    )
    found = np.zeros((form.sides, data.count), dtype=bool)
    for onset in sorted(set(onsets[onsets < data.time].tolist())):
        scale = timeline.scales[np.searchsorted(timeline.starts, onset, side="right") - 1]
        offsets = np.array([0.0, scale * _NEAR, scale * _NEARER])
        q, p, w, v = SetTable(data, form.events).at(np.full(3, onset), offsets)
        w[:, : data.count] = w[:, : data.count] > 0
        w[onsets != onset] = 0
        intensity = form.flow(q, p, w, np.zeros_like(v), budget)[1]
        critical, near, nearer = np.split(intensity, 3, axis=1)
        found |= (critical > 0) | (nearer > near * (1 + _CLEAR_GROWTH))
    return found
