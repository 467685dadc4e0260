"""Open-PSA files to a model: each gate is a condition, and each gate that none uses a hazard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from hiphops_nc.elaboration.elaborate import DEFAULT_MISSION_TIME
from hiphops_nc.elaboration.hazards import TARGETS
from hiphops_nc.errors import Diagnostic
from hiphops_nc.formats.files.limits import MAX_CARDINALITY_TEXT
from hiphops_nc.formats.files.xml_tree import Node
from hiphops_nc.formats.open_psa.alignments import with_alignment
from hiphops_nc.formats.open_psa.markup import check_markup
from hiphops_nc.formats.open_psa.names import (
    ASSUMED,
    MISSION_TIME,
    Definition,
    Names,
    content,
    own_attributes,
    role_of,
)
from hiphops_nc.formats.open_psa.stochastic import Stochastic, written
from hiphops_nc.model.definitions import (
    CommonCause,
    Component,
    Hazard,
    HazardSource,
    Malfunction,
    Model,
    Quantity,
)
from hiphops_nc.model.expressions import quote
from hiphops_nc.model.located_text import Text

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENT_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-rule",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
)
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_ARGUMENT_COUNTS = {"not": 1, "imply": 2}


def read_open_psa(
    roots: Sequence[Node], mission_time: float | None, parameters: Mapping[str, Quantity]
) -> tuple[Model, dict[str, float | None]]:
    """The model of these files together, and the value of each parameter that its data use."""
    reader = Reader(roots)
    return reader.model(mission_time, parameters), reader.values


@dataclass(frozen=True)
class _Gates(HazardSource):
    """Any gate can be a hazard. Holds the description of each."""

    descriptions: Mapping[str, str | None]

    def names(self, model: Model) -> list[str]:
        return [str(name) for name in model.system.conditions if name in self.descriptions]

    def with_hazards(self, model: Model, names: Sequence[str]) -> Model:
        gates = {str(name): name for name in model.system.conditions if name in self.descriptions}
        added = {
            gates[name]: Hazard(logic=quote(name), description=self.descriptions[name])
            for name in names
            if name in gates
        }
        return replace(model, hazards={**model.hazards, **added})


class Reader:
    """The definitions of some files, from which `model` makes a model."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self.roots = roots
        self.exported = next(filter(None, map(own_attributes, roots)), {})
        self.events, self.parameters, self.group_names = Names(), Names(), Names()
        self.groups: list[tuple[Definition, list[Definition]]] = []
        self.alignment: Node | None = None
        self.notes: dict[str, Diagnostic] = {}
        self.values: dict[str, float | None] = {}
        self.uses: dict[str, list[str]] = {}
        self.malfunctions: dict[str, Malfunction] = {}
        for root in roots:
            self._collect(root, (), "public")
        self.names = self._final_names()

    def model(self, mission_time: float | None, given: Mapping[str, Quantity]) -> Model:
        time = mission_time
        # Our export keeps the mission time in a parameter, which its reader may have changed.
        saved = self.parameters.by_name.get(MISSION_TIME) if self.exported else None
        if saved and time is None:
            time = Stochastic(self.parameters, DEFAULT_MISSION_TIME, given).hours(saved)
        numbers = Stochastic(self.parameters, DEFAULT_MISSION_TIME if time is None else time, given)
        if saved and time is not None:
            numbers.values[MISSION_TIME] = numbers.time
        is_untouched = mission_time is None and MISSION_TIME not in given
        is_assumed = is_untouched and time == DEFAULT_MISSION_TIME and ASSUMED in self.exported
        conditions: dict[str, str] = {}
        for definition in self.events.by_name.values():
            node, name = definition.node, self.names[definition.name]
            if node.tag == "define-gate":
                self.uses[definition.name] = []
                conditions[name] = Text(self._formula(_only(node), definition), node.place)
            elif node.tag != "basic-event":
                self.malfunctions[name] = self._event(definition, numbers)
        groups = {
            group.name: self._group(group, members, numbers) for group, members in self.groups
        }
        hazards = self._hazards(conditions)
        gates = {
            self.names[name]: self._description(self.events.by_name[name].node)
            for name in self.uses
        }
        for parameter, value in numbers.values.items():
            if not saved or parameter != MISSION_TIME:
                self.values[str(parameter)] = None if value.varies else value.number
        unknown = [note for root in self.roots for note in check_markup(root)]
        trees = [t.attribute("name") for root in self.roots for t in root.all("define-fault-tree")]
        model = Model(
            system=Component(malfunctions=self.malfunctions, conditions=conditions),
            hazards=dict(hazards),
            name=self.exported.get("name") or self.roots[0].optional("name") or ", ".join(trees),
            mission_time=None if is_assumed else time,
            flight_time=self.exported.get("flight_time"),
            common_causes=dict(groups.items()),
            notes=(*self.notes.values(), *numbers.notes.values(), *unknown),
            hazard_source=_Gates(gates),
        )
        return with_alignment(model, self.alignment, self._setting) if self.alignment else model

    def _setting(self, node: Node) -> tuple[str, bool]:
        found = self.events.require(node, (), "house-event")
        if found.node.tag != "define-house-event" or _only(node).tag != "constant":
            raise node.refuse(f"'{found.name}' cannot be set so", "give a house event a <constant>")
        return self.names[found.name], _truth(_only(node))

    def _collect(self, container: Node, path: tuple[str, ...], role: str) -> None:
        for node in content(container):
            if node.tag in _CONTAINERS:
                inner = path if node.tag == "model-data" else (*path, node.attribute("name"))
                self._collect(node, inner, role_of(node, role))
            elif node.tag in ("define-gate", "define-basic-event", "define-house-event"):
                self.events.define(node, path, role)
            elif node.tag == "define-parameter":
                self.parameters.define(node, path, role)
            elif node.tag == "define-CCF-group":
                group = self.group_names.define(node, path, role)
                members = _all_of(node, "members", "basic-event")
                inner_role = role_of(node, role)
                self.groups.append(
                    (group, [self.events.define(m, path, inner_role) for m in members])
                )
            elif node.tag == "define-alignment" and self.alignment:
                raise node.unsupported("a second alignment")
            elif node.tag == "define-alignment":
                self.alignment = node
            elif node.tag in _EVENT_TREES:
                hint = "only the fault trees are analysed"
                self._note("event-tree", "event trees are left out", node, hint)
            else:
                raise node.unsupported(f"<{node.tag}>")

    def _note(self, code: str, message: str, node: Node, hint: str) -> None:
        self.notes.setdefault(code, Diagnostic(code, message, node.place, hint))

    def _final_names(self) -> dict[str, Text]:
        """In our own export the labels are the names. Events come first, as gates may share one."""
        names = {str(name): definition.name for name, definition in self.events.by_name.items()}
        if self.exported:
            taken: set[str] = set()
            definitions = self.events.by_name.values()
            for node, name, _ in sorted(definitions, key=lambda d: d.node.tag == "define-gate"):
                label = node.text("label") or name
                while label in taken:
                    label = Text(f"{label} ({name})", node.place)
                taken.add(label)
                names[name] = label
        return names

    def _description(self, node: Node) -> str | None:
        text = own_attributes(node).get("description") if self.exported else node.text("label")
        return text or None

    def _event(self, definition: Definition, numbers: Stochastic) -> Malfunction:
        node, numbers.subject = definition.node, str(self.names[definition.name])
        if node.tag == "define-house-event":
            data = Malfunction(state=bool(content(node)) and _truth(_only(node)))
            if not content(node):
                message = f"the house event '{definition.name}' has no value, so it is false"
                self._note("no-state", message, node, "give it a <constant>")
        else:
            data = (
                numbers.malfunction(_only(node), definition.path)
                if content(node)
                else Malfunction()
            )
        extra = own_attributes(node) if self.exported else {}
        if extra.get("failure", "false") != "false":
            message = f"the attribute `failure` is '{extra['failure']}'"
            raise node.refuse(message, "write false for a circumstance, or leave it out")
        return replace(
            data,
            description=self._description(node),
            frequency=extra.get("frequency") or data.frequency,
            failure=False if "failure" in extra else None,
        )

    def _group(
        self, group: Definition, members: list[Definition], numbers: Stochastic
    ) -> CommonCause:
        node, path, numbers.subject = group.node, group.path, str(group.name)
        key = _GROUP_MODELS.get(node.attribute("model"))
        distributions = list(node.all("distribution"))
        factors = [*node.all("factor"), *_all_of(node, "factors", "factor")]
        for part in content(node):
            if part.tag not in ("members", "distribution", "factor", "factors"):
                raise part.unsupported(f"<{part.tag}> inside <{node.tag}>")
        if not key or len(distributions) != 1 or not factors or (key == "beta" and factors[1:]):
            hint = f"it needs a model ({', '.join(_GROUP_MODELS)}), a distribution and its factors"
            raise node.refuse(f"the common-cause group '{group.name}' is incomplete", hint)
        first = {"beta": len(members), "mgl": 2}.get(key, 1)
        levels = {_whole(f, "level", first + i): f for i, f in enumerate(factors)}
        if key != "beta" and sorted(levels) != list(range(first, first + len(factors))):
            raise node.refuse(
                f"the levels of '{group.name}' have a gap", f"count them from {first}"
            )
        values = [numbers.plain(_only(levels[level]), path) for level in sorted(levels)]
        if any(value.varies for value in values):
            raise node.unsupported("a common-cause factor that depends on time")
        data = numbers.malfunction(_only(distributions[0]), path, is_split=True)
        names = [self.names[member.name] for member in members]
        self.malfunctions.update(dict.fromkeys(names, data))
        shares = [written(value.number, node) for value in values]
        cause = CommonCause(members=names, description=self._description(node), split="probability")
        return replace(cause, **{key: shares[0] if key == "beta" else shares})  # type: ignore[arg-type]

    def _formula(self, node: Node, gate: Definition) -> str:
        tag = node.tag
        if tag in (*_REFERENCES, "constant") and content(node):
            raise node.refuse(f"<{tag}> cannot hold other elements", "close it with />")
        if tag in _REFERENCES:
            return self._reference(node, gate)
        if tag == "constant":
            return "TRUE" if _truth(node) else "FALSE"
        children = node.children()
        terms = [self._formula(child, gate) for child in children]
        terms = [
            t if c.tag in _REFERENCES else f"({t})" for c, t in zip(children, terms, strict=True)
        ]
        if not terms or len(terms) != _ARGUMENT_COUNTS.get(tag, len(terms)):
            raise node.refuse(f"<{tag}> cannot have {len(terms)} arguments", "check its content")
        # `iff` is associative, so a chain of them is true when an even number of terms are false.
        if tag == "iff" and len(terms) % 2:
            tag = "xor"
        if tag in ("and", "or", "xor"):
            return f" {tag.upper()} ".join(terms)
        if tag in ("not", "nand", "nor", "iff"):
            joined = {"nand": " AND ", "nor": " OR ", "iff": " XOR "}.get(tag, "").join(terms)
            return f"NOT {joined}" if tag == "not" else f"NOT ({joined})"
        if tag == "imply":
            return f"NOT {terms[0]} OR {terms[1]}"
        if tag not in ("atleast", "cardinality"):
            raise node.unsupported(f"<{tag}>")
        least, listed = _whole(node, "min"), ", ".join(terms)
        if tag == "atleast" and "max" in node.element.attrib:
            raise node.refuse("<atleast> has no max", "use <cardinality>")
        most = _whole(node, "max") if tag == "cardinality" else None
        if most is not None and most < least:
            raise node.refuse(f"max, {most}, is below min, {least}", "swap them")
        if most is None or most >= len(terms):
            return f"ATLEAST({least}, {listed})"
        if most == least:
            return f"EXACTLY({least}, {listed})"
        # The terms are written twice, so nesting doubles the text at each level.
        if len(listed) > MAX_CARDINALITY_TEXT:
            raise node.refuse("<cardinality> nests too deeply", "name its inner formulas as gates")
        return f"ATLEAST({least}, {listed}) AND NOT ATLEAST({most + 1}, {listed})"

    def _reference(self, node: Node, gate: Definition) -> str:
        kind = node.optional("type") or node.tag
        if kind in ("basic-event", "event") and not self.events.find(node, gate.path):
            name = node.attribute("name")
            self.malfunctions.setdefault(name, Malfunction())
            message = f"the basic event '{name}' is not defined, so its numbers are unknown"
            hint = "check its spelling, or give the file that defines it"
            self._note("undefined-event", message, node, hint)
            return quote(name)
        found = self.events.require(node, gate.path, kind)
        if kind not in ("event", found.node.tag.removeprefix("define-")):
            message = f"'{found.name}' is no {kind}"
            raise node.refuse(message, f"it is defined at {found.node.place}")
        self.uses[gate.name].append(found.name)
        return quote(self.names[found.name])

    def _hazards(self, conditions: dict[str, str]) -> dict[str, Hazard]:
        """Move the gates that no other uses out of the conditions."""
        try:
            TopologicalSorter(self.uses).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"gates use one another in a circle: {' -> '.join(cycle)}"
            raise self.events.by_name[cycle[0]].node.refuse(message, "break the circle") from None
        used = {name for names in self.uses.values() for name in names}
        hazards: dict[str, Hazard] = {}
        for name in self.uses:
            if name not in used:
                node = self.events.by_name[name].node
                extra = own_attributes(node)
                title = (self.exported and node.text("label")) or name
                if title in hazards:
                    raise node.refuse(f"two top gates have the label '{title}'", "change one")
                hazards[title] = Hazard(
                    logic=conditions.pop(self.names[name]),
                    description=self._description(node),
                    severity=extra.get("severity"),
                    demand=extra.get("demand"),
                    target={key: extra[key] for key in extra if key in TARGETS},
                )
        return hazards


def _only(node: Node) -> Node:
    if len(inside := content(node)) != 1:
        raise node.refuse(f"<{node.tag}> holds {len(inside)} expressions", "give it exactly one")
    return inside[0]


def _all_of(node: Node, plural: str, tag: str) -> list[Node]:
    found = [item for outer in node.all(plural) for item in outer.children()]
    for item in found:
        if item.tag != tag:
            raise item.refuse(f"<{plural}> cannot hold <{item.tag}>", f"write <{tag}>")
    return found


def _truth(node: Node) -> bool:
    if (value := node.attribute("value")) not in ("true", "false", "1", "0"):
        raise node.refuse(f"'{value}' is no truth value", "write true or false")
    return value in ("true", "1")


def _whole(node: Node, name: str, default: int | None = None) -> int:
    if default is not None and name not in node.element.attrib:
        return default
    value = node.attribute(name).removeprefix("+")
    if not (value.isascii() and value.isdigit() and len(value) < 10):
        raise node.refuse(f"{name} is '{value}'", "write a whole number")
    return int(value)
