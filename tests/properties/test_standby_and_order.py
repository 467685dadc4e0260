"""Random models with standby and order agree with a plain chain over all their states."""

import os
from functools import cache

import pytest

from hiphops_nc import Settings, analyse, load, verify
from hiphops_nc.quantification.dynamic import hazard, reliability
from hiphops_nc.quantification.dynamic.transient import course, squaring
from tests.properties.plain_chain import PlainChain, random_case

SEEDS = range(int(os.environ.get("HIPHOPS_NC_CHAINS", "24")))
SETTINGS = Settings(only=["probability", "importance"], reliability=True)


@cache
def case_of(seed):
    case = random_case(seed)
    return (
        load("case.yaml", read=lambda _: case.text.encode()),
        PlainChain(case).figures(),
        case.text,
    )


def assert_agrees(seed, *, exactly):
    model, wanted, text = case_of(seed)
    result = analyse(model, SETTINGS).hazard("H")
    for measure, value in wanted.items():
        found = result.range_of(measure)
        if exactly:
            assert result.value_of(measure) == pytest.approx(value, 2e-6, 1e-12), (measure, text)
        elif found:
            assert found.lower * (1 - 2e-6) - 1e-12 <= value, (measure, text)
            assert value <= found.upper * (1 + 2e-6) + 1e-12, (measure, text)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_figure_is_that_of_the_plain_chain(seed):
    assert_agrees(seed, exactly=True)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_sparse_matrices_give_the_same(seed, monkeypatch):
    monkeypatch.setattr(course, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(course, "MOST_DENSE", 0)
    monkeypatch.setattr(reliability, "MOST_DENSE", 0)
    assert_agrees(seed, exactly=False)


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_series_that_all_spans_share_give_the_same(seed, monkeypatch):
    monkeypatch.setattr(course, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(course, "_PRODUCTS", 1e30)
    monkeypatch.setattr(course, "_CLEARLY_QUICKER", 0)
    monkeypatch.setattr(squaring, "ROWS_OF_ONE", 3 if seed % 4 == 1 else 1e3)
    assert_agrees(seed, exactly=True)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_chain_that_is_cut_short_gives_bounds_that_hold(seed, monkeypatch):
    monkeypatch.setattr(hazard, "SIZES", (3, 4 + seed % 7))
    assert_agrees(seed, exactly=False)


@pytest.mark.parametrize("seed", SEEDS[::8])
def test_the_checker_finds_no_fault(seed):
    model, _, text = case_of(seed)
    assert not verify(model).refuted, text
