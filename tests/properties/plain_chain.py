"""Random models with standby and order, and their Markov chains over every state.

It shares nothing with the product: a state has each part's mode, and the ranks in which the inputs
of each ordered gate last became true.
"""

import itertools
import random
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import expm

TIME = 10.0


@dataclass
class Mode:
    name: str | None
    rate: float = 0.0
    repair: float = 0.0
    interval: float | None = None
    at_first: float = 0.0
    active: object = None
    dormancy: float = 1.0


@dataclass
class Case:
    """`causes` has the modes that fail each name of the logic."""

    parts: list[list[Mode]]
    top: object
    text: str
    causes: dict[str, list[str]] = field(default_factory=dict)


def written(term) -> str:
    if isinstance(term, str):
        return term
    operator, *terms = term
    inner = list(map(written, terms))
    if operator in ("PAND", "POR", "ATLEAST"):
        return f"{operator}({'2, ' * (operator == 'ATLEAST')}{', '.join(inner)})"
    return f"(NOT {inner[0]})" if operator == "NOT" else f"({f' {operator} '.join(inner)})"


def random_case(seed: int) -> Case:
    draw = random.Random(seed)
    names, orders = list("abcd")[: draw.randint(3, 4)], [2]
    kinds = ["AND", "OR", "OR", "ATLEAST", *["NOT", "XOR"] * (draw.random() < 0.5)]

    def term(depth):
        if not depth or draw.random() < 0.2 * (depth < 2):
            return draw.choice(names)
        operator = draw.choice(kinds + ["PAND", "POR", "PAND"] * (orders[0] > 0))
        orders[0] -= operator in ("PAND", "POR")
        count = {"NOT": 1, "ATLEAST": 3}.get(operator, draw.choice([2, 2, 3]))
        return (operator, *(term(depth - 1) for _ in range(count)))

    top, is_mended = term(2), draw.random() < 0.7
    modes = []
    for name in names:
        mode = Mode(name, rate=draw.choice([0.02, 0.1, 0.3]))
        kind = draw.random()
        if kind < 0.15:
            mode = Mode(name, at_first=draw.choice([0.1, 0.3]))
        elif kind < 0.25:
            mode.at_first = 0.2
        elif is_mended and kind < 0.6:
            mode.interval = draw.choice([2.0, 4.0])
        if mode.rate and is_mended and draw.random() < 0.5:
            mode.repair = draw.choice([0.5, 2.0])
        if mode.rate and draw.random() < 0.35:
            mode.active, mode.dormancy = term(1), draw.choice([0.0, 0.25])
        modes.append(mode)
    first, second, *others = modes
    twist, extra, shares = draw.choice(["", "exclusive", "common", "share"]), "", {}
    if twist == "common" and first.rate:
        second = Mode(
            "b",
            first.rate,
            first.repair,
            first.interval,
            first.at_first,
            second.active,
            second.dormancy,
        )
    entries = {mode.name: _entry(mode) for mode in (first, second, *others)}
    parts, causes = [[first], [second], *([mode] for mode in others)], {}
    if twist == "exclusive":
        parts[:2], extra = [[first, second]], "exclusive: [a, b]\n"
    elif twist == "common" and first.rate:
        extra, causes = (
            "common_causes: {both: {members: [a, b], beta: 0.25}}\n",
            {"a": ["both"], "b": ["both"]},
        )
        parts.append(
            [Mode("both", first.rate / 4, first.repair, first.interval, first.at_first / 4)]
        )
        shares = {0: 0.75, 1: 0.75}
    elif twist == "share":
        entries["a"] += ", share: 0.25"
        parts[0].append(Mode(**vars(first) | {"name": None}))
        parts[0][1].rate, parts[0][1].at_first = 0.75 * first.rate, 0.75 * first.at_first
        shares = {0: 0.25}
    for part, share in shares.items():
        parts[part][0].rate *= share
        parts[part][0].at_first *= share
    listed = "".join(f"  {name}: {{{entry}}}\n" for name, entry in entries.items())
    text = f"mission_time: {TIME}\nmalfunctions:\n{listed}{extra}hazards: {{H: '{written(top)}'}}\n"
    return Case(parts, top, text, causes)


def _entry(mode: Mode) -> str:
    keys = {
        "rate": mode.rate,
        "repair_rate": mode.repair,
        "test_interval": mode.interval,
        "initial" if mode.rate else "probability": mode.at_first,
    }
    entry = ", ".join(f"{key}: {value}" for key, value in keys.items() if value)
    if mode.active:
        entry += f", active: '{written(mode.active)}', dormancy: {mode.dormancy}"
    return entry


