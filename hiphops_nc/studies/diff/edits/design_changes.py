"""What was edited between two versions of a model, after types and parameters are applied."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from hiphops_nc.elaboration.system import BasicEvent, Instance, Logic, Symbol, System, Term, join
from hiphops_nc.elaboration.types import groups_in
from hiphops_nc.studies.diff.edits.renames import Renames

Kind = Literal["mission time", "flight time", "phases", "component", "connection", "hazard"]
Item = TypeVar("Item")

_SYSTEM = "(system)"


@dataclass(frozen=True)
class DesignChange:
    """One thing added, removed, changed or renamed. `details` names the parts of it that differ.

    A renamed component has its new path as its `name`, and its old one as `old_name`.
    """

    kind: Kind
    name: str
    status: Literal["added", "removed", "changed", "renamed"]
    details: tuple[str, ...] = ()
    old_name: str | None = None


def design_changes(
    old: System, new: System, altered: Set[str], renames: Renames
) -> tuple[DesignChange, ...]:
    """Every edit that can bear on a result. Descriptions and the order of entries do not.

    `altered` are the events whose data changed.
    """
    changes = list(_mission_changes(old, new))

    def details(
        was: tuple[Instance, list[BasicEvent]], now: tuple[Instance, list[BasicEvent]]
    ) -> list[str]:
        return _different_keys(_aspects(*was, frozenset()), _aspects(*now, altered))

    components = _components(old, renames), _components(new, Renames())
    edits = {c.name: c for c in _compare("component", *components, details)}
    for was, now in renames.components.items():
        if old.instances[was].name != new.instances[now].name:
            different = edits[now].details if now in edits else ()
            edits[now] = DesignChange("component", now, "renamed", different, was)
    changes += (edits[name] for name in sorted(edits))
    wires = _connections(old, renames), _connections(new, Renames())
    changes += _compare("connection", *wires, lambda *_: ())
    hazards = _hazards(old, renames), _hazards(new, Renames())
    changes += _compare("hazard", *hazards, _different_keys)
    return tuple(changes)


def _mission_changes(old: System, new: System) -> Iterator[DesignChange]:
    def mission(side: System) -> str:
        is_marked = side.mission_time_assumed and old.mission_time == new.mission_time
        unit = side.model.time_unit or "time units"
        return f"{side.mission_time:.12g} {unit}{' (assumed)' if is_marked else ''}"

    def flight(side: System) -> str:
        return f"{side.flight_time:g} h" if side.flight_time else "none"

    if (old.mission_time, old.mission_time_assumed) != (new.mission_time, new.mission_time_assumed):
        yield DesignChange("mission time", f"{mission(old)} → {mission(new)}", "changed")
    if old.phases != new.phases:
        yield DesignChange("phases", ", ".join(phase.name for phase in new.phases), "changed")
    if old.flight_time != new.flight_time:
        yield DesignChange("flight time", f"{flight(old)} → {flight(new)}", "changed")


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


def _components(system: System, renames: Renames) -> dict[str, tuple[Instance, list[BasicEvent]]]:
    events = defaultdict(list)
    for event in system.events.values():
        name, path = renames.event(event.name), renames.component(event.component)
        is_renamed = (name, path) != (event.name, event.component)
        events[path].append(replace(event, name=name, component=path) if is_renamed else event)
    instances = {renames.component(path): each for path, each in system.instances.items()}
    return {path or _SYSTEM: (instance, events[path]) for path, instance in instances.items()}


def _aspects(
    instance: Instance, events: Sequence[BasicEvent], altered: Set[str]
) -> dict[str, object]:
    definition = instance.definition
    aspects: dict[str, object] = {
        "type": instance.type,
        "ports": (set(instance.inputs), set(instance.outputs)),
        "loops": definition.loops,
        "exclusive modes": set(map(frozenset, groups_in(definition.exclusive))),
        "cost": instance.cost,
        "weight": instance.weight,
        "integrity level": (definition.asil, definition.dal, definition.effort),
    }
    aspects |= {f"parameter {name}": value for name, value in definition.parameters.items()}
    for name, logic in (*definition.conditions.items(), *definition.deviations.items()):
        aspects[f"logic of {name}"] = logic.split()
    for name, malfunction in definition.malfunctions.items():
        if malfunction.state is not None or malfunction.same_as is not None:
            aspects[f"setting of {name}"] = malfunction.state, malfunction.same_as
        if any(stated := (malfunction.asil, malfunction.dal, malfunction.effort)):
            aspects[f"integrity level of {name}"] = stated
        if malfunction.active is not None:
            aspects[f"`active` of {name}"] = malfunction.active.split()
        if malfunction.revealed is not None:
            aspects[f"revealed share of {name}"] = malfunction.revealed
        if malfunction.failure is False:
            aspects[f"`failure: false` of {name}"] = True
        if malfunction.safe:
            aspects[f"`safe: true` of {name}"] = True
    for event in events:
        name = event.name.removeprefix(f"{event.component}.")
        aspects[f"event {name}"] = event.name in altered
        if event.is_residual:
            aspects[f"`residual: true` of {name}"] = True
    return aspects


def _connections(system: System, renames: Renames) -> dict[str, None]:
    return dict.fromkeys(
        " -> ".join(join(renames.component(port.component), port.name) for port in (source, target))
        for source, target, _, _ in system.wires
    )


def _hazards(system: System, renames: Renames) -> dict[str, dict[str, object]]:
    def renamed(term: Term) -> object:
        if isinstance(term, Logic):
            return term.operator, term.k, [renamed(part) for part in term.terms]
        if isinstance(term, Symbol):
            return term._replace(component=renames.component(term.component))
        return term

    return {
        name: {
            "logic": renamed(system.equations[Symbol("hazard", "", name)].term),
            "severity": hazard.severity,
            "demand": hazard.demand,
            "asil": hazard.asil,
            "dal": hazard.dal,
            "safety requirement": hazard.safety_requirement,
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
