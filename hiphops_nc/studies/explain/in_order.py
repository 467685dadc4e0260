"""The state that failures leave when they come in a given order."""

from collections.abc import Sequence
from dataclasses import replace

from hiphops_nc.errors import Diagnostic
from hiphops_nc.synthesis.histories import Histories, instants_of
from hiphops_nc.synthesis.network import Gate, Network


def as_left_by(network: Network, failed: Sequence[str]) -> tuple[Network, list[Diagnostic]]:
    """The network in which each gate whose inputs came out of order is false, and any doubt.

    It is right for this state, and for any one change of it.
    """
    history = Histories(network, [instants_of(network, failed)])
    nodes = (
        replace(node, operator="or", inputs=(), order=None)
        if isinstance(node, Gate) and node.order and history.out_of_order(node.order.number)
        else node
        for node in network.nodes
    )
    message = "in this order an event fails while it is dormant, where its rate is 0"
    doubt = Diagnostic("impossible-order", message, hint="name first what makes it active")
    return replace(network, nodes=tuple(nodes)), [] if history.possible else [doubt]


def along_repairs_after(
    network: Network, failed: Sequence[str], order: Sequence[str]
) -> list[tuple[str, ...]]:
    """The hazards present after those failures, and then after each repair in turn."""
    first, repairs = instants_of(network, failed), [[event] for event in order]
    values = Histories(network, [first + repairs[:done] for done in range(len(order) + 1)]).values
    return [
        tuple(str(name) for name, top in network.tops.items() if values[top] >> done & 1)
        for done in range(len(order) + 1)
    ]
