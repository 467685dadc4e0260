"""Random Galileo trees, and their probabilities from a chain that follows each spare's claims."""

import random

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import expm_multiply


def random_tree(seed):
    """Gates as (kind, children), and events as (rate, dormancy, phases)."""
    draw = random.Random(seed)
    events = {
        name: (draw.choice([0.3, 1.0]), draw.choice([0, 0.5, 1]), draw.choice([1, 1, 1, 2]))
        for name in ("a", "b", "c", "s", "t", "u")
    }
    gates = {"m": (draw.choice(["or", "and"]), ["t", "u"])}
    for name, duty in (("A", "a"), ("B", "b"), ("C", "c"))[: draw.randint(2, 3)]:
        gates[name] = "wsp", [duty, *draw.sample(["s", "m"], draw.randint(1, 2))]
    names = [*gates.keys() - {"m"}, "c", draw.choice("acu")]
    gates["G"] = draw.choice(["and", "or", "pand", "por"]), draw.sample(sorted({*names}), 2)
    gates["T"] = draw.choice(["and", "or", "pand", "vot2"]), ["A", "G", "B"]
    if draw.random() < 0.4:
        gates["F"] = "fdep", [draw.choice(["A", "G", "c", "u"]), draw.choice("stb")]
    elif draw.random() < 0.4:
        first, second = draw.sample(sorted(events), 2)
        gates["F"], events[second] = ("seq", [first, second]), (*events[second][:2], 1)
    return gates, events


def text_of(gates, events):
    lines = [f"{name} {kind} {' '.join(inputs)};" for name, (kind, inputs) in gates.items()]
    lines += [f"{n} lambda={r} dorm={d} phases={p};" for n, (r, d, p) in events.items()]
    return "\n".join(["toplevel T;", *lines])


def probability_of(gates, events, time):
    """A state has each event's phase, what has failed, and the child that each spare gate uses."""
    spares = {name: inputs for name, (kind, inputs) in gates.items() if kind == "wsp"}
    kind, constrained = gates.get("F", ("", ()))

    def settled(phases, before, used, before_bad):
        failed = set(before) | {n for n, phase in phases.items() if phase == events[n][2]}
        while True:
            now, known = dict(used), len(failed)
            for name, (gate, inputs) in gates.items():
                down = [each in failed for each in inputs]
                if gate == "wsp" and now[name] in failed:
                    free = (c for c in inputs if c not in failed and c not in now.values())
                    now[name] = next(free, None)
                is_failed = {
                    "and": all(down),
                    "or": any(down),
                    "vot2": sum(down) >= 2,
                    "wsp": now.get(name) is None,
                    "pand": all(down) and name not in before_bad,
                    "por": down[0] and name not in before_bad,
                }.get(gate)
                failed |= (
                    {name} if is_failed else {inputs[1]} if gate == "fdep" and down[0] else set()
                )
            if len(failed) == known:
                return failed, now

    def spoiled(name, failed):
        gate, inputs = gates[name]
        down = [each in failed for each in inputs]
        return down != sorted(down, reverse=True) if gate in ("pand", "por") else False

    first = (
        (0,) * len(events),
        frozenset(),
        tuple(c[0] for c in spares.values()),
        frozenset(),
        frozenset(),
    )
    states, numbers, moves = [first], {first: 0}, []
    for number, (phases, failed, used, before_bad, claimed) in enumerate(states):
        for at, (name, (rate, dormancy, _)) in enumerate(events.items()):
            is_held = kind == "seq" and name == constrained[1] and constrained[0] not in failed
            spare = "m" if name in "tu" else name
            waits = spare not in claimed and any(spare in inputs[1:] for inputs in spares.values())
            rate *= dormancy if waits else 1
            if rate and not (is_held or name in failed or "T" in failed):
                later = tuple(phase + (i == at) for i, phase in enumerate(phases))
                down, now = settled(
                    dict(zip(events, later, strict=True)),
                    failed,
                    dict(zip(spares, used, strict=True)),
                    before_bad,
                )
                bad = before_bad | {gate for gate in gates if spoiled(gate, down)}
                state = later, frozenset(down), tuple(now.values()), bad, claimed | {*now.values()}
                state = ((), frozenset("T"), (), frozenset(), frozenset()) if "T" in down else state
                if state not in numbers:
                    numbers[state] = len(states)
                    states.append(state)
                moves.append((number, numbers[state], rate))
    sources, targets, rates = np.array(moves).T
    matrix = csr_array((rates, (targets.astype(int), sources.astype(int))), (len(states),) * 2)
    matrix = matrix - diags_array(matrix.sum(axis=0))
    final = expm_multiply(matrix * time, np.eye(1, len(states))[0])
    return sum(chance for chance, state in zip(final, states, strict=True) if "T" in state[1])
