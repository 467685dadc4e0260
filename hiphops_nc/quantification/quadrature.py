"""Adaptive integrals of unavailability and intensity over a timeline, and their peaks.

Within a span, time is start + scale · (exp(u) − 1). In u, a repair of an hour and a wear-out of
years are equally wide, so a few Gauss–Legendre panels cover both. The last Legendre coefficients
of a panel estimate its error, with a wide margin: the rule is exact to twice their degree.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from hiphops_nc.quantification.laws import Floats
from hiphops_nc.quantification.measures import IntegrationError
from hiphops_nc.quantification.timeline import Timeline

# Rows of Q, w and P at the given starts of spans plus offsets.
Sampler = Callable[[Floats, Floats], Floats]

_TOLERANCE = 3e-7
# The peak's value is computed and only its place interpolated, so its error is about this squared.
_PEAK_TOLERANCE = 1e-5
_UNDERFLOW = 1e-290
# Bounds and modes find P by subtraction, and no halving smooths what rounding leaves in it.
_NOISE_IN_AVAILABILITY = 1e-14
_PANEL_WIDTH = 3.5
_MOST_ROUNDS = 40
_MOST_GROWTH = 30
_PANELS_AT_ONCE = 10_000

_ORDER = 24
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = legendre.legvander(_NODES, _ORDER - 1) * np.outer(_WEIGHTS, np.arange(_ORDER) + 0.5)
_GRID = np.linspace(-1, 1, 129)
_ON_GRID = legendre.legvander(_GRID, _ORDER - 1).T

_PANEL = np.dtype(
    [
        ("start", float),
        ("scale", float),
        ("low", float),
        ("high", float),
        ("integrals", float, 3),
        ("errors", float, 3),
        ("highest", float, 2),  # the largest Q and w that were computed
        ("summit", float, 2),  # the largest value of each interpolating polynomial,
        ("summit_at", float, 2),  # its offset,
        ("summit_error", float, 2),  # and the polynomial's error
    ]
)
Panels = np.ndarray[tuple[int, ...], np.dtype[np.void]]


@dataclass(frozen=True)
class Integrals:
    """∫Q, ∫w and ∫P over the mission, and the largest Q and w."""

    downtime: float
    failures: float
    uptime: float
    peak: float
    peak_intensity: float


def integrate(sample: Sampler, timeline: Timeline, known_peaks: Floats) -> Integrals:
    """Halve panels until the integrals and both peaks have settled.

    `known_peaks` are the largest Q and w at the ends of the spans, which no panel's node touches.
    """
    panels = _measured(sample, _first_panels(timeline))
    most_panels = _MOST_GROWTH * len(panels) + 10_000
    floors = _UNDERFLOW, _UNDERFLOW, _NOISE_IN_AVAILABILITY * float(timeline.lengths.sum())
    for _ in range(_MOST_ROUNDS):
        peaks = np.maximum(known_peaks, panels["highest"].max(axis=0))
        rough = _too_rough(panels, peaks, floors)
        if not rough.any():
            downtime, failures, uptime = panels["integrals"].sum(axis=0).tolist()
            return Integrals(downtime, failures, uptime, *_true_peaks(sample, panels, peaks))
        if len(panels) > most_panels:
            break
        panels = np.concatenate([panels[~rough], _measured(sample, _halves(panels[rough]))])
    raise _unsettled()


def _unsettled() -> IntegrationError:
    return IntegrationError("the integrals over the mission did not settle to a relative 1e-6")


def _first_panels(timeline: Timeline) -> Panels:
    """Equal panels at each span's end, and ever wider ones where it reaches to minute times."""
    high = np.log1p(timeline.lengths / timeline.scales)
    spans = np.arange(len(high))
    layers: list[Panels] = []
    while len(spans):
        width = _PANEL_WIDTH * 1.5 ** max(0, len(layers) - 3)
        low = high - high / np.ceil(high / width)
        layer = np.zeros(len(spans), _PANEL)
        layer["start"], layer["scale"] = timeline.starts[spans], timeline.scales[spans]
        layer["low"], layer["high"] = low, high
        layers.append(layer)
        spans, high = spans[low > 0], low[low > 0]
    return np.concatenate(layers)


