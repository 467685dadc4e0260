"""What a conditioning run did, kept so that it can be repeated with other probabilities.

Which states merge does not depend on the probabilities, and the bounds hold whichever states were
given up. So a run is a graph, in layers, in which a state's mass is the sum over its edges of the
source's mass times the edge's weight.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats, Indices, Rows

# More cases or cells at once would fall out of the processor's cache.
_CASES_AT_ONCE, _CELLS_AT_ONCE = 36, 2_000_000
# With fewer products than this in a pass, it is not worth making sparse matrices.
_WORTH_MATRICES = 10_000_000
STEPS_OF_AN_EDGE, _STEPS_OF_A_LAYER = 0.003, 10
# A layer with this many edges spends little of its time on NumPy's calls.
_WIDE_ENOUGH = 8000
_PASSES_OF_A_DERIVATIVE = 4
# The weights of an event, and their number. After those of all events comes a weight of 1.
WORKS, IS_FAILED, FAILS, IS_REPAIRED, WEIGHTS_OF_AN_EVENT = range(5)


@dataclass(frozen=True, eq=False)
class Layer:
    """Edges from one list of states to the next, each with the position of its weight."""

    source: Rows
    target: Rows
    weight: Rows
    size: int

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in self.__dict__.items() if key != "_sums"}

    @cached_property
    def _sums(self) -> Any:
        """The matrix that adds up the edges into each state."""
        from scipy.sparse import csc_array

        edges = len(self.source)
        ones, starts = _ones_and_starts(edges.bit_length())
        return csc_array((ones[:edges], self.target, starts[: edges + 1]), (self.size, edges))

    def forward(self, values: Floats, weights: Floats, *, by_matrix: bool = False) -> Floats:
        """The values of the next states. Each column of the arrays is a case of its own.

        Both ways add the edges in their order, and so give the same digits.
        """
        flow = values.take(self.source, 0)
        flow *= weights.take(self.weight, 0)
        if by_matrix or "_sums" in self.__dict__:
            return np.asarray(self._sums @ flow)
        cases = flow.shape[1]
        cells = self.target[:, None] * np.intp(cases) + np.arange(cases)
        sums = np.bincount(cells.ravel(), flow.ravel(), self.size * cases)
        return sums.reshape(self.size, cases).astype(np.float64, copy=False)

    def backward(self, after: Floats, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """For one case: the derivatives by `values` and by `weights`, from those `after`."""
        onward = after[self.target]
        by_values = np.bincount(self.source, onward * weights[self.weight], len(values))
        by_weights = np.bincount(self.weight, onward * values[self.source], len(weights))
        return by_values.astype(np.float64), by_weights.astype(np.float64)


def layer_of(source: Indices, target: Indices, weight: Indices | Rows, size: int) -> Layer:
    """A layer that takes half the memory of these arrays."""
    return Layer(source.astype(np.int32), target.astype(np.int32), weight.astype(np.int32), size)


@cache
def _ones_and_starts(bits: int) -> tuple[Floats, Rows]:
    """Arrays that all matrices of about one size share."""
    return np.ones(1 << bits), np.arange(1 << bits, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Segment:
    """The `inner` layers lead from `patterns` to outcomes, which weight each `outer` layer."""

    patterns: int
    inner: Sequence[Layer]
    outer: Sequence[Layer]

    @property
    def edges(self) -> int:
        """The products that one case takes."""
        return sum(len(layer.source) for layer in (*self.inner, *self.outer))

    @cached_property
    def _weights_read(self) -> Rows:
        read = np.concatenate([np.zeros(0, np.int32), *(layer.weight for layer in self.inner)])
        return np.flatnonzero(np.bincount(read)).astype(np.int32)

    def outcomes(self, weights: Floats, *, by_matrix: bool) -> Floats:
        """Those of each case. Cases that differ only in other segments' events are run once."""
        firsts: dict[bytes, int] = {}
        own = weights[self._weights_read].T
        twins = [firsts.setdefault(case.tobytes(), number) for number, case in enumerate(own)]
        if has_twins := len(firsts) < len(twins):
            weights = weights.take(list(firsts.values()), 1)
        values = np.ones((self.patterns, len(firsts)))
        for layer in self.inner:
            values = layer.forward(values, weights, by_matrix=by_matrix)
        return values.take(np.searchsorted([*firsts.values()], twins), 1) if has_twins else values

    def steps(self, cases: int) -> float:
        """The work of this many cases."""
        layers = len(self.inner) + len(self.outer)
        return _STEPS_OF_A_LAYER * layers + STEPS_OF_AN_EDGE * self.edges * cases


