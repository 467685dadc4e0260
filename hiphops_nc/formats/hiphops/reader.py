"""A HiP-HOPS model as one of ours."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from hiphops_nc.errors import Diagnostic, refusal
from hiphops_nc.formats.hiphops.logic import OPERATOR, deviation, differ, port_path, rewrite
from hiphops_nc.formats.hiphops.survey import survey
from hiphops_nc.formats.xml_tree import Node
from hiphops_nc.model.definitions import Component, Hazard, Malfunction, Model
from hiphops_nc.model.quantities import parse_quantity
from hiphops_nc.model.syntax import quote
from hiphops_nc.model.system import join
from hiphops_nc.model.text import Text

Item = TypeVar("Item")

_FORMULAS = {
    "None": {},
    "Constant": {"rate": "FailureRate", "repair_rate": "RepairRate"},
    "MTTF": {"mttf": "MTTF", "repair_rate": "RepairRate"},
    "MTTR": {"rate": "FailureRate", "mttr": "MTTR"},
    "MTTFMTTR": {"mttf": "MTTF", "mttr": "MTTR"},
    "Fixed": {"probability": "Unavailability"},
}
_ZERO = re.compile(r"(0+\.?0*([eE][-+]?[0-9]+)?)?")
_UNQUANTIFIED = ("Dormant", "Poisson", "Binomial", "Variable")


def read_hiphops(root: Node) -> Model:
    """The model of a `<Model>` element."""
    notes = survey(root)
    perspectives = list(root.all("Perspectives/Perspective"))
    filled = [each for each in perspectives if any(each.all("System/Components/Component"))]
    perspectives = filled or perspectives[:1]
    if len(perspectives) > 1:
        raise perspectives[1].unsupported("a second perspective")
    if not perspectives:
        raise root.refuse("the model has no <Perspective>", "export it again from its tool")
    reader = _Reader(_risk_time(root))
    system = reader.architecture(perspectives[0], Component(), "")
    hazards = _by_name("hazard", ((_name(n), _hazard(n)) for n in root.all("Hazards/Hazard")))
    if not hazards and not reader.outports:
        message = "the file has no <Hazard>, and no deviation is marked <SystemOutport>"
        hint = "add a hazard in its tool, or `export --to yaml` and add one under `hazards`"
        notes.append(Diagnostic("no-top-event", message, root.place, hint))
    return Model(
        system=replace(system, description=root.text("Description") or None),
        hazards={**(hazards or reader.outports)},
        name=root.text("Name") or None,
        mission_time=reader.risk_time,
        notes=(*notes, *reader.notes),
    )


class _Reader:
    def __init__(self, risk_time: float | None) -> None:
        self.risk_time = risk_time
        self.notes: list[Diagnostic] = []
        self.outports: dict[str, Hazard] = {}

    def architecture(self, owner: Node, component: Component, path: str | None) -> Component:
        """The component with the `<System>` of `owner` inside. An alternative has no `path`."""
        parts = (
            (_name(node), self._component(node, None if path is None else join(path, _name(node))))
            for node in owner.all("System/Components/Component")
        )
        components = _by_name("component", parts)
        lines = [
            wire
            for line in owner.all("System/Lines/Line")
            for wire in _connections(line, components)
        ]
        return replace(component, components=components, connections=lines)

    def _component(self, node: Node, path: str | None) -> Component:
        if _risk_time(node) not in (None, self.risk_time):
            raise next(node.all("RiskTime")).unsupported("a RiskTime that differs from the model's")
        ports: dict[str, list[str]] = {"Inport": [], "Outport": []}
        for port in node.all("Ports/Port"):
            if port.text("Type") not in ports:
                raise port.unsupported(f"a port of the type '{port.text('Type')}'")
            ports[port.text("Type")].append(_name(port))
        shell = Component(inputs=ports["Inport"], outputs=ports["Outport"])
        current = list(node.all("Implementations/Current"))
        if current[1:]:
            raise current[1].refuse("<Current> is given twice", "keep one")
        alternatives = (
            (_name(other), self._implementation(other, shell, None))
            for other in node.all("Implementations/Alternatives/Alternative")
            if not _is_set(other, "ExcludeFromOptimisation")
        )
        return replace(
            self._implementation(current[0], shell, path) if current else shell,
            description=node.text("Description") or None,
            alternatives=_by_name("alternative", alternatives),
        )

    def _implementation(self, node: Node, shell: Component, path: str | None) -> Component:
        block = node.text("HBlockType").replace(" ", "").lower() or "both"
        if block not in ("both", "refined", "notrefined"):
            raise node.unsupported(f"the HBlockType '{node.text('HBlockType')}'")
        component = replace(shell, cost=_above_0(node, "Cost"), weight=_above_0(node, "Weight"))
        if block != "notrefined":
            component = self.architecture(node, component, path)
        deviations = list(node.all("FailureData/OutputDeviations/OutputDeviation"))
        for output in deviations:
            failure_class, _, port = map(str.strip, _name(output).partition("-"))
            if path and _is_set(output, "SystemOutport") and port in shell.outputs:
                name = Text(f"{failure_class}-{path}.{port}", output.place)
                self.outports[name] = Hazard(
                    logic=Text(deviation(name, name), name.place),
                    description=output.text("Description") or None,
                    severity=_above_0(output, "Severity"),
                )
        if block == "refined":
            if deviations and not component.components:
                message = "a Refined component has no parts, and its own deviations have no effect"
                hint = "for them to count, make its HBlockType Both"
                self.notes.append(Diagnostic("no-parts", message, node.place, hint))
            return component
        events = node.all("FailureData/BasicEvents/BasicEvent")
        malfunctions = _by_name("basic event", ((_name(e), self._event(e)) for e in events))
        component = replace(component, malfunctions=malfunctions)
        written = (pair for output in deviations for pair in self._deviation(output, component))
        return replace(component, deviations=_by_name("deviation", written))

    def _deviation(self, node: Node, owner: Component) -> Iterator[tuple[Text, str]]:
        name = _name(node)
        if name.partition("-")[2].strip() not in owner.outputs:
            message = f"the deviation '{name}' matches no output, and has no effect"
            self.notes.append(Diagnostic("no-such-port", message, name.place, "name it Class-Port"))
            return

        def spelled(text: Text) -> str:
            return rewrite(
                text, lambda x: quote(x) if x in owner.malfunctions else deviation(x, text)
            )

        forms = [_causes(node), [node.text("FailureExpression")], [node.text("Logic")]]
        given = [texts for texts in forms if any(texts)]
        logic = [_any_of([spelled(text) for text in texts]) for texts in given]
        if differ([Text(text, name.place) for text in logic]):
            message = f"'{name}' has expressions that differ; this one is used"
            self.notes.append(Diagnostic("two-expressions", message, given[0][0].place, "keep one"))
        expression = Text(logic[0], given[0][0].place) if given else "FALSE"
        yield Text(deviation(name, name), name.place), expression

    def _event(self, node: Node) -> Malfunction:
        event = Malfunction(description=node.text("Description") or None)
        formulas = [
            inner for outer in node.all("UnavailabilityFormula") for inner in outer.children()
        ]
        if not formulas:
            if (text := node.text("UnavailabilityFormula")) not in ("", "None"):
                raise node.unsupported(f"the formula '{text}'")
            return event
        formula = formulas[-1]
        if formulas[1:] or formula.tag not in (*_FORMULAS, *_UNQUANTIFIED):
            raise formula.unsupported(f"the formula <{formula.tag}> here")
        if formula.tag in _UNQUANTIFIED:
            message = f"'{_name(node)}' has a {formula.tag} formula, so its numbers are unknown"
            hint = "export the model to YAML, and give its data there"
            self.notes.append(Diagnostic("unquantified", message, formula.place, hint))
            return event
        keys = _FORMULAS[formula.tag]
        for part in formula.children():
            if part.tag not in keys.values() and not _ZERO.fullmatch(part.own_text()):
                raise part.unsupported(f"<{part.tag}> inside <{formula.tag}>")
        data = {
            key: _above_0(formula, tag) if key == "repair_rate" else formula.text(tag) or "unknown"
            for key, tag in keys.items()
        }
        return replace(event, **data)  # type: ignore[arg-type]


def _name(node: Node) -> Text:
    if not (name := node.text("Name")):
        raise node.refuse(f"<{node.tag}> has no name", "add a <Name>")
    return Text(" ".join(name.split()), name.place)


def _is_set(node: Node, tag: str) -> bool:
    if (word := node.text(tag)).lower() not in ("", "false", "0", "true", "1"):
        raise refusal("bad-xml", f"<{tag}> is '{word}'", word.place, "write true or false")
    return word.lower() in ("true", "1")


def _above_0(node: Node, tag: str) -> Text | None:
    """The tool writes 0 where nothing was entered."""
    return None if _ZERO.fullmatch(text := node.text(tag)) else text


def _by_name(what: str, pairs: Iterator[tuple[Text, Item]]) -> dict[str, Item]:
    found: dict[str, Item] = {}
    for name, item in pairs:
        if name in found:
            raise refusal(
                "repeated-name", f"the {what} '{name}' is repeated", name.place, "keep one"
            )
        found[name] = item
    return found


def _risk_time(node: Node) -> float | None:
    return parse_quantity(node.text("RiskTime") or "0", "time") or None


def _causes(node: Node) -> list[Text]:
    causes = list(node.all("Causes/Cause"))
    for cause in causes:
        if parse_quantity(cause.text("Probability") or "0", "number") not in (0, 1):
            raise cause.unsupported("a cause with a probability of its own")
    return [logic for cause in causes if (logic := cause.text("FailureLogic"))]


def _any_of(expressions: list[str]) -> str:
    # Brackets keep a cause that is incomplete from borrowing its neighbour's terms.
    bracketed = " OR ".join(f"({expression})" for expression in expressions)
    return expressions[0] if len(expressions) == 1 else bracketed or "FALSE"


def _hazard(node: Node) -> Hazard:
    causes = _causes(node)
    logic = _any_of([rewrite(cause, partial(deviation, source=cause)) for cause in causes])
    return Hazard(
        logic=Text(logic, causes[0].place if causes else node.place),
        description=node.text("Description") or None,
        severity=node.text("Severity") or None,
    )


def _connections(line: Node, components: dict[str, Component]) -> Iterator[str]:
    if line.text("Type").lower() not in ("", "directed"):
        raise line.unsupported(f"a line of the type '{line.text('Type')}'")
    if line.text("Default").upper() not in ("", "OR"):
        raise line.unsupported(f"a line that joins its sources with {line.text('Default')}")
    for connection in line.all("Connections/Connection"):
        source, target = connection.text("PortExpression"), connection.text("Port")
        owner, _, port = source.rpartition(".")
        if OPERATOR.search(port if owner in components else source):
            raise connection.unsupported(f"the operator in the PortExpression '{source}'")
        if source and target:
            yield Text(f"{port_path(source)} -> {port_path(target)}", source.place)
