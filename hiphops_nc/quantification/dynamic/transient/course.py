"""A chain's course over the mission, by whichever way of solving it is quickest."""

import numpy as np

from hiphops_nc.diagrams.arrays import Floats, Indices
from hiphops_nc.quantification.dynamic.transient import series
from hiphops_nc.quantification.dynamic.transient.paced import (
    DENSE,
    ROWS_OF_ONE,
    SPARSE,
    Paced,
    Readout,
)
from hiphops_nc.quantification.dynamic.transient.squaring import Squaring
from hiphops_nc.quantification.events.chains import ROUNDING

# The most states of a dense matrix, and the states up to which one is always quicker.
MOST_DENSE, _ALWAYS_DENSE = 1500, 64
# About how many products with a dense matrix there are for each of its rows, and for each span.
_PRODUCTS, _TIMES_OF_A_SPAN = 50, 50
# Dense matrices for a sparse chain take memory, so they must save at least half of the work.
_MOST_CELLS_KEPT, _CLEARLY_QUICKER = 20_000_000, 2


class Course:
    """The sums of any readout at any times. It keeps what later times can use again."""

    def __init__(self, paced: Paced) -> None:
        self.paced, size, spans = paced, paced.size, len(paced.ends)
        dense = DENSE * _PRODUCTS * size**2 * (size + _TIMES_OF_A_SPAN * spans)
        is_quicker = size <= MOST_DENSE and dense * paced.width < paced.steps_of_sparse
        self._is_dense = size <= _ALWAYS_DENSE or is_quicker
        self.squaring = Squaring(paced, is_dense=self._is_dense)
        self._series: dict[int, tuple[Readout, series.Series]] = {}

    def spans_at(self, times: Floats, offsets: Floats) -> Indices:
        """The number of tests so far. Arguments are those of `LawTable.at`."""
        instants = self.paced.tests.instants
        after = np.searchsorted(instants, times * (1 + ROUNDING), "right")
        before = np.searchsorted(instants, times * (1 - ROUNDING), "left")
        return np.asarray(np.where(offsets > 0, after, before).clip(1) - 1)

    def at(self, readout: Readout, times: Floats, offsets: Floats) -> Floats:
        """The sums, by sum, time and sample."""
        spans = self.spans_at(times, offsets)
        since = times - self.paced.tests.instants[spans]
        since = np.where(since <= ROUNDING * times, 0.0, since) + offsets
        if self._is_dense:
            return self.squaring.sums(readout, spans, since)
        if id(readout) not in self._series:
            self._series[id(readout)] = readout, self._series_of(readout)
        return series.sums(self.paced, self._series[id(readout)][1], readout, spans, since)

    def _series_of(self, readout: Readout) -> series.Series:
        if self._is_quicker_backwards(readout):
            return series.backwards(self.paced, readout, self.squaring)
        return series.forwards(self.paced, readout)

    def _is_quicker_backwards(self, readout: Readout) -> bool:
        paced = self.paced
        size, spans, cells = paced.size, len(paced.ends), readout.size * paced.most_terms
        powers = paced.most_terms.bit_length()
        products = size * powers * (size + ROWS_OF_ONE * spans) + spans * cells
        steps = DENSE * size * products + SPARSE * len(paced.rates) * cells
        fits = paced.width == 1 and size <= MOST_DENSE and size * cells <= _MOST_CELLS_KEPT
        return bool(fits and _CLEARLY_QUICKER * steps < paced.steps_of_sparse)
