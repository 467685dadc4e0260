"""The probability of every gate of the fault trees, at the mission's end."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from hiphops_nc.budget import STEPS_PER_SECOND, Budget
from hiphops_nc.errors import LimitError
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import data_sets_of
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.figures import Question
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.results import Analysis
from hiphops_nc.studies.explain.gates_at_once import gates_at_once
from hiphops_nc.synthesis.dynamics import reach_of
from hiphops_nc.synthesis.network import Constant, Event, FaultTree, Gate, Network

ANYTHING = Bounds(0.0, 1.0)
# By node. None is unknown for lack of failure data, and `ANYTHING` is what a limit leaves.
GateFigures = dict[int, Bounds | None]

# The steps for one gate, for the gates nearest the hazards, and for those nearest the events.
_STEPS_OF_A_GATE, _STEPS_FROM_ABOVE, _STEPS_FROM_BELOW = 400_000, 2_000_000, 1_000_000
_STEPS_OF_SETTING_UP, _STEPS_OF_A_NODE = 500, 5
_QUESTION = Question({"unavailability": 1e-4}, False, 2 * _STEPS_OF_A_GATE / STEPS_PER_SECOND)
# Above this, 1 − q has too few digits left.
_NEARLY_CERTAIN = 1 - 1e-9
# Bounds allow for this error in what is subtracted from 1.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class _Branch(FaultTree):
    """The tree below any gate."""

    gate: int

    @property
    def top(self) -> int:
        return self.gate

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(self.network.events_below([self.gate]))


def gate_figures(analysis: Analysis, grants: Callable[[], bool] = lambda: True) -> GateFigures:
    """Bounds for each node, which are equal where it is exact. None at all if not asked for.

    A gate whose inputs share nothing follows from them. The others are tried in one diagram. If
    that fails, each is compiled as a hazard is, for as long as a fixed effort lasts and `grants`
    allows, and else has the bounds that hold whatever its inputs share.
    """
    if {"probability", "importance"}.isdisjoint(analysis.settings.only):
        return {}
    network = analysis.network
    known = {
        _source(network, network.tops[hazard.name]): found
        for hazard in analysis.hazards
        if (found := hazard.range_of("unavailability"))
    }
    nearest_first = _from_above(network, (network.tops[h.name] for h in analysis.hazards))
    in_order = sorted(nearest_first)
    tied = _tied_nodes(network, in_order)
    found_so_far = _from_inputs(analysis, in_order, tied, known)
    wanted = {
        index
        for index, figure in found_so_far.items()
        if figure and figure.gap and index not in known
        if index in tied or _loses_digits(network, index, found_so_far)
    }
    whole = Budget(None, analysis.settings.memory_limit)
    if wanted and grants():
        gates = [index for index in nearest_first if index in wanted]
        share = whole.at_most(_STEPS_OF_A_GATE)
        exact = gates_at_once(network, gates, analysis.system.mission_time, share)
        known |= {index: Bounds(q, q) for index, q in exact.items()}
    twins: dict[Hashable, Bounds] = {}
    for nodes, steps in ((nearest_first, _STEPS_FROM_ABOVE), (in_order, _STEPS_FROM_BELOW)):
        last_step = whole.steps + steps
        for index in (index for index in nodes if index in wanted and index not in known):
            if whole.steps > last_step or not grants():
                break
            known[index] = _compiled(analysis, index, twins, whole.at_most(_STEPS_OF_A_GATE))
    return _from_inputs(analysis, in_order, tied, known)


def _source(network: Network, index: int) -> int:
    """The first node, from this one down, that does more than pass its input on."""
    while isinstance(gate := network.nodes[index], Gate) and gate.passes_on:
        index = gate.inputs[0]
    return index


def _from_above(network: Network, tops: Iterable[int]) -> list[int]:
    """The nodes below these, breadth first. A gate that only passes on is no further step."""
    found = list(dict.fromkeys(tops))
    seen = set(found)
    for index in found:
        if isinstance(gate := network.as_written.nodes[index], Gate):
            for child in gate.inputs:
                while child not in seen:
                    seen.add(child)
                    found.append(child)
                    if isinstance(below := network.nodes[child], Gate) and below.passes_on:
                        child = below.inputs[0]
    return found


def _tied_nodes(network: Network, in_order: Sequence[int]) -> set[int]:
    """Those that their inputs' probabilities do not decide: votes, and what shares a part."""
    part_of = {mode: group[0] for group in network.exclusive for mode in group}
    bits: dict[str, int] = {}
    last_user = {
        child: index
        for index in in_order
        if isinstance(gate := network.nodes[index], Gate)
        for child in gate.inputs
    }
    # A bit for each part below a node. With standby or order all are set, as any part may matter.
    below: dict[int, int] = {}
    tied = set()
    for index in in_order:
        node, parts = network.nodes[index], 0
        if isinstance(node, Event):
            bit = bits.setdefault(part_of.get(node.name, node.name), len(bits))
            parts = -1 if node.name in network.waiting else 1 << bit
            if parts < 0:
                tied.add(index)
        elif isinstance(node, Gate):
            if node.order or not (node.passes_on or node.operator in ("and", "or", "not")):
                tied.add(index)
            for child in node.inputs:
                if parts & below[child]:
                    tied.add(index)
                parts |= below[child]
            for child in {child for child in node.inputs if last_user[child] == index}:
                del below[child]
            parts = -1 if node.order else parts
        below[index] = parts
    return tied


