"""Adds the nodes of a network, one term at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hiphops_nc.elaboration.system import Logic, Symbol, System, Term
from hiphops_nc.synthesis.network import Constant, Event, Gate, Node, Operator, Order


class Gates:
    """The nodes so far, and the node of each symbol that has been expanded."""

    def __init__(self, system: System, events: Mapping[str, Event]) -> None:
        self.system = system
        self.nodes: list[Node] = []
        self.of: dict[Symbol, int] = {}
        self.orders: dict[Logic, Order] = {}
        self._events = events
        self._constants: dict[bool, int] = {}

    def constant(self, value: bool) -> int:
        """TRUE or FALSE."""
        if value not in self._constants:
            self._constants[value] = self._add(Constant(value))
        return self._constants[value]

    def term(self, term: Term, owner: Symbol) -> int:
        """The node of a term in the equation of `owner`, whose symbols have all been expanded."""
        if isinstance(term, bool):
            return self.constant(term)
        if isinstance(term, Logic):
            inputs = tuple(self.term(part, owner) for part in term.terms)
            if term.operator != "pand" and term.operator != "por":
                return self.gate(term.operator, inputs, owner, term.k)
            number = self.orders[term].number if term in self.orders else len(self.orders)
            order = self.orders[term] = Order(term.operator, inputs, number)
            gate = Gate("and", inputs if order.kind == "pand" else inputs[:1], order=order)
            place = self.system.equations[owner].place
            return self._add(replace(gate, component=owner.component, place=place))
        if term.kind == "event" and term not in self.of:
            self.of[term] = self._add(self._events[term.name])
        return self.of[term]

    def gate(self, operator: Operator, inputs: Sequence[int], owner: Symbol, k: int = 0) -> int:
        """A gate with no name. An AND or OR that would change nothing is left out."""
        if operator in ("and", "or"):
            neutral = operator == "and"
            inputs = [i for i in dict.fromkeys(inputs) if i != self._constants.get(neutral)]
            if len(inputs) < 2:
                return inputs[0] if inputs else self.constant(neutral)
        place = self.system.equations[owner].place
        return self._add(Gate(operator, tuple(inputs), k, None, owner.component, None, place))

    def expand(self, symbol: Symbol) -> None:
        """Give a symbol its node, from the present nodes of the symbols in its equation."""
        term, place = self.system.equations[symbol]
        if symbol.kind == "phase":
            self.of[symbol] = self._add(
                Constant(bool(term), f"DURING({symbol})", place, symbol.name)
            )
        elif symbol.kind == "malfunction" and isinstance(term, bool):
            self.of[symbol] = self._add(Constant(term, str(symbol), place))
        elif symbol.kind == "malfunction" and isinstance(term, Symbol):
            self.of[symbol] = self.term(term, symbol)
        else:
            fresh = len(self.nodes)
            self.name(symbol, self.term(term, symbol), fresh)

    def name(self, symbol: Symbol, node: int, fresh: int) -> None:
        """Make `node` the symbol's gate: itself if it is new since `fresh`, or one above it."""
        name = f"{symbol} or its common causes" if symbol.kind == "malfunction" else str(symbol)
        gate = self.nodes[node]
        if node < fresh or not isinstance(gate, Gate):
            gate = Gate("or", (node,))
            node = self._add(gate)
        port = symbol.name if symbol.kind == "deviation" else None
        place = self.system.equations[symbol].place
        self.nodes[node] = Gate(
            gate.operator, gate.inputs, gate.k, name, symbol.component, port, place, gate.order
        )
        self.of[symbol] = node

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1
