"""A chain whose states all move at one pace, and the costs of the work on it."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats, Indices
from hiphops_nc.quantification.dynamic.exploration import Chain
from hiphops_nc.quantification.dynamic.ways import Tests

CELLS_AT_ONCE = 1_000_000
# A series ends at a weight that rounding would lose. With many moves, that is so many standard
# deviations and some more terms above their mean.
_NEGLIGIBLE, _DEVIATIONS, _SPARE_TERMS = 1e-17, 9, 12
# It goes on for a term for each move to the furthest state, but further ones would underflow.
_MOST_DEPTH = 200
# The steps of a call of NumPy, of a product in a dense and in a sparse matrix, and of a cell.
CALL, DENSE, SPARSE, CELL = 4, 2e-4, 3e-3, 5e-3
# The steps of the calls behind a dense product and a sparse term, and of an entry in that term.
DENSE_CALLS, SPARSE_CALLS, _SPARSE_ENTRY = 3 * CALL, 4 * CALL, 3 * SPARSE
# With a large matrix, one row alone takes as long as this many rows in a product of matrices.
ROWS_OF_ONE = 3


class Readout(NamedTuple):
    """`size` sums over states. Each term has a state, a sum, and a factor for each sample."""

    size: int
    states: Indices
    sums: Indices
    factors: Floats


class Paced:
    """A chain with its `rates` and its probabilities of starting `failed`, by sample."""

    def __init__(
        self, chain: Chain, rates: Floats, failed: Floats, tests: Tests, time: float, budget: Budget
    ) -> None:
        self.chain, self.tests, self.budget = chain, tests, budget
        self.first = chain.at_first(failed)
        self.width, self.size = self.first.shape
        self.ends = np.append(tests.instants[1:], time)
        self.rates = rates[chain.moves[2]]
        leaving = np.zeros((self.size, self.width))
        np.add.at(leaving, chain.moves[0], self.rates)
        self.pace = float(leaving.max()) or 1 / (time or 1)
        self._staying = 1 - leaving / self.pace
        self._depth, spans = min(chain.depth, _MOST_DEPTH), len(self.ends)
        term = SPARSE_CALLS + _SPARSE_ENTRY * self.width * (len(self.rates) + self.size)
        self.steps_of_sparse = spans * self.terms(self.pace * time / spans) * term

    def terms(self, moves: float) -> int:
        """How many terms give even the furthest state all its digits."""
        if moves > 1:
            return math.ceil(moves + _DEVIATIONS * math.sqrt(moves)) + _SPARE_TERMS + self._depth
        count, weight = 1, 1.0
        while weight > _NEGLIGIBLE:
            weight, count = weight * moves / count, count + 1
        return count + self._depth

    @cached_property
    def most_terms(self) -> int:
        """Those of the longest span."""
        return self.terms(self.pace * float((self.ends - self.tests.instants).max()))

    def tested(self, states: Floats, span: int) -> Floats:
        """Probabilities with the state as their last axis, after the tests that begin a span."""
        targets = np.append(self.chain.jumps[self.tests.kind_at[span], 0], self.chain.size)
        after = np.zeros_like(states)
        np.add.at(after.T, targets, states.T)
        return after

    @cached_property
    def step(self) -> Floats:
        """The dense matrix of one move, by sample, source and target."""
        step = np.zeros((self.size, self.size, self.width))
        step[np.arange(self.size), np.arange(self.size)] = self._staying
        np.add.at(step, (self.chain.moves[0], self.chain.moves[1]), self.rates / self.pace)
        return np.ascontiguousarray(step.transpose(2, 0, 1))

    @cached_property
    def sparse_step(self) -> Any:
        """One move as a readout, whose sums are the states after it."""
        own, (sources, targets) = np.arange(self.size), self.chain.moves[:2]
        factors = np.concatenate([self.rates / self.pace, self._staying])
        moves = Readout(self.size, np.append(sources, own), np.append(targets, own), factors)
        return self.sparse(moves)

    def as_matrix(self, readout: Readout) -> Floats:
        """By sample, state and sum."""
        matrix = np.zeros((self.size, readout.size, self.width))
        np.add.at(matrix, (readout.states, readout.sums), readout.factors)
        return np.ascontiguousarray(matrix.transpose(2, 0, 1))

    def sparse(self, readout: Readout) -> Any:
        """Its matrix for a column of the states, in which each state has all its samples."""
        from scipy.sparse import csr_array

        width, samples = self.width, np.arange(self.width)
        rows, columns = (
            (i[:, None] * width + samples).ravel() for i in (readout.sums, readout.states)
        )
        shape = readout.size * width, self.size * width
        return csr_array((readout.factors.ravel(), (rows, columns)), shape=shape)
