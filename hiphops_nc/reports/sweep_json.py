"""The JSON of `explore --sweep`."""

from typing import Any

from hiphops_nc.reports.exploration_json import study_data
from hiphops_nc.reports.json_result import as_data
from hiphops_nc.studies.designs.results import Sweep


@as_data.register
def _sweep_data(result: Sweep) -> dict[str, Any]:
    data = {"axes": result.axes, "points": result.points, "sensitivity": result.sensitivity}
    return study_data(result) | data
