"""Bounds on how much a hazard's figures changed, which are far closer than its own bounds.

A change is taken in two steps, first the logic and then the data.

**Logic.** Q(new) − Q(old) = P(gained) − P(lost), where the gained states have the new hazard and
not the old. Both lie among the states in which an edited part acts differently. Conditioning takes
that part first, so all that it leaves unknown is a share of those few states.

**Data.** The same layers are weighed with both sets. The certain part then changes by a known
amount. The hazard's states among the unknown ones are the same states in both, and none is likelier
in either than with each weight at its larger value. So with U for the unknown mass, they gain at
most U(larger) − U(old), and lose at most U(larger) − U(new).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.divergence import divergence
from hiphops_nc.model.laws import Fixed
from hiphops_nc.quantification.bounds.form import OUTWARDS, LayeredForm, masses
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import DataSets, SetTable
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.events.laws import JUST_AFTER, is_constant, known_over_time
from hiphops_nc.quantification.forms import Form
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.quantification.mission.history import History
from hiphops_nc.quantification.mission.measures import jump_onsets, mission_figures, span_ends
from hiphops_nc.quantification.mission.quadrature import (
    COARSE_ORDER,
    FINE,
    Rule,
    Sampler,
    integrate,
)
from hiphops_nc.quantification.mission.timeline import Timeline, flight_starts

# New less old, by measure.
Changes = dict[str, Bounds]

# A difference needs its sign and its size, and not its digits.
_RULE = Rule(COARSE_ORDER, FINE.width, tolerance=1e-2, peak_tolerance=1e-2)
# Far more than rounding leaves of two sums that are subtracted, as a share of them.
_ROUNDING = 1e-12
_TIMES_AT_ONCE, _MOST_LEVELS = 64, 5
# A variable that is never true, and marks the part that conditioning takes first.
_LEADER = "\0\0edited"


@dataclass(frozen=True)
class Version:
    """A hazard's encoding and its data, in which every variable has a law."""

    encoding: Encoding
    data: DataSets


def change_at_the_end(
    compiled: CompiledHazard, old: DataSets, new: DataSets, budget: Budget
) -> Bounds | None:
    """How Q at each set's own end differs, on the form that earlier questions have left."""
    if (form := compiled.form) is None:
        return None
    values = [SetTable(d, form.events).at(np.array([d.time]), np.zeros(1)) for d in (old, new)]
    return _bounds(_by_data(form, np.array(values), budget, of_intensity=False))


