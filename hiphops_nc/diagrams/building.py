"""From a formula to its BDD, in the best of several variable orders."""

import random
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from oxidd.bcdd import BCDDFunction, BCDDManager

from hiphops_nc.budget import Budget, out_of_reach
from hiphops_nc.diagrams.circuits.circuit import Cell
from hiphops_nc.diagrams.circuits.modules import Formula
from hiphops_nc.diagrams.managers import new_manager
from hiphops_nc.diagrams.ordering import candidate_orders

# The limit on nodes in each round of trials, and how many of the best orders are tried in it.
_TRIALS = ((20_000, 6), (120_000, 3), (600_000, 1))
_NODES_PER_INPUT = 10
# A large formula's own nodes can dwarf those limits. A round must allow this many times the last.
_LEAST_GROWTH = 1.5
# Early progress says little, so an order of a lower rank must get clearly further.
_RANK_PENALTY = 0.15
_TELLING_NODES, _SUBPROBLEM_NODES, _FINAL_NODES = 20_000, 200_000, 8_000_000
_ORDERS_ON_SUBPROBLEMS = (6, 3)
# The share of the leaves that may be true in each subproblem.
_SHARES = (0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
# A formula is not tried in full by default if subproblems with this share are hard already.
_HOPELESS_SHARE = 0.3
# A large vote's nodes grow with the square of the share, so fourfold when that is doubled.
_MORE_THAN_SQUARE = 6
# Under a time limit it is tried, but most of the time is held back for bounds.
_TIME_FOR_THE_HOPELESS = 0.4
_MOST_NODES_BY_DEFAULT = 24_000_000
# A node of the result is copied and passed over, which costs more than making one.
_WORTH_OF_A_KEPT_NODE = 5
_STEPS_OF_AN_OPERATION, _STEPS_OF_A_NODE = 8, 0.3
# The inner loop of a vote is so much quicker than a gate's, that this many turns count as one.
_ITES_OF_AN_OPERATION = 4
# A large attempt that fails has filled its manager, where nodes are slow to make, and has not
# counted those of its last operation.
_STEPS_OF_A_WASTED_NODE = 0.8


# Called after each operation, to end the work by raising an error.
Check = Callable[[], None]


@dataclass(frozen=True)
class Built:
    """A formula's BDD. Variable i is the leaf `order[i]`."""

    order: list[int]
    manager: BCDDManager
    function: BCDDFunction


def build(formula: Formula, budget: Budget) -> Built:
    """The BDD of a formula, in the best of the variable orders that are tried.

    Each order from `candidate_orders` is tried under a small limit on nodes, and the best under two
    larger ones; the first that finishes is taken. If none does, the orders are ranked on
    subproblems, and the best are built under the budget's limit. Gates are combined by Bryant's
    apply (1986), at a cost of up to the product of their inputs' sizes. The choice counts nodes and
    never seconds, so every run takes the same order.
    """
    allowance = _NODES_PER_INPUT * sum(len(gate.inputs) for gate in formula.gates)

    def fits(limit: int) -> bool:
        return 2 * (limit + allowance) <= budget.node_capacity

    def has_room_for(limit: int) -> bool:
        return len(orders) > 1 and fits(limit)

    @cache
    def trial(order: tuple[int, ...], limit: int) -> Built | int:
        return _attempt(formula, list(order), limit + allowance, budget)

    # One of these mostly finishes, and the other orders are then never worked out.
    for limit, _ in _TRIALS[:1]:
        for order in candidate_orders(formula, likeliest=True) if fits(limit) else ():
            if isinstance(outcome := trial(tuple(order), limit), Built):
                return outcome
    orders = list(candidate_orders(formula))
    ranking = list(range(len(orders)))
    tried = 0
    for limit, count in _TRIALS:
        if not has_room_for(limit):
            break
        if limit + allowance < _LEAST_GROWTH * tried:
            continue
        tried = limit + allowance
        gates_left = {}
        for index in ranking[:count]:
            if isinstance(outcome := trial(tuple(orders[index]), limit), Built):
                return outcome
            gates_left[index] = (len(formula.gates) + 1 - outcome) * (1 + _RANK_PENALTY * index)
        ranking[:count] = sorted(gates_left, key=gates_left.__getitem__)
    orders = [orders[index] for index in ranking]
    if has_room_for(_SUBPROBLEM_NODES):
        most = _SUBPROBLEM_NODES + allowance
        orders, share = _ranked_on_subproblems(formula, orders, most, budget)
        if share <= _HOPELESS_SHARE:
            if budget.is_default:
                raise out_of_reach()
            budget = budget.share(_TIME_FOR_THE_HOPELESS)
    runs: list[tuple[list[int], int | None]] = [(order, None) for order in orders[:2]]
    if budget.is_default and has_room_for(_MOST_NODES_BY_DEFAULT):
        runs = [(orders[0], _MOST_NODES_BY_DEFAULT + allowance)]
    if has_room_for(_FINAL_NODES):
        runs[:0] = [(order, _FINAL_NODES + allowance) for order in orders[:3]]
    for order, nodes in runs:
        if isinstance(outcome := _attempt(formula, order, nodes, budget), Built):
            return outcome
        budget.spend(_STEPS_OF_A_WASTED_NODE * (nodes or 0))
    raise budget.out_of_memory() if nodes is None else out_of_reach()


def _ranked_on_subproblems(
    formula: Formula, orders: list[list[int]], most: int, budget: Budget
) -> tuple[list[list[int]], float]:
    """The orders, by the nodes that they need when a seeded share of the leaves is held false.

    The share that may be true grows until the best order needs `_TELLING_NODES`, and is the second
    result. How far an order gets with the whole formula says little, since one late gate can need
    most of the nodes.
    """
    costs = [0] * len(orders)
    shares = []
    generator = random.Random(0)
    ranking = list(range(len(orders)))
    for count in _ORDERS_ON_SUBPROBLEMS:
        draws = [generator.random() for _ in range(formula.leaves)]
        hard_from = 0.0
        for share in _SHARES:
            left_out = {leaf for leaf, draw in enumerate(draws) if draw > share}
            limit = least = most
            for index in ranking[:count]:
                built = _attempt(formula, orders[index], limit, budget, left_out)
                cost = (1 + _WORTH_OF_A_KEPT_NODE) * limit
                if isinstance(built, Built):
                    made = built.manager.num_inner_nodes()
                    cost = made + _WORTH_OF_A_KEPT_NODE * built.function.node_count()
                    least, limit = min(least, made), min(limit, max(_TELLING_NODES, 2 * cost))
                costs[index] += cost
            ranking[:count] = sorted(ranking[:count], key=costs.__getitem__)
            if least == most and share == _SHARES[0]:  # the whole needs more than any part of it
                return [orders[index] for index in ranking], share
            # Nodes that grow only with the formula's size say nothing against it.
            if least > max(hard_from, _TELLING_NODES + share * (most - _SUBPROBLEM_NODES)):
                shares.append(share)
                break
            if least > _TELLING_NODES:
                if share >= _HOPELESS_SHARE:
                    break
                hard_from = _MORE_THAN_SQUARE * least
    return [orders[index] for index in ranking], max(shares) if shares[1:] else 1


def _attempt(
    formula: Formula,
    order: list[int],
    limit: int | None,
    budget: Budget,
    left_out: Container[int] = (),
) -> Built | int:
    """The BDD, or the number of gates that were done when the nodes ran out."""
    # A function of few variables has few nodes, whatever is done with it.
    largest = 16 << min(formula.leaves, 20)
    if limit is None:
        capacity = min(budget.node_capacity, largest * (len(formula.gates) + formula.leaves + 64))
        manager = new_manager(BCDDManager, len(order), largest, budget, capacity)
    else:
        manager = new_manager(BCDDManager, len(order), min(limit, largest), budget, limit * 9 // 8)

    check, done = counter(manager, budget, limit), 0
    try:
        leaves = [manager.false()] * len(order)
        for variable, leaf in enumerate(order):
            if leaf not in left_out:
                leaves[leaf] = manager.var(variable)
        for function in functions_of(formula, manager, leaves, check):
            done, top = done + 1, function
    except MemoryError:
        return done
    return Built(order, manager, top)


def counter(manager: BCDDManager, budget: Budget, limit: int | None = None) -> Check:
    """What to call after each operation, to spend the steps of the nodes that it made.

    It raises `MemoryError` once there are more than `limit` nodes.
    """
    counted = manager.approx_num_inner_nodes()

    def count() -> None:
        nonlocal counted
        before, counted = counted, manager.approx_num_inner_nodes()
        budget.spend(_STEPS_OF_AN_OPERATION + _STEPS_OF_A_NODE * max(0, counted - before))
        # Near its capacity a manager collects garbage again and again, and cannot be interrupted.
        if limit and (counted > limit or manager.gc_count()):
            raise MemoryError

    return count


def functions_of(
    formula: Formula, manager: BCDDManager, leaves: Sequence[BCDDFunction], check: Check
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
        functions[node] = combine(gate, [take(literal) for literal in gate.inputs], check)
        yield functions[node]
    yield take(formula.top)


def combine(gate: Cell, inputs: list[BCDDFunction], check: Check) -> BCDDFunction:
    """The function of a gate, from those of its inputs."""
    # From the bottom up, each input is laid on top of the rest without walking through it.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.kind == "atleast":
        return _at_least(gate.k, inputs, check)
    result = inputs[0]
    for function in inputs[1:]:
        result = result & function if gate.kind == "and" else result ^ function
        check()
    return result


def _at_least(k: int, inputs: list[BCDDFunction], check: Check) -> BCDDFunction:
    """The function "k or more of these", by keeping "c or more so far" for each c ≤ k.

    It takes at most k if-then-else operations for each input.
    """
    manager = inputs[0].manager
    reached = [manager.true()] + [manager.false()] * k
    inputs = [function for function in inputs if function.satisfiable()]
    for seen, function in enumerate(inputs, 1):
        needed = max(1, k - (len(inputs) - seen))
        for count in range(min(k, seen), needed - 1, -1):
            reached[count] = function.ite(reached[count - 1], reached[count])
            if (count - needed) % _ITES_OF_AN_OPERATION == 0:
                check()
    return reached[k]
