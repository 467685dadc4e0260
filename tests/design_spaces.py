"""Models with alternatives, and their fronts found by analysing every design separately."""

import itertools
import math
import random
from dataclasses import replace

from hiphops_nc import Component, Hazard, Malfunction, Model, Settings, analyse


def unit(rate, cost=1.0, *, logic="failed OR O-in", weight=0.0, alternatives=None, **data):
    """A component between the ports `in` and `out`."""
    return Component(
        inputs=["in"],
        outputs=["out"],
        malfunctions={"failed": Malfunction(rate=rate, **data)},
        deviations={"O-out": logic},
        cost=cost,
        weight=weight,
        alternatives=alternatives or {},
    )


def pair(first, second, cost=0.0, logic="O-A.out AND O-B.out"):
    """Two components side by side."""
    return Component(
        inputs=["in"],
        outputs=["out"],
        components={"A": first, "B": second},
        connections=["in -> A.in, B.in"],
        deviations={"O-out": logic},
        cost=cost,
    )


def chain(stages):
    """A line of components with three choices each, and a hazard with NOT."""
    components = {}
    for stage in range(stages):
        rate, cost = 1e-5 * (1 + 0.37 * stage), 2.0 + stage * 7 % 5
        plain = unit(rate, cost, weight=1 + stage % 3)
        better = unit(rate / 4, cost * 1.6, weight=1.5 + stage % 3)
        components[f"C{stage}"] = replace(
            plain, alternatives={"better": better, "duplex": pair(plain, plain, 1.0)}
        )
    last = f"O-C{stages - 1}.out"
    return Model(
        system=Component(
            components=components,
            connections=[f"C{stage}.out -> C{stage + 1}.in" for stage in range(stages - 1)],
        ),
        hazards={
            "Loss": Hazard(logic=last),
            "Late loss": Hazard(logic=f"{last} AND NOT O-C{stages // 2 - 1}.out"),
        },
        mission_time=1000.0,
    )


def random_space(seed, *, periodic=False):
    """Three components, wired at random, with NOT, a vote, nesting and tied costs."""
    chance = random.Random(seed)

    def leaf():
        data = chance.choice([{}, {"mttr": 50.0}, {"test_interval": 300.0} if periodic else {}])
        logic = chance.choice(
            ["failed OR O-in", "failed OR O-in", "failed XOR O-in", "failed AND NOT O-in"]
        )
        amounts = [0.1, 0.2, 0.3, 0.5]
        rate = chance.choice([1e-4, 3e-4, 1e-3])
        return unit(
            rate, chance.choice(amounts), weight=chance.choice(amounts), logic=logic, **data
        )

    def choice():
        wire = Component(inputs=["in"], outputs=["out"], connections=["in -> out"], cost=1.0)
        nested = pair(leaf(), replace(leaf(), alternatives={"other": leaf()}))
        options = chance.sample([leaf(), leaf(), wire, nested], chance.choice([1, 2]))
        return replace(leaf(), alternatives={f"option{n}": o for n, o in enumerate(options)})

    voter = unit(1e-5, logic="failed OR ATLEAST(2, O-in)")
    system = Component(
        components={"S": leaf(), "X": choice(), "Y": choice(), "Z": choice(), "Voter": voter},
        connections=[
            "S.out -> X.in, Y.in",
            f"{chance.choice(['S.out', 'X.out', 'X.out, Y.out'])} -> Z.in",
            "X.out, Y.out, Z.out -> Voter.in",
        ],
    )
    hazards = {
        "Vote": Hazard(logic="O-Voter.out"),
        "Skew": Hazard(logic=chance.choice(["O-X.out XOR O-Z.out", "O-Z.out AND NOT O-Y.out"])),
    }
    return Model(system=system, hazards=hazards, mission_time=1000.0)


def every_design(component, path=""):
    """Each (choices, plain component). It knows nothing of types, and nothing of `explore`."""
    for name, option in {"current": component, **component.alternatives}.items():
        inner = [
            list(every_design(child, f"{path}.{key}".lstrip(".")))
            for key, child in option.components.items()
        ]
        for picks in itertools.product(*inner):
            choices = {path: name} if component.alternatives else {}
            for chosen, _ in picks:
                choices |= chosen
            children = dict(zip(option.components, (child for _, child in picks), strict=True))
            yield choices, replace(option, components=children, alternatives={})


def total(component, key):
    inner = sum(total(child, key) for child in component.components.values())
    return float(getattr(component, key) or 0) + inner


def separately(model):
    """For each design: its choices, its objectives, and whether it meets the targets."""
    rows = []
    for choices, system in every_design(model.system):
        design = replace(model, system=system)
        analysis = analyse(design, Settings(only=["probability"]))
        if any(hazard.periodic for hazard in analysis.hazards):
            analysis = analyse(design, Settings(only=["importance"]))
        values = {key: total(system, key) for key in ("cost", "weight")}
        for hazard in analysis.hazards:
            judged = hazard.peak_unavailability if hazard.periodic else hazard.unavailability
            values[hazard.name] = judged
        rows.append((choices, values, analysis.targets_met))
    return rows


def front_of(rows, objectives=None):
    """The front by the definition: every design against every other."""

    def beats(one, other):
        pairs = [(one[key], other[key]) for key in objectives or one]
        unequal = [(a, b) for a, b in pairs if not math.isclose(a, b, rel_tol=1e-12)]
        return bool(unequal) and all(a < b for a, b in unequal)

    allowed = [(choices, values) for choices, values, met in rows if met]
    return {
        frozenset(choices.items()): values
        for choices, values in allowed
        if not any(beats(other, values) for _, other in allowed)
    }


def front_in(exploration):
    """An exploration's front in the form that `front_of` gives."""
    return {
        frozenset(design.choices.items()): {
            "cost": design.cost,
            "weight": design.weight,
            **design.unavailability,
        }
        for design in exploration.pareto
    }
