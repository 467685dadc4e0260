"""A fault tree as an indented outline."""

from collections.abc import Iterator

from hiphops_nc.synthesis.network import Constant, Event, FaultTree, Gate, Network, Node

# Below this depth a branch goes on in a block of its own, so that lines stay readable.
_DEEPEST = 16


def tree_lines(tree: FaultTree) -> Iterator[str]:
    """The outline of a tree. A gate with several parents is drawn once, and has a [number]."""
    network = tree.network.as_written
    numbers: dict[int, int] = {}
    shared = _shared_gates(network, tree.top)
    drawn: set[int] = set()
    blocks = [tree.top]
    for root in blocks:
        if root != tree.top:
            yield ""
        pending = [(root, "", "", 0)]
        while pending:
            index, branch, indent, depth = pending.pop()
            node = network.nodes[index]
            if not isinstance(node, Gate):
                yield branch + _label(node)
                continue
            deferred = depth == _DEEPEST and index not in drawn
            if deferred or index in shared:
                numbers.setdefault(index, len(numbers) + 1)
            mark = f" [{numbers[index]}]" if index in numbers else ""
            if deferred:
                blocks.append(index)
            if depth and (deferred or index in drawn):
                yield f"{branch}{node.name or _operator(node)}, see{mark}"
            else:
                yield branch + _label(node) + mark
                pending += _branches(node, indent, depth + 1)
            drawn.add(index)


def _branches(gate: Gate, indent: str, depth: int) -> list[tuple[int, str, str, int]]:
    """A gate's inputs, last first, each with the lines to its left."""
    last = [(index, indent + "└─ ", indent + "   ", depth) for index in gate.inputs[-1:]]
    return last + [(index, indent + "├─ ", indent + "│  ", depth) for index in gate.inputs[-2::-1]]


def _shared_gates(network: Network, top: int) -> set[int]:
    seen: set[int] = set()
    shared: set[int] = set()
    for index in network.cone([top]):
        if isinstance(gate := network.nodes[index], Gate):
            for child in gate.inputs:
                (shared if child in seen else seen).add(child)
    return shared


def _label(node: Node) -> str:
    if isinstance(node, Event):
        return node.name
    if isinstance(node, Constant):
        value = "TRUE" if node.value else "FALSE"
        return f"{node.name} = {value}" if node.name else value
    if node.name is None:
        return _operator(node)
    passes_on = len(node.inputs) == 1 and node.operator in ("and", "or", "xor")
    return node.name if passes_on else f"{node.name} = {_operator(node)}"


def _operator(gate: Gate) -> str:
    if gate.order:
        return gate.order.kind.upper()
    if gate.operator in ("atleast", "exactly"):
        return f"{gate.operator.upper()} {gate.k} of {len(gate.inputs)}"
    return gate.operator.upper()
