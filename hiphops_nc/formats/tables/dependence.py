"""Notices of rows that cut data off from a phase, a distribution or a parameter of the system."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from hiphops_nc.elaboration.architecture import Architecture
from hiphops_nc.elaboration.diagnostic_log import DiagnosticLog
from hiphops_nc.elaboration.parameters import Origin, Scope
from hiphops_nc.elaboration.system import join
from hiphops_nc.elaboration.types import MAX_COMPONENTS
from hiphops_nc.errors import Diagnostic, ModelError, Place
from hiphops_nc.formats.failure_keys import quantities_of
from hiphops_nc.formats.xml_models import trace_of
from hiphops_nc.messages import some
from hiphops_nc.model.definitions import Component, Model
from hiphops_nc.model.located_text import place_of


class _Entry(NamedTuple):
    """An event's data or a parameter's value: where it is written, and what it depends on."""

    place: Place | None
    origins: set[Origin]


def lost_dependence(before: Model, after: Model) -> tuple[Diagnostic, ...]:
    """One notice for each parameter or distribution that no longer reaches some replaced data."""
    try:
        old = {key: entry for key, entry in _entries(before) if entry.origins}
        new = dict(_entries(after)) if old else {}
    except ModelError:  # the analysis tells of it
        return ()
    losses: dict[Origin, list[tuple[str, Place | None]]] = defaultdict(list)
    for key, entry in old.items():
        if key in new and (new[key].place != entry.place or entry.place is None):
            lost = entry.origins - new[key].origins
            for origin in sorted(lost):
                # A parameter that is a distribution is told of once.
                if origin.is_distribution or Origin(origin.name, True) not in lost:
                    losses[origin].append((f"'{key[1]}'", new[key].place))
    return tuple(_notice(before, origin, cut_off) for origin, cut_off in losses.items())


def _notice(model: Model, origin: Origin, cut_off: list[tuple[str, Place | None]]) -> Diagnostic:
    phases = [f"'{name}'" for name, phase in model.phases.items() if origin.name in phase.set]
    if origin.is_distribution:
        what, effect = "the distribution", "the samples do not vary them with it"
    else:
        what, effect = "the parameter", "--set and sweeps of it do not reach them"
    if phases:
        effect = f"they do not follow it in the phase {some(phases, 3)}"
    names = some([name for name, _ in cut_off], 3)
    message = (
        f"the table replaces data of {names} that depended on {what} '{origin.name}', so {effect}"
    )
    hint = "to keep that, name the parameter in the cell, as in a formula of the model"
    return Diagnostic("lost-dependence", message, cut_off[0][1], hint)


def _entries(model: Model) -> Iterator[tuple[tuple[str, str], _Entry]]:
    if trace := trace_of(model):
        from hiphops_nc.formats.open_psa.tracing import origins_of

        for name in model.system.malfunctions:
            data = trace.malfunctions.get(name, model.system.malfunctions[name])
            numbers = [*trace.read.get(name, ()), *quantities_of(data).values()]
            yield ("event", name), _Entry(place_of(name), origins_of(numbers))
        for name, number in trace.parameters.items():
            yield ("parameter", name), _Entry(None, origins_of([number]))
        return
    architecture = Architecture(model, DiagnosticLog())
    instances = architecture.instances.items()
    current = ((path, each.definition, architecture.scopes[path]) for path, each in instances)
    for path, definition, scope in chain(current, _alternatives(architecture)):
        for name, data in definition.malfunctions.items():
            origins = scope.origins(quantities_of(data).values())
            yield ("event", join(path, name)), _Entry(place_of(name), origins)
        for name, value in definition.parameters.items():
            yield ("parameter", join(path, name)), _Entry(place_of(value), scope.origins([name]))


def _alternatives(architecture: Architecture) -> Iterator[tuple[str, Component, Scope]]:
    """Each alternative and all inside it, with the parameters that it would see in its place."""
    pending: list[tuple[str, Component, Scope, frozenset[int]]] = [
        (f"{path}[{name}]", other, architecture.scopes[instance.parent or ""], frozenset())
        for path, instance in architecture.instances.items()
        for name, other in instance.definition.alternatives.items()
    ]
    # `explore` refuses alternatives that are broken, endless or too many.
    for path, written, outer, enclosing in islice(pending, MAX_COMPONENTS):  # the list grows
        if id(written) in enclosing:
            continue
        try:
            whole = architecture.types.applied(written)
        except ModelError:
            continue
        scope, inside = outer.inner(whole.parameters, architecture.log), enclosing | {id(written)}
        yield path, whole, scope
        pending += ((join(path, n), part, scope, inside) for n, part in whole.components.items())
        pending += ((f"{path}[{n}]", part, outer, inside) for n, part in whole.alternatives.items())
