"""What the analysis of a hazard needs of the system, in a form that can go to another process."""

from collections.abc import Mapping
from typing import NamedTuple

from hiphops_nc.elaboration.system import BasicEvent, TopEvent


class Brief(NamedTuple):
    """`hazards` are those that were asked for, and `events` all of the model.

    With `is_compared`, the result is for `diff`, which narrows the intensities as far as it must.
    """

    hazards: Mapping[str, TopEvent]
    events: Mapping[str, BasicEvent]
    mission_time: float
    flight_time: float | None
    is_phased: bool
    is_time_assumed: bool = False
    is_compared: bool = False
