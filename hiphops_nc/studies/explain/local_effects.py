"""What each event, as the only failure, does at the outputs of its own component."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hiphops_nc.elaboration.system import Equation, Logic, Symbol, System, TopEvent
from hiphops_nc.synthesis.histories import Histories, instants_of
from hiphops_nc.synthesis.network import Gate, Network
from hiphops_nc.synthesis.traversal import synthesise

_EVENTS_AT_ONCE = 8192


class LocalEffect(NamedTuple):
    """A deviation that an event brings on, or takes away. `phases` are given unless all have it."""

    deviation: str
    present: bool
    phases: tuple[str, ...] = ()


def local_effects(system: System, network: Network) -> dict[str, list[LocalEffect]]:
    """The effects of each event that has any, whether or not they lead to a hazard.

    Those of a common cause are at the outputs of its members' components.
    """
    outputs = [
        symbol
        for symbol in system.equations
        if symbol.kind == "deviation" and symbol.name in system.instances[symbol.component].outputs
    ]
    if not outputs:
        return {}
    whole = replace(_network_of(system, outputs), events=network.events)
    # Of the copies of a deviation in a solved loop, the last is its fixed point.
    gates = {n.name: i for i, n in enumerate(whole.nodes) if isinstance(n, Gate) and n.port}
    own: dict[str, dict[str, int]] = defaultdict(dict)
    for symbol in sorted(outputs):
        own[symbol.component][str(symbol)] = gates[str(symbol)]
    owner = {str(s): s.component for s in system.equations if s.kind == "malfunction"}
    watched = {
        name: [own[path] for path in sorted({owner[m] for m in event.members} or {event.component})]
        for name, event in system.events.items()
    }
    phases = [span.name for span in system.phases]
    found: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
    for phase in phases or [""]:
        for change in _changes(whole.in_phase(phase) if phase else whole, watched):
            found[change].append(phase)
    effects = defaultdict(list)
    for (event, deviation, present), during in found.items():
        only = tuple(during) if len(during) < len(phases) else ()
        effects[event].append(LocalEffect(deviation, present, only))
    return dict(effects)


def _network_of(system: System, outputs: Sequence[Symbol]) -> Network:
    """The logic behind these deviations. With no data, none is refused for a Markov chain."""
    top = Symbol("hazard", "", "outputs")
    equations = {**system.equations, top: Equation(Logic("or", tuple(outputs)), None)}
    events = {name: replace(event, law=None, active=None) for name, event in system.events.items()}
    hazards = {top.name: TopEvent(None, None, {}, None)}
    logic = replace(system, equations=equations, events=events, hazards=hazards, phases=())
    return synthesise(logic)


def _changes(
    network: Network, watched: Mapping[str, Sequence[Mapping[str, int]]]
) -> Iterator[tuple[str, str, bool]]:
    """Each event with each of its watched deviations that it changes, and the new value."""
    events = [event for event, components in watched.items() if any(components)]
    for start in range(0, len(events), _EVENTS_AT_ONCE):
        some = events[start : start + _EVENTS_AT_ONCE]
        # Bit 0 is the history in which nothing fails.
        values = Histories(network, [[], *(instants_of(network, [each]) for each in some)]).values
        for bit, event in enumerate(some, 1):
            for deviations in watched[event]:
                for deviation, gate in deviations.items():
                    if (now := values[gate] >> bit & 1) != values[gate] & 1:
                        yield event, deviation, bool(now)
