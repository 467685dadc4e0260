"""The prime implicants that one hazard gained and lost, by set difference on diagrams."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

from hiphops_nc.budget import Budget, out_of_reach
from hiphops_nc.diagrams.circuit import Circuit
from hiphops_nc.diagrams.joint import build_jointly
from hiphops_nc.implicants.comparison import compare_implicants
from hiphops_nc.implicants.family import Family
from hiphops_nc.implicants.ranking import ranked
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.studies.analyse.results import Analysis, Implicants
from hiphops_nc.synthesis.network import Constant, FaultTree, Gate, Network

_NONE = Implicants(kind="prime", complete=True, count=0, by_order={}, listed=())


@dataclass(frozen=True, kw_only=True)
class LogicChange:
    """How the function of a hazard changed.

    `no_new_states` says that the new function implies the old one, and `same_data` that the mission
    time and the failure data of the new tree's events are as they were.
    """

    same_data: bool
    changed: bool = False
    no_new_states: bool = True
    added: Implicants = _NONE
    removed: Implicants = _NONE

    @property
    def is_no_likelier(self) -> bool:
        """Whether the hazard is at no time more probable, whatever its data are."""
        return self.no_new_states and self.same_data


def compare_logic(
    old: Analysis, new: Analysis, hazard: str, altered: Set[str], budget: Budget
) -> LogicChange:
    """Compare a hazard's two functions. A hazard that a model lacks never occurs there.

    `altered` are the events that both models have, with different data.
    """
    if old.network.phases or new.network.phases:
        changes = [compare_logic(*pair, hazard, altered, budget) for pair in by_phase(old, new)]
        return LogicChange(
            same_data=old.network.phases == new.network.phases
            and all(c.same_data for c in changes),
            changed=any(change.changed for change in changes),
            no_new_states=all(change.no_new_states for change in changes),
            added=_together([change.added for change in changes]),
            removed=_together([change.removed for change in changes]),
        )
    trees = [tree_of(old.network, hazard), tree_of(new.network, hazard)]
    exclusive = [tree.network.exclusive for tree in trees]
    events = (event.name for event in trees[1].network.events_below([trees[1].top]))
    same_data = old.system.mission_time == new.system.mission_time and altered.isdisjoint(events)
    logics = [(s.system.equations, s.network.loops, s.network.exclusive) for s in (old, new)]
    if logics[0] == logics[1] and old.system.phases == new.system.phases:
        return LogicChange(same_data=same_data)
    # Equal parts are shared in a circuit, so equal logic is seen without any diagram.
    circuit = Circuit()
    if circuit.add_tree(trees[0], exclusive[0]) == circuit.add_tree(trees[1], exclusive[1]):
        return LogicChange(same_data=same_data)

    results = (each for side in (old, new) for each in side.hazards if each.name == hazard)
    if budget.is_default and any(s.part == "decision diagram" for r in results for s in r.stopped):
        raise out_of_reach()

    def on_diagrams() -> LogicChange:
        joint = build_jointly(trees, budget, all_modes=True)
        before, after = joint.functions
        if before == after:
            return LogicChange(same_data=same_data)
        added, removed = compare_implicants(joint, exclusive, budget)
        return LogicChange(
            same_data=same_data,
            changed=True,
            no_new_states=after.imp(before).valid(),
            added=_summary(added, new, new.settings.top, budget),
            removed=_summary(removed, old, new.settings.top, budget),
        )

    return budget.run(on_diagrams)


def by_phase(old: Analysis, new: Analysis) -> Iterator[tuple[Analysis, Analysis]]:
    """The two versions during each phase that either has. One that lacks it is in none."""

    def during(side: Analysis, phase: str) -> Analysis:
        return replace(side, network=side.network.in_phase(phase))

    for name in dict.fromkeys(phase.name for side in (old, new) for phase in side.network.phases):
        yield during(old, name), during(new, name)


def _together(families: Sequence[Implicants]) -> Implicants:
    """Those of several phases. One that changed in all of them alike is told once."""
    distinct = [each for at, each in enumerate(families) if each not in families[:at]]
    by_order = sum((Counter(each.by_order) for each in distinct), Counter[int]())
    listed = ranked(implicant for each in distinct for implicant in each.listed)
    return replace(_NONE, count=by_order.total(), by_order=dict(by_order), listed=listed)


def tree_of(network: Network, hazard: str) -> FaultTree:
    """A hazard's tree, or one that is never true if the network lacks it."""
    if hazard not in network.tops:
        network = Network((Constant(False), Gate("or", (0,), name=hazard)), {hazard: 1}, {})
    return network.tree(hazard)


def _summary(family: Family, side: Analysis, top: int | None, budget: Budget) -> Implicants:
    """Count and list a family, with the probabilities of the model that has it."""
    if not family.count():
        return _NONE
    laws = {event: side.network.events[event].law for event in family.events}
    data = EventData(laws, side.system.mission_time, exclusive=side.network.exclusive)
    probabilities = None if data.unknown(family.events) else data.probabilities
    return Implicants(
        kind="prime",
        complete=True,
        count=family.count(),
        by_order=family.by_order(budget),
        listed=family.listed(top, probabilities, budget),
    )