def _halves(panels: Panels) -> Panels:
    first, second = panels.copy(), panels.copy()
    first["high"] = second["low"] = (panels["low"] + panels["high"]) / 2
    return np.concatenate([first, second])


def _offsets(panels: Panels, positions: Floats) -> Floats:
    """The times since the span's start at positions from −1 to 1, a row for each panel."""
    low, high = panels["low"][:, None], panels["high"][:, None]
    u = low + (high - low) * (positions + 1) / 2
    return np.asarray(panels["scale"][:, None] * np.expm1(u))


def _measured(sample: Sampler, panels: Panels) -> Panels:
    for first in range(0, len(panels), _PANELS_AT_ONCE):
        _measure(sample, panels[first : first + _PANELS_AT_ONCE])
    return panels


def _measure(sample: Sampler, panels: Panels) -> None:
    offsets = _offsets(panels, _NODES)
    values = np.reshape(sample(panels["start"].repeat(_ORDER), offsets.ravel()), (3, -1, _ORDER))
    if not np.isfinite(values).all():
        raise _unsettled()
    stretch = (offsets + panels["scale"][:, None]) * (panels["high"] - panels["low"])[:, None]
    series = (values * stretch) @ _TO_SERIES
    panels["integrals"], panels["errors"] = series[..., 0].T, _tail(series).T
    for measure, polynomials in enumerate(values[:2] @ _TO_SERIES):
        positions, panels["summit"][:, measure] = _summits(polynomials)
        panels["summit_at"][:, measure] = _offsets(panels, positions[:, None])[:, 0]
        panels["summit_error"][:, measure] = _tail(polynomials)
    panels["highest"] = values[:2].max(axis=2).T


def _tail(series: Floats) -> Floats:
    return np.asarray(abs(series[..., -2:]).sum(axis=-1))


def _summits(series: Floats) -> tuple[Floats, Floats]:
    """Where each polynomial is largest, and its value there."""
    values = series @ _ON_GRID
    positions, heights = _GRID[values.argmax(axis=1)], values.max(axis=1)
    # A summit within one step of an end shows as a slope towards the inside.
    slopes = legendre.legval(positions, legendre.legder(series.T), tensor=False)
    inside = np.flatnonzero((abs(positions) < 1) | (slopes * positions < 0))
    step = _GRID[1] - _GRID[0]
    for _ in range(5):
        near = np.clip(positions[inside] + step * np.linspace(-1, 1, 17)[:, None], -1, 1)
        values = legendre.legval(near, series[inside].T, tensor=False)
        positions[inside] = near[values.argmax(axis=0), np.arange(len(inside))]
        heights[inside] = values.max(axis=0)
        step /= 8
    return positions, heights


def _too_rough(panels: Panels, peaks: Floats, floors: tuple[float, ...]) -> NDArray[np.bool_]:
    error = panels["summit_error"]
    unsettled = error > _PEAK_TOLERANCE * peaks + _UNDERFLOW
    rough = (unsettled & (panels["summit"] + 4 * error > peaks)).any(axis=1)
    for integrals, errors, floor in zip(
        panels["integrals"].T, panels["errors"].T, floors, strict=True
    ):
        allowed = _TOLERANCE * integrals.sum() + floor
        if errors.sum() > allowed:
            # Keep the best panels, as many as use up half of what is allowed.
            ranked = np.argsort(errors)
            rough[ranked[errors[ranked].cumsum() > allowed / 2]] = True
    return np.asarray(rough)


def _true_peaks(sample: Sampler, panels: Panels, peaks: Floats) -> list[float]:
    higher = panels["summit"] + panels["summit_error"] > peaks * (1 + 1e-10)
    if higher.any():
        offsets = np.maximum(panels["summit_at"][higher], math.ulp(0))
        values = sample(panels["start"][higher.nonzero()[0]], offsets)[:2]
        peaks = np.maximum(peaks, np.where(np.isfinite(values), values, 0).max(axis=1))
    return [float(peak) for peak in peaks]
