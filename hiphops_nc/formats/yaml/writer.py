"""A model as one YAML file, with the types that it uses."""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import yaml

from hiphops_nc.errors import refusal
from hiphops_nc.model.definitions import Component, Hazard, Malfunction, Model

_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(e[-+]?[0-9]+)?")
_PADDING = re.compile(r"(?:\.0*|(\.[0-9]*[1-9])0*)(?=e|$)")
_NEXT_BLOCK = re.compile(r"(?<=\n)(?=  [^\s:][^\n]*:\n)")
_WIDTH = 100
_NO_UNIT = "# The source gave its times and rates no unit. Here they are hours and per hour.\n"
_NO_NUMBERS = ("description", "weibull", "state", "same_as", "safe", "failure", "source")
_ON_ONE_LINE = (
    "inputs",
    "outputs",
    "ignores",
    "loops",
    "members",
    "mgl",
    "alpha",
    "phi",
    "target",
    "exclusive",
)


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        """Lists are indented under their keys, as maps are."""
        super().increase_indent(flow, False)


def write_yaml(model: Model) -> str:
    """Text that reads back as the same model, and needs no library."""
    system = {field.name: getattr(model.system, field.name) for field in fields(Component)}
    time = model.mission_time
    head = {
        "format": 1,
        "name": model.name,
        "description": system.pop("description"),
        "mission_time": f"{_tidy(time)} {model.time_unit or ''}".strip()
        if isinstance(time, int | float)
        else time,
        "flight_time": model.flight_time,
    }
    body = {
        "parameters": system.pop("parameters"),
        "phases": model.phases,
        "types": _used_types(model),
        **system,
        "common_causes": {**model.system.common_causes, **model.common_causes},
        "hazards": model.hazards,
    }
    try:
        sections = [_given(head), *({key: value} for key, value in _given(body).items())]
        note = "" if model.time_unit else _NO_UNIT
        return note + "\n".join(map(_section, sections))
    except RecursionError:
        hint = "move inner components into types"
        raise refusal("limit", "the model nests too deeply to be written", hint=hint) from None


def _section(entries: Mapping[str, object]) -> str:
    text = str(yaml.serialize(_node(entries, ""), Dumper=_Dumper, allow_unicode=True, width=_WIDTH))
    if entries.keys() <= {"types", "components"}:
        key, _, rest = text.partition("\n")
        return key + "\n" + _NEXT_BLOCK.sub("\n", rest)
    return text


def _used_types(model: Model) -> dict[str, Component]:
    used = set()
    pending = [model.system]
    while pending:
        component = pending.pop()
        pending += [*component.components.values(), *component.alternatives.values()]
        if component.type and component.type in model.types and component.type not in used:
            used.add(component.type)
            pending.append(model.types[component.type])
    return {name: component for name, component in model.types.items() if name in used}


def _given(entries: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in entries.items() if value not in (None, (), [], {})}


def _node(value: object, key: str, parent: str = "") -> yaml.Node:
    flow = key in _ON_ONE_LINE or key == "weibull"
    if isinstance(value, Malfunction):
        data = _given({field.name: getattr(value, field.name) for field in fields(value)})
        flow = not value.description
        value = {k: v if k in _NO_NUMBERS else _tidy(v) for k, v in data.items()}
    elif is_dataclass(value):
        entries = _given({field.name: getattr(value, field.name) for field in fields(value)})
        value = value.logic if isinstance(value, Hazard) and len(entries) == 1 else entries
    if isinstance(value, Mapping):
        flow |= parent == "components" and set(value) <= {"type", "parameters"}
        pairs = [(_scalar(name), _node(item, name, key)) for name, item in value.items()]
        return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=flow)
    if isinstance(value, list | tuple):
        return yaml.SequenceNode(
            "tag:yaml.org,2002:seq", [_node(item, key) for item in value], flow_style=flow
        )
    return _scalar(value)


def _tidy(quantity: object) -> str:
    """Without the zeros that other tools pad a number with."""
    text = str(quantity)
    return _PADDING.sub(r"\1", text) if _NUMBER.fullmatch(text) else text


def _scalar(value: object) -> yaml.Node:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    tag = "tag:yaml.org,2002:str"
    if isinstance(value, bool) or _NUMBER.fullmatch(text):
        # With the tag that it would get anyway, a number needs no quotes.
        tag = yaml.resolver.Resolver().resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    return yaml.ScalarNode(tag, text)
