"""Which rows of objectives no other row beats."""

import moocore
import numpy as np
from numpy.typing import NDArray

# 0.1 + 0.2 costs what 0.3 does, and mirror-image designs differ only in their rounding.
TIE = 1e-12
# moocore counts objectives in one byte. Some of its versions overflow there without a word.
MOST_OBJECTIVES = 255


def ranks(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each value's rank in its column. Values within rounding of each other share a rank."""
    ranked = np.zeros_like(values)
    for column in range(values.shape[1]):
        order = np.argsort(values[:, column])
        ordered = values[order, column]
        ranked[order[1:], column] = np.cumsum(np.diff(ordered) > TIE * abs(ordered[1:]))
    return ranked


def undominated(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Marks the Pareto front, all columns minimised. Rows that tie are all kept.

    Values are replaced by their ranks, so that rounding decides nothing. moocore compares the rows,
    in at most quadratic time.

    >>> undominated(np.array([[0.1 + 0.2, 1], [0.3, 1], [0.3, 2], [1, 0]])).tolist()
    [True, True, False, True]
    """
    ranked = ranks(values)
    if len(values) < 2 or values.shape[1] == 1:
        return np.asarray(ranked[:, 0] == 0)
    if values.shape[1] > MOST_OBJECTIVES:
        return _undominated_by_comparison(ranked)
    return np.asarray(moocore.is_nondominated(ranked, keep_weakly=True), dtype=bool)


def _undominated_by_comparison(ranked: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A row can only be beaten by one with a smaller sum, so the least left is on the front."""
    front = np.zeros(len(ranked), dtype=bool)
    left = np.argsort(ranked.sum(axis=1), kind="stable")
    while len(left):
        best, rest = ranked[left[0]], ranked[left]
        front[left[(rest == best).all(axis=1)]] = True
        left = left[(rest < best).any(axis=1)]
    return front


def beaten(
    values: NDArray[np.float64], rivals: NDArray[np.float64], *, are_paired: bool = False
) -> NDArray[np.bool_]:
    """Marks the rows that some row of `rivals` beats. If they `are_paired`, its own does not count.

    >>> beaten(np.array([[0.1 + 0.2, 1], [0.3, 2], [1, 0]]), np.array([[0.3, 1]])).tolist()
    [False, True, False]
    """
    left, slack = np.arange(len(values)), TIE * abs(values)
    least, most = (values - slack).T.copy(), (values + slack).T.copy()
    for number, rival in enumerate(rivals[:, :, None]):
        loses = (rival <= most).all(axis=0) & (rival < least).any(axis=0)
        if are_paired:
            loses &= left != number
        if loses.any():
            left, least, most = (each.compress(~loses, -1) for each in (left, least, most))
    marks = np.ones(len(values), dtype=bool)
    marks[left] = False
    return marks