class Change:
    """From one version of a hazard to another of the same mission. `compiled` is the new one."""

    def __init__(self, old: Version, new: Version, compiled: CompiledHazard) -> None:
        self._new, self._compiled = new.data, compiled.copy()
        # The data between the two steps: the old wherever there are any.
        self._between = replace(
            old.data, laws={**new.data.laws, **old.data.laws, _LEADER: Fixed(0.0)}
        )
        self._has_new_data = any(law != self._between.laws[n] for n, law in new.data.laws.items())
        self._states = _gained_and_lost(old.encoding, new.encoding)
        self._can_count = not self._states or old.encoding.agrees_with(new.encoding)
        # A law that both have counts once, since the sum of the rates sets the timeline's scale.
        others = (law for name, law in old.data.laws.items() if law != new.data.laws.get(name))
        self._laws = [*new.data.laws.values(), *others]

    def narrowing(self, budget: Budget, wants_onsets: Callable[[], bool]) -> Iterator[Changes]:
        """Ever more and closer bounds, the cheapest first, until a limit raises `LimitError`.

        The expected failures cost most, so they are bounded only while they are wanted.
        """
        is_timed = known_over_time(*self._laws)
        sizes = None
        for level in range(_MOST_LEVELS):
            forms = self._forms(level, budget, with_intensity=False)
            before, sizes = sizes, list(map(_size_for_q, forms))
            if sizes != before:
                at_the_end = self._presence(forms, [self._new.time], 0.0, budget)
                yield {"unavailability": _bounds(at_the_end)}
                if is_timed:
                    yield self._over_the_mission(forms, budget)
            if is_timed and self._can_count and wants_onsets():
                forms = self._forms(level, budget, with_intensity=True)
                yield self._of_onsets(forms, budget)
            if all(form is None or form.is_exact for form in forms):
                return

    def _forms(self, level: int, budget: Budget, *, with_intensity: bool) -> list[Form | None]:
        """The new hazard if its data changed, and the gained and lost states if there are any."""
        form_of = partial(
            CompiledHazard.form_at, level=level, budget=budget, with_intensity=with_intensity
        )
        whole = form_of(self._compiled, data=self._new) if self._has_new_data else None
        states: list[Form | None] = [form_of(each, data=self._between) for each in self._states]
        return [whole, *(states or [None] * 2)]

    def _presence(
        self, forms: list[Form | None], times: ArrayLike, offsets: ArrayLike, budget: Budget
    ) -> Floats:
        """The lower and the upper bound on the change of Q at each time."""
        whole, gained, lost = forms
        change = self._data_step(whole, times, offsets, budget, of_intensity=False)
        if gained and lost:
            gain, loss = (
                History(f, self._between, budget).presence(times, offsets)[[0, -1], 0]
                for f in (gained, lost)
            )
            change = change + gain - loss[::-1] + _ROUNDING * (gain[1] + loss[1]) * OUTWARDS
        return change

    def _data_step(
        self,
        form: Form | None,
        times: ArrayLike,
        offsets: ArrayLike,
        budget: Budget,
        *,
        of_intensity: bool,
    ) -> Floats:
        starts, after = np.broadcast_arrays(np.atleast_1d(times), offsets)
        change = np.zeros((2, len(starts)))
        if form:
            tables = [SetTable(data, form.events) for data in (self._between, self._new)]
            for first in range(0, len(starts), _TIMES_AT_ONCE):
                batch = slice(first, first + _TIMES_AT_ONCE)
                values = np.array([table.at(starts[batch], after[batch]) for table in tables])
                change[:, batch] = _by_data(form, values, budget, of_intensity=of_intensity)
        return change

    def _over_the_mission(self, forms: list[Form | None], budget: Budget) -> Changes:
        """The peak can have risen by no more than Q did at some time."""
        ends = self._presence(forms, *span_ends(self._timeline, self._new.time), budget)
        mean, highest = ends[:, 0], float(ends[1].max())
        if self._timeline:
            sample = partial(self._presence, forms, budget=budget)
            found = _integrated(sample, self._timeline, ends, np.array([highest]))
            mean, highest = found[:2] / self._new.time, found.item(2)
        return {
            "initial_unavailability": _bounds(ends[:, 0]),
            "mean_unavailability": _bounds(mean),
            "peak_unavailability": Bounds(-1, highest),
        }

    def _of_onsets(self, forms: list[Form | None], budget: Budget) -> Changes:
        """An onset of one version alone enters a state that only it has, or leaves the other's."""
        (whole, gained, lost), time = forms, self._new.time
        onsets, on_the_ground = np.zeros((2, 2))
        if whole:
            sample = partial(self._data_step, whole, budget=budget, of_intensity=True)
            at_the_end = sample([time], 0.0)
            onsets = at_the_end[:, 0] * time
            if self._timeline:
                was, now = (
                    np.array(jump_onsets(whole, data, self._timeline, budget))[:, [0, -1], 0]
                    for data in (self._between, self._new)
                )
                at_jumps, on_the_ground = now - was[:, ::-1]
                onsets = _integrated(sample, self._timeline, at_the_end, np.zeros(0)) + at_jumps
        if gained and lost:
            (into_gained, out_of_gained), (into_lost, out_of_lost) = (
                _crossings(form, self._between, budget) for form in (gained, lost)
            )
            onsets = onsets + np.array([-into_lost - out_of_gained, into_gained + out_of_lost])
        changes = {"expected_failures": _bounds(onsets)}
        if len(flights := flight_starts(time, self._new.flight_time)):
            at_take_off = self._presence(forms, flights, JUST_AFTER, budget).sum(axis=1)
            changes["per_flight_hour"] = _bounds(
                (at_take_off + onsets - on_the_ground[::-1]) / time
            )
        return changes

    @cached_property
    def _timeline(self) -> Timeline | None:
        return None if is_constant(self._laws) else Timeline(self._laws, self._new.time)


