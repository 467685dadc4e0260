"""The single points of all hazards at once, which are all that a time limit may leave of some."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.implicants.listed.by_order import Logic
from hiphops_nc.studies.analyse.brief import Brief
from hiphops_nc.studies.analyse.fmea import Effects
from hiphops_nc.studies.analyse.hazard.causes import cut_sets_by_order
from hiphops_nc.studies.analyse.hazard.parts import stop_of
from hiphops_nc.studies.analyse.hazard.study import Outcome
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.verdicts.targets import STOPPED, judge_targets
from hiphops_nc.synthesis.evaluation import node_values
from hiphops_nc.synthesis.network import Event, FaultTree, Network
from hiphops_nc.walks import in_batches, true_bits

# A pass gives each event a bit of every node's value, so its memory grows with their number.
_EVENTS_AT_ONCE = 16_384
# The share of a time limit that the search among circumstances may take.
_FOR_CIRCUMSTANCES = 0.3


class Singles(NamedTuple):
    """A hazard's single points, if they are known, and whether it needs no failure at all."""

    points: tuple[str, ...] | None
    needs_no_failure: bool


def single_points_of_all(
    network: Network, hazards: Sequence[str], budget: Budget
) -> dict[str, Singles]:
    """Each event is failed by itself in one pass over the network. No limit stops that."""
    found: dict[str, set[str]] = defaultdict(set)
    at_rest, unknown, budget = set(), set(), budget.share(_FOR_CIRCUMSTANCES)
    for phase in network.in_each_phase():
        resting = node_values(phase, {}, 1)
        at_rest |= {name for name in hazards if resting[phase.tops[name]]}
        plain = [name for name in hazards if not resting[phase.tops[name]]]
        for name in plain if network.circumstances else ():
            if any(event.is_circumstance for event in phase.events_of(name)):
                singles = _beside_circumstances(phase.tree(name), budget)
                found[name].update(singles.points or ())
                if singles.points is None:
                    unknown.add(name)
                if singles.needs_no_failure:
                    at_rest.add(name)
        for name, event in _lone_causes(phase, plain):
            found[name].add(event)
    if network.orders:  # finding none proves nothing where AND stands in for a negated order
        from hiphops_nc.synthesis.dynamics import has_negated_order

        unknown |= {n for n in hazards if not found[n] and has_negated_order(network.tree(n))}
    return {
        name: Singles(None if name in unknown else tuple(sorted(found[name])), name in at_rest)
        for name in hazards
    }


def _lone_causes(network: Network, hazards: Sequence[str]) -> Iterator[tuple[str, str]]:
    events = [n.name for n in network.nodes if isinstance(n, Event) and not n.is_circumstance]
    for some in in_batches(events, _EVENTS_AT_ONCE):
        values = node_values(network, {name: 1 << bit for bit, name in enumerate(some)}, len(some))
        for name in hazards:
            yield from ((name, some[bit]) for bit in true_bits(values[network.tops[name]]))


def _beside_circumstances(tree: FaultTree, budget: Budget) -> Singles:
    circuit = Circuit()
    found = cut_sets_by_order(Logic(circuit, circuit.add_tree(tree)), 1, budget)
    events = {event for each in found.sets.listed(None, None) for event in each.failed}
    points = None if found.stopped_by else tuple(sorted(events - circuit.circumstances))
    return Singles(points, 0 in found.sets.by_order())


def with_single_points(outcome: Outcome, singles: Singles) -> Outcome:
    """The outcome of a hazard whose own time ended before it had its single points."""
    result, effects = outcome
    direct = effects.direct.union(singles.points or ())
    return Outcome(replace(result, single_points=singles.points), replace(effects, direct=direct))


def unreached(tree: FaultTree, brief: Brief, singles: Singles, budget: Budget) -> Outcome:
    """The outcome of a hazard for which no time was left."""
    hazard, points = brief.hazards[tree.hazard], singles.points
    order = 0 if singles.needs_no_failure else 1 if points else None
    result = HazardResult(
        name=tree.hazard,
        single_points=points,
        min_order=order,
        min_order_above=1 if order is None and points is not None else None,
        demand=hazard.demand,
        asil=hazard.asil,
        not_judged={"hardware_fault_tolerance": STOPPED} if hazard.demand else {},
        stopped=(stop_of("analysis", budget.out_of_time()),),
    )
    events = {event.name for event in tree.events}
    effects = Effects(direct=frozenset(points or ()), undetermined=frozenset(events))
    verdicts = judge_targets(result, hazard.target, brief.mission_time)
    return Outcome(replace(result, targets=verdicts), effects)
