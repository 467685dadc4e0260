"""The SAT solver within a budget, on the pigeonhole principle, which is true and hard for it."""

from itertools import combinations

import pytest

from hiphops_nc import LimitError, StopReason
from hiphops_nc.budget import Budget
from hiphops_nc.verification.solver import solve

pytest.importorskip("pyeda.boolalg.picosat")


def pigeons(count, holes):
    sits = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(count)]
    alone = [[-a, -b] for hole in zip(*sits, strict=True) for a, b in combinations(hole, 2)]
    return count * holes, sits + alone


def test_a_proof_that_outlasts_the_first_try_is_found():
    budget = Budget()
    assert solve(*pigeons(9, 8), budget) is None
    assert budget.steps > 2000


def test_a_solution_meets_every_clause():
    variables, clauses = pigeons(9, 9)
    values = solve(variables, clauses, Budget())
    assert all(any(values[abs(each) - 1] * each > 0 for each in clause) for clause in clauses)


def test_with_no_time_limit_it_gives_up_without_a_clock(monkeypatch):
    monkeypatch.setattr("hiphops_nc.budget.time", None)
    budget = Budget().by_default(0.05)
    with pytest.raises(LimitError) as caught:
        solve(*pigeons(15, 14), budget)
    assert caught.value.reason is StopReason.EFFORT
    assert 10_000 < budget.steps < 60_000


def test_a_time_limit_ends_it():
    with pytest.raises(LimitError) as caught:
        solve(*pigeons(15, 14), Budget(0.05))
    assert caught.value.reason is StopReason.TIME
