"""One segment of a schedule, run on the patterns of the slots that it uses.

Each event splits the states, the gates that follow it are computed, and equal states merge. The
states that are left at the end are the *outcomes* of the patterns.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Flags, Floats, Indices
from hiphops_nc.quantification.bounds import states as st
from hiphops_nc.quantification.bounds.layers import WEIGHTS_OF_AN_EVENT, Layer, layer_of
from hiphops_nc.quantification.bounds.schedule import Step
from hiphops_nc.quantification.bounds.states import Words

# Within a segment there may be this share of the width, and so many states in any case.
_INNER_SHARE, _LEAST_INNER = 0.25, 400
# The edges that lead out of a segment, as a multiple of the width. They take most of the memory.
_EDGES_PER_STATE = 4
# Masses of one magnitude are within so many halvings of each other. The last takes all smaller.
_HALVINGS_OF_A_MAGNITUDE, _MAGNITUDES = 2, 256
_STEPS_OF_AN_EVENT, _STEPS_OF_A_WORD = 60, 0.025
# Those steps cover this many gates after an event. A large vote has far more.
_GATES_OF_AN_EVENT = 12
# A state's hash and its place in the sort cost as much as this many more words.
_WORDS_OF_OVERHEAD = 2
_BITS = [np.uint64(1 << bit) for bit in range(st.SLOTS_OF_A_WORD)]
# The states of a pair. A state that stands alone is both.
_BEFORE, _AFTER = 0, -1


@dataclass(frozen=True)
class Setting:
    """The arguments of `condition`, and the number of `words` that hold the slots."""

    weights: Floats
    width: int
    repairable: Flags | None
    words: int
    budget: Budget

    @cached_property
    def copies(self) -> int:
        """A state has its slots once, and a pair twice."""
        return 1 if self.repairable is None else 2

    @cached_property
    def height(self) -> int:
        """The rows of a state: the words of each copy, and the tag."""
        return self.copies * self.words + 1

    @property
    def one(self) -> int:
        """The position of the weight 1."""
        return len(self.weights) - 1

    def spend(self, steps: float, states: int) -> None:
        """Count the work on some states."""
        self.budget.spend(steps + _STEPS_OF_A_WORD * states * (self.height + _WORDS_OF_OVERHEAD))


class Slots:
    """Where the slots lie that a segment uses.

    A state's pattern is its `rows` under the `mask`. In a pattern, `places` has each slot's rows,
    which are one for each copy, and its bit.
    """

    def __init__(self, steps: Sequence[Step], setting: Setting) -> None:
        used = {step.slot for step in steps} | {i >> 1 for step in steps for i in step.inputs}
        masks: dict[int, int] = {}
        count = len({slot // st.SLOTS_OF_A_WORD for slot in used})
        self.places: dict[int, tuple[slice, np.uint64]] = {}
        for slot in sorted(used):
            word, bit = divmod(slot, st.SLOTS_OF_A_WORD)
            masks[word] = masks.get(word, 0) | 1 << bit
            self.places[slot] = slice(len(masks) - 1, -1, count), _BITS[bit]
        copies = range(setting.copies)
        self.rows = [*(copy * setting.words + word for copy in copies for word in masks), -1]
        by_row = [*masks.values()] * setting.copies
        self.mask = np.array([*by_row, st.ALL_BUT_THE_PATTERN], dtype=np.uint64)[:, None]


class SegmentRun:
    """`chance` is each state's probability given its pattern, and `totals` that of each pattern."""

    def __init__(self, setting: Setting, slots: Slots, patterns: Words, totals: Floats) -> None:
        self._setting, self._places, self._totals = setting, slots.places, totals
        self.states, self.chance = patterns, np.ones(len(totals))
        self.layers: list[Layer] = []
        st.set_patterns(patterns, np.arange(len(totals)))

    def run(self, steps: Sequence[Step]) -> None:
        """Take each event with the gates that follow it, which makes a layer."""
        starts = [index for index, step in enumerate(steps) if step.kind == "event"]
        for start, end in pairwise([*starts, len(steps)]):
            states, source, weight = self._split(steps[start])
            shares = max(1, (end - start) // _GATES_OF_AN_EVENT)
            self._setting.spend(shares * _STEPS_OF_AN_EVENT, shares * len(source))
            was_open = st.is_open(states)
            present, absent = self._compute(states, steps[start:end])
            states[:-1] *= was_open
            if present is not None:
                st.close(states, present & was_open, st.CERTAIN)
            if absent is not None:
                kept = ~(absent & was_open)
                states, source, weight = states.compress(kept, 1), source[kept], weight[kept]
            target = self._go_on_with(states, self.chance[source] * self._setting.weights[weight])
            self.layers.append(layer_of(source, target, weight, len(self.chance)))

    def edges_from(self, pattern_of: Indices, mass: Floats) -> tuple[Indices, Indices]:
        """Each pair of a state before the segment and an outcome of its pattern.

        If those are too many, the states of each pattern are grouped by their magnitude. Each group
        gets its own copy of the outcomes, and gives up those that would make improbable edges.
        """
        patterns, count = st.patterns_of(self.states), len(self._totals)
        most = _EDGES_PER_STATE * self._setting.width
        if np.bincount(pattern_of, minlength=count)[patterns].sum() <= most:
            return st.matches(pattern_of, patterns, count)
        pattern_of_group, group_of = _by_magnitude(pattern_of, mass)
        group, original = st.matches(pattern_of_group, patterns, count)
        copies, self.chance = self.states.take(original, 1), self.chance[original]
        st.set_patterns(copies, group)

        sizes = np.bincount(group_of)
        mean_mass = np.bincount(group_of, mass) / sizes
        is_beyond = _is_beyond(most, sizes[group], self.chance * mean_mass[group])
        target = self._merge(*st.without(copies, is_beyond & st.is_open(copies)))
        weight = np.full(len(original), self._setting.one)
        self.layers.append(layer_of(original, target, weight, len(self.chance)))
        return st.matches(group_of, st.patterns_of(self.states), len(sizes))

    def _go_on_with(self, states: Words, chance: Floats) -> Indices:
        """Merge equal states, and give up those beyond the width. Gives where each has gone."""
        self.states, target = st.distinct(states)
        self.chance = np.bincount(target, chance).astype(float, copy=False)
        width = max(_LEAST_INNER, int(_INNER_SHARE * self._setting.width))
        if len(self.chance) > width:
            priority = self.chance * self._totals[st.patterns_of(self.states)]
            if fewer := st.narrowed(self.states, priority, width):
                target = self._merge(*fewer)[target]
        return target

    def _merge(self, states: Words, moved: Indices) -> Indices:
        self.states, self.chance = states, np.bincount(moved, self.chance).astype(float)
        return moved

    def _split(self, step: Step) -> tuple[Words, Indices, Indices]:
        """A copy of the states for each thing that the event can do, with sources and weights.

        The copies are in the order of its weights. It works, or it is failed. In a pair that has no
        change yet it may also fail, or be repaired if that can matter.
        """
        count, repairable = len(self.chance), self._setting.repairable
        sources = [np.arange(count)] * 2
        if repairable is not None:
            unchanged = np.flatnonzero(~st.has_changed(self.states))
            sources += [unchanged] * (2 if repairable[step.event] else 1)
        source = np.concatenate(sources)
        states = self.states.take(source, 1)
        rows, bit = self._places[step.slot]
        states[rows, count : 2 * count] |= bit
        if repairable is not None:
            failing, repaired = 2 * count, 2 * count + len(unchanged)
            states[-1, failing:] |= st.CHANGED
            states[rows][_AFTER, failing:repaired] |= bit
            states[rows][_BEFORE, repaired:] |= bit
        first = WEIGHTS_OF_AN_EVENT * step.event
        weights = np.arange(first, first + len(sources))
        return states, source, weights.repeat([len(each) for each in sources])

    def _compute(self, states: Words, steps: Sequence[Step]) -> tuple[Flags | None, Flags | None]:
        """Run some steps. Gives the states that are then sure to count, and sure not to."""
        present: Flags | None = None
        absent: Flags | None = None
        for step in steps:
            if step.inputs:
                value = self._gate(states, step)
            elif step.decides != (None, None):
                value = self._value(states, 2 * step.slot)
            for given, hazard in enumerate(step.decides):
                if hazard is None:
                    continue
                # An onset is ruled out by the hazard's presence before, or its absence after.
                found = value[_BEFORE if hazard else _AFTER] == given
                if hazard and self._setting.copies == 1:
                    present = found if present is None else present | found
                else:
                    absent = found if absent is None else absent | found
        return present, absent

    def _gate(self, states: Words, step: Step) -> Flags:
        """Write a gate's value to its slot, and clear the slots that nothing reads after it."""
        one, other = (self._value(states, literal) for literal in step.inputs)
        value = one & other if step.kind == "and" else one ^ other
        rows, bit = self._places[step.slot]
        words = states[rows]
        words |= value * bit
        for slot in step.freed:
            rows, bit = self._places[slot]
            states[rows] &= ~bit
        return value

    def _value(self, states: Words, literal: int) -> Flags:
        rows, bit = self._places[literal >> 1]
        bits = states[rows] & bit
        return np.asarray(bits == 0 if literal & 1 else bits != 0)


def _by_magnitude(pattern_of: Indices, mass: Floats) -> tuple[Indices, Indices]:
    """The pattern of each group of states with about the same mass, and the group of each state.

    >>> _by_magnitude(np.array([0, 0, 0, 1]), np.array([0.4, 0.3, 0.001, 0.299]))
    (array([0, 0, 1]), array([0, 0, 1, 2]))
    """
    halvings, last = -np.frexp(mass)[1], _MAGNITUDES - 1
    magnitude = np.where(mass > 0, np.clip(halvings // _HALVINGS_OF_A_MAGNITUDE, 0, last), last)
    groups, group_of = np.unique(pattern_of * _MAGNITUDES + magnitude, return_inverse=True)
    return groups // _MAGNITUDES, group_of


def _is_beyond(most: int, edges: Indices, priority: Floats) -> Flags:
    """Which outcomes do not fit into so many edges, if those of highest priority come first.

    >>> _is_beyond(5, edges=np.array([3, 3, 2]), priority=np.array([0.1, 0.5, 0.2]))
    array([ True, False, False])
    """
    order = np.argsort(-st.coarse(priority), kind="stable")
    is_beyond = np.empty(len(order), dtype=bool)
    is_beyond[order] = edges[order].cumsum() > most
    return is_beyond
