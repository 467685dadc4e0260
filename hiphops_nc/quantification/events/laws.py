"""The probabilities and intensities of failure laws at given times.

q is the probability of being failed and p that of working. Neither is got by subtracting the
other from 1, so both keep their digits however small they are.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiphops_nc.diagrams.arrays import Floats, Indices
from hiphops_nc.model.laws import (
    Chained,
    During,
    Encoded,
    Exponential,
    Fixed,
    Law,
    Mode,
    PeriodicTest,
    Plain,
    Weibull,
    bypass_of,
    each_once,
    own_laws,
    parts_of,
    unscaled,
    without_bypass,
)
from hiphops_nc.model.varied import Varied, identity
from hiphops_nc.quantification.events.chains import ROUNDING, chain_of

Values = tuple[Floats, Floats, Floats, Floats]

ROLES = ("choice", "onset", "keeper")
# The offset of the instant just after a test or a change of phase.
JUST_AFTER = math.ulp(0)
# The probability of working where nothing, or only rounding of this share, is left of it.
_NEVER, _LAST_DIGIT = 1e-100, 1e-15
# Below this product of a rate and a time, a series takes the place of a form that would cancel.
_SHORT = 1e-3


def is_periodic(law: Law) -> bool:
    """Whether the event, or a mode that it competes with, is tested periodically."""
    return any(
        isinstance(part, PeriodicTest) or (isinstance(part, During) and part.is_bypass)
        for part in parts_of([law])
    )


def has_intensity(law: Law) -> bool:
    """Whether the law says how often the event happens, as a bare probability does not."""
    phases = own_laws(law)
    if isinstance(first := phases[0], Encoded):
        return has_intensity(first.modes[first.index])
    return any(
        own.frequency if isinstance(own, Fixed) else not isinstance(own, During) for own in phases
    )


def known_over_time(*laws: Law) -> bool:
    """Whether the laws hold throughout the mission, and not only at its end."""
    parts = parts_of(each_once(laws) if len(laws) > 1 else laws)
    return not any(isinstance(part, Fixed) and part.frequency is None for part in parts)


def is_constant(laws: Sequence[Law]) -> bool:
    """Whether nothing changes with time."""
    return all(isinstance(part, Fixed) for part in parts_of(each_once(laws)))


def is_never_repaired(laws: Sequence[Law]) -> bool:
    """Whether every variable that has turned true stays so."""
    return not any(
        isinstance(law, PeriodicTest | During)
        or (isinstance(law, Exponential) and law.repair_rate)
        or (isinstance(law, Fixed) and law.frequency != 0)
        for law in parts_of(each_once(laws))
    )


def evaluate(laws: Sequence[Law], times: ArrayLike) -> Values:
    """q, p, w and v, with a row for each law and a column for each time.

    At a test, the values are those just before it. An intensity that is not known is given as 0
    (see `known_over_time`), and w is infinite where a Weibull law of shape below 1 starts.

    >>> q, p, w, v = evaluate([Exponential(rate=0.01, repair_rate=0.03)], [1e6])
    >>> [round(value.item(), 6) for value in (q, p, w, v)]
    [0.25, 0.75, 0.0075, 0.0075]
    """
    return LawTable(laws).at(times)


class Means:
    """What numbers with distributions stand for. Sampling gives each `width` values instead."""

    width = 1

    def spread(self, numbers: Sequence[float]) -> Floats:
        """A row for each number, with one column or one for each sample."""
        return np.array(numbers, dtype=np.float64).reshape(-1, 1)

    def chain(self, law: Mode) -> Callable[[Floats, Floats], Floats]:
        """What `Chain.at` is for the part that has this mode."""
        return chain_of(law.modes, law.starts).at

    def some(self, samples: Indices) -> "Means":
        """The numbers of just these samples."""
        return self

    def in_sample(self, laws: tuple[Law, ...], sample: int) -> tuple[Law, ...]:
        """The laws with the numbers of one sample."""
        return laws

    def at_their_highest(self, laws: tuple[Law, ...]) -> tuple[Law, ...]:
        """The laws with the largest value that each number takes."""
        return laws

    def have_own_instants(self, laws: Sequence[Law]) -> bool:
        """Whether no one timeline suits all the samples."""
        return False


class LawTable:
    """Laws gathered by kind into arrays, to be evaluated many times. Equal laws share a row.

    With `numbers` of several samples, it takes one time at once, and the samples are the columns.
    """

    def __init__(self, laws: Sequence[Law], numbers: Means | None = None) -> None:
        numbers = numbers or Means()
        row_of: dict[Law, int] = {}
        by_id = {id(law): row_of.setdefault(law, len(row_of)) for law in each_once(laws)}
        self._rows = np.array([by_id[id(law)] for law in laws], dtype=np.intp)
        self._distinct, self._width = len(row_of), numbers.width
        members = defaultdict(list)
        self._modes = []
        encoded: dict[int, list[tuple[int, Encoded]]] = defaultdict(list)
        factors, bypasses = {}, {}
        chained: dict[Any, list[tuple[int, Chained]]] = defaultdict(list)
        for row, written in enumerate(row_of):
            if bypass := bypass_of(written):
                bypasses[row] = bypass
            law, factor = unscaled(without_bypass(written) if bypass else written)
            if identity(factor) != 1:
                factors[row] = factor
            if isinstance(law, Mode):
                self._modes.append((row, numbers.chain(law), law.index))
            elif isinstance(law, Chained):
                chained[law.reading].append((row, law))
            elif isinstance(law, Encoded):
                encoded[len(law.modes)].append((row, law))
            else:
                formula, parameters = _formula_of(law)
                members[formula, Varied in map(type, parameters)].append((row, *parameters))
        self._encoded = [_EncodedRows(rows, numbers) for rows in encoded.values()]
        self._chained = [
            ([row for row, _ in rows], each.table(rows[0][1].laws, numbers), indices)
            for each, rows in chained.items()
            for indices in [[law.index for _, law in rows]]
        ]
        self._kinds = [
            (formula, np.array(rows, dtype=np.intp), [numbers.spread(each) for each in parameters])
            for (formula, _), table in members.items()
            for rows, *parameters in [zip(*table, strict=True)]
        ]
        self._scaled, self._factors = list(factors), numbers.spread(list(factors.values()))
        self._bypassed = _BypassedRows(bypasses, numbers) if bypasses else None

    def at(self, times: ArrayLike, offsets: ArrayLike = 0.0) -> Values:
        """The values at `times` + `offsets`, where no test lies after a time and before its sum.

        An offset is kept apart so that it is not lost to rounding: any positive one is after a
        test at its time, and after the start of a Weibull law there.
        """
        starts, after = np.broadcast_arrays(
            np.atleast_1d(np.asarray(times, dtype=np.float64)), np.asarray(offsets, np.float64)
        )
        values = np.zeros((4, self._distinct, len(starts) * self._width))
        with np.errstate(all="ignore"):
            for formula, rows, parameters in self._kinds:
                results = formula(starts, after, *parameters)
                for target, result in zip(values, results, strict=True):
                    if self._width == 1 or np.any(result):  # unwritten zeros take no memory
                        target[rows] = result
            for row, chain, index in self._modes:
                values[:, row] = chain(starts, after)[:, index]
            for own_rows, table, indices in self._chained:
                values[:, own_rows] = table(starts, after)[:, indices]
            for each in self._encoded:
                values[:, each.rows] = each.at(starts, after)
            self._scale(values)
        if self._bypassed:
            self._bypassed.override(values, starts, after)
        np.minimum(values[:2], 1.0, out=values[:2])
        q, p, w, v = values if self._distinct == len(self._rows) else values[:, self._rows]
        return q, p, w, v

    def _scale(self, values: Floats) -> None:
        rows, factor = self._scaled, self._factors
        values[:, rows] = np.where(factor == 0, 0.0, factor * values[:, rows])
        values[1, rows] += 1 - factor


class _BypassedRows:
    """The events of parts that are bypassed while they are tested."""

    def __init__(self, bypasses: Mapping[int, tuple[During, bool]], numbers: Means) -> None:
        self._rows = list(bypasses)
        self._tests = LawTable([test for test, _ in bypasses.values()], numbers)
        held = [(is_own, not is_own, 0, 0) for _, is_own in bypasses.values()]
        self._held = np.array(held, dtype=np.float64).T[..., None]

    def override(self, values: Floats, times: Floats, offsets: Floats) -> None:
        is_in_test = self._tests.at(times, offsets)[0] > 0
        values[:, self._rows] = np.where(is_in_test, self._held, values[:, self._rows])


class _EncodedRows:
    """The variables of groups that have the same number of modes."""

    def __init__(self, rows: Sequence[tuple[int, Encoded]], numbers: Means) -> None:
        self.rows = [row for row, _ in rows]
        groups: dict[tuple[Law, ...], int] = {}
        self._groups = [groups.setdefault(law.modes, len(groups)) for _, law in rows]
        self._roles = [ROLES.index(law.role) for _, law in rows]
        self._indices = [law.index for _, law in rows]
        self._shape = 4, len(rows[0][1].modes), len(groups)
        self._table = LawTable([law for mode in zip(*groups, strict=True) for law in mode], numbers)

    def at(self, times: Floats, offsets: Floats) -> Floats:
        values = np.array(self._table.at(times, offsets))
        by_role = encoded_values(*values.reshape(*self._shape, values.shape[-1]))
        return by_role[self._roles, :, self._indices, self._groups].swapaxes(0, 1)


def working_probability(q: Floats, p: Floats) -> Floats:
    """That of none of the modes along the first axis. It is never quite 0, so it can divide."""
    likeliest = q.argmax(axis=0)[None]
    others = q.copy()
    np.put_along_axis(others, likeliest, 0, 0)
    rest = np.take_along_axis(p, likeliest, 0)[0]
    working = rest - others.sum(axis=0)
    return np.where(working > _LAST_DIGIT * rest, np.maximum(working, _NEVER), _NEVER)


def encoded_values(q: Floats, p: Floats, w: Floats, v: Floats) -> Floats:
    """For each of `ROLES`, its q, p, w and v, from those of the modes along the first axis."""
    working = working_probability(q, p)
    # The probability of each mode, a later one or none.
    tails = np.cumsum([working, *q[::-1]], axis=0)[::-1]
    zero, one = np.zeros_like(q), np.ones_like(q)
    choice = q / tails[:-1], tails[1:] / tails[:-1], zero, zero
    return np.array([choice, (zero, one, w / working, v / working), (one, zero, zero, zero)])


def _formula_of(
    law: Plain | During,
) -> tuple[Callable[..., tuple[Any, ...]], tuple[float, ...]]:
    """The function that gives q, p, w and v, and what it takes after times and offsets."""
    if isinstance(law, During) and law.is_bypass:
        return _during_tests, (law.start, law.end, law.period)
    if isinstance(law, During):
        return _during, (law.start, law.end)
    if isinstance(law, Fixed):
        return _fixed, (law.probability, law.frequency or 0.0)
    if isinstance(law, Exponential):
        return _exponential, (law.rate, law.repair_rate, law.initial)
    if isinstance(law, Weibull):
        return _weibull, (law.shape, law.scale, law.location)
    if law.repair_rate is None:
        return _tested, (law.rate, law.interval, law.first_test)
    return _tested_then_repaired, (law.rate, law.interval, law.first_test, law.repair_rate)


def _during(times: Floats, offsets: Floats, start: Floats, end: Floats) -> Values:
    now = times * np.where(offsets > 0, 1 + ROUNDING, 1 - ROUNDING)
    is_true = ((now >= start) & (now < end)).astype(np.float64)
    return is_true, 1 - is_true, np.zeros(1), np.zeros(1)


def _during_tests(
    times: Floats, offsets: Floats, start: Floats, end: Floats, period: Floats
) -> Values:
    begun, ended = (_test_history(times, offsets, period, first)[0] for first in (start, end))
    is_true = (begun > ended).astype(np.float64)
    return is_true, 1 - is_true, np.zeros(1), np.zeros(1)


def _fixed(_times: Floats, _offsets: Floats, probability: Floats, frequency: Floats) -> Values:
    return probability, 1 - probability, frequency, frequency


def _exponential(
    times: Floats, offsets: Floats, rate: Floats, repair_rate: Floats, initial: Floats
) -> Values:
    total = rate + repair_rate
    exponent = -total * (times + offsets)
    remembered, forgotten = np.exp(exponent), -np.expm1(exponent)
    divisor = np.where(total > 0, total, 1.0)
    q = initial * remembered + rate / divisor * forgotten
    p = (1 - initial) * remembered + repair_rate / divisor * forgotten
    return q, p, rate * p, repair_rate * q


def _weibull(
    times: Floats, offsets: Floats, shape: Floats, scale: Floats, location: Floats
) -> Values:
    since = np.where(abs(times - location) <= ROUNDING * times, 0.0, times - location) + offsets
    age = np.maximum(since, 0.0) / scale
    exposure = age**shape
    p = np.exp(-exposure)
    w = np.where((since >= 0) & (p > 0), shape / scale * age ** (shape - 1) * p, 0.0)
    return -np.expm1(-exposure), p, w, np.zeros(1)


def _test_history(
    times: Floats, offsets: Floats, interval: Floats, first_test: Floats
) -> tuple[Floats, Floats]:
    """The number of tests so far, and the time since the last one or since the start."""
    after = offsets > 0
    slack = np.where(after, ROUNDING, -ROUNDING) * times
    cycles = (times + slack - first_test) / interval
    count = np.maximum(np.where(after, np.floor(cycles) + 1, np.ceil(cycles)), 0.0)
    since = times - np.where(count > 0, first_test + (count - 1) * interval, 0.0)
    # Where rounding is as long as an interval, it must not make the wait longer than one.
    since = np.where(count > 0, np.minimum(since, interval), since)
    return count, np.where(since <= slack, 0.0, since) + offsets


def _tested(
    times: Floats, offsets: Floats, rate: Floats, interval: Floats, first_test: Floats
) -> Values:
    _, since = _test_history(times, offsets, interval, first_test)
    p = np.exp(-rate * since)
    return -np.expm1(-rate * since), p, rate * p, np.zeros(1)


def _tested_then_repaired(
    times: Floats,
    offsets: Floats,
    rate: Floats,
    interval: Floats,
    first_test: Floats,
    repair_rate: Floats,
) -> Values:
    count, since = _test_history(times, offsets, interval, first_test)
    down, up = _after_test(count, rate, interval, first_test, repair_rate)
    under_repair = down * np.exp(-repair_rate * since)
    hidden = -up * np.expm1(-rate * since) + down * _failed_again(rate, repair_rate, since)
    p = up * np.exp(-rate * since) + down * back_at_work(rate, repair_rate, since)
    return under_repair + hidden, p, rate * p, repair_rate * under_repair


def _after_test(
    count: Floats, rate: Floats, interval: Floats, first_test: Floats, repair_rate: Floats
) -> tuple[Floats, Floats]:
    """P(under repair) and P(working) just after a test: a two-state chain over the tests."""
    lasts, fails = np.exp(-rate * interval), -np.expm1(-rate * interval)
    recovers = back_at_work(rate, repair_rate, interval)
    stays = np.exp(-repair_rate * interval) + _failed_again(rate, repair_rate, interval)
    exposure = np.where(count > 0, rate * first_test, 0.0)
    down, up = -np.expm1(-exposure), np.exp(-exposure)
    # The chain may alternate, and its closed form would then cancel at the first step.
    second_down, second_up = up * fails + down * stays, up * lasts + down * recovers
    steps, mixing = np.maximum(count - 2, 0), fails + recovers
    exponent = steps * np.log1p(-mixing)
    # A power of a number near 1 is taken by its logarithm, which keeps the digits of 1 less it.
    remembered = np.where(mixing < 0.5, np.exp(exponent), (lasts - recovers) ** steps)
    forgotten = np.where(mixing < 0.5, -np.expm1(exponent), 1 - remembered)
    settled = np.where(mixing > 0, forgotten / mixing, 0.0)
    return (
        np.where(count > 1, second_down * remembered + fails * settled, down),
        np.where(count > 1, second_up * remembered + recovers * settled, up),
    )


def _mean_decay(x: Floats) -> Floats:
    """(1 − exp(−x)) / x, which is 1 at 0."""
    return np.where(x > 0, -np.expm1(-x) / x, 1.0)


def back_at_work(rate: Floats, repair_rate: Floats, time: Floats) -> Floats:
    """The probability that a repair which began `time` ago is over, with no failure since."""
    slower = np.minimum(rate, repair_rate)
    decay = np.exp(-slower * time) * _mean_decay(abs(rate - repair_rate) * time)
    return np.asarray(repair_rate * time * decay)


def _failed_again(rate: Floats, repair_rate: Floats, time: Floats) -> Floats:
    """The probability that a repair and then a failure both fit into `time`."""
    slow, fast = np.minimum(rate, repair_rate) * time, np.maximum(rate, repair_rate) * time
    closed = slow * (_mean_decay(slow) - np.exp(-slow) * _mean_decay(fast - slow))
    # The closed form cancels for short times, where this series is exact to rounding.
    total, product = slow + fast, slow * fast
    series = 1 / 2 - total / 6 + (total**2 - product) / 24 - total * (total**2 - 2 * product) / 120
    return np.where(fast < _SHORT, product * series, closed)
