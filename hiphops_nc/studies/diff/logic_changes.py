"""The prime implicants that one hazard gained and lost, by set difference on diagrams."""

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

from hiphops_nc.budget import Budget, out_of_reach
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.divergence import divergence
from hiphops_nc.diagrams.joint import build_jointly
from hiphops_nc.errors import LimitError
from hiphops_nc.implicants.comparison import compare_implicants
from hiphops_nc.implicants.family import Family
from hiphops_nc.implicants.ranking import ranked
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.studies.analyse.results import Analysis, Implicants
from hiphops_nc.synthesis.network import Constant, FaultTree, Gate, Network

_NONE = Implicants(kind="prime", complete=True, count=0, by_order={}, listed=())
# The search for new states leaves as much again for the search for lost ones.
_FOR_NEW_STATES = 0.5


@dataclass(frozen=True, kw_only=True)
class LogicChange:
    """How the function of a hazard changed.

    `no_new_states` says that the new function implies the old one, and `same_data` that the mission
    time and the failure data of the new tree's events are as they were. The prime implicants are
    None if a limit kept them from being compared.
    """

    same_data: bool = False
    changed: bool = False
    no_new_states: bool = True
    added: Implicants | None = _NONE
    removed: Implicants | None = _NONE

    @property
    def is_no_likelier(self) -> bool:
        """Whether the hazard is at no time more probable, whatever its data are."""
        return self.no_new_states and self.same_data


class Logics:
    """The functions of two versions. `altered` are the events of both that have different data."""

    def __init__(self, old: Analysis, new: Analysis, altered: Set[str]) -> None:
        self._old, self._new, self._altered = old, new, altered
        written = [
            (side.system.equations, side.network.loops, side.network.exclusive, side.system.phases)
            for side in (old, new)
        ]
        self._is_written_alike = written[0] == written[1]

    def without_implicants(self, hazard: str, budget: Budget) -> LogicChange:
        """What a SAT solver finds of two functions whose diagrams are out of reach."""
        from hiphops_nc.studies.allocate.states import States

        def may_exist(old: Analysis, new: Analysis, budget: Budget) -> bool:
            """A state that has the hazard in the second version, and not in the first."""
            circuit, trees = Circuit(), [tree_of(side.network, hazard) for side in (old, new)]
            was, now = (circuit.add_tree(tree, tree.network.exclusive) for tree in trees)
            only_now = circuit.all_of([divergence(circuit, was, now), now, was ^ 1])
            states = States(circuit, only_now, {})
            try:
                return states.find(states.clauses, budget) is not None
            except LimitError:
                return True

        gains = any(
            may_exist(old, new, budget.share(_FOR_NEW_STATES)) for old, new in self._by_phase
        )
        changed = gains or any(may_exist(new, old, budget) for old, new in self._by_phase)
        return LogicChange(
            same_data=self._has_same_data(hazard),
            changed=changed,
            no_new_states=not gains,
            added=None if changed else _NONE,
            removed=None if changed else _NONE,
        )

    def compare(self, hazard: str, budget: Budget, *, has_diagrams: bool) -> LogicChange:
        """Raises `LimitError` if that takes diagrams that are out of reach.

        A hazard that a model lacks never occurs there.
        """
        same_data = self._has_same_data(hazard)
        if self._is_written_alike:
            return LogicChange(same_data=same_data)
        changes = [_compared(*pair, hazard, budget, has_diagrams) for pair in self._by_phase]
        return LogicChange(
            same_data=same_data,
            changed=any(change.changed for change in changes),
            no_new_states=all(change.no_new_states for change in changes),
            added=_together([change.added or _NONE for change in changes]),
            removed=_together([change.removed or _NONE for change in changes]),
        )

    def _has_same_data(self, hazard: str) -> bool:
        tree = tree_of(self._new.network, hazard)
        events = (event.name for event in tree.events)
        missions = [(s.system.mission_time, s.network.phases) for s in (self._old, self._new)]
        return missions[0] == missions[1] and (
            not self._altered or self._altered.isdisjoint(events)
        )

    @cached_property
    def _by_phase(self) -> list[tuple[Analysis, Analysis]]:
        """The two versions during each phase that either has. One that lacks it is in none."""
        old, new = self._old, self._new

        def during(side: Analysis, phase: str) -> Analysis:
            return replace(side, network=side.network.in_phase(phase))

        names = dict.fromkeys(phase.name for side in (old, new) for phase in side.network.phases)
        return [(during(old, name), during(new, name)) for name in names] or [(old, new)]


def _compared(
    old: Analysis, new: Analysis, hazard: str, budget: Budget, has_diagrams: bool
) -> LogicChange:
    """The functions alone, in a mission with no phases."""
    trees = [tree_of(old.network, hazard), tree_of(new.network, hazard)]
    exclusive = [tree.network.exclusive for tree in trees]
    # Equal parts are shared in a circuit, so equal logic is seen without any diagram.
    circuit = Circuit()
    is_alike = trees[0].exclusive == trees[1].exclusive
    if is_alike and circuit.add_tree(trees[0]) == circuit.add_tree(trees[1]):
        return LogicChange()
    if not has_diagrams:
        raise out_of_reach()

    def on_diagrams() -> LogicChange:
        joint = build_jointly(trees, budget, all_modes=True)
        before, after = joint.functions
        if before == after:
            return LogicChange()
        added, removed = compare_implicants(joint, exclusive, budget)
        return LogicChange(
            changed=True,
            no_new_states=after.imp(before).valid(),
            added=_summary(added, new, new.settings.top, budget),
            removed=_summary(removed, old, new.settings.top, budget),
        )

    return budget.run(on_diagrams)


def _together(families: Sequence[Implicants]) -> Implicants:
    """Those of several phases. One that changed in all of them alike is told once."""
    distinct = [each for at, each in enumerate(families) if each not in families[:at]]
    if len(distinct) == 1:
        return distinct[0]
    by_order = sum((Counter(each.by_order) for each in distinct), Counter[int]())
    listed = ranked(implicant for each in distinct for implicant in each.listed)
    return replace(_NONE, count=by_order.total(), by_order=dict(by_order), listed=listed)


def own_laws(network: Network, events: Iterable[str]) -> dict[str, Law | None]:
    """The laws of those events whose probability follows from that alone, and None for others."""
    return {name: None if name in network.waiting else network.events[name].law for name in events}


def tree_of(network: Network, hazard: str) -> FaultTree:
    """A hazard's tree, or one that is never true if the network lacks it."""
    if hazard not in network.tops:
        network = Network((Constant(False), Gate("or", (0,), name=hazard)), {hazard: 1}, {})
    return network.tree(hazard)


def _summary(family: Family, side: Analysis, top: int | None, budget: Budget) -> Implicants:
    """Count and list a family, with the probabilities of the model that has it."""
    if not family.count():
        return _NONE
    laws = own_laws(side.network, family.events)
    data = EventData(laws, side.system.mission_time, exclusive=side.network.exclusive)
    probabilities = None if data.unknown(family.events) else data.probabilities
    return Implicants(
        kind="prime",
        complete=True,
        count=family.count(),
        by_order=family.by_order(budget),
        listed=family.listed(top, probabilities, budget),
    )
