"""Failures that stay latent because their first test would come after the mission."""

from collections.abc import Mapping
from dataclasses import replace

from hiphops_nc.elaboration.system import BasicEvent, Instance, join
from hiphops_nc.model.laws import PeriodicTest, own_law


def never_tested(
    events: Mapping[str, BasicEvent], instances: Mapping[str, Instance], mission_time: float
) -> dict[str, BasicEvent]:
    """Those events with nothing revealed, unless the model itself claims a share."""
    late = [
        event
        for event in events.values()
        if event.law
        and isinstance(law := own_law(event.law), PeriodicTest)
        and law.first_test + law.duration >= mission_time
    ]

    def is_claimed(name: str) -> bool:
        path = events[name].component
        own = name.removeprefix(join(path, ""))
        return instances[path].definition.malfunctions[own].revealed is not None

    return {
        event.name: replace(event, revealed=0.0)
        for event in late
        if not all(map(is_claimed, event.members or [event.name]))
    }