class PlainChain:
    """A part is None, or a mode's number with whether it is under repair."""

    def __init__(self, case: Case) -> None:
        self.case, self.states, self.numbers = case, [], {}
        starts = []
        options = [
            [(None, 1 - sum(mode.at_first for mode in part))]
            + [((i, True), mode.at_first) for i, mode in enumerate(part) if mode.at_first]
            for part in case.parts
        ]
        for picks in itertools.product(*options):
            parts, chances = zip(*picks, strict=True)
            starts.append((self._number(parts, {}), np.prod(chances)))
        moves, jumps = [], {2.0: [], 4.0: []}
        for number, (parts, memory, _, active) in enumerate(self.states):
            for at, (part, now) in enumerate(zip(case.parts, parts, strict=True)):
                changes = [
                    ((i, not mode.interval), mode.rate * (1 if active[at][i] else mode.dormancy))
                    for i, mode in enumerate(part)
                ]
                for new, rate in [(None, part[now[0]].repair * now[1])] if now else changes:
                    if rate:
                        after = (*parts[:at], new, *parts[at + 1 :])
                        moves.append((number, self._number(after, memory), rate))
            for longest, targets in jumps.items():
                after = tuple(
                    ((now[0], True) if part[now[0]].repair else None)
                    if now and (part[now[0]].interval or 9) <= longest
                    else now
                    for part, now in zip(case.parts, parts, strict=True)
                )
                targets.append(self._number(after, memory))
        size = len(self.states)
        self.first, self.rates = np.zeros(size), np.zeros((size, size))
        for number, chance in starts:
            self.first[number] += chance
        for source, target, rate in moves:
            self.rates[source, target] += rate
        self.jumps = {longest: np.eye(size)[targets] for longest, targets in jumps.items()}
        self.present = np.array([state[2] for state in self.states], float)

    def _number(self, parts, memory) -> int:
        failed = {
            part[now[0]].name for part, now in zip(self.case.parts, parts, strict=True) if now
        }
        fresh = {}

        def value(term):
            if isinstance(term, str):
                return not failed.isdisjoint([term, *self.case.causes.get(term, ())])
            operator, *terms = term
            values = list(map(value, terms))
            old, was_first = memory.get(term, ((0,) * len(terms), False))
            if operator == "PAND":
                ranks = [(rank or 9) * now for rank, now in zip(old, values, strict=True)]
                fresh[term] = tuple(sorted({0, *ranks}).index(rank) for rank in ranks), False
                return all(values) and ranks == sorted(ranks)
            if operator == "POR":
                is_first = values[0] and (was_first if old[0] else not any(old[1:]))
                fresh[term] = tuple(values), is_first
                return is_first
            count = sum(values)
            least = {"AND": len(values), "OR": 1, "ATLEAST": 2}.get(operator)
            return count >= least if least else count % 2 == (operator == "XOR")

        present = value(self.case.top)
        active = [[not m.active or value(m.active) for m in part] for part in self.case.parts]
        key = parts, frozenset(fresh.items())
        if key not in self.numbers:
            self.numbers[key] = len(self.states)
            self.states.append((parts, fresh, present, active))
        return self.numbers[key]

    def figures(self) -> dict[str, float]:
        absent = 1 - self.present
        onsets = absent * (self.rates @ self.present)
        step, sums = _step(self.rates, np.array([self.present, onsets]).T)
        state, (hours, failures) = self.first, (0.0, 0.0)
        for done in range(5):
            if done:
                jump = self.jumps[2.0 if done % 2 else 4.0]
                failures += (state * absent) @ jump @ self.present
                state = state @ jump
            hours, failures = (hours, failures) + state @ sums
            state = state @ step
        return {
            "unavailability": state @ self.present,
            "failure_intensity": state @ onsets,
            "mean_unavailability": hours / TIME,
            "expected_failures": failures,
            **self._reliability(absent),
        }

    def _reliability(self, absent) -> dict[str, float]:
        step, hours = _step(self.rates * absent[:, None], absent[:, None])
        short, long = (
            np.where(absent[:, None], jump, np.eye(len(jump))) for jump in self.jumps.values()
        )
        cycle, hours = step @ short @ step @ long, hours + step @ short @ hours
        ever = self.first @ cycle @ cycle @ step @ self.present
        for _ in range(24):
            cycle, hours = cycle @ cycle, hours + cycle @ hours
        is_certain = self.first @ cycle @ absent < 1e-14
        return {
            "mission_failure": ever,
            "mean_time_to_failure": (self.first @ hours).item() if is_certain else np.inf,
        }


def _step(rates, integrands):
    """The matrix of two hours, and the integrals over them from each state."""
    size = len(rates)
    whole = np.zeros((size + integrands.shape[1],) * 2)
    whole[:size] = np.hstack([rates - np.diag(rates.sum(axis=1)), integrands])
    both = np.maximum(expm(2 * whole), 0)
    return both[:size, :size], both[:size, size:]
