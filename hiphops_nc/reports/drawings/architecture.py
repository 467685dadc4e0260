"""The architecture as block diagrams: one or more sheets for the system and each subsystem."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, takewhile
from typing import NamedTuple

import networkx as nx

from hiphops_nc.elaboration.system import Instance, Port, System, Wire
from hiphops_nc.formats.yaml.stock_library import portable
from hiphops_nc.reports.allowance import Allowance
from hiphops_nc.reports.drawings.layout import Layout, Point, Route, lay_out, text_width, wrap
from hiphops_nc.reports.drawings.svg_document import Sheet
from hiphops_nc.reports.templating import render

# These keep a sheet readable, and the time that Graphviz takes for it short.
_BLOCKS, _STUBS, _LABELLED_LINKS, _CURVED_LINKS = 24, 8, 16, 120
_MARGIN = 14


class Mark(NamedTuple):
    """An integrity level to show on a component: its number, from 0 to 4, and its letter."""

    level: int
    letter: str


@dataclass(eq=False)
class _Block:
    """A component, a port of the enclosing one, or a stub for what is on other sheets."""

    kind: str
    lines: list[str]
    note: str = ""
    tooltip: str = ""
    path: str | None = None
    opens: int | None = None
    centre: Point = (0, 0)

    @property
    def size(self) -> Point:
        longest = max(text_width(self.note, 9), *(text_width(line, 13) for line in self.lines))
        return round(max(longest + 26, 60)), 14 * (len(self.lines) + bool(self.note)) + 16


@dataclass
class _Level:
    """The part of one subsystem that is on one sheet."""

    owner: Instance
    members: Sequence[str]
    title: str
    wires: list[Wire] = field(default_factory=list)


class ArchitectureDrawing:
    """The sheets of a system, outermost first."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._layouts: dict[int, Layout] = {}
        self._levels = list(_levels(system))
        self._home = {path: n for n, level in enumerate(self._levels) for path in level.members}
        self._inside = {level.owner.path: n for n, level in reversed([*enumerate(self._levels)])}
        for wire in system.wires:
            ends = {wire.source.component, wire.target.component} - {wire.owner}
            homes = {self._home[end] for end in ends}
            if not homes and wire.owner in self._inside:
                homes.add(self._inside[wire.owner])
            for number in homes:
                self._levels[number].wires.append(wire)

    def __len__(self) -> int:
        return len(self._levels)

    def sheets(
        self,
        limit: int | None = None,
        marks: Mapping[str, Mark] | None = None,
        allowance: Allowance | None = None,
    ) -> list[Sheet]:
        """The first `limit` sheets, or all of them. `marks` colour components, by their paths.

        Those after the first are drawn for as long as the allowance lasts.
        """
        levels = takewhile(
            lambda each: not each[0] or not allowance or allowance.grants(),
            enumerate(self._levels[:limit]),
        )
        return [self._draw(number, level, marks or {}) for number, level in levels]

    def _draw(self, number: int, level: _Level, marks: Mapping[str, Mark]) -> Sheet:
        blocks: dict[object, _Block] = {path: self._component(path) for path in level.members}
        links = defaultdict(list)
        for wire in level.wires:
            ends = (self._end(port, number, blocks) for port in (wire.source, wire.target))
            links[tuple(ends)].append(wire)
        index = {block: n for n, block in enumerate(blocks.values())}
        labels = {ends: _label(wires) for ends, wires in links.items()}
        if len(links) > _LABELLED_LINKS:
            labels = dict.fromkeys(links, "")
        layout = self._layouts.get(number) or lay_out(
            "rankdir=LR; nodesep=0.25; ranksep=0.45; nslimit=20; mclimit=0.5; "
            f"splines={'true' if len(links) <= _CURVED_LINKS else 'line'}; "
            "edge [arrowhead=none]",
            [block.size for block in index],
            [(index[a], index[b], _room_for(label)) for (a, b), label in labels.items()],
        )
        self._layouts[number] = layout
        for block, n in index.items():
            block.centre = layout.centres[n]
        drawn = [
            (wires, labels[a, b], *_path(layout.routes[index[a], index[b]]))
            for (a, b), wires in links.items()
        ]
        body = render(
            "architecture.svg",
            blocks=list(index),
            links=drawn,
            marks=marks,
            margin=_MARGIN,
            up=self._home.get(level.owner.path) if level.owner.path else None,
        )
        width, height = (round(side) + 2 * _MARGIN for side in (layout.width, layout.height))
        return Sheet(level.title, width, height, body)

    def _component(self, path: str) -> _Block:
        part = self._system.instances[path]
        name = part.name or self._system.name
        about = path or name, part.type, part.description, part.place and portable(part.place)
        tooltip = "\n".join(str(text) for text in about if text)
        note = wrap(part.type or "", 22, 1)[0]
        if not part.children:
            return _Block("component", wrap(name, 18, 3), note, tooltip, path)
        note = f"{note} ▸ {len(part.children):,} inside".strip()
        return _Block("subsystem", wrap(name, 18, 3), note, tooltip, path, self._inside[path])

    def _end(self, port: Port, number: int, blocks: dict[object, _Block]) -> _Block:
        if port.component in blocks:
            return blocks[port.component]
        if port.component == self._levels[number].owner.path:
            return blocks.setdefault(port, _Block("port", wrap(port.name, 18, 2), "", port.name))
        home = self._home[port.component]
        if home not in blocks and sum(isinstance(key, int) for key in blocks) >= _STUBS:
            return blocks.setdefault(None, _Block("stub", ["other sheets"]))
        return blocks.setdefault(home, _Block("stub", [f"sheet {home + 1}"], opens=home))


