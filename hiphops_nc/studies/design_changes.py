"""What was edited between two versions of a model, after types and parameters are applied."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Literal, TypeVar

from hiphops_nc.model.system import Instance, System
from hiphops_nc.studies.results import Analysis
from hiphops_nc.synthesis.network import Event

Kind = Literal["mission time", "component", "connection", "hazard"]
Item = TypeVar("Item")

SYSTEM = "(system)"


@dataclass(frozen=True)
class DesignChange:
    """One thing added, removed or changed. `details` names the parts of it that differ."""

    kind: Kind
    name: str
    status: Literal["added", "removed", "changed"]
    details: tuple[str, ...] = ()


def design_changes(old: Analysis, new: Analysis, altered: Set[str]) -> tuple[DesignChange, ...]:
    """Every edit that can bear on a result. Descriptions and the order of entries do not.

    `altered` are the events whose data changed.
    """
    before, after = old.system, new.system
    changes = []
    if before.mission_time != after.mission_time:
        times = f"{before.mission_time:.12g} h → {after.mission_time:.12g} h"
        changes.append(DesignChange("mission time", times, "changed"))

    def details(was: tuple[Instance, list[Event]], now: tuple[Instance, list[Event]]) -> list[str]:
        return _different_keys(_aspects(*was, frozenset()), _aspects(*now, altered))

    changes += _compare("component", _components(old), _components(new), details)
    changes += _compare("connection", _connections(before), _connections(after), lambda *_: ())
    changes += _compare("hazard", _hazards(before), _hazards(after), _different_keys)
    return tuple(changes)


def _compare(
    kind: Kind,
    old: Mapping[str, Item],
    new: Mapping[str, Item],
    details: Callable[[Item, Item], Sequence[str]],
) -> Iterator[DesignChange]:
    for name in sorted({*old, *new}):
        if name not in old or name not in new:
            yield DesignChange(kind, str(name), "added" if name in new else "removed")
        elif different := details(old[name], new[name]):
            yield DesignChange(kind, str(name), "changed", tuple(different))


def _components(analysis: Analysis) -> dict[str, tuple[Instance, list[Event]]]:
    events = defaultdict(list)
    for event in analysis.network.events.values():
        events[event.component].append(event)
    instances = analysis.system.instances
    return {path or SYSTEM: (instance, events[path]) for path, instance in instances.items()}


def _aspects(instance: Instance, events: Sequence[Event], altered: Set[str]) -> dict[str, object]:
    definition = instance.definition
    aspects: dict[str, object] = {
        "type": instance.type,
        "ports": (set(instance.inputs), set(instance.outputs)),
        "loops": definition.loops,
        "cost": instance.cost,
        "weight": instance.weight,
    }
    aspects |= {f"parameter {name}": value for name, value in definition.parameters.items()}
    for name, logic in (*definition.conditions.items(), *definition.deviations.items()):
        aspects[f"logic of {name}"] = logic.split()
    for name, malfunction in definition.malfunctions.items():
        if malfunction.state is not None or malfunction.same_as is not None:
            aspects[f"setting of {name}"] = malfunction.state, malfunction.same_as
    for event in events:
        aspects[f"event {event.name.removeprefix(f'{instance.path}.')}"] = event.name in altered
    return aspects


def _connections(system: System) -> dict[str, None]:
    return dict.fromkeys(f"{wire.source} -> {wire.target}" for wire in system.wires)


def _hazards(system: System) -> dict[str, dict[str, object]]:
    return {
        name: {
            "logic": system.model.hazards[name].logic.split(),
            "severity": hazard.severity,
            "target": dict(hazard.target),
        }
        for name, hazard in system.hazards.items()
    }


def _different_keys(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [
        key if key in old and key in new else f"{key} {'added' if key in new else 'removed'}"
        for key in {**new, **old}
        if key not in old or key not in new or old[key] != new[key]
    ]
