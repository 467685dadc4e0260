"""Small networks of some hazards alone, on which work does not grow with the rest of the model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from hiphops_nc.synthesis.network import Event, Gate, Network


class Extracts:
    """`of` gives the network of some hazards, with only the events that they reach."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.of = lru_cache(maxsize=32)(self._extract)

    def _extract(self, hazards: Sequence[str]) -> Network:
        whole = self.network
        places = {
            old: new for new, old in enumerate(whole.cone(map(whole.tops.__getitem__, hazards)))
        }
        nodes = tuple(
            replace(node, inputs=tuple(map(places.__getitem__, node.inputs)))
            if isinstance(node := whole.nodes[old], Gate)
            else node
            for old in places
        )
        events = {node.name: node for node in nodes if isinstance(node, Event)}
        return Network(
            nodes,
            {hazard: places[whole.tops[hazard]] for hazard in hazards},
            events,
            exclusive=tuple(whole.groups_of(events)),
        )
