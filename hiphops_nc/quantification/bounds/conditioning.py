"""Bounds by conditioning on the shared nodes, for as long as they are still needed.

The schedule runs on a list of states of its slots, each with its probability. An event splits every
state in two, states that have become equal merge, and a state leaves once it decides the hazard.
That is exact, and is bucket elimination along a path decomposition (Dechter, 1999). Where there are
more states than the width, the least probable become *unknown*. Their probability is the gap
between the bounds, so the bounds hold at any width and meet at a large enough one.

A segment reads few of the slots. It runs once for each pattern of those, and its outcomes are then
joined to all the states, so the cost is about the width times the number of segments.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Flags, Floats
from hiphops_nc.quantification.bounds import states as st
from hiphops_nc.quantification.bounds.layers import Layer, Layers, Segment, joined
from hiphops_nc.quantification.bounds.schedule import Schedule, Step
from hiphops_nc.quantification.bounds.states import Indices, Words

# Within a segment there may be this share of the width, and so many states in any case.
_INNER_SHARE, _LEAST_INNER = 0.25, 400
_EDGES_PER_STATE = 4
_STEPS_OF_A_SEGMENT, _STEPS_OF_AN_EVENT, _STEPS_OF_A_WORD = 200, 60, 0.025
_BITS = [np.uint64(1 << bit) for bit in range(64)]


@dataclass(frozen=True)
class Outcome:
    """The probability that is certain and that is unknown, and the layers if they were kept."""

    certain: float
    unknown: float
    is_exact: bool
    layers: Layers | None

    @property
    def gap(self) -> float:
        """The unknown as a share of the certain."""
        return self.unknown / self.certain if self.certain else math.inf if self.unknown else 0.0


def condition(
    schedule: Schedule,
    weights: Floats,
    width: int,
    budget: Budget,
    *,
    repairable: Flags | None = None,
    keep_layers: bool = False,
) -> Outcome:
    """Bounds on the hazard's probability, for one row of `layers.weights_of`.

    With `repairable`, which marks the events whose repair may matter, they are bounds on its
    intensity. Each state is then a pair, before and after exactly one event changes, and counts if
    the hazard is absent before and present after.
    """
    run = _Run(schedule, weights, width, repairable, budget)
    made = map(run.advance, schedule.segments)
    segments = joined((segment for segment in made if keep_layers), len(weights) - 1)
    tags = run.states[-1]
    if repairable is None:
        counts = np.full(len(tags), bool(schedule.segments) or schedule.constant)
    else:
        counts = tags & st.CHANGED != 0
    is_unknown = tags & st.STATUS == st.UNKNOWN
    certain, unknown = (
        np.flatnonzero(counts & f).astype(np.int32) for f in (~is_unknown, is_unknown)
    )
    layers = Layers(segments, certain, unknown) if keep_layers else None
    sure, unsure = (float(run.mass[rows].sum()) for rows in (certain, unknown))
    return Outcome(sure, unsure, not len(unknown), layers)


class _Run:
    """`states` has a row for each word of the slots, again for a pair's second, and the tag."""

    def __init__(
        self,
        schedule: Schedule,
        weights: Floats,
        width: int,
        repairable: Flags | None,
        budget: Budget,
    ) -> None:
        self.weights, self.width, self.repairable, self.budget = weights, width, repairable, budget
        self.copies = 1 if repairable is None else 2
        self.words = schedule.slots // 64 + 1
        self.states = np.zeros((self.copies * self.words + 1, 1), dtype=np.uint64)
        self.mass = np.ones(1)

    def spend(self, steps: float, states: int) -> None:
        """Count the work on some states."""
        self.budget.spend(steps + _STEPS_OF_A_WORD * states * (len(self.states) + 2))

    def advance(self, steps: Sequence[Step]) -> Segment:
        """Run one segment on all the states."""
        words, read = _touched(steps)
        rows = [copy * self.words + word for copy in range(self.copies) for word in words] + [-1]
        mask = np.array([*read * self.copies, st.TAG_BITS], dtype=np.uint64)[:, None]
        patterns, pattern_of = st.distinct(self.states[rows] & mask)
        count = patterns.shape[1]
        patterns[-1] |= np.arange(count, dtype=np.uint64) << st.PATTERN
        inner = _Inner(
            self, patterns, np.bincount(pattern_of, self.mass, count).astype(float), words
        )
        inner.run(steps)
        source, outcome = st.matches(*inner.affordable(pattern_of, self.mass))

        self.spend(_STEPS_OF_A_SEGMENT, len(source) + len(self.mass))
        self.states[rows] &= ~mask
        inner.states[-1] &= st.TAG_BITS
        after = self.states.take(source, 1)
        after[rows] |= inner.states.take(outcome, 1)
        is_open = st.is_open(after)
        after[:-1] *= is_open
        if self.copies == 2:  # a change that has left no trace can bring nothing on
            same = (after[: self.words] == after[self.words : -1]).all(axis=0)
            kept = ~(same & is_open & (after[-1] & st.CHANGED != 0))
            after, source, outcome = after.compress(kept, 1), source[kept], outcome[kept]
        self.states, target = st.distinct(after)
        self.mass = np.bincount(target, self.mass[source] * inner.chance[outcome]).astype(float)
        if fewer := st.narrowed(self.states, self.mass, self.width):
            self.states, moved = fewer
            self.mass, target = np.bincount(moved, self.mass).astype(float), moved[target]
        return Segment(count, inner.layers, [_layer(source, target, outcome, len(self.mass))])


