"""The shares of the variance against closed forms."""

from math import exp, log, prod

import numpy as np
import pytest
from scipy import special

from hiphops_nc import Settings, analyse
from hiphops_nc.studies.analyse.sampling.curves import bands_of
from hiphops_nc.studies.analyse.sampling.variance_shares import variance_shares
from tests.written_models import model_of


def lognormal(median, error_factor):
    """The quantile function, and the function that gives each moment."""
    sigma = log(error_factor) / special.ndtri(0.95)
    return (
        lambda u: median * np.exp(sigma * special.ndtri(u)),
        lambda k: median**k * exp((k * sigma) ** 2 / 2),
    )


def uniform(high):
    return lambda u: high * u, lambda k: high**k / (k + 1)


def exact_shares(distributions, terms):
    """Of a sum of products. Each term lists the numbers of its factors."""

    def mean(term):
        return prod(distributions[i][1](term.count(i)) for i in set(term))

    def only(i, term):
        return [j for j in term if j == i], mean([j for j in term if j != i])

    def variance(parts):
        return sum(x * y * (mean(a + b) - mean(a) * mean(b)) for a, x in parts for b, y in parts)

    whole = variance([(term, 1) for term in terms])
    return [
        variance([only(i, term) for term in terms if i in term]) / whole
        for i in range(len(distributions))
    ]


def estimated(figure, count, samples, seed=0):
    quantiles = np.random.default_rng(seed).random((count, samples))
    bands = {f"{i:04}": bands_of(special.ndtri(each)) for i, each in enumerate(quantiles)}
    return list(variance_shares(bands, figure(*quantiles)).values())


WIDE, NARROW, MILD = lognormal(1, 10), lognormal(1, 3), lognormal(1, 1.5)
POLYNOMIALS = {
    "square": ([WIDE, uniform(1)], [[0, 0]], 200, 0.02),
    "skewed or even": ([WIDE, uniform(18.6)], [[0], [1]], 2000, 0.04),
    "two skewed": ([WIDE, lognormal(0.8, 10)], [[0], [1]], 1000, 0.04),
    "product": ([WIDE, lognormal(1, 5)], [[0, 1]], 200, 0.06),
    "three factors": ([WIDE, uniform(1), NARROW], [[0, 1, 2]], 2000, 0.02),
    "product and a constant": ([WIDE, NARROW, lognormal(10, 1)], [[0, 1], [2]], 2000, 0.04),
    "sum in a product": ([NARROW, uniform(4), NARROW], [[0, 2], [1, 2]], 5000, 0.03),
    "product in a sum": ([NARROW, NARROW, lognormal(2, 3)], [[0, 1], [2]], 20_000, 0.03),
    "a hundred": ([lognormal(5, 10), *[NARROW] * 99], [[i] for i in range(100)], 500, 0.04),
    "many mild ones": (
        [MILD] * 200,
        [[i] for i in range(40) for _ in range(1 + i % 4)],
        5000,
        0.01,
    ),
    "mild product": ([MILD] * 60, [[0, 1, 2], [3]], 5000, 0.02),
    "most do nothing": ([WIDE, *[NARROW] * 299], [[0, 1]], 200, 0.08),
}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("case", POLYNOMIALS)
def test_sums_of_products(case, seed):
    distributions, terms, samples, tolerance = POLYNOMIALS[case]

    def figure(*quantiles):
        values = [each[0](u) for each, u in zip(distributions, quantiles, strict=True)]
        return sum(prod(values[i] for i in term) for term in terms)

    found = estimated(figure, len(distributions), samples, seed)
    assert found == pytest.approx(exact_shares(distributions, terms), abs=tolerance)


@pytest.mark.parametrize(
    ("figure", "wanted"),
    [
        (lambda u, v: u * (1 - u), [1, 0]),
        (lambda u, v: u * (1 - v) + v * (1 - u), [0, 0]),
        (lambda u, v: 1.0 * (u > 0.3), [1, 0]),
        (lambda u, v: v * (u > 0.5), [3 / 5, 1 / 5]),
        (lambda u, v: -np.expm1(-0.01 * WIDE[0](u)), [1, 0]),
        (lambda u, v: 1e-200 * (u + 2 * v), [1 / 5, 4 / 5]),
        (lambda u, v: 0 * u + 0.1, [0, 0]),
    ],
    ids=["hump", "xor", "step", "zeros", "saturated", "tiny", "constant"],
)
def test_other_shapes(figure, wanted):
    assert estimated(figure, 2, 5000) == pytest.approx(wanted, abs=0.04)


def test_two_samples_show_nothing():
    assert estimated(lambda u, v: u + v, 2, 2) == [0, 0]


def test_a_sole_distribution_has_it_all():
    model = model_of("""
        parameters: {p: {lognormal: {median: 1e-3, error_factor: 10}}}
        malfunctions: {a: {probability: p}, b: {probability: p}}
        hazards: {H: a AND b}
    """)
    [only] = analyse(model, Settings(samples=50)).hazards[0].uncertainty.parameters
    assert (only.name, only.share) == ("p", 1)
