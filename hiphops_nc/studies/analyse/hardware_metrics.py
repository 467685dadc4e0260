"""The hardware metrics of ISO 26262-5, from the cut sets of order 1 and 2."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from hiphops_nc.elaboration.system import BasicEvent
from hiphops_nc.messages import some
from hiphops_nc.model.laws import constant_rate, data_of
from hiphops_nc.model.varied import derived, least

FaultClass = Literal["single_point", "multiple_point", "safe"]


@dataclass(frozen=True, kw_only=True)
class HardwareMetrics:
    """SPFM, LFM and PMHF. Where the first two are None, `reason` says why.

    `classes` and `rates` cover the events of the safety-related components. `latent_rates` has the
    part of each multiple-point fault's rate that is not revealed.
    """

    spfm: float | None = None
    lfm: float | None = None
    pmhf: float | None = None
    total_rate: float | None = None
    single_point_rate: float | None = None
    latent_rate: float | None = None
    classes: Mapping[str, FaultClass] = field(default_factory=dict)
    rates: Mapping[str, float | None] = field(default_factory=dict)
    latent_rates: Mapping[str, float | None] = field(default_factory=dict)
    reason: str | None = None


class Elements:
    """A model's events, by the element that they are of and by the members of common causes."""

    def __init__(self, events: Mapping[str, BasicEvent]) -> None:
        self.events = events
        self._of_component: dict[str, list[str]] = defaultdict(list)
        self._causes: dict[str, list[str]] = defaultdict(list)
        for name, event in events.items():
            for member in event.members:
                self._causes[member].append(name)
            # The system is no element, so its malfunctions have nothing to do with one another.
            if (event.component or event.is_safe) and not event.members:
                self._of_component[event.component].append(name)

    def beside(self, names: Iterable[str]) -> set[str]:
        """These events, the others of their elements, and the common causes of all those."""
        found = set(names)
        for component in {self.events[name].component for name in found}:
            found.update(self._of_component.get(component, ()))
        return found.union(*(self._causes.get(name, ()) for name in found))


def hardware_metrics(
    elements: Elements,
    cut_sets: Collection[Sequence[str]],
    routes: Mapping[str, Collection[str]],
) -> HardwareMetrics:
    """All but the PMHF, given every minimal cut set with up to two faults.

    `routes` has, for each common cause in those, the members through which it reaches the hazard.
    """
    events = elements.events
    if any(not cut_set for cut_set in cut_sets):
        return HardwareMetrics(reason="the hazard is present with nothing failed")
    faults = ([name for name in cut_set if events[name].is_fault] for cut_set in cut_sets)
    # An event that suffices in one phase or circumstance is a single point, whatever else it takes.
    orders = {name: len(own) for own in sorted(faults, key=len, reverse=True) for name in own}
    kinds: dict[int | None, FaultClass] = {1: "single_point", 2: "multiple_point", None: "safe"}
    classes = {str(n): kinds[orders.get(n)] for n in _safety_related(elements, orders, routes)}
    rates = {name: constant_rate(events[name].law) for name in classes}
    latent: dict[str, float | None] = {}
    for name in (name for name in classes if orders.get(name) == 2):
        rate = rates[name]
        revealed = _revealed(events[name], [events[each] for each in routes.get(name, ())])
        latent[name] = None if rate is None or revealed is None else rate * (1 - revealed)
    if lacking := [name for name, rate in (rates | latent).items() if rate is None]:
        # A coverage written as a probability would pass a residual fault for a multiple-point one.
        reason = f"there is no constant rate, or no revealed share, for {some(lacking, 3)}"
        return HardwareMetrics(classes=classes, rates=rates, latent_rates=latent, reason=reason)
    single = sum(rate or 0.0 for name, rate in rates.items() if orders.get(name) == 1)
    others = sum(rate or 0.0 for name, rate in rates.items() if orders.get(name) != 1)
    hidden = sum(rate for rate in latent.values() if rate is not None)
    return HardwareMetrics(
        spfm=others / (single + others) if single else 1.0,
        lfm=derived(_share_revealed, hidden, others),
        total_rate=single + others + 0.0,
        single_point_rate=single + 0.0,
        latent_rate=hidden + 0.0,
        classes=classes,
        rates=rates,
        latent_rates=latent,
    )


def _share_revealed(hidden: float, whole: float) -> float:
    return 1 - hidden / whole if hidden else 1.0


def _safety_related(
    elements: Elements, in_cut_sets: Collection[str], routes: Mapping[str, Collection[str]]
) -> list[str]:
    """The faults that make up Λ, in the order of their names."""
    reaching = {member for name in in_cut_sets for member in routes.get(name, [name])}
    related = elements.beside(reaching).union(in_cut_sets)
    return sorted(name for name in related if elements.events[name].is_fault)


def _revealed(event: BasicEvent, routes: Sequence[BasicEvent]) -> float | None:
    """A common cause stays latent in whichever of the members that matter reveals least."""
    takes_after_them = all(_mending(member) == _mending(event) for member in routes)
    shares = [
        each.revealed for each in (routes if routes and takes_after_them else [event, *routes])
    ]
    return None if None in shares else least(share for share in shares if share is not None)


def _mending(event: BasicEvent) -> object:
    data = data_of(event.law) if event.law else {}
    return data.get("repair_rate"), data.get("first_test")
