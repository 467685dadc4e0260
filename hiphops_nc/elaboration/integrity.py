"""The integrity levels that a model asks of its hazards, and fixes or bounds for its parts."""

from collections.abc import Mapping
from dataclasses import replace

from hiphops_nc.elaboration.architecture import Architecture
from hiphops_nc.elaboration.diagnostic_log import DiagnosticLog
from hiphops_nc.elaboration.parameters import Scope
from hiphops_nc.elaboration.system import BasicEvent, Integrity, LevelRange, join
from hiphops_nc.errors import refusal
from hiphops_nc.model.definitions import Component, Malfunction
from hiphops_nc.model.located_text import place_of

# Each scheme's levels, from the least rigorous.
LETTERS: Mapping[str, tuple[str, ...]] = {
    "asil": ("QM", "A", "B", "C", "D"),
    "dal": ("E", "D", "C", "B", "A"),
}
UNSTATED = Integrity({}, None)


def stated_integrity(
    architecture: Architecture, basic: Mapping[str, BasicEvent]
) -> tuple[dict[str, Integrity], ...]:
    """What holds for each component and for each malfunction, where anything is stated.

    Each takes what it does not state from the component around it.
    """
    components: dict[str, Integrity] = {}
    events: dict[str, Integrity] = {}
    for path, instance in architecture.instances.items():
        scope = architecture.scopes[path]
        outer = UNSTATED if instance.parent is None else components.get(instance.parent, UNSTATED)
        with architecture.log.collecting():
            if (own := _within(outer, instance.definition, scope)) is not UNSTATED:
                components[path] = own
            for name, malfunction in instance.definition.malfunctions.items():
                stated = _within(own, malfunction, scope)
                if malfunction.state is None and malfunction.same_as is None:
                    if stated is not UNSTATED:
                        events[join(path, name)] = stated
                    if stated is not own and (event := basic.get(join(path, name))):
                        _note_if_no_fault(event, architecture.log)
                elif stated is not own:
                    message = f"'{name}' is no event of its own, so it has no level or effort"
                    hint = "remove `asil`, `dal` and `effort`"
                    raise refusal("bad-value", message, place_of(name), hint)
    return components, events


def _note_if_no_fault(event: BasicEvent, log: DiagnosticLog) -> None:
    if not event.is_fault:
        kind = "a circumstance" if event.kind == "circumstance" else "an initiating event"
        message = f"'{event.name}' is {kind}, so its level and effort count for nothing"
        hint = "remove them; if it is the failure of a part, give it a `rate` or a `probability`"
        log.warn("takes-no-level", message, event.place, hint)


def _within(outer: Integrity, owner: Component | Malfunction, scope: Scope) -> Integrity:
    for scheme, written in (("asil", owner.asil), ("dal", owner.dal)):
        if written is not None:
            outer = replace(outer, spans={**outer.spans, scheme: _span(scheme, written)})
    if owner.effort is not None:
        outer = replace(outer, effort=scope.known(owner.effort, "number", "an effort"))
    return outer


def _span(scheme: str, written: str) -> LevelRange:
    letters = LETTERS[scheme]
    ends = " ".join(written.upper().split()).split(" TO ")
    if len(ends) > 2 or not set(ends) <= set(letters):
        hint = f"write one of {', '.join(letters)}, or a range such as {letters[1]} to {letters[3]}"
        raise refusal("bad-value", f"`{scheme}` cannot be '{written}'", place_of(written), hint)
    levels = [letters.index(end) for end in ends]
    return LevelRange(min(levels), max(levels), place_of(written))