def joined(segments: Iterable[Segment], one: int) -> list[Segment]:
    """Fewer and wider segments that give the same digits, as a narrow layer is mostly overhead.

    No inner layer depends on another segment, so those of neighbours can run side by side.
    `one` is the position of the weight 1.
    """
    wide, waiting, width = [], [], 0
    for segment in segments:
        waiting.append(segment)
        width += max((len(layer.source) for layer in segment.inner), default=0)
        if width >= _WIDE_ENOUGH:
            wide.append(_side_by_side(waiting, one))
            waiting, width = [], 0
    return [*wide, _side_by_side(waiting, one)] if waiting else wide


def _side_by_side(segments: Sequence[Segment], one: int) -> Segment:
    depth = max(len(segment.inner) for segment in segments)
    stacks = [[_passing(s.patterns, one)] * (depth - len(s.inner)) + [*s.inner] for s in segments]
    starts = np.cumsum([0, *(segment.patterns for segment in segments)]).tolist()
    patterns, inner = starts[-1], []
    for layers in zip(*stacks, strict=True):
        ends = np.cumsum([0, *(layer.size for layer in layers)]).tolist()
        source = np.concatenate([layer.source + starts[n] for n, layer in enumerate(layers)])
        target = np.concatenate([layer.target + ends[n] for n, layer in enumerate(layers)])
        inner.append(Layer(source, target, np.concatenate([x.weight for x in layers]), ends[-1]))
        starts = ends
    outer = [
        replace(layer, weight=layer.weight + starts[n])
        for n, segment in enumerate(segments)
        for layer in segment.outer
    ]
    return Segment(patterns, inner, outer)


def _passing(size: int, one: int) -> Layer:
    every = np.arange(size, dtype=np.int32)
    return Layer(every, every, np.full(size, one, dtype=np.int32), size)


@dataclass(frozen=True)
class Layers:
    """The segments in turn. `certain` and `unknown` are the last states that count."""

    segments: Sequence[Segment]
    certain: Rows
    unknown: Rows

    @cached_property
    def edges(self) -> int:
        """The products that one case takes."""
        return sum(segment.edges for segment in self.segments)

    def masses(self, weights: Floats, budget: Budget) -> Floats:
        """Rows of the certain and the unknown mass, for each row of `weights`."""
        widest = max(
            (len(layer.source) for each in self.segments for layer in each.outer), default=1
        )
        step = max(1, min(_CASES_AT_ONCE, _CELLS_AT_ONCE // max(1, widest)))
        by_matrix = len(weights) > 1 and self.edges * len(weights) > _WORTH_MATRICES
        parts = [np.zeros((2, 0))]
        for start in range(0, len(weights), step):
            some = np.ascontiguousarray(weights[start : start + step].T)
            values = np.ones((1, some.shape[1]))
            for segment in self.segments:
                budget.spend(segment.steps(some.shape[1]))
                outcomes = segment.outcomes(some, by_matrix=by_matrix)
                for layer in segment.outer:
                    values = layer.forward(values, outcomes, by_matrix=by_matrix)
            parts.append(np.array([values[last].sum(0) for last in (self.certain, self.unknown)]))
        return np.concatenate(parts, axis=1)

    def derivatives(self, weights: Floats, budget: Budget) -> Floats:
        """For one case: the derivative of the lower bound by each weight, in reverse mode."""
        case = weights[:, None]
        outer = [np.ones((1, 1))]
        for segment in self.segments:
            outcomes = _inner_values(segment, case)[-1]
            for layer in segment.outer:
                outer.append(layer.forward(outer[-1], outcomes))
        after = np.zeros(outer.pop().size)
        after[self.certain] = 1
        total = np.zeros(len(weights))
        for segment in reversed(self.segments):
            budget.spend(_PASSES_OF_A_DERIVATIVE * segment.steps(1))
            inner = _inner_values(segment, case)
            within = np.zeros(len(outcomes := inner.pop()[:, 0]))
            for layer in reversed(segment.outer):
                after, by_outcomes = layer.backward(after, outer.pop()[:, 0], outcomes)
                within += by_outcomes
            for layer in reversed(segment.inner):
                within, by_weights = layer.backward(within, inner.pop()[:, 0], weights)
                total += by_weights
        return total


def weights_of(q: Floats, p: Floats, w: Floats, v: Floats) -> Floats:
    """A row of weights for each column of the events' values."""
    weights = np.ones((q.shape[1], WEIGHTS_OF_AN_EVENT * len(q) + 1))
    for kind, values in ((WORKS, p), (IS_FAILED, q), (FAILS, w), (IS_REPAIRED, v)):
        weights[:, of_each_event(kind)] = values.T
    return weights


def of_each_event(kind: int) -> slice:
    """The positions of the weights of one kind."""
    return slice(kind, -1, WEIGHTS_OF_AN_EVENT)


def _inner_values(segment: Segment, weights: Floats) -> list[Floats]:
    values = [np.ones((segment.patterns, weights.shape[1]))]
    for layer in segment.inner:
        values.append(layer.forward(values[-1], weights))
    return values
