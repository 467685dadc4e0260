"""A chain's signals as logic over independent variables, which any form can then evaluate.

The patterns of the signals are the leaves of a tree, and each fork has a variable: the probability
of one branch given the fork. Each move from one pattern to another has a variable that is never
true, with the move's rate as its intensity, so its criticality counts the onsets that the move
brings. A test is one more variable that is never true. If it were, each pattern would jump to
another, by choices with the probabilities that the tests of that instant give.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats, Indices
from hiphops_nc.diagrams.circuits.circuit import TRUE, Circuit
from hiphops_nc.model.laws import Chained, Law
from hiphops_nc.quantification.dynamic.exploration import Chain
from hiphops_nc.quantification.dynamic.transient.course import Course
from hiphops_nc.quantification.dynamic.transient.paced import Paced, Readout
from hiphops_nc.quantification.dynamic.ways import Tests, rates_of
from hiphops_nc.quantification.events.laws import Means

_STEPS_OF_A_LEAF, _STEPS_OF_A_VALUE = 4, 0.02


class Reading:
    """The variables of one chain: forks, then moves, then jumps, and then the test.

    All probabilities are those given that the chain has not left its explored states.
    """

    def __init__(
        self,
        chain: Chain,
        tests: Tests,
        time: float,
        budget: Budget,
        *,
        with_moves: bool = False,
        with_jumps: bool = False,
    ) -> None:
        self.chain, self.tests, self.budget, self._time = chain, tests, budget, time
        self._leaves = sorted(
            set(chain.pattern_of.tolist()), key=lambda i: chain.patterns[i].tobytes()
        )
        self._forks = _tree(chain.patterns[self._leaves].tolist())
        sources, _, _, targets = chain.moves if with_moves else chain.moves[:, :0]
        self._moves, self._moving, self._move_of = _changes(chain.pattern_of[sources], targets)
        landings = chain.jumps[: None if with_jumps else 0, 1]
        sources = np.tile(chain.pattern_of, len(landings))
        self._jumps, self._jumping, self._jump_of = _changes(sources, landings.ravel())
        self._first_jump = len(self._forks) + len(self._moves)
        self._count = self._first_jump + len(self._jumps) + bool(len(self._jumps))
        self._kept: dict[object, tuple[Course, Readout]] = {}
        budget.spend(_STEPS_OF_A_LEAF * self._count * chain.patterns.shape[1])

    def add_to(self, circuit: Circuit, prefix: str) -> list[int]:
        """The literal of each signal."""
        names = self._names(prefix)
        variables, first_move = list(map(circuit.event, names)), len(self._forks)
        circuit.silent.update(names[:first_move], names[self._first_jump :])
        ways: dict[int, list[tuple[int, int]]] = {leaf: [] for leaf in self._leaves}
        for number, (source, target) in enumerate(self._moves.tolist(), first_move):
            ways[source].append((variables[number], target))
        for number, (source, target) in enumerate(self._jumps.tolist(), self._first_jump):
            ways[source].append((circuit.all_of([variables[-1], variables[number]]), target))
        signals = self.chain.patterns.T.tolist()
        return [self._signal(circuit, variables, ways, values) for values in signals]

    def _signal(
        self,
        circuit: Circuit,
        variables: Sequence[int],
        ways: Mapping[int, Sequence[tuple[int, int]]],
        values: Sequence[bool],
    ) -> int:
        """The literal of a signal with these values by pattern. `ways` lead out of each pattern."""
        below = {}
        for place, leaf in enumerate(self._leaves):
            literal = int(values[leaf])
            for variable, target in reversed(ways[leaf]):
                literal = _either(circuit, variable, int(values[target]), literal)
            below[place, place + 1] = literal
        for number, (start, middle, end) in reversed(list(enumerate(self._forks))):
            high, low = below[middle, end], below[start, middle]
            below[start, end] = _either(circuit, variables[number], high, low)
        return below[0, len(self._leaves)]

    def laws(self, prefix: str, laws: tuple[Law, ...]) -> dict[str, Law]:
        """The variables' laws, where the ways have these."""
        test = self._count - 1 if len(self._jumps) else None
        return {
            name: Chained(self, laws, i, i == test) for i, name in enumerate(self._names(prefix))
        }

    def unexplored(self, laws: tuple[Law, ...], numbers: Means) -> Floats:
        """The probability of having left the explored states, at the start and at the end."""
        if self.chain.is_whole:
            return np.zeros((2, 1))
        return np.asarray(self.sums(laws, numbers, np.array([0, self._time]), np.zeros(2))[-1])

    def sums(self, laws: tuple[Law, ...], numbers: Means, times: Floats, offsets: Floats) -> Floats:
        """By time and sample: each pattern, move and jump, and last what is unexplored."""
        course, readout = self._course(laws, numbers)
        return course.at(readout, times, offsets)

    def table(self, laws: tuple[Law, ...], numbers: Means) -> Callable[[Floats, Floats], Floats]:
        """What gives q, p, w and v by variable, for the arguments of `LawTable.at`."""
        return partial(self._values, laws, numbers)

    def _values(
        self, laws: tuple[Law, ...], numbers: Means, times: Floats, offsets: Floats
    ) -> Floats:
        sums = self.sums(laws, numbers, times, offsets)
        self.budget.spend(_STEPS_OF_A_LEAF * self._count + _STEPS_OF_A_VALUE * sums.size)
        ends = np.cumsum([len(self.chain.patterns), len(self._moves)])
        patterns, moves, jumps = np.split(sums[:-1], ends)
        values = np.zeros((4, self._count, *sums.shape[1:]))
        values[1] = 1
        chances, intensities = values[:2], values[2]
        self._write_forks(chances, patterns)
        sources, own = patterns[self._moves[:, 0]], slice(len(self._forks), self._first_jump)
        np.divide(moves, sources, intensities[own], where=sources > 0)
        if len(self._jumps):
            spans = self._course(laws, numbers)[0].spans_at(times, offsets)
            self._write_jumps(chances, patterns, jumps, spans)
        return values.reshape(4, self._count, -1)

    def _write_forks(self, chances: Floats, patterns: Floats) -> None:
        """Set q and p of each fork: the shares of its two branches."""
        below = {(at, at + 1): patterns[leaf] for at, leaf in enumerate(self._leaves)}
        for number, (start, middle, end) in reversed(list(enumerate(self._forks))):
            below[start, end] = below[middle, end] + below[start, middle]
            chances[:, number] = _odds(below[middle, end], below[start, middle])

    def _write_jumps(
        self, chances: Floats, patterns: Floats, jumps: Floats, spans: Indices
    ) -> None:
        """Set q and p of each jump at the next test, given none of its pattern's earlier jumps."""
        kinds = self.tests.kind_at[np.minimum(spans + 1, len(self.tests.kind_at) - 1)]
        by_kind = jumps.reshape(-1, len(self._jumps), *patterns.shape[1:])
        due, left = by_kind[kinds, :, np.arange(len(kinds))], patterns.copy()
        for number, source in enumerate(self._jumps[:, 0].tolist()):
            left[source] = np.maximum(left[source] - due[:, number], 0)
            chances[:, self._first_jump + number] = _odds(due[:, number], left[source])

    def _names(self, prefix: str) -> list[str]:
        return [f"{prefix} {number:06}" for number in range(self._count)]

    def _course(self, laws: tuple[Law, ...], numbers: Means) -> tuple[Course, Readout]:
        key = laws, None if type(numbers) is Means else numbers
        if key not in self._kept:
            rates, failed = rates_of(laws, numbers)
            course = Course(Paced(self.chain, rates, failed, self.tests, self._time, self.budget))
            self._kept = {key: (course, self._readout(rates))}
        self._kept[key][0].paced.budget = self.budget
        return self._kept[key]

    def _readout(self, rates: Floats) -> Readout:
        """The terms of `sums`. A state counts for its pattern, its jumps, and its moves by rate."""
        chain = self.chain
        first_move = len(chain.patterns)
        first_jump = first_move + len(self._moves)
        unexplored = first_jump + len(self._jumps) * len(chain.jumps)
        kinds, jumping = np.divmod(self._jumping, chain.size)
        moving, _, moves, _ = chain.moves[:, self._moving]
        terms = (
            (moving, first_move + self._move_of),
            (np.arange(chain.size + 1), np.append(chain.pattern_of, unexplored)),
            (jumping, first_jump + kinds * len(self._jumps) + self._jump_of),
        )
        states, sums = np.concatenate(terms, axis=1)
        factors = np.ones((len(states), rates.shape[1]))
        factors[: len(moves)] = rates[moves]
        return Readout(unexplored + 1, states, sums, factors)


