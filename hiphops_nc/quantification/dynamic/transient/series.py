"""The sums after each number of moves, by sparse products, and their mean at any time."""

from collections.abc import Callable
from functools import cache

import numpy as np

from hiphops_nc.diagrams.arrays import Floats, Indices
from hiphops_nc.quantification.dynamic.transient.paced import (
    CALL,
    CELL,
    CELLS_AT_ONCE,
    DENSE,
    DENSE_CALLS,
    SPARSE,
    SPARSE_CALLS,
    Paced,
    Readout,
)
from hiphops_nc.quantification.dynamic.transient.squaring import Squaring

# The steps of the calls behind a batch of Poisson weights, and of one weight.
_POISSON_CALLS, _POISSON_WEIGHT = 10 * CALL, 4 * CELL

# For a span, the sums after each number of moves.
Series = Callable[[int], Floats]


def forwards(paced: Paced, readout: Readout) -> Series:
    """Step the states from the start of the mission to its end."""
    paced.budget.spend(paced.steps_of_sparse)
    step = paced.sparse_step
    read, state, series = paced.sparse(readout), paced.first, []
    for span, length in enumerate((paced.ends - paced.tests.instants).tolist()):
        moved, terms = (paced.tested(state, span) if span else state).T.ravel(), []
        total = np.zeros_like(moved)
        moves = paced.pace * length
        for weight in _poisson(np.array([moves]), paced.terms(moves))[0]:
            paced.budget.spend(CELL * read.shape[0])
            terms.append(read @ moved)
            total += weight * moved
            moved = step @ moved
        series.append(np.array(terms))
        state = total.reshape(paced.size, paced.width).T
    return series.__getitem__


def backwards(paced: Paced, readout: Readout, squaring: Squaring) -> Series:
    """The same as `forwards` for one sample, from the sums that each state leads to."""
    led_to, back = [paced.as_matrix(readout)[0]], paced.sparse_step.T
    while len(led_to) < paced.most_terms:
        paced.budget.spend(SPARSE_CALLS + SPARSE * readout.size * back.nnz)
        led_to.append(back @ led_to[-1])
    matrix = np.concatenate([each.T for each in led_to])

    @cache
    def series(span: int) -> Floats:
        terms = paced.terms(paced.pace * float(paced.ends[span] - paced.tests.instants[span]))
        needed = matrix[: terms * readout.size]
        paced.budget.spend(DENSE_CALLS + DENSE * needed.size)
        return np.asarray(needed @ squaring.starts[0, span]).reshape(terms, -1)

    return series


def sums(paced: Paced, series: Series, readout: Readout, spans: Indices, since: Floats) -> Floats:
    """By sum, time and sample. Each time is so long `since` the start of its span."""
    found = np.empty((len(spans), readout.size * paced.width))
    order = np.argsort(spans, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(spans[order])) + 1):
        terms = series(spans[rows[0]])
        for some in np.array_split(rows, len(rows) * len(terms) // CELLS_AT_ONCE + 1):
            steps = _POISSON_WEIGHT * len(terms) + DENSE * terms.size
            paced.budget.spend(_POISSON_CALLS + len(some) * steps)
            found[some] = _poisson(paced.pace * since[some], len(terms)) @ terms
    return found.reshape(len(spans), readout.size, paced.width).swapaxes(0, 1)


def _poisson(means: Floats, count: int) -> Floats:
    """For each mean, the probabilities of the first so many numbers."""
    from scipy.special import gammaln, xlogy

    numbers = np.arange(count)
    weights = np.exp(xlogy(numbers, means[:, None]) - means[:, None] - gammaln(numbers + 1))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
