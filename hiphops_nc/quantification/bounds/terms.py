"""The parts of a circuit, and an order for them in which few shared nodes are held at once.

A *collector* is the top gate, or a large gate that only collectors use. A *term* is any other input
of a collector, such as the loss of one function of a vehicle.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.walks import true_bits

# A node that lies below more terms than this is held nearly throughout, whatever the order.
_MOST_SHARERS = 200


@dataclass(frozen=True)
class Graph:
    """The cone of a literal, by node. `size` counts a shared node's cone once among its users."""

    top: int
    cone: list[int]
    inputs: dict[int, list[int]]
    users: dict[int, list[int]]
    size: dict[int, float]

    @classmethod
    def of(cls, circuit: Circuit, top: int) -> "Graph":
        """The graph below a literal."""
        cone = circuit.cone(top)
        inputs = {n: list(dict.fromkeys(i >> 1 for i in circuit.cells[n].inputs)) for n in cone}
        users: dict[int, list[int]] = {node: [] for node in cone}
        for node in cone:
            for child in inputs[node]:
                users[child].append(node)
        size: dict[int, float] = {}
        for node in cone:
            size[node] = 1 + sum(size[child] / len(users[child]) for child in inputs[node])
        return cls(top >> 1, cone, inputs, users, size)

    def collectors(self, largest_term: float, terms: Collection[int] = ()) -> set[int]:
        """The collectors, where a gate is large if its size is above `largest_term`.

        Those of `terms` stay terms.
        """
        found = {self.top}
        for node in reversed(self.cone):
            is_large = self.size[node] > largest_term and node not in terms
            if is_large and found.issuperset(self.users[node]):
                found.add(node)
        return found

    def terms(self, collectors: set[int]) -> list[int]:
        """The terms, depth first and with the largest input of each collector first."""
        terms, seen, pending = [], set(), [self.top]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                if node in collectors:
                    pending += sorted(self.inputs[node], key=lambda n: -self.size[n])[::-1]
                else:
                    terms.append(node)
        return terms


def narrow_order(
    graph: Graph, collectors: set[int], terms: Sequence[int], first: Collection[int], budget: Budget
) -> list[int]:
    """The terms, from the `first`, in an order that opens few shared nodes and soon closes them.

    Nodes that lie below the same terms form one group, weighted by how many of them are read from
    outside it. The next term is the one with the least weight of groups that it opens, less a share
    of each open group that grows as the group nears its last term. This is a greedy search for a
    narrow path decomposition, at a cost of the squared sizes of the groups.

    In a·b + c·d + a·e + c·f, the third term comes second, so that a is closed before c is opened.

    >>> circuit = Circuit()
    >>> terms = [circuit.all_of(map(circuit.event, pair)) for pair in ("ab", "cd", "ae", "cf")]
    >>> graph, nodes = Graph.of(circuit, circuit.any_of(terms)), [term >> 1 for term in terms]
    >>> [nodes.index(node) for node in narrow_order(graph, {graph.top}, nodes, (), Budget())]
    [0, 2, 1, 3]
    """
    groups = list(_shared_groups(graph, collectors, terms))
    groups_of = defaultdict(list)
    score = [-math.inf if term in first else 0.0 for term in terms]
    for number, (weight, sharers) in enumerate(groups):
        for term in sharers:
            groups_of[term].append(number)
            score[term] += weight
    worth = [float(weight) for weight, _ in groups]
    heap = sorted((value, term) for term, value in enumerate(score))
    order: dict[int, None] = {}
    while heap:
        value, term = heapq.heappop(heap)
        if term in order or value != score[term]:
            continue
        budget.check()
        order[term] = None
        for number in groups_of[term]:
            weight, sharers = groups[number]
            sharers.remove(term)
            before, worth[number] = worth[number], -weight / max(1, len(sharers))
            for other in sharers:
                score[other] += worth[number] - before
                heapq.heappush(heap, (score[other], other))
    return [terms[term] for term in order]


def _shared_groups(
    graph: Graph, collectors: set[int], terms: Sequence[int]
) -> Iterator[tuple[int, set[int]]]:
    """Each group's weight, and the positions in `terms` of the terms above it."""
    position = {node: index for index, node in enumerate(terms)}
    # A set of terms is an integer with a bit for each position.
    above: dict[int, int] = {}
    weights: dict[int, int] = defaultdict(int)
    for node in reversed(graph.cone):
        if node in collectors:
            weights[sum(1 << position[n] for n in graph.inputs[node] if n in position)] += 1
            continue
        readers = [above[user] for user in graph.users[node] if user not in collectors]
        readers += [1 << position[node]] if node in position else []
        bits = 0
        for each in readers:
            bits |= each
        above[node] = bits
        weights[bits] += any(each != bits for each in readers)
    for bits, weight in weights.items():
        if weight and 1 < bits.bit_count() <= _MOST_SHARERS:
            yield weight, set(true_bits(bits))
