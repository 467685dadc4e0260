"""The search by order on random circuits, against their truth tables."""

import pytest

from hiphops_nc.implicants.listed import by_order
from tests.random_circuits import EVENTS, STATES, random_circuit


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("nodes_for_each", [0, 100], ids=["just those reached", "all nodes"])
def test_values_in_some_states(seed, nodes_for_each, monkeypatch):
    monkeypatch.setattr(by_order, "_NODES_FOR_EACH_OF_FEW", nodes_for_each)
    circuit, top, truth, _ = random_circuit(seed)
    logic = by_order.Logic(circuit, top)
    for rows in ([0], [1, 2, 3], [8, 64, 72], range(len(STATES))):
        failed = [[EVENTS[i] for i in STATES[row].nonzero()[0]] for row in rows]
        states = [tuple(circuit.event(name) >> 1 for name in names) for names in failed]
        found = logic.values_of(logic.cone, set(logic.cone), states)
        assert [value != top & 1 for value in found] == truth[list(rows)].tolist()
