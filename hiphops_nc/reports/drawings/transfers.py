"""A fault tree cut into sheets that are small enough to read, joined by transfers."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

from hiphops_nc.reports.drawings.folding import FoldedTrees
from hiphops_nc.synthesis.network import Gate

_COLUMNS = 10
_ROWS = 8


@dataclass(eq=False)
class TreeSymbol:
    """One thing drawn for a node of the network.

    A "transfer" points to the place where its gate is drawn. A gate with too many inputs ends in
    "more", which points to the "rest": its inputs from `first` on. `within` is the nearest named
    gate above, or the gate itself. A symbol that others point to has a `mark`. `through` are the
    folded gates between it and the gate above.
    """

    node: int
    within: int
    role: Literal["whole", "transfer", "more", "rest"] = "whole"
    first: int = 0
    row: int = 0
    sheet: int = 0
    mark: int = 0
    target: "TreeSymbol | None" = None
    through: tuple[str, ...] = ()
    inputs: list["TreeSymbol"] = field(default_factory=list)


def cut_into_sheets(trees: FoldedTrees, top: int) -> list[list[TreeSymbol]]:
    """The symbols of each sheet, row by row. Every gate that is not folded is drawn once."""
    cutter = _Cutter(trees, top)
    sheets: list[list[TreeSymbol]] = []
    while cutter.roots:
        sheets.append(cutter.fill(cutter.roots.popleft(), len(sheets)))
    return sheets


class _Cutter:
    def __init__(self, trees: FoldedTrees, top: int) -> None:
        self.trees, self.nodes = trees, trees.network.nodes
        self.drawn = {top: TreeSymbol(top, top)}
        self.roots = deque(self.drawn.values())
        self.marks = 0

    def fill(self, root: TreeSymbol, number: int) -> list[TreeSymbol]:
        sheet, columns = [root], 1
        for symbol in sheet:
            symbol.sheet = number
            gate = self.nodes[symbol.node]
            if not isinstance(gate, Gate) or symbol.role == "more":
                continue
            wider = columns + len(gate.inputs) - 1
            if symbol is not root and symbol.node in self.drawn:
                self._transfer(symbol, self.drawn[symbol.node])
            elif symbol is not root and (wider > _COLUMNS or symbol.row + 1 >= _ROWS):
                self.drawn[symbol.node] = TreeSymbol(symbol.node, symbol.within)
                self.roots.append(self.drawn[symbol.node])
                self._transfer(symbol, self.drawn[symbol.node])
            else:
                self.drawn.setdefault(symbol.node, symbol)
                self._expand(symbol, gate)
                columns += len(symbol.inputs) - 1
                sheet += symbol.inputs
        return sheet

    def _expand(self, symbol: TreeSymbol, gate: Gate) -> None:
        overflows = len(gate.inputs) - symbol.first > _COLUMNS
        end = symbol.first + _COLUMNS - overflows
        for index, through in self.trees.branches(symbol.node)[symbol.first : end]:
            within = index if self.nodes[index].name else symbol.within
            symbol.inputs.append(TreeSymbol(index, within, row=symbol.row + 1, through=through))
        if overflows:
            more = TreeSymbol(symbol.node, symbol.within, "more", end, symbol.row + 1)
            self.roots.appendleft(TreeSymbol(symbol.node, symbol.within, "rest", end))
            self._point(more, self.roots[0])
            symbol.inputs.append(more)

    def _transfer(self, symbol: TreeSymbol, target: TreeSymbol) -> None:
        symbol.role = "transfer"
        self._point(symbol, target)

    def _point(self, symbol: TreeSymbol, target: TreeSymbol) -> None:
        symbol.target = target
        if not target.mark:
            self.marks += 1
            target.mark = self.marks
