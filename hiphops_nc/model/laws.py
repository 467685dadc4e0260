"""Failure laws, in hours and per hour. `quantification.events.laws` evaluates them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import attrgetter
from typing import Any, Literal, TypeVar

from hiphops_nc.errors import Diagnostic
from hiphops_nc.model.varied import Agreement, Varied, derived, identity

_Laws = TypeVar("_Laws")


class _Data:
    """Two laws are equal if they are in every sample. Equal means are not enough."""

    __slots__: tuple[str, ...] = ()

    def _values(self) -> tuple[Any, ...]:
        values: tuple[Any, ...] = _getter(self.__slots__)(self)
        return values

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) or (values := self._values()) != other._values():
            return False
        return Varied not in map(type, values + other._values()) or all(
            identity(own) == identity(its) for own, its in zip(values, other._values(), strict=True)
        )

    def __hash__(self) -> int:
        values = self._values()
        # Many distributions can have one mean.
        return hash(tuple(map(identity, values)) if Varied in map(type, values) else values)


_getter = cache(lambda names: attrgetter(*names))


@dataclass(frozen=True, slots=True, eq=False)
class Fixed(_Data):
    """A constant probability.

    With a `frequency` of None it is known at the mission's end only, and has no known intensity.
    """

    probability: float
    frequency: float | None = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Exponential(_Data):
    """Constant rates of failure and repair, starting from the probability `initial`."""

    rate: float
    repair_rate: float = 0.0
    initial: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Weibull(_Data):
    """Wear-out or early failure, with no repair."""

    shape: float
    scale: float
    location: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class PeriodicTest(_Data):
    """A failure that is hidden until a test. With no `repair_rate`, the repair is instant.

    The part is bypassed for `duration` from the start of each test, and the test finds a failure
    when it ends.
    """

    rate: float
    interval: float
    first_test: float
    repair_rate: float | None = None
    duration: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Scaled(_Data):
    """A share of another law: q, w and v are each multiplied by `factor`. A bypass is not."""

    law: Law
    factor: float


Plain = Fixed | Exponential | Weibull | PeriodicTest


@dataclass(frozen=True, slots=True, eq=False)
class Mode(_Data):
    """The mode `index` of a part whose `modes` compete.

    Each mode has a law for each phase, and the phases begin at `starts`.
    """

    modes: tuple[tuple[Plain, ...], ...]
    index: int
    starts: tuple[float, ...] = (0.0,)


@dataclass(frozen=True, slots=True, eq=False)
class During(_Data):
    """True from just after `start` to `end`, which is infinite for the last phase.

    A bypass comes again after each `period`.
    """

    start: float
    end: float
    period: float = math.inf

    @property
    def is_bypass(self) -> bool:
        """Whether it is the time of some tests, and not a phase."""
        return self.period < math.inf


@dataclass(frozen=True, slots=True, eq=False)
class Encoded(_Data):
    """One of the independent variables that stand for exclusive `modes`.

    `quantification.encoding` says what each role means.
    """

    modes: tuple[Law, ...]
    index: int
    role: Literal["choice", "onset", "keeper"]


@dataclass(frozen=True, slots=True, eq=False)
class Chained(_Data):
    """One of the independent variables that stand for a Markov chain over these `laws`.

    `quantification.dynamic.readings` has the `reading` that evaluates it. A variable that
    `is_test` is never true, and turns so when the chain's events are tested.
    """

    reading: Any
    laws: tuple[Law, ...]
    index: int
    is_test: bool = False


Whole = Plain | Mode | During | Encoded | Chained
Law = Whole | Scaled


def parts_of(laws: Iterable[Law]) -> list[Plain | During | Mode]:
    """Every law that goes into these, with each `Mode` beside its own."""
    parts: list[Plain | During | Mode] = []
    readings = set()
    for law, _ in map(unscaled, laws):
        if isinstance(law, Chained):
            parts += [] if law.reading in readings else parts_of(law.laws)
            readings.add(law.reading)
            continue
        parts += parts_of(law.modes) if isinstance(law, Encoded) else [law]
        if isinstance(law, Mode):
            parts += (each for mode in law.modes for each in mode)
    return parts


def each_once(laws: Iterable[Law]) -> list[Law]:
    """Without the repeats of one object, which all instances of a type share. Hashing is slower."""
    return list({id(law): law for law in laws}.values())


def own_law(law: Law) -> Whole:
    """The event's own data at the mission's start, whatever it competes with."""
    return own_laws(law)[0]


def own_laws(law: Law) -> tuple[Whole, ...]:
    """The same in each phase, or once if the phases change nothing."""
    whole, _ = unscaled(law)
    if isinstance(whole, Encoded) and whole.role == "keeper":
        return own_laws(whole.modes[whole.index])
    return whole.modes[whole.index] if isinstance(whole, Mode) else (whole,)


def with_values(laws: _Laws, value: Callable[[Varied], float] = float) -> _Laws:
    """A law or a tuple of them, with a plain number for each that varies: by default its mean."""

    def replaced(item: Any) -> Any:
        if isinstance(item, _Data):
            return type(item)(*map(replaced, item._values()))
        if isinstance(item, tuple):
            return tuple(map(replaced, item))
        return value(item) if isinstance(item, Varied) else item

    found: _Laws = replaced(laws)
    return found


def agreed(laws: Sequence[_Laws], objection: Diagnostic) -> _Laws:
    """The first of some laws that are equal at their means. Samples that part them are refused."""

    def merged(items: Sequence[Any]) -> Any:
        distinct = {identity(item): item for item in items}
        if len(distinct) == 1:
            return items[0]
        if isinstance(items[0], _Data):
            columns = zip(*(item._values() for item in items), strict=True)
            return type(items[0])(*map(merged, columns))
        return derived(Agreement(objection), items[0], *distinct.values())

    found: _Laws = merged(laws)
    return found


def bypass_of(law: Law) -> tuple[During, bool] | None:
    """When the part is bypassed, and whether it is then in this event's state or a rival mode's."""
    whole, _ = unscaled(law)
    modes, own = (whole.modes, whole.index) if isinstance(whole, Mode) else (((whole,),), 0)
    for index, (first, *_) in enumerate(modes):
        if isinstance(first, PeriodicTest) and first.duration:
            end = first.first_test + first.duration
            return During(first.first_test, end, first.interval), index == own
    return None


def without_bypass(law: _Laws) -> _Laws:
    """The failures alone, as if each test took no time and fell at its end."""

    def shifted(item: Any) -> Any:
        match item:
            case PeriodicTest(first_test=first, duration=duration) if duration:
                return replace(item, first_test=first + duration, duration=0.0)
            case Scaled(inner, factor):
                return Scaled(shifted(inner), factor)
            case Mode(modes):
                return replace(item, modes=tuple(tuple(map(shifted, mode)) for mode in modes))
        return item

    found: _Laws = shifted(law)
    return found


def is_tested_in_an_instant(law: Law) -> bool:
    """Whether a test repairs the event at once."""
    return isinstance(own := own_law(law), PeriodicTest) and own.repair_rate is None


def lasts_no_time(law: Law) -> bool:
    """Whether the event happens at some frequency, and is never present."""
    phases = own_laws(law)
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
        case PeriodicTest(rate, interval, first_test, repair, duration):
            data = {"rate": rate, "test_interval": interval, "first_test": first_test}
            data |= {} if repair is None else {"repair_rate": repair}
            data |= {"test_duration": duration} if duration else {}
        case Mode(modes, index):
            phases = [data_of(each) for each in modes[index]]
            data = phases[0] if len(set(modes[index])) == 1 else {"phases": phases}
    return data if share == 1 else data | {"share": share}
