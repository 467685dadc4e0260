"""Compacted layers against truth tables, and against the layers that they were made from."""

import numpy as np
import pytest

from hiphops_nc.budget import Budget
from hiphops_nc.quantification.bounds import layers, schedule
from hiphops_nc.quantification.bounds.compaction import compacted
from hiphops_nc.quantification.bounds.conditioning import condition
from tests.quantification.bounds.test_bounds import holds, rows, small_segments  # noqa: F401
from tests.random_circuits import random_circuit, weights


@pytest.mark.parametrize("seed", range(40))
def test_masses_and_derivatives_stay_the_same_for_any_weights(seed, monkeypatch):
    monkeypatch.setattr(layers, "_WIDE_ENOUGH", (1, 20, 8000)[seed % 3])
    circuit, top, truth, known = random_circuit(seed)
    plan, budget = next(schedule.schedules(circuit, top, Budget())), Budget()
    given = rows(plan, known)
    arbitrary = np.random.default_rng(seed).uniform(0, 2, (3, given.shape[1]))
    arbitrary[:, -1] = 1
    for repairable in (None, np.ones(len(plan.events), dtype=bool)):
        for width in (1, 4, 10_000):
            run = condition(plan, given[0], width, budget, repairable=repairable, keep_layers=True)
            both = run.layers, compacted(run.layers, given.shape[1] - 1, budget)
            assert both[1].edges <= both[0].edges + sum(len(s.inner) for s in both[0].segments)
            np.testing.assert_allclose(*(x.masses(arbitrary, budget) for x in both), rtol=1e-12)
            slopes = [x.derivatives(arbitrary[0], budget)[:-1] for x in both]
            np.testing.assert_allclose(*slopes, rtol=1e-12)
            if repairable is None:
                (lower,), (upper,) = both[1].masses(given, budget).cumsum(0)
                assert holds(lower, weights(known)[truth].sum(), upper)
