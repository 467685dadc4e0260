"""The BDD of one module, and the questions that need more than a pass over it."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Rows, Table, flatten_bdd
from hiphops_nc.diagrams.building import build, new_manager
from hiphops_nc.diagrams.modules import Formula

# How a function can answer a variable's going from false to true. A set of them is their sum.
RISES, FALLS = 1, 2
BOTH = RISES | FALLS


def reverse(directions: int) -> int:
    """The directions of the complement."""
    return (0, FALLS, RISES, BOTH)[directions]


class Diagram:
    """A BDD whose root is false when all its variables are.

    `negated` says that the formula is the root's complement. Variable i is the formula's leaf
    `order[i]`, and `written[i]` holds the directions that the formula's NOTs leave possible.
    """

    def __init__(self, formula: Formula, budget: Budget) -> None:
        built = build(formula, budget)
        self.order = built.order
        self.negated = built.function.eval((variable, False) for variable in range(len(self.order)))
        root = ~built.function if self.negated else built.function
        self.table = flatten_bdd(built.manager, [root])
        self.support: list[int] = self.table.test[self.table.bounds[:-1]].tolist()[::-1]
        written = _written_directions(formula, self.negated)
        self.written = [written[leaf + 1] for leaf in self.order]
        self._moves: dict[tuple[int, int], bool] = {}
        self._live: tuple[BCDDManager, list[BCDDFunction]] | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_live": None}

    @property
    def unate(self) -> bool:
        """Whether no variable is written both with and without NOT."""
        return all(self.written[variable] != BOTH for variable in self.support)

    def live(self, budget: Budget) -> tuple[BCDDManager, list[BCDDFunction]]:
        """The diagram in a manager again: the function of each row."""
        if self._live is None:
            manager = new_manager(len(self.order), 8 * len(self.table), budget)
            functions = [manager.false(), manager.true()]
            for _, test, high, low in self.table.layers():
                budget.check()
                choose = manager.var(int(test[0])).ite
                for one, zero in zip(high[::2].tolist(), low[::2].tolist(), strict=True):
                    function = choose(functions[one], functions[zero])
                    functions += function, ~function
            self._live = manager, functions
        return self._live

    def release(self) -> None:
        """Give back the memory that `live` took."""
        self._live = None

    def moves(self, variable: int, direction: int, budget: Budget) -> bool:
        """Whether, in some state, the root rises (or falls) as a variable of its support rises."""
        if self.written[variable] != BOTH:
            return self.written[variable] == direction
        if (variable, direction) not in self._moves:
            self._moves[variable, direction] = self._search(variable, direction, budget)
        return self._moves[variable, direction]

    def differences(self, variables: Collection[int], budget: Budget) -> tuple[Rows, Table]:
        """The rows that test these variables, and for each a root that is high AND NOT low."""
        manager, functions = self.live(budget)
        table = self.table
        rows = np.flatnonzero(np.isin(table.test, list(variables))).astype(np.int32)
        roots = []
        for high, low in zip(table.high[rows].tolist(), table.low[rows].tolist(), strict=True):
            budget.check()
            roots.append(functions[high] & functions[low ^ 1])
        return rows, flatten_bdd(manager, roots)

    @cached_property
    def _rows_of(self) -> dict[int, slice]:
        return {int(test[0]): rows for rows, test, _, _ in self.table.layers()}

    @cached_property
    def _density(self) -> "np.ndarray[tuple[int], np.dtype[np.float64]]":
        density = np.zeros(len(self.table))
        density[1] = 1
        for rows, _, high, low in self.table.layers():
            density[rows] = 0.75 * density[low] + 0.25 * density[high]
        return density

    def _search(self, variable: int, direction: int, budget: Budget) -> bool:
        rows = self._rows_of[variable]
        here = self.table.reached[rows]
        after, before = self.table.high[rows][here], self.table.low[rows][here]
        if direction == FALLS:
            after, before = before, after
        # A clearly higher probability proves it without any operation on the diagram.
        if np.any(self._density[after] > self._density[before] * (1 + 1e-6) + 1e-200):
            return True
        _, functions = self.live(budget)
        for one, other in zip(after.tolist(), before.tolist(), strict=True):
            budget.check()
            if (functions[one] & functions[other ^ 1]).satisfiable():
                return True
        return False


def _written_directions(formula: Formula, negated: bool) -> list[int]:
    directions = [0] * (1 + formula.leaves + len(formula.gates))
    directions[formula.top >> 1] = FALLS if (formula.top & 1) != negated else RISES
    for node, gate in reversed(list(enumerate(formula.gates, formula.leaves + 1))):
        here = BOTH if gate.kind == "xor" else directions[node]
        for literal in gate.inputs:
            directions[literal >> 1] |= reverse(here) if literal & 1 else here
    return directions
