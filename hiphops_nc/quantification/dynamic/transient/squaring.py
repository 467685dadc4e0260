"""Dense matrices for the times in which 1, 2, 4, … moves are expected, each the last's square."""

import math
from collections import Counter
from functools import cached_property

import numpy as np

from hiphops_nc.diagrams.arrays import Flags, Floats, Indices
from hiphops_nc.quantification.dynamic.transient.paced import (
    CELL,
    CELLS_AT_ONCE,
    DENSE,
    DENSE_CALLS,
    ROWS_OF_ONE,
    SPARSE,
    SPARSE_CALLS,
    Paced,
    Readout,
)
from hiphops_nc.walks import in_batches


class Squaring:
    """Unless the chain `is_dense`, it has one sample, and a single move is a sparse product."""

    def __init__(self, paced: Paced, *, is_dense: bool) -> None:
        self._paced, self._is_dense = paced, is_dense
        self._powers: list[Floats] = []

    def sums(self, readout: Readout, spans: Indices, since: Floats) -> Floats:
        """By sum, time and sample. Each time is so long `since` the start of its span."""
        matrix = self._paced.as_matrix(readout)
        at_once = max(1, CELLS_AT_ONCE // self._paced.first.size)
        batches = zip(in_batches(spans, at_once), in_batches(since, at_once), strict=True)
        parts = [self._advanced(self.starts[:, some], hours) @ matrix for some, hours in batches]
        return np.concatenate(parts, axis=1).transpose(2, 1, 0)

    @cached_property
    def starts(self) -> Floats:
        """By sample, span and state."""
        paced = self._paced
        states, steps = [paced.first[:, None]], {}
        lengths = np.diff(paced.tests.instants).tolist()
        keys = list(zip(lengths, paced.tests.kind_at[1:].tolist(), strict=True))
        repeats = Counter(keys)
        for span, key in enumerate(keys, 1):
            if not self._is_dense and paced.size > ROWS_OF_ONE * repeats[key]:
                states.append(paced.tested(self._advanced(states[-1], np.array(key[:1])), span))
                continue
            if key not in steps:
                steps[key] = paced.tested(
                    self._advanced(self._identity, np.full(paced.size, key[0])), span
                )
            states.append(self._times(states[-1], steps[key]))
        return np.concatenate(states, axis=1)

    def _advanced(self, states: Floats, lengths: Floats) -> Floats:
        """Probabilities by sample, row and state, after each row's length of time with no test."""
        whole, rest = np.divmod(self._paced.pace * lengths, 1)
        states = self._within_a_step(states, rest)
        for bit in range(int(whole.max()).bit_length()):
            if len(self._powers) == bit:
                last = self._powers[-1] if bit else self._identity
                power = self._times(last, last) if bit else self._within_a_step(last, np.ones(1))
                self._powers.append(power / power.sum(axis=2, keepdims=True))
            whole, is_set = np.divmod(whole, 2)
            if len(rows := np.flatnonzero(is_set)):
                states[:, rows] = self._times(states[:, rows], self._powers[bit])
        return states

    def through(self, spans: range, counted: Flags) -> tuple[Floats, Floats]:
        """For one sample, the matrix from just after the tests before these spans to their last.

        With it comes each state's mean time in the `counted` states on the way.
        """
        paced = self._paced
        moves, hours, known = np.eye(paced.size), np.zeros(paced.size), {}
        for span in spans:
            length = paced.tests.instants[span] - paced.tests.instants[span - 1]
            if (key := (length, paced.tests.kind_at[span])) not in known:
                step, own = self._with_time(length, counted)
                known[key] = paced.tested(step, span), own
            moves, hours = self._times(moves, known[key][0]), hours + moves @ known[key][1]
        return moves, hours

    def _with_time(self, length: float, counted: Flags) -> tuple[Floats, Floats]:
        """For one sample, the matrix of a length of time, and the mean time in counted states."""
        paced = self._paced
        halvings = math.ceil(math.log2(max(paced.pace * length, 1)))
        moves = paced.pace * length / 2**halvings
        step = self._within_a_step(self._identity, np.array([moves]))[0]
        weights = np.cumprod([math.exp(-moves), *(moves / np.arange(1, paced.terms(moves) + 1))])
        hours, visits = np.zeros(paced.size), counted / paced.pace
        for more in np.cumsum(weights[:0:-1])[::-1]:
            hours, visits = hours + more * visits, paced.step[0] @ visits
        for _ in range(halvings):
            step, hours = self._times(step, step), hours + step @ hours
            step /= step.sum(axis=1, keepdims=True)
        return step, hours

    @property
    def _identity(self) -> Floats:
        """The matrix of no time at all, for each sample."""
        return np.tile(np.eye(self._paced.size), (self._paced.width, 1, 1))

    def _times(self, states: Floats, matrix: Floats) -> Floats:
        is_large = not self._is_dense and states.shape[-2] > 1
        product = DENSE / ROWS_OF_ONE if is_large else DENSE
        self._paced.budget.spend(DENSE_CALLS + states.size * (CELL + product * self._paced.size))
        return states @ matrix

    def _within_a_step(self, states: Floats, moves: Floats) -> Floats:
        """The states after a time in which at most one move is expected, by the series itself."""
        weight = np.exp(-moves)[:, None]
        total = states * weight
        for order in range(1, self._paced.terms(float(moves.max()))):
            states, weight = self._after_a_move(states), weight * moves[:, None] / order
            total += states * weight
        return total

    def _after_a_move(self, states: Floats) -> Floats:
        """Probabilities by sample, row and state. A sparse chain comes here with one sample."""
        paced = self._paced
        if self._is_dense:
            return self._times(states, paced.step)
        paced.budget.spend(SPARSE_CALLS + SPARSE * states.shape[1] * paced.sparse_step.nnz)
        return np.asarray((paced.sparse_step @ states[0].T).T[None])
