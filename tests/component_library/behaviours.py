"""What each library type does, told as cases and not as the library's expressions.

A behaviour takes the set of failed malfunctions and, for each input, the classes that deviate
there ("O", "C", "V"). It returns the same for each output, or for `out` alone.
"""

import re
from functools import partial

BEHAVIOURS = {}


def behaviour(function):
    BEHAVIOURS[function.__name__.title().replace("_", "")] = function
    return function


def effects(failed, /, **modes):
    """The classes that the failed malfunctions cause."""
    return {kind for mode, kinds in modes.items() if mode in failed for kind in kinds}


def seen(port, **becomes):
    """The classes that an input's deviations turn into."""
    return effects(port, **becomes)


def silenced(deviations):
    """An output that is not there has no value to get wrong."""
    return (deviations | {"O"}) - {"V"}


def in_line(failed, port=frozenset(), *, stops, **modes):
    """A part that passes on what it gets, adds its own faults, and can stop altogether."""
    deviations = effects(failed, **modes) | port
    return silenced(deviations) if stops in failed else deviations


BEHAVIOURS.update(
    Environment=lambda failed: set(),
    PowerSource=partial(in_line, stops="failed", unsteady="V"),
    PowerSupply=partial(in_line, stops="failed", drifted="V"),
    Cable=partial(in_line, stops="open"),
    Link=partial(in_line, stops="broken", distorts="V"),
    Tank=partial(in_line, stops="empty", contaminated="V"),
    Accumulator=partial(in_line, stops="discharged", low="V"),
    Pipe=partial(in_line, stops="failed", leaks="V"),
    Cylinder=partial(in_line, stops="failed", worn="V", binds="C"),
    Source=partial(in_line, stops="failed"),
    Detector=partial(in_line, stops="failed"),
)


def electronics(failed, port, power, **modes):
    deviations = in_line(failed, port | seen(power, V="V"), stops="failed", spurious="C", **modes)
    return silenced(deviations) if "O" in power else deviations


BEHAVIOURS.update(
    Sensor=partial(electronics, biased="V"), Processor=partial(electronics, wrong="V")
)


@behaviour
def actuator(failed, command, power):
    drive = seen(command, O="O", C="C", V="VC") | seen(power, O="O", V="V")
    return in_line(failed, drive, stops="failed", degraded="V", runaway="C")


@behaviour
def data_bus(failed, port):
    traffic = seen(port, O="O", C="CO", V="V")
    return in_line(failed, traffic, stops="failed", noisy="O", undetected="V")


@behaviour
def battery(failed):
    if failed & {"failed", "flat"}:
        return {"O"}
    return {"V"} if failed else set()


def joined(feeds):
    live = [feed for feed in feeds if "O" not in feed]
    return set().union(*feeds) - ({"O"} if live else set())


@behaviour
def busbar(failed, feeds):
    return in_line(failed, joined(feeds), stops="shorted")


@behaviour
def manifold(failed, feeds):
    arriving = set().union(*feeds) if "backflow" in failed else joined(feeds)
    return in_line(failed, arriving, stops="burst")


@behaviour
def breaker(failed, port, trip):
    return in_line(failed, port | seen(trip, O="C", C="O", V="OC"), stops="opens", stuck="C")


@behaviour
def tie_breaker(failed, from_a, from_b):
    return {
        "to_a": in_line(failed, from_b, stops="opens"),
        "to_b": in_line(failed, from_a, stops="opens"),
    }


def on_off(failed, port, command, **modes):
    return in_line(failed, (port - {"C"}) | seen(command, O="O", C="C", V="OC"), **modes)


BEHAVIOURS.update(
    Relay=partial(on_off, stops="stuck_open", welded="C"),
    ShutoffValve=partial(on_off, stops="stuck_closed", stuck_open="C"),
)


@behaviour
def control_valve(failed, port, command):
    flow = (port - {"C"}) | seen(command, O="O", C="C", V="VC")
    return in_line(failed, flow, stops="stuck_closed", stuck_open="CV")


@behaviour
def pump(failed, port, power):
    return in_line(failed, port | power, stops="failed", worn="V")


@behaviour
def voter(failed, sources, k=2):
    """Sorts real numbers. A demand is 1, and a wrong source may read above or below the truth."""

    def vote(**readings):
        values = [readings.get("".join(source) or "good", readings["good"]) for source in sources]
        return sorted(values, reverse=True)[k - 1]

    deviations = set()
    if vote(good=1, O=0) == 0:
        deviations.add("O")
    if any("V" in source for source in sources):
        too_high, too_low = vote(good=1, O=0, V=2) > 1, vote(good=1, O=0, V=0.5) < 1
        deviations |= {"V"} if too_high or too_low else set()
    if any("C" in source for source in sources) and vote(good=0, C=1, V=1) == 1:
        deviations.add("C")
    return in_line(failed, deviations, stops="failed", wrong="VC")


