"""A change of standby or of order, which no implicant shows."""

from collections.abc import Set
from dataclasses import replace

from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.studies.diff.logic_changes import LogicChange
from hiphops_nc.synthesis.dynamics import dynamics_of
from hiphops_nc.synthesis.network import FaultTree


def with_dynamics(logic: LogicChange, *trees: FaultTree, altered: Set[str]) -> LogicChange:
    """Unless both versions are written alike, nothing is proved, and only the figures can judge."""
    was, now = map(dynamics_of, trees)
    if not (was or now):
        return logic
    if was and now and _shape(trees[0]) == _shape(trees[1]):
        return replace(logic, same_data=logic.same_data and altered.isdisjoint(now.events))
    return replace(logic, changed=True, no_new_states=False, same_data=False)


def _shape(tree: FaultTree) -> object:
    encoding = Encoding(tree)
    circuit, ties = encoding.circuit, encoding.circuit.ties
    assert ties is not None
    return (
        circuit.cells,
        circuit.names,
        encoding.top,
        ties.memories,
        {*ties.triggers},
        {*ties.parts},
    )
