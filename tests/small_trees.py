"""Fault trees written as nested tuples, such as ("and", "a", ("not", "b"))."""

from hiphops_nc.synthesis.network import Event, FaultTree, Gate, Network


def tree_of(formula) -> FaultTree:
    """The tree of a formula. A vote is ("atleast", k, ...) or ("exactly", k, ...)."""
    nodes, index_of = [], {}

    def add(part):
        if part not in index_of:
            if isinstance(part, str):
                node = Event(part)
            else:
                operator, *operands = part
                k = operands.pop(0) if operator in ("atleast", "exactly") else 0
                node = Gate(operator, tuple(map(add, operands)), k)
            index_of[part] = len(nodes)
            nodes.append(node)
        return index_of[part]

    top = add(("or", formula))
    events = {node.name: node for node in nodes if isinstance(node, Event)}
    return Network(tuple(nodes), {"top": top}, events).tree("top")
