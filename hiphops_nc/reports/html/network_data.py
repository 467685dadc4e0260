"""The fault trees' logic, in the short form that the page's scripts read."""

from collections.abc import Sequence

from hiphops_nc.synthesis.histories import is_decided_at_first
from hiphops_nc.synthesis.network import Constant, Event, Gate, Network, Node


def network_data(network: Network) -> dict[str, object]:
    """The nodes, and what else decides their values: phases, modes, order and standby."""
    nodes = list(enumerate(network.nodes))
    events = [node.name for node in network.nodes if isinstance(node, Event)]
    return {
        "nodes": [_node_data(node) for node in network.nodes],
        "during": [(i, n.phase) for i, n in nodes if isinstance(n, Constant) and n.phase],
        "lastPhase": network.phases[-1].name if network.phases else None,
        "exclusive": network.exclusive,
        "orders": [(order.kind, order.inputs) for order in network.orders],
        "ordered": [(i, n.order.number) for i, n in nodes if isinstance(n, Gate) and n.order],
        "decidedAtFirst": [
            e for e in events if network.is_dynamic and is_decided_at_first(network, e)
        ],
        "cold": [(name, t.node) for name, t in network.triggers.items() if not t.dormancy],
    }


def _node_data(node: Node) -> Sequence[object]:
    if isinstance(node, Gate):
        return node.operator, node.name, node.component, node.port, node.inputs, node.k
    if isinstance(node, Event):
        return "event", node.name, node.component
    return "true" if node.value else "false", node.name
