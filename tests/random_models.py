"""Seeded random architectures, small enough for every state to be enumerated.

Expressions are fully bracketed, and every malfunction is written in its own component. Wires
that close a loop enter the port `back`. No negation lies on a loop, since a component that may
be on one uses its inputs only under AND, OR and votes.
"""

import random
from collections.abc import Sequence

from hiphops_nc.model.definitions import Component, Hazard, Malfunction, Model

CLASSES = ("O", "V")
MISSION_TIME = 100.0


def random_model(seed: int) -> Model:
    """A model with up to 8 events and 3 hazards. The same seed gives the same model."""
    return _Generator(seed).model()


class _Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.events_left = 7

    def model(self) -> Model:
        choose = self.random
        names = [f"C{number}" for number in range(choose.randint(2, 5))]
        first, last = sorted(choose.sample(range(len(names)), 2))
        looped = names[first : last + 1] if choose.random() < 0.5 else []
        wires = [
            f"{source}.out -> {name}.{port}"
            for position, name in enumerate(names)
            for port in ("a", "b")
            for source in self._some(names[:position])
        ]
        if looped:
            wires += [f"{name}.out -> {choose.choice(looped)}.back" for name in looped]
        components = {
            name: self._component(name in looped, self._widths(wires, name), depth=0)
            for name in names
        }
        outputs = [f"{kind}-{name}.out" for name in names[-3:] for kind in CLASSES]
        hazards = {"Last output": Hazard(logic=f"O-{names[-1]}.out")}
        for name in ("First mix", "Second mix"):
            hazards[name] = Hazard(logic=self._expression(outputs, [], 2))
        system = Component(
            malfunctions={"shared": self._malfunction()},
            components=components,
            connections=wires,
            loops={"O": choose.choice(["least", "greatest"]), "V": "least"},
        )
        return Model(name="Random", system=system, hazards=hazards, mission_time=MISSION_TIME)

    def _some(self, names: Sequence[str]) -> list[str]:
        return self.random.sample(names, self.random.randint(min(1, len(names)), len(names)))

    @staticmethod
    def _widths(wires: Sequence[str], name: str) -> dict[str, int]:
        ports = ("a", "b", "back")
        return {port: sum(wire.endswith(f"> {name}.{port}") for wire in wires) for port in ports}

    def _component(self, looped: bool, widths: dict[str, int], depth: int) -> Component:
        choose = self.random
        count = min(self.events_left, choose.randint(1, 2))
        self.events_left -= count
        malfunctions = {f"m{number}": self._malfunction() for number in range(count)}
        own = [*malfunctions, *malfunctions, "shared"]
        wires, inner = [], {}
        if depth < 2 and choose.random() < 0.25:
            inner = {"Inner": self._component(looped, widths, depth + 1)}
            wires = [*(f"{port} -> Inner.{port}" for port in widths), "Inner.out -> out"]
        elif choose.random() < 0.15:
            wires = [f"{choose.choice(['a', 'b'])} -> out"]
        deviations = {f"{kind}-out": self._deviation(kind, own, widths, looped) for kind in CLASSES}
        return Component(
            inputs=list(widths),
            outputs=["out"],
            malfunctions=malfunctions,
            deviations=deviations,
            components=inner,
            connections=wires,
        )

    def _deviation(self, kind: str, own: list[str], widths: dict[str, int], looped: bool) -> str:
        choose = self.random
        # A loop keeps to one class, because the two classes may be solved in different ways.
        kinds = [kind] if looped else CLASSES
        wired = {f"{k}-{port}": width for k in kinds for port, width in widths.items() if width}
        if not wired:
            return self._expression(own, [], 1)
        deviation = choose.choice(list(wired))
        vote = f"ATLEAST({choose.randint(1, wired[deviation])}, {deviation})"
        if looped:
            arriving = self._expression(own, [*wired, vote, f"ALL({deviation})"], 1)
            if widths["back"]:
                arriving = f"({arriving} {choose.choice(['AND', 'OR'])} {kind}-back)"
            operator = choose.choice(["OR", "OR", "OR", "AND"])
            return f"({self._expression(own, [], 1)} {operator} {arriving})"
        return self._expression([*own, *wired, vote], [], 2)

    def _expression(self, free: Sequence[str], monotone: Sequence[str], depth: int) -> str:
        """A formula over the `monotone` operands with no negation, or else over the `free`."""
        choose = self.random
        if depth == 0:
            return choose.choice(monotone or free)
        drawn = [
            self._expression(free, monotone, choose.randrange(depth))
            for _ in range(choose.randint(2, 4))
        ]
        operands = list(dict.fromkeys(drawn))
        operators = ["AND", "OR", "OR", "ATLEAST"]
        operator = choose.choice(operators if monotone else [*operators, "XOR", "EXACTLY", "NOT"])
        if operator == "NOT":
            return f"({operands[0]} {choose.choice(['AND', 'OR'])} (NOT {operands[-1]}))"
        if operator in ("ATLEAST", "EXACTLY"):
            return f"{operator}({choose.randint(1, len(operands))}, {', '.join(operands)})"
        return f"({f' {operator} '.join(operands)})" if len(operands) > 1 else operands[0]

    def _malfunction(self) -> Malfunction:
        choose = self.random
        rate, share = choose.uniform(1e-3, 1e-2), choose.uniform(0.02, 0.6)
        return choose.choice(
            [
                Malfunction(probability=share),
                Malfunction(probability=share, frequency=rate),
                Malfunction(rate=rate),
                Malfunction(rate=rate, repair_rate=share / 5),
                Malfunction(rate=rate, repair_rate=0.05, initial=share),
                Malfunction(weibull={"shape": choose.choice([0.5, 2, 3.5]), "scale": 1 / rate}),
                Malfunction(rate=rate, test_interval=choose.choice([20, 30])),
            ]
        )
