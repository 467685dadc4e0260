"""Failure laws, in hours and per hour. `quantification.laws` evaluates them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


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


Plain = Fixed | Exponential | Weibull | PeriodicTest


@dataclass(frozen=True, slots=True)
class Mode:
    """The mode `index` of a part whose `modes` compete.

    Each mode has a law for each phase, and the phases begin at `starts`.
    """

    modes: tuple[tuple[Plain, ...], ...]
    index: int
    starts: tuple[float, ...] = (0.0,)


@dataclass(frozen=True, slots=True)
class During:
    """True from just after `start` to `end`, which is infinite for the last phase."""

    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Encoded:
    """One of the independent variables that stand for exclusive `modes`.

    `quantification.encoding` says what each role means.
    """

    modes: tuple[Law, ...]
    index: int
    role: Literal["choice", "onset", "keeper"]


Whole = Plain | Mode | During | Encoded
Law = Whole | Scaled


def parts_of(laws: Iterable[Law]) -> list[Plain | During | Mode]:
    """Every law that goes into these, with each `Mode` beside its own."""
    parts: list[Plain | During | Mode] = []
    for law, _ in map(unscaled, laws):
        parts += parts_of(law.modes) if isinstance(law, Encoded) else [law]
        if isinstance(law, Mode):
            parts += (each for mode in law.modes for each in mode)
    return parts


def own_law(law: Law) -> Whole:
    """The event's own data at the mission's start, whatever it competes with."""
    whole, _ = unscaled(law)
    if isinstance(whole, Encoded) and whole.role == "keeper":
        return own_law(whole.modes[whole.index])
    return whole.modes[whole.index][0] if isinstance(whole, Mode) else whole


def is_tested_in_an_instant(law: Law) -> bool:
    """Whether a test repairs the event at once."""
    return isinstance(own := own_law(law), PeriodicTest) and own.repair_rate is None


def lasts_no_time(law: Law) -> bool:
    """Whether the event happens at some frequency, and is never present."""
    whole, _ = unscaled(law)
    phases = whole.modes[whole.index] if isinstance(whole, Mode) else (whole,)
    instants = [each for each in phases if isinstance(each, Fixed) and not each.probability]
    return len(instants) == len(phases) and any(each.frequency for each in instants)


def unscaled(law: Law) -> tuple[Whole, float]:
    """The law that `law` is a share of, and the share."""
    factor = 1.0
    while isinstance(law, Scaled):
        factor *= law.factor
        law = law.law
    return law, factor


def constant_rate(law: Law | None) -> float | None:
    """How often a working part fails, if the law says so by one number."""
    plain, share = unscaled(law) if law else (None, 1.0)
    if isinstance(plain, Mode) and len(set(plain.modes[plain.index])) == 1:
        plain = own_law(plain)
    if isinstance(plain, Exponential | PeriodicTest):
        return plain.rate * share
    return plain.frequency * share if isinstance(plain, Fixed) and plain.frequency else None


def data_of(law: Law) -> dict[str, object]:
    """The law in the keys of a malfunction, in hours and per hour.

    >>> data_of(Scaled(Exponential(rate=0.001), 0.5))
    {'rate': 0.001, 'share': 0.5}
    """
    plain, share = unscaled(law)
    data: dict[str, object] = {}
    match plain:
        case Fixed(probability, frequency):
            data = {"probability": probability, "frequency": frequency}
        case Exponential(rate, repair_rate, initial):
            optional = {"repair_rate": repair_rate, "initial": initial}
            data = {"rate": rate, **{key: value for key, value in optional.items() if value}}
        case Weibull(shape, scale, location):
            data = {"weibull": {"shape": shape, "scale": scale, "location": location}}
        case PeriodicTest(rate, interval, first_test, repair):
            data = {"rate": rate, "test_interval": interval, "first_test": first_test}
            data |= {} if repair is None else {"repair_rate": repair}
        case Mode(modes, index):
            phases = [data_of(each) for each in modes[index]]
            data = phases[0] if len(set(modes[index])) == 1 else {"phases": phases}
    return data if share == 1 else data | {"share": share}
