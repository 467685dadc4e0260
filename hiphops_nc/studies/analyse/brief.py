"""What the analysis of a hazard needs of the system, in a form that can go to another process."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from hiphops_nc.elaboration.system import BasicEvent, TopEvent
from hiphops_nc.studies.analyse.hardware_metrics import Elements


@dataclass(frozen=True)
class Brief:
    """`hazards` are those that were asked for, and `events` all of the model.

    With `is_compared`, the result is for `diff`, which narrows the intensities as far as it must.
    Importances from bounds take long, and are made only `with_estimates`.
    """

    hazards: Mapping[str, TopEvent]
    events: Mapping[str, BasicEvent]
    mission_time: float
    flight_time: float | None
    is_phased: bool
    is_time_assumed: bool = False
    is_compared: bool = False
    with_curves: bool = True
    with_estimates: bool = True

    @cached_property
    def elements(self) -> Elements:
        """The events, arranged for the hardware metrics."""
        return Elements(self.events)
