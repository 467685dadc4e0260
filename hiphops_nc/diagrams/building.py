"""From a formula to its BDD, in the best of several variable orders."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oxidd.bcdd import BCDDFunction, BCDDManager

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuit import Cell
from hiphops_nc.diagrams.modules import Formula
from hiphops_nc.diagrams.ordering import candidate_orders

# The limit on nodes in each heat, and how many of the best orders run in it.
_HEATS = ((20_000, 6), (120_000, 3), (8_000_000, 3))
_NODES_PER_INPUT = 10
# An early lead says little, so a less promising order must lead clearly.
_HANDICAP = 0.15
_LARGEST_CACHE = 1 << 22


@dataclass(frozen=True)
class Built:
    """A formula's BDD. Variable i is the leaf `order[i]`."""

    order: list[int]
    manager: BCDDManager
    function: BCDDFunction


def cache_size(nodes: int, budget: Budget) -> int:
    """How many operations to remember for work on about this many nodes."""
    return max(256, min(nodes, _LARGEST_CACHE, budget.node_capacity // 4))


def new_manager(variables: int, nodes: int, budget: Budget) -> BCDDManager:
    """A manager for work on about `nodes` nodes, which may grow as far as the budget allows."""
    manager = BCDDManager(budget.node_capacity, cache_size(nodes, budget), 1)
    manager.add_vars(variables)
    return manager


def build(formula: Formula, budget: Budget) -> Built:
    """Race the orders under a growing limit on nodes, dropping those that fall behind.

    The race counts nodes and never seconds, so that every run takes the same order.
    """
    candidates = candidate_orders(formula)
    ranking = list(range(len(candidates)))
    allowance = _NODES_PER_INPUT * sum(len(gate.inputs) for gate in formula.gates)
    for limit, field in _HEATS:
        if len(ranking) == 1 or 2 * (limit + allowance) > budget.node_capacity:
            break
        behind = {}
        for index in ranking[:field]:
            outcome = _attempt(formula, candidates[index], limit + allowance, budget)
            if isinstance(outcome, Built):
                return outcome
            behind[index] = (len(formula.gates) + 1 - outcome) * (1 + _HANDICAP * index)
        ranking[:field] = sorted(behind, key=behind.__getitem__)
    for index in ranking[:2]:
        outcome = _attempt(formula, candidates[index], None, budget)
        if isinstance(outcome, Built):
            return outcome
    raise budget.out_of_memory()


def _attempt(formula: Formula, order: list[int], limit: int | None, budget: Budget) -> Built | int:
    """The BDD, or the number of gates that were done when the nodes ran out."""
    if limit is None:
        manager = new_manager(len(order), _LARGEST_CACHE, budget)
    else:
        cache = min(limit // 4, 16 << min(formula.leaves, 20))
        manager = BCDDManager(limit * 9 // 8, cache_size(cache, budget), 1)
        manager.add_vars(len(order))
    done = 0
    try:
        leaves = [manager.false()] * len(order)
        for variable, leaf in enumerate(order):
            leaves[leaf] = manager.var(variable)
        for function in functions_of(formula, manager, leaves, budget):
            nodes = manager.approx_num_inner_nodes()
            if limit and (nodes > limit or manager.gc_count()):
                return done
            done, top = done + 1, function
    except MemoryError:
        return done
    return Built(order, manager, top)


def functions_of(
    formula: Formula, manager: BCDDManager, leaves: Sequence[BCDDFunction], budget: Budget
) -> Iterator[BCDDFunction]:
    """The function of each gate in turn, and last that of the top."""
    functions = dict(enumerate([manager.false(), *leaves]))
    uses = Counter(literal >> 1 for gate in formula.gates for literal in gate.inputs)

    def take(literal: int) -> BCDDFunction:
        function = functions[literal >> 1]
        uses[literal >> 1] -= 1
        if not uses[literal >> 1]:
            del functions[literal >> 1]
        return ~function if literal & 1 else function

    for node, gate in enumerate(formula.gates, formula.leaves + 1):
        functions[node] = combine(gate, [take(literal) for literal in gate.inputs], budget)
        yield functions[node]
    yield take(formula.top)


def combine(gate: Cell, inputs: list[BCDDFunction], budget: Budget) -> BCDDFunction:
    """The function of a gate, from those of its inputs."""
    # From the bottom up, each input is laid on top of the rest without walking through it.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.kind == "atleast":
        return _at_least(gate.k, inputs, budget)
    result = inputs[0]
    for function in inputs[1:]:
        budget.check()
        result = result & function if gate.kind == "and" else result ^ function
    return result


def _at_least(k: int, inputs: list[BCDDFunction], budget: Budget) -> BCDDFunction:
    manager = inputs[0].manager
    reached = [manager.true()] + [manager.false()] * k
    for seen, function in enumerate(inputs, 1):
        budget.check()
        needed = max(1, k - (len(inputs) - seen))
        for count in range(min(k, seen), needed - 1, -1):
            reached[count] = function.ite(reached[count - 1], reached[count])
    return reached[k]