class _Inner:
    """One segment, run on the patterns of the slots that it reads.

    `chance` is each state's probability given its pattern, and `totals` that of each pattern.
    """

    def __init__(self, run: _Run, patterns: Words, totals: Floats, words: Sequence[int]) -> None:
        self.outer = run
        self.states, self.chance, self.totals = patterns, np.ones(len(totals)), totals
        self.layers: list[Layer] = []
        # For each word of the slots, its rows here: one, or one for each state of a pair.
        self.rows = {word: slice(row, -1, len(words)) for row, word in enumerate(words)}

    def run(self, steps: Sequence[Step]) -> None:
        starts = [index for index, step in enumerate(steps) if step.kind == "event"]
        for start, end in zip(starts, [*starts[1:], len(steps)], strict=True):
            states, source, weight = self._split(steps[start])
            self.outer.spend(_STEPS_OF_AN_EVENT, len(source))
            was_open = st.is_open(states)
            present, absent = self._compute(states, steps[start:end])
            states[:-1] *= was_open
            if present is not None:
                st.close(states, present & was_open, st.CERTAIN)
            if absent is not None:
                kept = ~(absent & was_open)
                states, source, weight = states.compress(kept, 1), source[kept], weight[kept]
            self.states, target = st.distinct(states)
            flow = self.chance[source] * self.outer.weights[weight]
            self.chance = np.bincount(target, flow).astype(float, copy=False)
            width = max(_LEAST_INNER, int(_INNER_SHARE * self.outer.width))
            if len(self.chance) > width:
                priority = self.chance * self.totals[self._patterns()]
                if fewer := st.narrowed(self.states, priority, width):
                    target = self._merge(*fewer)[target]
            self.layers.append(_layer(source, target, weight, len(self.chance)))

    def affordable(self, pattern_of: Indices, mass: Floats) -> tuple[Indices, Indices, int]:
        """The group of each outer state and of each outcome, and the number of groups.

        The groups are the patterns, unless that makes too many edges. Then each pattern is divided
        by the states' magnitude, and outcomes that would make the least probable edges are unknown.
        """
        patterns, count = self._patterns(), len(self.totals)
        most = _EDGES_PER_STATE * self.outer.width
        if np.bincount(pattern_of, minlength=count)[patterns].sum() <= most:
            return pattern_of, patterns, count
        magnitude = np.clip(-np.frexp(mass)[1] // 2, 0, 255) | np.where(mass > 0, 0, 255)
        groups, group_of = np.unique(pattern_of << 8 | magnitude, return_inverse=True)
        group, source = st.matches(groups >> 8, patterns, count)
        states, self.chance = self.states.take(source, 1), self.chance[source]
        states[-1] = states[-1] & st.TAG_BITS | group.astype(np.uint64) << st.PATTERN
        sizes = np.bincount(group_of)
        order = np.argsort(
            -st.coarse(self.chance * (np.bincount(group_of, mass) / sizes)[group]), kind="stable"
        )
        dropped = st.is_open(states)
        dropped[order[sizes[group[order]].cumsum() <= most]] = False
        target = self._merge(*st.without(states, dropped))
        one = np.full(len(source), len(self.outer.weights) - 1)
        self.layers.append(_layer(source, target, one, len(self.chance)))
        return group_of, self._patterns(), len(groups)

    def _patterns(self) -> Indices:
        return np.asarray(self.states[-1] >> st.PATTERN, dtype=np.intp)

    def _merge(self, states: Words, moved: Indices) -> Indices:
        self.states, self.chance = states, np.bincount(moved, self.chance).astype(float)
        return moved

    def _split(self, step: Step) -> tuple[Words, Indices, Indices]:
        """A copy of the states for each thing that the event can do, with sources and weights."""
        every = np.arange(len(self.chance))
        sources = [every, every]
        if (repairable := self.outer.repairable) is not None:
            unchanged = np.flatnonzero(self.states[-1] & st.CHANGED == 0)
            sources += [unchanged] * (2 if repairable[step.event] else 1)
        source = np.concatenate(sources)
        states = self.states.take(source, 1)
        slots, bit, both = states[self.rows[step.slot >> 6]], _BITS[step.slot & 63], 2 * len(every)
        slots[:, len(every) : both] |= bit
        if sources[2:]:
            states[-1, both:] |= st.CHANGED
            slots[1, both : both + len(sources[2])] |= bit
            slots[0, both + len(sources[2]) :] |= bit
        weight = np.arange(4 * step.event, 4 * step.event + len(sources))
        return states, source, weight.repeat([len(each) for each in sources])

    def _compute(self, states: Words, steps: Sequence[Step]) -> tuple[Flags | None, Flags | None]:
        """Run some steps. Gives the states that are now sure to count, and sure not to."""
        present: Flags | None = None
        absent: Flags | None = None
        for step in steps:
            slots, bit = states[self.rows[step.slot >> 6]], _BITS[step.slot & 63]
            if step.inputs:
                one, other = (self._value(states, literal) for literal in step.inputs)
                value = one & other if step.kind == "and" else one ^ other
                slots |= value * bit
                for slot in step.freed:
                    states[self.rows[slot >> 6]] &= ~_BITS[slot & 63]
            elif step.decides != (None, None):
                value = slots & bit != 0
            for given, hazard in enumerate(step.decides):
                if hazard is None:
                    continue
                # An onset is ruled out by the hazard's presence before, or its absence after.
                found = value[0 if hazard else -1] == given
                if hazard and self.outer.copies == 1:
                    present = found if present is None else present | found
                else:
                    absent = found if absent is None else absent | found
        return present, absent

    def _value(self, states: Words, literal: int) -> Flags:
        bits = states[self.rows[literal >> 7]] & _BITS[literal >> 1 & 63]
        return np.asarray(bits == 0 if literal & 1 else bits != 0)


def _touched(steps: Sequence[Step]) -> tuple[list[int], list[int]]:
    """The words that some steps use, and in each the slots that they read or write."""
    slots = 0
    for step in steps:
        for slot in (step.slot, *(literal >> 1 for literal in step.inputs)):
            slots |= 1 << slot
    masks = {word: slots >> 64 * word & 2**64 - 1 for word in range(slots.bit_length() // 64 + 1)}
    return [word for word, mask in masks.items() if mask], [mask for mask in masks.values() if mask]


def _layer(source: Indices, target: Indices, weight: Indices, size: int) -> Layer:
    return Layer(source.astype(np.int32), target.astype(np.int32), weight.astype(np.int32), size)
