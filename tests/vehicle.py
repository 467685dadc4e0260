"""A zonal vehicle from the stock library: redundant functions that share supplies.

Each has nine components: three sensors, a voter, two computers, a switch and two actuators.
"""

import random

TYPES = """\
mission_time: 1000 h
libraries: [signals, electrical, patterns]
types:
  S:
    type: Sensor
    parameters: {failed_rate: 8e-6, biased_rate: 3e-7, spurious_rate: 1e-8}
  P:
    type: ComparatorPair
    parameters:
      lane_failed_rate: 3e-5
      lane_wrong_rate: 2e-6
      common_error_rate: 1e-9
      blind_rate: 1e-7
      false_trip_rate: 4e-6
  V:
    type: Voter
    parameters: {failed_rate: 1e-8, wrong_rate: 1e-9}
  W:
    type: StandbySwitch
    parameters: {failed_rate: 1e-8, blind_rate: 1e-6, stuck_rate: 2e-6, false_alarm_rate: 3e-6}
  A:
    type: Actuator
    parameters: {failed_rate: 5e-6, degraded_rate: 1e-6, runaway_rate: 1e-9}
  G:
    type: PowerSource
    parameters: {failed_rate: 2e-5, unsteady_rate: 1e-8}
  U:
    type: PowerSupply
    parameters: {failed_rate: 1e-5, drifted_rate: 1e-8}"""


def vehicle(functions, seed=1):
    draw = random.Random(seed)
    supplies = 2 * max(2, functions // 5)
    parts = (
        {"E": "Environment"}
        | {f"G{g}": "G" for g in range(3)}
        | {f"U{u}": "U" for u in range(supplies)}
    )
    wires = [f"G{u % 3}.out -> U{u}.in" for u in range(supplies)]
    for f in range(functions):
        power = [f"U{u}.out" for u in draw.sample(range(supplies), 3)]
        parts |= {f"V{f}": "V", f"W{f}": "W"}
        for i in range(3):
            parts[f"S{f}_{i}"] = "S"
            wires += [
                f"E.out -> S{f}_{i}.in",
                f"{power[i]} -> S{f}_{i}.power",
                f"S{f}_{i}.out -> V{f}.in",
            ]
        for i, role in enumerate(("primary", "standby")):
            parts |= {f"P{f}_{i}": "P", f"A{f}_{i}": "A"}
            wires += [
                f"V{f}.out -> P{f}_{i}.in",
                f"{power[i]} -> P{f}_{i}.power",
                f"P{f}_{i}.out -> W{f}.{role}",
                f"W{f}.out -> A{f}_{i}.command",
                f"{power[i + 1]} -> A{f}_{i}.power",
            ]
    lost = [f"(O-A{f}_0.out AND O-A{f}_1.out)" for f in range(functions)]
    wrong = [f"V-A{f}_{i}.out" for f in range(functions) for i in range(2)]
    return "\n".join(
        [
            TYPES,
            "components:",
            *(f"  {name}: {{type: {kind}}}" for name, kind in parts.items()),
            "connections:",
            *(f"  - {wire}" for wire in wires),
            "hazards:",
            f"  Any lost: {' OR '.join(lost)}",
            f"  Two lost: ATLEAST(2, {', '.join(lost)})",
            f"  Any wrong: {' OR '.join(wrong)}",
            "",
        ]
    )


def with_cold_computers(functions):
    """Each standby computer is off until its primary is silent. Each function has a hazard."""
    rates = {"command_failed": "lane_failed", "monitor_failed": "lane_failed"}
    rates |= {"command_wrong": "lane_wrong", "monitor_wrong": "lane_wrong"}
    rates |= {name: name for name in ("common_error", "blind", "false_trip")}
    cold = "  Cold:\n    type: P\n    inputs: [duty]\n    ignores: [C-duty, V-duty]\n"
    cold += "    malfunctions:\n"
    for name, rate in rates.items():
        cold += f"      {name}: {{rate: {rate}_rate, active: O-duty, dormancy: 0}}\n"
    text = vehicle(functions).partition("hazards:")[0].replace("components:", f"{cold}components:")
    text = text.replace("_1: {type: P}", "_1: {type: Cold}")
    wires = "".join(f"  - P{f}_0.out -> P{f}_1.duty\n" for f in range(functions))
    hazards = "".join(f"  Lost {f}: O-A{f}_0.out AND O-A{f}_1.out\n" for f in range(functions))
    return f"{text}{wires}hazards:\n{hazards}"
