"""Failures that stay latent because no test of them falls inside the mission."""

from collections.abc import Mapping
from dataclasses import replace

from hiphops_nc.elaboration.system import BasicEvent, Instance, join
from hiphops_nc.model.laws import PeriodicTest, own_law
from hiphops_nc.model.varied import Varied, derived


def never_tested(
    events: Mapping[str, BasicEvent], instances: Mapping[str, Instance], mission_time: float
) -> dict[str, BasicEvent]:
    """Those events with nothing revealed, unless the model itself claims a share.

    Where the time of the test is uncertain, each sample decides for itself.
    """

    def is_claimed(name: str) -> bool:
        path = events[name].component
        own = name.removeprefix(join(path, ""))
        return instances[path].definition.malfunctions[own].revealed is not None

    latent = {}
    for event in events.values():
        if not (event.law and isinstance(law := own_law(event.law), PeriodicTest)):
            continue
        tested = derived(_is_tested, law.first_test, law.interval, law.duration, mission_time)
        if tested and not isinstance(tested, Varied):
            continue
        if not all(map(is_claimed, event.members or [event.name])):
            share = (tested and None) if event.revealed is None else tested * event.revealed
            latent[event.name] = replace(event, revealed=share)
    return latent


def _is_tested(first_test: float, interval: float, duration: float, mission_time: float) -> float:
    # A test at the very start has nothing to find.
    return float((first_test or interval) + duration < mission_time)
