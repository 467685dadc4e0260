"""Design changes at real size: each command on the vehicle of 100 functions, to 1e-3."""

import json
import re
import statistics
import sys

from tests.benchmarks.processes import timed
from tests.benchmarks.watching import seconds_of_saves
from tests.vehicle import vehicle

PRECISION = "--precision", "1e-3"


def with_rate(text, rate):
    return text.replace(
        "A7_0: {type: A}", f"A7_0: {{type: A, parameters: {{failed_rate: {rate}}}}}"
    )


def on_one_supply(text):
    """Both actuators of a function on the first one's supply, which becomes a single point."""
    supply = re.search(r"(U\d+)\.out -> A7_0\.power", text)[1]
    return re.sub(r"U\d+(\.out -> A7_1\.power)", rf"{supply}\1", text)


def with_sensor(text, rate):
    return f"parameters: {{sensor: {rate}}}\n{text.replace('rate: 8e-6', 'rate: sensor')}"


def with_choices(text):
    better = "alternatives: {better: {type: A, cost: 2, parameters: {failed_rate: 1e-6}}}"
    return re.sub(r"(A\d_0: \{type: A)\}", rf"\1, cost: 1, {better}}}", text)


def each_function(functions):
    """The vehicle with two hazards for each function."""
    hazards = (
        f"  Lost {f}: O-A{f}_0.out AND O-A{f}_1.out\n  Wrong {f}: V-A{f}_0.out OR V-A{f}_1.out\n"
        for f in range(functions)
    )
    return f"{vehicle(functions).partition('hazards:')[0]}hazards:\n{''.join(hazards)}"


def commands(folder):
    def run(command, texts, *flags, status=0):
        paths = [folder / f"{number}.yaml" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, "utf-8")
        found = timed(sys.executable, "-m", "hiphops_nc", command, *paths, *flags, "--json")
        if found.status != status:
            sys.exit(f"{command} {flags} ended with {found.status}, not {status}")
        return found

    text, only = vehicle(100), ("--only", "probability", *PRECISION)
    gate = "--fail-on-worse", *PRECISION
    yield "three hazards", run("analyse", [text], *only)
    # A dead actuator gives no wrong value, so the better one makes "Any wrong" a little likelier.
    better = [text, with_rate(text, "4e-6")]
    yield "diff of a rate", run("diff", better, *gate, status=1)
    yield "the same with a tolerance", run("diff", better, *gate, "--tolerance", "0.1%")
    yield "diff of a wire", run("diff", [text, on_one_supply(text)], *gate, status=1)
    sweep = "--sweep", "sensor=4e-6:1.6e-5:20"
    yield "sweep of 20 points", run("explore", [with_sensor(text, "8e-6")], *sweep, *PRECISION)
    uncertain = with_sensor(text, "{uniform: {low: 4e-6, high: 1.2e-5}}")
    yield "1,000 samples", run("analyse", [uncertain], *only, "--samples", "1000")
    objectives = "--objective", "cost", "--objective", "Any lost"
    front = run("explore", [with_choices(text)], *objectives, *PRECISION)
    yield f"{json.loads(front.output)['designs']:,} designs", front
    for functions in (100, 1060):
        yield f"{2 * functions:,} hazards", run("analyse", [each_function(functions)])


def saves():
    for name, text in (("three hazards", vehicle(100)), ("200 hazards", each_function(100))):
        rates = [with_rate(text, rate) for rate in ("4e-6", "3e-6", "2e-6")]
        # These two lower the figures, which only closer bounds can show of the expected failures.
        supply = rates[-1].replace("U3: {type: U", "U3: {parameters: {failed_rate: 1e-6}, type: U")
        sensors = supply.replace("rate: 8e-6", "rate: 3e-6")
        assert rates[-1] != supply != sensors
        texts = [text, *rates, supply, sensors, on_one_supply(sensors)]
        first, *by_rate, by_supply, by_sensors, by_wire = seconds_of_saves(texts, *PRECISION)
        rate = statistics.median(by_rate)
        yield name, f"first {first:.1f} s; a rate {rate:.2f} s; a wire {by_wire:.2f} s"
        yield "", f"a supply's rate {by_supply:.2f} s; that of all sensors {by_sensors:.2f} s"