def _levels(system: System) -> Iterator[_Level]:
    wires = defaultdict(list)
    for wire in system.wires:
        wires[wire.owner].append(wire)
    owners = [system.instances[""]]
    for owner in owners:
        members = _neighbours_together(owner.children, wires[owner.path]) or [owner.path]
        size = _BLOCKS if len(members) <= _BLOCKS else _BLOCKS // 2
        starts = range(0, len(members), size)
        for number, start in enumerate(starts, 1):
            part = f" ({number} of {len(starts)})" if len(starts) > 1 else ""
            title = (owner.path or system.name) + part
            yield _Level(owner, members[start : start + size], title)
        inner = (system.instances[path] for path in owner.children)
        owners += [part for part in inner if part.children]


def _neighbours_together(paths: Sequence[str], wires: Sequence[Wire]) -> list[str]:
    """An order in which cutting the list into sheets cuts few wires."""
    if len(paths) <= _BLOCKS:
        return list(paths)
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(paths)
    ends = ((wire.source.component, wire.target.component) for wire in wires)
    graph.add_edges_from((a, b) for a, b in ends if a in graph and b in graph)
    # A supply that feeds everything says nothing about what belongs together.
    hubs = [path for path in paths if len(graph[path]) > _BLOCKS // 2]
    graph.remove_nodes_from(hubs)
    ordered: dict[str, None] = {}
    for start in graph:
        if start not in ordered:
            ordered |= dict.fromkeys([start, *(b for _, b in nx.bfs_edges(graph, start))])
    return list(chain(hubs, ordered))


def _label(wires: Sequence[Wire]) -> str:
    if len(wires) > 1:
        return f"{len(wires)} wires"
    source, target = wires[0].source.name, wires[0].target.name
    return "" if (source, target) == ("out", "in") else wrap(f"{source}→{target}", 24, 1)[0]


def _room_for(label: str) -> str:
    """An empty label of the right size. Real text would make the layout depend on local fonts."""
    size = f'fixedsize="true" width="{round(text_width(label, 9)) + 8}" height="14"'
    return f"label=<<table {size}><tr><td></td></tr></table>>" if label else ""


def _path(route: Route) -> tuple[str, Point | None]:
    first, *rest = (f"{x:g} {y:g}" for x, y in route.points)
    return f"M{first}C{' '.join(rest)}", route.label
