"""The values that varied numbers take in one batch of samples."""

import hashlib
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.errors import ModelError
from hiphops_nc.model.distributions import bin_widths
from hiphops_nc.model.varied import Agreement, Draw, Varied, clipped

_ON_ARRAYS: dict[object, Callable[..., Any]] = {
    **{each: each for each in (operator.add, operator.sub, operator.mul, operator.truediv)},
    math.log: np.log,
    math.exp: np.exp,
    max: np.maximum,
    min: np.minimum,
    float: np.asarray,
}


def _triangular(u: Floats, low: Floats, mode: Floats, high: Floats) -> Floats:
    rising = low + np.sqrt(u * (high - low) * (mode - low))
    return np.where(rising <= mode, rising, high - np.sqrt((1 - u) * (high - low) * (high - mode)))


def _histogram(u: Floats, *numbers: Any) -> Floats:
    columns: Any = [np.broadcast_to(each, len(u)) for each in numbers]
    reached = np.cumsum(bin_widths(*columns), axis=0)
    bins = (reached < u * reached[-1]).sum(axis=0)
    return np.asarray(np.array(columns[2::2])[bins, np.arange(len(u))])


# A draw's value from its normal score z, or else from its quantile u.
_BY_SCORE: dict[str, Callable[..., Any]] = {
    "lognormal": lambda z, mean, sigma: mean * np.exp(sigma * (z - sigma / 2)),
    "normal": lambda z, mean, std: mean + std * z,
}
_BY_QUANTILE: dict[str, Callable[..., Any]] = {
    "uniform": lambda u, low, high: low + u * (high - low),
    "loguniform": lambda u, low, high: low * (high / low) ** u,
    "gamma": lambda u, shape, scale: scale * special.gammaincinv(shape, u),
    "beta": lambda u, alpha, beta: special.betaincinv(alpha, beta, u),
    "triangular": _triangular,
    "histogram": _histogram,
}


class Batch:
    """Each distribution has a stream of its own, which the seed, the batch and its name decide.

    `scores` are the normal scores drawn so far, by name. `clipped` marks the samples with a value
    that had to be moved into its range.
    """

    def __init__(self, seed: int, number: int, size: int) -> None:
        self.size = size
        self.scores: dict[str, Floats] = {}
        self.clipped = np.zeros(size, dtype=bool)
        self._stream = seed, number
        self._known: dict[bytes, Floats] = {}

    def of(self, number: float) -> Any:
        """An array with a value for each sample, or the number itself if it does not vary."""
        if not isinstance(number, Varied):
            return number
        pending = [number]
        while pending:
            last = pending[-1]
            waiting = [
                a for a in last.arguments if isinstance(a, Varied) and a.origin not in self._known
            ]
            if waiting:
                pending += waiting
            elif pending.pop().origin not in self._known:
                with np.errstate(all="ignore"):
                    self._known[last.origin] = self._computed(last)
        return self._known[number.origin]

    def _computed(self, number: Varied) -> Floats:
        source = number.source
        values = [self._known[a.origin] if isinstance(a, Varied) else a for a in number.arguments]
        if isinstance(source, Draw):
            quantiles = self._uniform(source.name)
            self.scores[source.name] = special.ndtri(quantiles)
            if by_score := _BY_SCORE.get(source.kind):
                return np.asarray(by_score(self.scores[source.name], *values))
            return np.asarray(_BY_QUANTILE[source.kind](quantiles, *values))
        if isinstance(source, Agreement):
            if not all(np.allclose(values[0], each, 1e-12, 0, equal_nan=True) for each in values):
                raise ModelError([source.objection])
            return np.broadcast_to(values[0], self.size)
        if source is clipped:
            inside = np.minimum(np.maximum(values[0], values[1]), values[2])
            self.clipped |= inside != values[0]
            return np.asarray(inside)
        function = _ON_ARRAYS.get(source) or np.vectorize(_or_nan(source), otypes=[float])
        return np.asarray(function(*values))

    def _uniform(self, name: str) -> Floats:
        digest = int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:16])
        drawn = np.random.default_rng([digest, *self._stream]).random(self.size)
        return np.maximum(drawn, 2.0**-54, out=drawn)


def _or_nan(function: Callable[..., float]) -> Callable[..., float]:
    def guarded(*arguments: float) -> float:
        try:
            return float(function(*map(float, arguments)))
        except (ArithmeticError, ValueError):
            return math.nan

    return guarded
