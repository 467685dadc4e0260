"""The network of fault trees that all hazards of a model share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from hiphops_nc.elaboration.system import Span
from hiphops_nc.errors import Diagnostic, Place
from hiphops_nc.model.laws import Law

Operator = Literal["and", "or", "not", "xor", "atleast", "exactly"]


@dataclass(frozen=True, slots=True)
class Event:
    """A basic event, named by its path. With no `law` its numbers are unknown.

    `component` is the path of its owner, and "" for the system itself.
    """

    name: str
    law: Law | None = None
    component: str = ""
    description: str | None = None
    place: Place | None = None
    is_circumstance: bool = False


@dataclass(frozen=True, slots=True)
class Constant:
    """TRUE or FALSE. A house event has a name, and `DURING` the `phase` in which it is true."""

    value: bool
    name: str | None = None
    place: Place | None = None
    phase: str | None = None


@dataclass(frozen=True, slots=True)
class Order:
    """A `PAND` or `POR` with all its inputs. Its copies in a solved loop have the same `number`."""

    kind: Literal["pand", "por"]
    inputs: tuple[int, ...]
    number: int


@dataclass(frozen=True, slots=True)
class Trigger:
    """While this node is false, an event fails at `dormancy` times its rate."""

    node: int
    dormancy: float


@dataclass(frozen=True, slots=True)
class Gate:
    """An operator over earlier nodes. An input may be repeated, and then counts twice.

    A gate that stands for a deviation (`Omission-S1.out`), a condition or a hazard has that
    `name`, and may have a single input. A deviation's gate also has its `port`.
    Each copy of a deviation in a solved loop has the same name.
    With an `order` it is the AND that some order of failures could make true.
    """

    operator: Operator
    inputs: tuple[int, ...]
    k: int = 0
    name: str | None = None
    component: str = ""
    port: str | None = None
    place: Place | None = None
    order: Order | None = None

    @property
    def passes_on(self) -> bool:
        """Whether it only gives its one input another name."""
        return len(self.inputs) == 1 and self.operator in ("and", "or", "xor") and not self.order

    @property
    def sign(self) -> str:
        """Its operator as a drawing shows it, such as `ATLEAST 2 of 3`."""
        if self.operator in ("atleast", "exactly"):
            return f"{self.operator.upper()} {self.k} of {len(self.inputs)}"
        return (self.order.kind if self.order else self.operator).upper()


Node = Event | Constant | Gate


@dataclass(frozen=True, slots=True)
class Loop:
    """Deviations that depend on one another, and the fixed point that was taken."""

    deviations: tuple[str, ...]
    solved: Literal["least", "greatest"]


@dataclass(frozen=True)
class Network:
    """An acyclic graph. A node is known by its index, and comes after all its inputs.

    `tops` gives each hazard's gate. `events` holds every basic event of the model, also those
    that no hazard reaches, which are not among the nodes. Of each group in `exclusive`, one at most
    is failed. With `phases`, the constants are those of the last. `orders` has, by number, the
    copy of each ordered gate whose inputs decide it, and `triggers` those of the events that wait.
    """

    nodes: tuple[Node, ...]
    tops: Mapping[str, int]
    events: Mapping[str, Event]
    loops: tuple[Loop, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    exclusive: tuple[tuple[str, ...], ...] = ()
    phases: tuple[Span, ...] = ()
    orders: tuple[Order, ...] = ()
    triggers: Mapping[str, Trigger] = field(default_factory=dict)

    @property
    def is_dynamic(self) -> bool:
        """Whether it has standby or order anywhere."""
        return bool(self.orders or self.triggers)

    @cached_property
    def circumstances(self) -> frozenset[str]:
        """The events that are no failures."""
        return frozenset(name for name, event in self.events.items() if event.is_circumstance)

    @cached_property
    def waiting(self) -> frozenset[str]:
        """The events with a trigger and their rivals, whose laws do not give their chances."""
        return frozenset({*self.triggers, *self.rivals_of(self.triggers)})

    def in_phase(self, name: str) -> "Network":
        """The ordinary network that holds during one phase."""
        if name not in self._by_phase:
            nodes = (
                replace(node, value=node.phase == name, phase=None)
                if isinstance(node, Constant) and node.phase is not None
                else node
                for node in self.nodes
            )
            self._by_phase[name] = replace(self, nodes=tuple(nodes), phases=())
        return self._by_phase[name]

    def groups_of(self, events: Iterable[str]) -> list[tuple[str, ...]]:
        """The groups of modes that hold any of these events, in their own order."""
        places = {place for event in events for place in self.groups_by_mode.get(event, ())}
        return [self.exclusive[place] for place in sorted(places)]

    @cached_property
    def as_written(self) -> "Network":
        """The network to draw, in which a POR has all its inputs."""
        nodes = (
            replace(n, inputs=n.order.inputs) if isinstance(n, Gate) and n.order else n
            for n in self.nodes
        )
        return replace(self, nodes=tuple(nodes)) if self.orders else self

    def rivals_of(self, events: Iterable[str]) -> set[str]:
        """The modes that these events exclude."""
        failed = set(events)
        return {mode for group in self.groups_of(failed) for mode in group} - failed

    def cone(self, roots: Iterable[int]) -> list[int]:
        """The nodes that `roots` depend on, themselves included, inputs first."""
        pending = list(roots)
        reached = set(pending)
        while pending:
            node = self.nodes[pending.pop()]
            if isinstance(node, Gate):
                fresh = set(node.inputs) - reached
                reached |= fresh
                pending.extend(fresh)
        return sorted(reached)

    def events_below(self, roots: Iterable[int]) -> list[Event]:
        """The basic events that `roots` depend on."""
        return [node for index in self.cone(roots) if isinstance(node := self.nodes[index], Event)]

    def events_of(self, hazard: str) -> tuple[Event, ...]:
        """The basic events that a hazard depends on."""
        if hazard not in self._events_by_hazard:
            self._events_by_hazard[hazard] = tuple(self.events_below([self.tops[hazard]]))
        return self._events_by_hazard[hazard]

    def in_each_phase(self) -> list["Network"]:
        """The network during each phase, or itself if the mission has none."""
        return [self.in_phase(phase.name) for phase in self.phases] or [self]

    def tree(self, hazard: str) -> "FaultTree":
        """The fault tree of one hazard."""
        return FaultTree(self, hazard)

    @cached_property
    def _by_phase(self) -> dict[str, "Network"]:
        return {}

    @cached_property
    def _events_by_hazard(self) -> dict[str, tuple[Event, ...]]:
        return {}

    @cached_property
    def groups_by_mode(self) -> dict[str, list[int]]:
        """For each mode, the places in `exclusive` of its groups."""
        places: dict[str, list[int]] = {}
        for place, group in enumerate(self.exclusive):
            for mode in group:
                places.setdefault(mode, []).append(place)
        return places


@dataclass(frozen=True)
class FaultTree:
    """One hazard's part of a network."""

    network: Network
    hazard: str

    @property
    def top(self) -> int:
        """The index of the hazard's gate."""
        return self.network.tops[self.hazard]

    @property
    def events(self) -> tuple[Event, ...]:
        """The basic events that it depends on."""
        return self.network.events_of(self.hazard)

    @property
    def exclusive(self) -> list[tuple[str, ...]]:
        """Each group of which the tree mentions several modes, with just those."""
        if not self.network.exclusive:
            return []
        mentioned = {event.name for event in self.events}
        whole = self.network.groups_of(mentioned)
        groups = (tuple(mode for mode in group if mode in mentioned) for group in whole)
        return [group for group in groups if len(group) > 1]

    def _repr_svg_(self) -> str:
        from hiphops_nc.reports.html.notebook import tree_svg

        return tree_svg(self)
