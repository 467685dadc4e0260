"""Curves that say how a figure depends on one distribution, fitted to the samples.

A curve has a value for each band of the distribution. Curves are compared by how well they predict
each sample from all the others, so that none wins by passing through one large value.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from hiphops_nc.diagrams.arrays import Floats

Bands = NDArray[np.uint8]

# The bands are equal steps of the normal score, which keeps them narrow in the tails.
BANDS = 256
_STEP = 0.04
SCORES = (np.arange(BANDS) - (BANDS - 1) / 2) * _STEP
CHANCES = np.diff(special.ndtr(SCORES[1:] - _STEP / 2), prepend=0, append=1)
# The shapes of a normal, a uniform, and the powers of a lognormal distribution.
_SHAPES = np.array(
    [SCORES, special.ndtr(SCORES), *(np.exp(k / 10 * SCORES) for k in range(-35, 36) if k)]
)
_SQUARED_SHAPES = _SHAPES**2
_PIECES = 2, 4, 8, 16, 32, 64
_SAMPLES_OF_A_PIECE = 8
# With this many samples, each of a few pieces has about as many as is expected of it.
_SAMPLES_TO_ESTIMATE = 2000
# A sample that alone decides the curve in its band counts as all but impossible to predict.
_LEAST_FREEDOM = 1e-6
# Sums that cancel to less than this share of their terms are rounding errors.
_ROUNDING = 1e-14


def bands_of(scores: Floats) -> Bands:
    """All that a fit needs to know of draws with these normal scores, in a byte each."""
    return np.asarray(np.clip(scores / _STEP + BANDS / 2, 0, BANDS - 1), dtype=np.uint8)


class _Sums(NamedTuple):
    """Of the values in each band: their number, their sum, and the sum of their squares."""

    counts: Floats
    totals: Floats
    squares: Floats

    def errors(self, curves: Floats) -> Floats:
        """The squared error of each curve in each band."""
        return np.asarray(np.abs((self.counts * curves - 2 * self.totals) * curves + self.squares))


def _left_out(leverages: Floats) -> Floats:
    """How much a sample's squared error grows when it is left out of its own fit."""
    return np.maximum(1 - leverages, _LEAST_FREEDOM) ** -2


class _Tried(NamedTuple):
    error: float
    curve: Floats


class Draws:
    """One distribution's draws, with what depends on them alone and so serves every fit."""

    def __init__(self, bands: Bands) -> None:
        self.bands, self._size = bands, len(bands)
        self._counts = np.bincount(bands, minlength=BANDS).astype(float)
        self._means = _SHAPES @ self._counts / self._size
        squares = _SQUARED_SHAPES @ self._counts
        self._spreads = np.maximum(squares - self._size * self._means**2, _ROUNDING * squares)
        self._lines: dict[int, tuple[Floats, Floats]] = {}

    def refit(self, curve: Floats, left: Floats, price: float) -> None:
        """Make `curve` the one that best predicts itself plus `left`, and `left` what remains.

        It is flat, a shape or a broken line. Each number that it takes multiplies its error by
        exp(`price`).
        """
        bands, counts = self.bands.astype(np.intp), self._counts
        totals, squares = np.bincount(bands, left, BANDS), np.bincount(bands, left * left, BANDS)
        own = counts * curve
        sums = _Sums(counts, totals + own, squares + (2 * totals + own) * curve)
        mean = sums.totals.sum() / self._size
        flat = np.full(BANDS, mean)
        best = _Tried(float(sums.errors(flat).sum()) / (1 - 1 / self._size) ** 2, flat)
        flat_error, best = best.error, self._best_shape(sums, best, price)
        if self._may_be_broken(sums, best, price):
            best = self._best_line(sums, best, flat_error, price)
        left += (curve - best.curve).take(bands)
        curve[:] = best.curve

    def _best_shape(self, sums: _Sums, flat: _Tried, price: float) -> _Tried:
        """The shape that predicts best, or the flat curve if none is worth its price."""
        covariances = _SHAPES @ (sums.totals - sums.counts * flat.curve)
        slopes = covariances / self._spreads
        # No shape predicts better than it fits, which rules out most of them at little cost.
        at_least = flat.error - slopes * covariances / (1 - 1 / self._size) ** 2
        closest = at_least.argmin()
        best = flat
        for rivals in (at_least == at_least[closest], at_least > at_least[closest]):
            chosen = np.flatnonzero(rivals & (at_least < best.error * math.exp(-price)))
            if len(chosen):
                shapes = _SHAPES[chosen] - self._means[chosen, None]
                curves = flat.curve + slopes[chosen, None] * shapes
                weights = _left_out(1 / self._size + shapes**2 / self._spreads[chosen, None])
                errors = np.vecdot(sums.errors(curves), weights) * math.exp(price)
                if errors[index := errors.argmin()] < best.error:
                    best = _Tried(errors[index], curves[index])
        return best

    def _may_be_broken(self, sums: _Sums, best: _Tried, price: float) -> bool:
        """Whether a line of a few pieces comes near to paying its price, by a quick estimate."""
        if self._size < _SAMPLES_TO_ESTIMATE:
            return True
        gains = _even_hinges(self._size) @ (sums.totals - sums.counts * best.curve)
        return bool(gains @ gains > price * best.error / 2)

    def _best_line(self, sums: _Sums, best: _Tried, before: float, price: float) -> _Tried:
        """A broken line if one predicts better. Its pieces are doubled while that helps."""
        for pieces in _PIECES:
            if _SAMPLES_OF_A_PIECE * pieces > self._size:
                break
            basis = _hinges(self._size, pieces)
            inverse, weights = self._lines.get(pieces) or self._prepared(basis, pieces)
            curve = (basis @ sums.totals) @ inverse @ basis
            error = float(sums.errors(curve) @ weights) * math.exp(price * pieces)
            if error < best.error:
                best = _Tried(error, curve)
            if pieces > _PIECES[0] and error >= before:
                break
            before = error
        return best

    def _prepared(self, basis: Floats, pieces: int) -> tuple[Floats, Floats]:
        """The inverse of the normal equations, and each band's weight in the error."""
        sizes, axes = np.linalg.eigh((basis * self._counts) @ basis.T)
        is_known = sizes > _ROUNDING * sizes[-1]
        inverse = (axes[:, is_known] / sizes[is_known]) @ axes[:, is_known].T
        self._lines[pieces] = inverse, _left_out((basis * (inverse @ basis)).sum(axis=0))
        return self._lines[pieces]


@lru_cache(len(_PIECES))
def _hinges(samples: int, pieces: int) -> Floats:
    """The curves whose sums are the broken lines over the scores that so many samples reach."""
    reach = special.ndtri(1 - 1 / samples)
    corners = np.linspace(-reach, reach, pieces + 1)[1:-1]
    return np.vstack([np.ones(BANDS), SCORES, np.maximum(0, SCORES - corners[:, None])])


@lru_cache(1)
def _even_hinges(samples: int) -> Floats:
    """The same for a few pieces, made orthonormal over the expected samples of each band."""
    basis = _hinges(samples, _PIECES[1])
    root = np.linalg.cholesky((basis * samples * CHANCES) @ basis.T)
    return np.asarray(np.linalg.solve(root, basis))
