"""Models that the tests of the report share."""

from dataclasses import replace
from pathlib import Path

from hiphops_nc import Component, Hazard, Malfunction, Model, Settings, analyse, load, report

STANDBY = Path(__file__).parent / "cases" / "standby.yaml"
MARKUP = "</noscript></script><!--<script><img src=x onerror=alert(1)>&amp; \"'{{7*7}}]]>\x01"


def standby() -> Model:
    return load(STANDBY)


def write_report(model: Model, directory: Path, **settings) -> Path:
    report(analyse(model, Settings(coherent_approximation=True, **settings)), directory)
    return directory


def flat(hazards: dict[str, Hazard], **probabilities: float | None) -> Model:
    events = {name: Malfunction(probability=value) for name, value in probabilities.items()}
    return Model(system=Component(malfunctions=events), hazards=hazards, mission_time=100)


def stage(**fields) -> Component:
    return Component(
        inputs=["in"],
        outputs=["out"],
        malfunctions={"failed": Malfunction(rate=1e-5), "biased": Malfunction(rate=1e-6)},
        deviations={"O-out": "failed OR O-in", "V-out": "(biased OR V-in) AND NOT O-out"},
        **fields,
    )


def chain(length: int) -> Model:
    components = {f"C{number}": stage() for number in range(length)}
    wires = [f"C{number}.out -> C{number + 1}.in" for number in range(length - 1)]
    last = f"C{length - 1}.out"
    return Model(
        name="Chain",
        mission_time=1000,
        system=Component(components=components, connections=wires),
        hazards={"Lost": Hazard(logic=f"O-{last}"), "Wrong": Hazard(logic=f"V-{last}")},
    )


def nested() -> Model:
    unit = Component(
        inputs=["in"],
        outputs=["out"],
        components={"Valve": stage(), "Pump": stage()},
        connections=["in -> Valve.in", "Valve.out -> Pump.in", "Pump.out -> out"],
    )
    system = Component(
        components={"Tank": stage(), "Unit": unit, "Gauge": stage()},
        connections=["Tank.out -> Unit.in, Gauge.in"],
    )
    return Model(system=system, hazards={"No flow": Hazard(logic="O-Unit.out")}, mission_time=10)


def many_hazards(count: int) -> Model:
    """More hazards, rows and sheets than are made whatever the time limit."""
    model = chain(30)
    hazards = {f"Lost {n}": Hazard(logic=f"O-C{29 - n % 30}.out") for n in range(count)}
    return replace(model, hazards=hazards)


def full_of_markup() -> Model:
    """Markup, formulas and paths wherever a user may write."""
    name = "<b>'&\"x"
    events = {
        "=1+1": Malfunction(probability=0.1, description="@SUM(A1)"),
        "b": Malfunction(probability=0.2, description=MARKUP),
        "c": Malfunction(probability=0.2, description="<r>a & b</r>"),
    }
    part = Component(outputs=["out"], malfunctions={"f": Malfunction(probability=0.1)})
    system = Component(malfunctions=events, components={name: part}, description=MARKUP)
    hazards = {
        MARKUP: Hazard(logic=f"`=1+1` AND NOT b OR `{name}`.f", description=MARKUP),
        "../../up": Hazard(logic="b"),
        "-UP": Hazard(logic="c", description=MARKUP),
    }
    return Model(name=MARKUP, system=system, hazards=hazards, mission_time=1)


def shared_supplies(users: int = 12) -> Model:
    """A grid feeds two buses. Each unit has both, but the first has one of them twice."""
    unit = Component(inputs=["a", "b"], outputs=["out"], deviations={"O-out": "O-a AND O-b"})
    components = {"Grid": stage(), "A": stage(), "B": stage()}
    components |= {f"U{number}": unit for number in range(users)}
    wires = ["Grid.out -> A.in, B.in", "A.out -> U0.a, U0.b"]
    wires += [f"{bus}.out -> U{n}.{bus.lower()}" for bus in "AB" for n in range(1, users)]
    hazards = {f"U{number} lost": Hazard(logic=f"O-U{number}.out") for number in range(users)}
    hazards["U5 lost"] = Hazard(logic="O-U5.out", target={"unavailability": 1e-9})
    system = Component(components=components, connections=wires)
    return Model(system=system, hazards=hazards, mission_time=10)
