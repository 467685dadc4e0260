"""Collected formulas, with a copy of each gate that a path's house events change."""

from collections.abc import Mapping
from functools import cached_property

from hiphops_nc.formats.files.limits import MAX_EVENT_TREE_STEPS
from hiphops_nc.formats.files.xml_tree import Node
from hiphops_nc.formats.open_psa.gates import Gates, formula, operand
from hiphops_nc.formats.open_psa.names import only
from hiphops_nc.model.expressions import quote
from hiphops_nc.model.located_text import Text

_Houses = tuple[tuple[str, bool], ...]


class Flavours:
    """`conditions` has the copies, and `collected` the gates that paths use as they are."""

    def __init__(self, gates: Gates) -> None:
        self.gates = gates
        self.conditions: dict[str, str] = {}
        self.collected: set[str] = set()
        self.steps = 0
        self._copies: dict[tuple[str, _Houses], Text] = {}
        self._unwritten: list[tuple[str, _Houses]] = []

    def spend(self, node: Node, steps: int = 1) -> None:
        """Count work, as named branches and rules can double it at each level."""
        self.steps += steps
        if self.steps > MAX_EVENT_TREE_STEPS:
            message = f"the event trees unfold into over {MAX_EVENT_TREE_STEPS:,} steps"
            raise node.refuse(message, "set and test fewer events along the paths", "limit")

    def term(self, node: Node, houses: Mapping[str, bool]) -> str:
        """A formula under these house events, as an operand of AND."""
        text = self._formula(node, (), houses)
        while self._unwritten:
            gate, own = copy = self._unwritten.pop()
            definition = self.gates.events.by_name[gate]
            self.spend(node, len(self.gates.uses[gate]))
            logic = self._formula(only(definition.node), definition.path, dict(own))
            self.conditions[self._copies[copy]] = Text(logic, definition.node.place)
        return text if node.tag == "not" else operand(node, text)

    def _formula(self, node: Node, path: tuple[str, ...], houses: Mapping[str, bool]) -> str:
        def spelt(reference: Node) -> str:
            if not (found := self.gates.meant_by(reference, path)):
                return quote(reference.attribute("name"))
            name = self.gates.names[found.name]
            if name in houses:
                return str(houses[name]).upper()
            below = self._houses_below.get(found.name, ()) if houses else ()
            if not (own := tuple(sorted(item for item in houses.items() if item[0] in below))):
                self.collected.add(name)
                return quote(name)
            if (copy := (found.name, own)) not in self._copies:
                values = ", ".join(f"{house}={str(value).lower()}" for house, value in own)
                self._copies[copy] = self.gates.free_name(f"{name} [{values}]", found.node)
                self._unwritten.append(copy)
            return quote(self._copies[copy])

        return formula(node, spelt)

    @cached_property
    def _houses_below(self) -> dict[str, frozenset[str]]:
        below: dict[str, frozenset[str]] = {}
        for name in self.gates.inputs_first():
            is_house = self.gates.events.by_name[name].node.tag == "define-house-event"
            own = frozenset([self.gates.names[name]] if is_house else [])
            below[name] = own.union(*(below[used] for used in self.gates.uses.get(name, ())))
        return below
