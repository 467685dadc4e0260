"""Failure laws, in hours and per hour. `quantification.laws` evaluates them."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Fixed:
    """A constant probability.

    With a `frequency` of None it is known at the mission's end only, and has no known intensity.
    """

    probability: float
    frequency: float | None = 0.0


@dataclass(frozen=True, slots=True)
class Exponential:
    """Constant rates of failure and repair, starting from the probability `initial`."""

    rate: float
    repair_rate: float = 0.0
    initial: float = 0.0


@dataclass(frozen=True, slots=True)
class Weibull:
    """Wear-out or early failure, with no repair."""

    shape: float
    scale: float
    location: float = 0.0


@dataclass(frozen=True, slots=True)
class PeriodicTest:
    """A failure that is hidden until a test. With no `repair_rate`, the repair is instant."""

    rate: float
    interval: float
    first_test: float
    repair_rate: float | None = None


@dataclass(frozen=True, slots=True)
class Scaled:
    """A share of another law: q, w and v are each multiplied by `factor`."""

    law: Law
    factor: float


Law = Fixed | Exponential | Weibull | PeriodicTest | Scaled