def _loses_digits(network: Network, index: int, figures: GateFigures) -> bool:
    gate = network.nodes[index]
    if not isinstance(gate, Gate) or gate.operator != "not":
        return False
    return (figures[gate.inputs[0]] or ANYTHING).upper > _NEARLY_CERTAIN


def _from_inputs(
    analysis: Analysis, in_order: Sequence[int], tied: set[int], known: dict[int, Bounds]
) -> GateFigures:
    own = {event.name: event.unavailability for event in analysis.events}
    figures: GateFigures = {}
    for index in in_order:
        node, found = analysis.network.nodes[index], None
        if isinstance(node, Constant):
            found = Bounds(float(node.value), float(node.value))
        elif isinstance(node, Event):
            if (q := own[node.name]) is not None:
                found = Bounds(q, q)
            elif node.law and _has_data(analysis.network, node.name):
                found = ANYTHING
        else:
            written = node.order.inputs if node.order else node.inputs
            if all(figures[child] for child in written):
                inputs = [figures[child] or ANYTHING for child in node.inputs]
                found = _whatever_is_shared(node, inputs) if index in tied else _apart(node, inputs)
        if better := known.get(index):
            both = better & (found or ANYTHING)
            found = both if better.gap and both.lower <= both.upper else better
        figures[index] = found
    return figures


def _has_data(network: Network, event: str) -> bool:
    """Whether all the events that decide when this one is active have failure data."""
    return all(network.events[name].law for name in reach_of(network, (), [event]).events)


def _apart(gate: Gate, inputs: Sequence[Bounds]) -> Bounds:
    """An AND, an OR or a NOT of independent inputs."""
    if gate.passes_on:
        return inputs[0]
    if gate.operator == "not":
        lower, upper = 1 - inputs[0].upper, 1 - inputs[0].lower
        if inputs[0].upper > _NEARLY_CERTAIN:
            return Bounds(max(0.0, lower - _ROUNDING), min(1.0, upper + _ROUNDING))
        return Bounds(lower, upper)
    combine = math.prod if gate.operator == "and" else _any_of
    return Bounds(combine([q.lower for q in inputs]), combine([q.upper for q in inputs]))


def _any_of(chances: Sequence[float]) -> float:
    if max(chances, default=0) >= 1:
        return 1.0
    return 0.0 - math.expm1(math.fsum(math.log1p(-chance) for chance in chances))


def _whatever_is_shared(gate: Gate, inputs: Sequence[Bounds]) -> Bounds:
    """The inequalities of Fréchet and of Markov."""
    total = math.fsum(each.upper for each in inputs)
    if gate.operator == "and":
        lower = 1 - math.fsum(1 - each.lower for each in inputs) - _ROUNDING
        return Bounds(0.0 if gate.order else max(0.0, lower), min(each.upper for each in inputs))
    if gate.operator == "or":
        return Bounds(max(each.lower for each in inputs), min(1.0, total))
    needed = 1 if gate.operator == "xor" else gate.k
    return Bounds(0.0, min(1.0, total / needed)) if needed else ANYTHING


def _compiled(
    analysis: Analysis, index: int, twins: dict[Hashable, Bounds], budget: Budget
) -> Bounds:
    try:
        encoding = Encoding(_Branch(analysis.network, "", index))
        budget.spend(_STEPS_OF_SETTING_UP + _STEPS_OF_A_NODE * len(encoding.circuit.cells))
        data = data_sets_of(encoding, analysis.system.mission_time)
        circuit = encoding.circuit
        # Like lanes have gates of one shape with the same data.
        laws = tuple(encoding.laws.get(name) for name in circuit.names.values())
        key = index if circuit.ties else (circuit.shape, encoding.top, laws)
        if key not in twins:
            found = CompiledHazard(circuit, encoding.top).figures(data, _QUESTION, budget)
            twins[key] = found.of_one().get("unavailability", ANYTHING)
    except (LimitError, MemoryError):
        return ANYTHING
    return twins[key]
