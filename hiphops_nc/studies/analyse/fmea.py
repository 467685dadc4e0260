"""The FMEA: the hazards' prime implicants, read by event."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain

from hiphops_nc.implicants.roles import Roles
from hiphops_nc.quantification.measures import Importance
from hiphops_nc.studies.analyse.results import Causes, FmeaRow
from hiphops_nc.synthesis.network import Event


@dataclass(frozen=True)
class Effects:
    """What events do to one hazard. For those `undetermined`, a limit left this incomplete."""

    direct: frozenset[str] = frozenset()
    further: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    prevents: frozenset[str] = frozenset()
    undetermined: frozenset[str] = frozenset()


def effects_from_causes(
    found: Roles,
    failing: Iterable[str],
    prevents: Iterable[str],
    unsure: Iterable[str],
    is_at_rest: bool,
) -> Effects:
    """The effects where the primes are out of reach.

    An event of `failing` can bring the hazard on, so it is failed in some prime implicant. If it is
    in no cause that was found, its co-failures are not known.
    """
    if is_at_rest:  # its one cause is the empty set, which says nothing of any event
        return Effects(prevents=frozenset(prevents), undetermined=frozenset({*unsure, *failing}))
    further = dict.fromkeys(sorted(set(failing) - found.direct), ()) | found.further
    return Effects(found.direct, further, frozenset(prevents), frozenset(unsure))


def known_to_prevent(
    causes: Causes | None, importance: Mapping[str, Importance] | None
) -> set[str]:
    """The events that some mask or repair criticality shows to be repair-critical."""
    listed = causes.listed if causes else ()
    masking = {event for cause in listed for mask in cause.unless for event in mask}
    return masking | {event for event, row in (importance or {}).items() if row.birnbaum_repair}


def fmea_rows(events: Mapping[str, Event], effects: Mapping[str, Effects]) -> tuple[FmeaRow, ...]:
    """A row for each basic event, in the order of their names."""
    by_event: dict[str, dict[str, Effects]] = defaultdict(dict)
    for hazard, each in effects.items():
        for name in chain(each.direct, each.further, each.prevents, each.undetermined):
            by_event[name][hazard] = each
    return tuple(_row(events[name], by_event.get(name, {}).items()) for name in sorted(events))


def _row(event: Event, effects: Collection[tuple[str, Effects]]) -> FmeaRow:
    name = event.name
    co_failures = {hazard: e.further[name] for hazard, e in effects if name in e.further}
    return FmeaRow(
        event=name,
        component=event.component,
        description=event.description,
        direct=tuple(hazard for hazard, e in effects if name in e.direct),
        further=tuple(co_failures),
        prevents=tuple(hazard for hazard, e in effects if name in e.prevents),
        co_failures=co_failures,
        undetermined=tuple(hazard for hazard, e in effects if name in e.undetermined),
    )
