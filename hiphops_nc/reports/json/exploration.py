"""The JSON of `explore`."""

from typing import Any

from hiphops_nc import __version__
from hiphops_nc.reports.json.encoding import FORMAT, diagnostics_data
from hiphops_nc.studies.explore.results import Exploration, Sweep


def _shared_data(result: Exploration | Sweep) -> dict[str, Any]:
    """The fields that a front and a sweep have in common."""
    return {
        "format": FORMAT,
        "version": __version__,
        "model": result.name,
        "mission_time": result.mission_time,
        "time_unit": result.time_unit,
        "warnings": diagnostics_data(result.warnings),
        "partial": result.stopped is not None,
        "stopped": result.stopped,
        "stopped_by": result.stopped_by,
        "is_whole": result.is_whole,
        "precision": result.precision,
        "gap": result.gap,
        "periodic": result.periodic,
        "ranked_by": result.ranked_by,
    }


def exploration_data(result: Exploration) -> dict[str, Any]:
    """What `explore --json` prints of a front."""
    fields = (
        *("designs", "evaluated", "method", "seed", "proven", "holds_the_front", "objectives"),
        *("targets", "with_levels", "current", "pareto"),
    )
    return _shared_data(result) | {name: getattr(result, name) for name in fields}


def sweep_data(result: Sweep) -> dict[str, Any]:
    """What `explore --json` prints of a sweep."""
    fields = ("axes", "points", "sensitivity")
    return _shared_data(result) | {name: getattr(result, name) for name in fields}