def _tree(leaves: Sequence[Sequence[bool]]) -> list[tuple[int, int, int]]:
    """The forks over sorted patterns, outer ones first: where each starts, divides and ends.

    >>> _tree([(False, False), (False, True), (True, True)])
    [(0, 2, 3), (0, 1, 2)]
    """
    forks = []
    for start, end in (pending := [(0, len(leaves))]):
        if end - start > 1:
            pairs = zip(leaves[start], leaves[end - 1], strict=True)
            signal = next(at for at, (low, high) in enumerate(pairs) if low != high)
            middle = next(at for at in range(start, end) if leaves[at][signal])
            forks.append((start, middle, end))
            pending += (start, middle), (middle, end)
    return forks


def _changes(sources: Indices, targets: Indices) -> tuple[Indices, Indices, Indices]:
    """The distinct changes of pattern, the positions that make one, and which each makes."""
    changing = np.flatnonzero(sources != targets)
    base = int(targets.max(initial=0)) + 1
    codes, which = np.unique(sources[changing] * base + targets[changing], return_inverse=True)
    return np.stack(np.divmod(codes, base), axis=1), changing, which


def _either(circuit: Circuit, condition: int, high: int, low: int) -> int:
    if high == low:
        return low
    if TRUE in (high, low):
        return circuit.any_of([condition, low] if high == TRUE else [condition ^ 1, high])
    return circuit.any_of([circuit.all_of([condition, high]), circuit.all_of([condition ^ 1, low])])


def _odds(true: Floats, false: Floats) -> Floats:
    """Each as a share of both. Where neither can be, it is false."""
    false = np.where(true + false > 0, false, 1.0)
    return np.array([true, false]) / (true + false)
