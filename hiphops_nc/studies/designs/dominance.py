"""Which rows of objectives no other row beats."""

import moocore
import numpy as np
from numpy.typing import NDArray

# 0.1 + 0.2 costs what 0.3 does, and mirror-image designs differ only in their rounding.
TIE = 1e-12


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

    >>> undominated(np.array([[0.1 + 0.2, 1], [0.3, 1], [0.3, 2], [1, 0]])).tolist()
    [True, True, False, True]
    """
    ranked = ranks(values)
    if len(values) < 2 or values.shape[1] == 1:
        return np.asarray(ranked[:, 0] == 0)
    return np.asarray(moocore.is_nondominated(ranked, keep_weakly=True), dtype=bool)