@behaviour
def comparator_pair(failed, port, power):
    deviations = port | seen(power, V="V") | effects(failed, common_error="V")
    command_wrong = "command_wrong" in failed
    if "blind" in failed:
        deviations |= {"V"} if command_wrong else set()
    elif command_wrong and "monitor_wrong" in failed:
        deviations |= {"O", "V"}
    elif failed & {"command_wrong", "monitor_wrong", "monitor_failed"}:
        deviations |= {"O"}
    if "O" in power or failed & {"command_failed", "false_trip"}:
        return silenced(deviations)
    return deviations


@behaviour
def standby_switch(failed, primary, standby):
    """Everything that either position gives, over the positions that the switch may be in."""
    primary_lost = "O" in primary
    deviations = primary - {"O"}
    if not primary_lost or failed & {"blind", "stuck"}:
        deviations |= primary
    if primary_lost or "false_alarm" in failed:
        deviations |= standby
    return in_line(failed, deviations, stops="failed")


@behaviour
def watchdog(failed, port):
    unnoticed = port if "blind" in failed else port - {"O"}
    return {"alarm": ({"O"} if unnoticed else set()) | effects(failed, false_alarm="C")}


@behaviour
def interlock(failed, port, permit):
    deviations = (port - {"C"}) | seen(permit, O="O", V="O")
    if "bypassed" in failed or permit & {"C", "V"}:
        deviations |= seen(port, C="C", V="C")
    return in_line(failed, deviations, stops="blocks")


@behaviour
def transducer(failed, port):
    return effects(failed, failed="O", biased="V") | seen(port, O="O")


@behaviour
def fusion(failed, a, b):
    by_readings_lost = [set(), {"V"}, {"O"}][("O" in a) + ("O" in b)]
    return by_readings_lost | seen(a | b, V="V") | effects(failed, failed="O")


@behaviour
def standby_fusion(failed, a, b, start):
    return fusion(failed, a, b) | seen(start, O="O")


@behaviour
def changeover(failed, primary, standby):
    return seen(primary, V="V") | (standby - {"C"} if "O" in primary else set())


@behaviour
def stage(failed, sources):
    return effects(failed, failed="O") | seen(joined(sources), O="O")


def safety_element(failed, port):
    return seen(port, O="O", C="C", V="OC") | ({"O"} if failed else set())


def channels(failed, port, *, names, needed):
    lost = {name for name in names for event in failed if event.startswith((f"{name}.", "all_"))}
    return safety_element(len(names) - len(lost) < needed, port)


@behaviour
def logic_solver(failed, sources):
    trips = [safety_element(False, source) for source in sources]
    # A source with two deviations at once counts twice, as in the Voter.
    silent = sum(len(source & {"O", "V"}) for source in sources) >= len(sources)
    return ({"O"} if failed or silent else set()) | (set().union(*trips) & {"C"})


def tripping(failed, *ports, like, names="", needed=1):
    """Only what is not detected is dangerous, and each channel that detects votes for the trip."""
    seen = {event for event in failed if re.search("(^|[._])detected", event)}
    votes = len(names) if "all_detected" in seen else len(seen)
    return BEHAVIOURS[like](failed - seen, *ports) | ({"C"} if votes >= needed else set())


@behaviour
def covered_part(failed, port):
    escaped = {"V"} if {"covered", "mechanism_failed"} <= failed else set()
    return port | effects(failed, residual="V", covered="O") | escaped


@behaviour
def standby_pair(failed, port):
    has_a_spare = not failed & {"stuck", "spare_failed"}
    return port | (set() if "duty_failed" not in failed or has_a_spare else {"O"})


BEHAVIOURS.update(
    LatchingPart=covered_part,
    SafetySensor=safety_element,
    FinalElement=safety_element,
    ChannelPair=partial(channels, names="AB", needed=1),
    ChannelTriple=partial(channels, names="ABC", needed=2),
    TrippingSensor=partial(tripping, like="SafetySensor"),
    TrippingSolver=partial(tripping, like="LogicSolver"),
    TrippingElement=partial(tripping, like="FinalElement"),
    TrippingPair=partial(tripping, like="ChannelPair", names="AB"),
    TrippingTriple=partial(tripping, like="ChannelTriple", names="ABC", needed=2),
)
BEHAVIOURS.update(
    ExclusiveValve=BEHAVIOURS["ShutoffValve"],
    ExclusiveSwitch=BEHAVIOURS["Relay"],
    ExclusiveSensor=BEHAVIOURS["Sensor"],
)
