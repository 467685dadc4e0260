"""A model with another mission time or other system parameters."""

from collections.abc import Mapping
from dataclasses import replace

from hiphops_nc.errors import Place, refusal
from hiphops_nc.model.definitions import Model, Quantity
from hiphops_nc.model.findings import suggestion


def override(
    model: Model,
    *,
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
) -> Model:
    """The model with these values in place of its own."""
    own = model.system.parameters
    for name in parameters or ():
        if name not in own:
            place = Place(model.sources[0].path) if model.sources else None
            message = f"the system has no parameter '{name}'"
            raise refusal("unknown-parameter", message, place, suggestion(name, own))
    system = replace(model.system, parameters={**own, **(parameters or {})})
    time = model.mission_time if mission_time is None else mission_time
    return replace(model, system=system, mission_time=time)
