"""The tripping channels against the PFH equations of IEC 61508-6, B.3.3.2."""

from itertools import product

import pytest

from hiphops_nc import Component, Hazard, Model, Settings, analyse, library

YEAR, REPAIR = 8760, 8
VOTES = {
    "1oo1": ("Sensor", 1),
    "1oo2": ("Pair", 1),
    "2oo2": ("Pair", 2),
    "2oo3": ("Triple", 2),
}
ORDERED_PAIRS = {"1oo2": 2, "2oo3": 6}
# The dangerous rate, the coverage and β as in table B.13, with its least and greatest rate.
GRID = list(product((5e-8, 2.5e-5), (0, 0.6, 0.9, 0.99), (0.02, 0.1, 0.2)))


def analysed(vote, cells, **more):
    kind, k = VOTES[vote]
    components = {"Demand": Component(type="Environment")}
    for number, (rate, coverage, beta) in enumerate(cells):
        data = {"dangerous_rate": rate, "coverage": coverage, "proof_interval": YEAR}
        if kind != "Sensor":
            data |= {"k": k, "beta": beta, "beta_detected": beta / 2}
        data |= {"repair_time": REPAIR, **more}
        components[f"X{number}"] = Component(type=f"Tripping{kind}", parameters=data)
    names = list(components)[1:]
    model = Model(
        system=Component(
            components=components, connections=[f"Demand.out -> {name}.in" for name in names]
        ),
        types=library(),
        hazards={name: Hazard(logic=f"O-{name}.out", demand="high") for name in names},
        mission_time=10 * YEAR,
    )
    return analyse(model, Settings(only=["probability"])).hazards


def standard(vote, rate, coverage, beta):
    undetected, detected = rate * (1 - coverage), rate * coverage
    if vote not in ORDERED_PAIRS:
        return int(vote[0]) * undetected
    down = (1 - coverage) * (YEAR / 2 + REPAIR) + coverage * REPAIR
    first = (1 - beta / 2) * detected + (1 - beta) * undetected
    return ORDERED_PAIRS[vote] * first * (1 - beta) * undetected * down + beta * undetected


def first_order(vote, rate, coverage, beta):
    """The same, with a common failure counted once, and no failure after a detected one."""
    if vote == "2oo2":
        return standard(vote, rate, coverage, beta) * (1 - beta / 2)
    return standard(vote, rate * (1 - coverage), 0, beta)


@pytest.mark.parametrize("vote", VOTES)
def test_the_grid_of_table_b13(vote):
    cells = GRID[::3] if vote == "1oo1" else GRID
    for cell, found in zip(cells, analysed(vote, cells), strict=True):
        rate, coverage, beta = cell
        exposure = rate * (1 - coverage) * YEAR
        beyond_first_order = 2 * exposure + 2 * REPAIR / YEAR if vote in ORDERED_PAIRS else 1e-6
        assert found.pfh == pytest.approx(first_order(vote, *cell), rel=beyond_first_order, abs=0)
        apart = {"1oo1": 1e-6, "2oo2": beta / 2 + 1e-6}.get(vote, 0.045 + 1.2 * exposure)
        assert 1 - apart <= found.pfh / standard(vote, *cell) <= 1 + 1e-6


def test_the_voting_factor_multiplies_beta():
    cell = 5e-8, 0.6, 0.1
    [found] = analysed("2oo3", [cell], voting_factor=2.0)
    assert found.pfh == pytest.approx(standard("2oo3", 5e-8, 0.6, 0.2), rel=1e-3, abs=0)
