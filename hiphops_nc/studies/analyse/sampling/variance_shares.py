"""The share of a figure's variance that each distribution explains alone: Var E[Y|Xᵢ] / Var Y.

A few samples in the tail carry the variance of a skewed figure, so sums over the samples say little
of it. The figure is therefore fitted, as a product of one curve for each distribution plus a sum of
one curve for each, as AND and OR would give. The fit's variances are integrated over the
distributions. Only the variance of what the fit leaves over is taken from the samples.
"""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.studies.analyse.sampling.curves import (
    BANDS,
    CHANCES,
    SCORES,
    Bands,
    Draws,
    bands_of,
)

# The curves are fitted in turn, and again as long as that should take this share of what is left.
_SWEEPS, _WORTH_A_SWEEP = 4, 0.1
# More samples would cost more time than drawing them did, and move the shares little.
_MOST_SAMPLES = 100_000
_FEWEST_SAMPLES = 10
# Values have no outliers if their variance is spread as evenly as over this many samples. No
# product is then fitted if the sum leaves less than this share of it.
_ENOUGH_CARRIERS, _LITTLE_LEFT = 100, 0.02
# Values below this part of the median, such as 0, count as that much in logarithms.
_FLOOR = 1e-4


def variance_shares(bands: Mapping[str, Bands], values: Floats) -> dict[str, float]:
    """Each distribution's share of the variance of the values. Interactions are in no share.

    The values are not negative. A distribution whose effect the samples cannot show has 0.

    >>> u, v = np.random.default_rng(0).normal(10, 1, (2, 1000))
    >>> shares = variance_shares({"u": bands_of(u - 10), "v": bands_of(v - 10)}, u + 2 * v)
    >>> round(shares["u"], 2), round(shares["v"], 2)
    (0.2, 0.8)
    """
    if len(bands) == 1 and np.ptp(values):
        return dict.fromkeys(bands, 1.0)
    shares, values = dict.fromkeys(bands, 0.0), values[:_MOST_SAMPLES]
    if not bands or len(values) < _FEWEST_SAMPLES or not np.ptp(values):
        return shares
    values = values / values.max()
    ranks, is_even = _ranks(values), _has_no_outliers(values)
    draws = _strongest_first({name: each[: len(values)] for name, each in bands.items()}, ranks)
    # One of many distributions would fit outliers by chance. Ranks have none.
    curves, left = _fitted_sum(list(draws.values()), values if is_even else ranks)
    is_acting = np.ptp(curves, axis=1) > 0
    if not (names := list(compress(draws, is_acting))):
        return shares
    columns = [draws[name] for name in names]
    curves, left = (curves[is_acting], left) if is_even else _fitted_sum(columns, values)
    fits = [_Fit(float(left.var()), _variances(curves), 0.0)]
    if len(columns) > 1 and not (is_even and left.var() < _LITTLE_LEFT * values.var()):
        # The second is for a product beside causes that are certain.
        fits += (_with_product(columns, values - least, left) for least in (0, values.min()))
    best = min(fits, key=lambda fit: fit.unexplained)
    whole = best.variances.sum() + best.interactions + best.unexplained
    return shares | dict(zip(names, (best.variances / whole).tolist(), strict=True))


def _has_no_outliers(values: Floats) -> bool:
    """Whether many samples carry the variance, so that no curve gains by passing close to a few."""
    squares = (values - values.mean()) ** 2
    return bool(squares.sum() ** 2 > _ENOUGH_CARRIERS * (squares**2).sum())


def _ranks(values: Floats) -> Floats:
    ranks = np.searchsorted(np.sort(values), values).astype(float)
    return np.asarray(ranks - ranks.mean())


def _strongest_first(bands: Mapping[str, Bands], ranks: Floats) -> dict[str, Draws]:
    """The distributions, by how much they move the ranks of the values."""
    strengths = {name: abs(SCORES.take(each) @ ranks) for name, each in bands.items()}
    return {name: Draws(bands[name]) for name in sorted(bands, key=lambda n: (-strengths[n], n))}


class _Fit(NamedTuple):
    """The variance that a fit leaves, that of each E[Y|Xᵢ], and that of the fit's interactions."""

    unexplained: float
    variances: Floats
    interactions: float


def _with_product(columns: Sequence[Draws], values: Floats, left_by_sum: Floats) -> _Fit:
    floor = _FLOOR * np.median(values[values > 0])
    logarithms, _ = _fitted_sum(columns, np.log(np.maximum(values, floor)))
    factors = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    factors /= (factors * CHANCES).sum(axis=1, keepdims=True)
    product = np.ones(len(values))
    for factor, column in zip(factors, columns, strict=True):
        product *= factor.take(column.bands)
    # The product counts as far as it explains what no sum can, and for no more than the whole.
    _, joint = _fitted_sum(columns, product)
    weight = (joint * left_by_sum).sum() / ((joint * joint).sum() or 1)
    weight = np.clip(weight, 0, values.sum() / product.sum())
    curves, left = _fitted_sum(columns, values - weight * product)
    spreads = _variances(factors)
    interactions = weight**2 * max(0, np.expm1(np.log1p(spreads).sum()) - spreads.sum())
    return _Fit(float(left.var()), _variances(weight * factors + curves), float(interactions))


def _variances(curves: Floats) -> Floats:
    curves = curves - curves[:, BANDS // 2, None]  # so that a flat one has exactly 0
    centred = curves - (curves * CHANCES).sum(axis=1, keepdims=True)
    return np.asarray((centred**2 * CHANCES).sum(axis=1))


def _fitted_sum(columns: Sequence[Draws], values: Floats) -> tuple[Floats, Floats]:
    """A curve for each distribution, each fitted in turn to what the others leave, and the rest."""
    curves, left = np.zeros((len(columns), BANDS)), values - values.mean()
    # The more distributions there are, the better the best of them fits by chance.
    price = (4 + 2 * np.log(len(columns))) / len(values)
    last_gain = 0.0
    for _ in range(_SWEEPS):
        before = left.var()
        for curve, column in zip(curves, columns, strict=True):
            column.refit(curve, left, price)
        # The gains fall by about the same factor each time.
        gain = before - left.var()
        if gain <= 0 or gain * gain / max(gain, last_gain) <= _WORTH_A_SWEEP * left.var():
            break
        last_gain = gain
    # A curve is trusted as far as ten times as many samples would reach, and is flat beyond.
    last = int(bands_of(special.ndtri(1 - 0.1 / len(values))))
    return curves[:, np.clip(np.arange(BANDS), BANDS - 1 - last, last)], left
