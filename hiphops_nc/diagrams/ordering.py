"""Variable orders worth trying. No one of them is best for every tree."""

from collections.abc import Callable

from hiphops_nc.diagrams.modules import Formula

# A formula this deep is a chain of stages, whose later stages belong above the earlier ones.
_CHAIN_DEPTH = 60


def candidate_orders(formula: Formula) -> list[list[int]]:
    """Different orders of the leaves, each from the top down, the most promising first."""
    inputs: list[list[int]] = [[] for _ in range(formula.leaves + 1)]
    inputs += [[literal >> 1 for literal in gate.inputs] for gate in formula.gates]
    weight = [1.0] * len(inputs)
    height = [0] * len(inputs)
    uses = [0] * len(inputs)
    for node, children in enumerate(inputs):
        if children:
            weight[node] = min(1e300, sum(weight[child] for child in children))
            height[node] = 1 + max(height[child] for child in children)
        for child in children:
            uses[child] += 1

    def walk(key: Callable[[int], object]) -> list[int]:
        return _depth_first(formula, inputs, key)

    chain = walk(lambda node: -height[node])[::-1]
    orders = [
        walk(lambda node: -weight[node]),
        walk(lambda node: 0),
        walk(lambda node: (-uses[node], weight[node])),
        walk(lambda node: weight[node]),
        _by_distance(formula, inputs),
    ]
    orders.insert(0 if max(height) > _CHAIN_DEPTH else len(orders), chain)
    return [list(order) for order in dict.fromkeys(map(tuple, orders))]


def _depth_first(
    formula: Formula, inputs: list[list[int]], key: Callable[[int], object]
) -> list[int]:
    seen = {0}
    order = []
    pending = [formula.top >> 1]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            if node <= formula.leaves:
                order.append(node - 1)
            pending.extend(reversed(sorted(inputs[node], key=key)))  # type: ignore[arg-type]
    return order


def _by_distance(formula: Formula, inputs: list[list[int]]) -> list[int]:
    """Breadth first, which sweeps across a mesh."""
    queue = [formula.top >> 1]
    seen = set(queue)
    for node in queue:
        for child in inputs[node]:
            if child not in seen:
                seen.add(child)
                queue.append(child)
    return [node - 1 for node in queue if 0 < node <= formula.leaves]
