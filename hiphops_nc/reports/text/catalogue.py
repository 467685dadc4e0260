"""Component types, described for the terminal and for the manual."""

from collections.abc import Iterator, Mapping
from textwrap import fill

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from hiphops_nc.elaboration.types import groups_in
from hiphops_nc.model.definitions import Component, Malfunction

Libraries = Mapping[str, Mapping[str, Component]]


def listing(libraries: Libraries) -> RenderableType:
    """Each library's types, with the first sentence of their descriptions."""
    table = Table("Library", "Type", "What it is", box=None, pad_edge=False)
    for library, types in libraries.items():
        for row, (name, part) in enumerate(types.items()):
            summary = (part.description or "").partition(". ")[0].removesuffix(".")
            table.add_row(Text("" if row else library), Text(name), Text(summary))
    return table


def details(library: str, name: str, part: Component) -> RenderableType:
    """Everything about one type."""
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold", no_wrap=True)
    facts.add_column(overflow="fold")
    for label, lines in _facts(part):
        facts.add_row(label, Text("\n".join(lines)))
    heading = Text.assemble((name, "bold"), f", from libraries: [{library}]")
    return Group(heading, Text(part.description or ""), Padding(facts, (1, 0, 0, 0), expand=False))


def markdown(libraries: Libraries) -> str:
    """The catalogue of the manual."""
    blocks = []
    for library, types in libraries.items():
        blocks.append(f"## Library `{library}`")
        for name, part in types.items():
            rows = (
                f"{'' if row else label:14}{line}"
                for label, lines in _facts(part)
                for row, line in enumerate(lines)
            )
            description = fill(part.description or "", 100)
            blocks += [f"### {name}", description, "\n".join(["```text", *rows, "```"])]
    return "\n\n".join(blocks)


def _facts(part: Component) -> Iterator[tuple[str, list[str]]]:
    loops = (f"{kind}: {solved}" for kind, solved in part.loops.items())
    facts = {
        "Extends": [part.type or ""],
        "Inputs": [", ".join(part.inputs)],
        "Outputs": [", ".join(part.outputs)],
        "Parameters": [f"{name} = {value}" for name, value in part.parameters.items()],
        "Malfunctions": [_malfunction(name, data) for name, data in part.malfunctions.items()],
        "Exclusive": [", ".join(group) for group in groups_in(part.exclusive)],
        "Components": [f"{name}: {inner.type}" for name, inner in part.components.items()],
        "Common causes": [", ".join(group.members) for group in part.common_causes.values()],
        "Conditions": [f"{name} = {logic}" for name, logic in part.conditions.items()],
        "Deviations": [f"{name} = {logic}" for name, logic in part.deviations.items()],
        "Ignores": [", ".join(part.ignores)],
        "Loops": [", ".join(loops)],
    }
    return ((label, lines) for label, lines in facts.items() if any(lines))


def _malfunction(name: str, data: Malfunction) -> str:
    given = (
        key if value is True else f"active while {value}" if key == "active" and value else value
        for key, value in vars(data).items()
        if key != "description"
    )
    parameters = ", ".join(str(value) for value in given if value is not None)
    return f"{name}: {data.description} ({parameters})"