def _size_for_q(form: Form | None) -> int:
    """It changes whenever a form's bounds on Q can have become closer."""
    return form.probability.edges if isinstance(form, LayeredForm) else 0


def _gained_and_lost(old: Encoding, new: Encoding) -> list[CompiledHazard]:
    """The states that each version alone has. There are none if the two are written alike."""
    written = [(side.top, side.circuit.names, side.circuit.cells) for side in (old, new)]
    if written[0] == written[1]:
        return []
    circuit = Circuit()
    was, now = (circuit.add_copy(side.circuit, side.top, {}) for side in (old, new))
    if was == now:
        return []
    circuit.silent, circuit.leader = old.circuit.silent & new.circuit.silent, _LEADER
    edited = circuit.any_of([circuit.event(_LEADER), divergence(circuit, was, now)])
    alone = (circuit.all_of([edited, one, other ^ 1]) for one, other in ((now, was), (was, now)))
    return [CompiledHazard(circuit, top) for top in alone]


def _by_data(form: Form, values: Floats, budget: Budget, *, of_intensity: bool) -> Floats:
    """Bounds on the change of Q or of w in each column, given the old and the new q, p, w and v."""
    # The three sets of one time lie side by side, where layers can share the work on them.
    q, p, w, v = np.stack([*values, values.max(axis=0)], axis=3).reshape(4, -1, 3 * values.shape[3])
    if isinstance(form, LayeredForm):
        layers = form.intensity if of_intensity else form.probability
        assert layers is not None
        certain, unknown = masses(layers, q, p, w, v, budget).reshape(2, -1, 3).swapaxes(1, 2)
    else:
        exact = form.flow(q, p, w, v, budget)[1] if of_intensity else form.presence(q, p, budget)
        certain, unknown = exact.reshape(-1, 3).T, np.zeros((3, 1))
    beyond = np.array([unknown[1] - unknown[2], unknown[2] - unknown[0]])
    rounding = _ROUNDING * (certain[0] + certain[1] + unknown[2])
    return np.asarray(certain[1] - certain[0] + beyond + rounding * OUTWARDS)


def _integrated(sample: Sampler, timeline: Timeline, known: Floats, peaks: Floats) -> Floats:
    """Bounds on the integral of a change, given its bounds at some times, and then any `peaks`."""
    noise = np.full(2, _RULE.tolerance**2 * abs(known).max())
    found = integrate(lambda *at: sample(*at)[::-1], timeline, _RULE, peaks, noise, np.ones(2))
    bounds = found.values[::-1] + found.errors[::-1] * OUTWARDS[:, 0]
    return np.concatenate([bounds, found.peaks + _RULE.peak_tolerance * abs(found.peaks)])


def _crossings(form: Form, data: DataSets, budget: Budget) -> tuple[float, float]:
    """At most how often some states are entered, and left."""
    found = mission_figures(form, data, ["expected_failures"], _RULE, budget).ranges
    entered = found["expected_failures"].item(-1) * (1 + _RULE.tolerance)
    at_first, at_last = found["initial_unavailability"].item(-1), found["unavailability"].item(0)
    return entered, max(0.0, entered + at_first - at_last)


def _bounds(ends: Floats) -> Bounds:
    return Bounds(*ends.ravel().tolist())
