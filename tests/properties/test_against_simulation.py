"""The expected number of failures is what a simulation of failures and repairs counts."""

import math
import random
import statistics
from itertools import groupby

from hiphops_nc import Component, Hazard, Malfunction, Model, analyse

MISSION_TIME = 100
RUNS = 20_000
MALFUNCTIONS = {
    "a": Malfunction(rate=0.03, repair_rate=0.1, initial=0.2),
    "b": Malfunction(weibull={"shape": 0.6, "scale": 90, "location": 10}),
    "c": Malfunction(rate=0.03, test_interval=20),
    "d": Malfunction(rate=0.02, test_interval=30, first_test=10),
    "e": Malfunction(rate=0.04, test_interval=25, repair_rate=0.08),
}
HAZARDS = {
    "(a AND b) OR (NOT a AND e)": lambda a, b, e, **_: b if a else e,
    "c XOR d": lambda c, d, **_: c != d,
    "b AND NOT c AND NOT d": lambda b, c, d, **_: b and not c and not d,
    "EXACTLY(2, a, b, c, d, e)": lambda **state: sum(state.values()) == 2,
}


def changes(malfunction, choose):
    """One history of an event, as times with its new state."""
    if law := malfunction.weibull:
        yield law["location"] + choose.weibullvariate(law["scale"], law["shape"]), True
        return
    time, failed = 0, choose.random() < (malfunction.initial or 0)
    while time < MISSION_TIME:
        if not failed:
            time += choose.expovariate(malfunction.rate)
        yield time, True
        if interval := malfunction.test_interval:
            first = malfunction.first_test or interval
            time = first + interval * max(0, math.ceil((time - first) / interval))
        if malfunction.repair_rate:
            time += choose.expovariate(malfunction.repair_rate)
        failed = False
        yield time, False


def simulate(choose):
    """For each hazard, how often it came on in one mission and for what share it was present."""
    history = sorted(
        (time, event, failed)
        for event, malfunction in MALFUNCTIONS.items()
        for time, failed in changes(malfunction, choose)
        if time < MISSION_TIME
    )
    state = dict.fromkeys(MALFUNCTIONS, False)
    present = dict.fromkeys(HAZARDS, False)
    onsets, share = dict.fromkeys(HAZARDS, 0), dict.fromkeys(HAZARDS, 0.0)
    for time, together in groupby(history, key=lambda change: change[0]):
        state |= {event: failed for _, event, failed in together}
        for name, function in HAZARDS.items():
            step = function(**state) - present[name]
            present[name] += step
            onsets[name] += step > 0 and time > 0
            share[name] += step * (1 - time / MISSION_TIME)
    return {"expected_failures": onsets, "mean_unavailability": share}


def test_expected_failures_and_mean_unavailability():
    model = Model(
        system=Component(malfunctions=MALFUNCTIONS),
        hazards={logic: Hazard(logic=logic) for logic in HAZARDS},
        mission_time=MISSION_TIME,
    )
    choose = random.Random(1)
    runs = [simulate(choose) for _ in range(RUNS)]
    for hazard in analyse(model).hazards:
        for measure in ("expected_failures", "mean_unavailability"):
            samples = [run[measure][hazard.name] for run in runs]
            mean, error = statistics.fmean(samples), statistics.stdev(samples) / math.sqrt(RUNS)
            assert error < 0.015 * mean
            assert abs(getattr(hazard, measure) - mean) < 4 * error, (hazard.name, measure)
