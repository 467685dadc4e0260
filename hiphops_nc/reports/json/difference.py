"""A difference as JSON."""

from typing import Any

from hiphops_nc.reports.json.encoding import FORMAT, diagnostics_data
from hiphops_nc.studies.diff.results import Difference, HazardDifference
from hiphops_nc.studies.diff.rises import TOLERANCES


def difference_data(difference: Difference) -> dict[str, Any]:
    """What `diff --json` prints."""
    return {
        "format": FORMAT,
        "no_worse": difference.no_worse,
        "complete": difference.complete,
        "tolerance": difference.tolerance,
        "warnings": diagnostics_data(difference.new.warnings),
        "changes": difference.changes,
        "hazards": [_hazard_data(hazard) for hazard in difference.hazards],
    }


def _hazard_data(hazard: HazardDifference) -> dict[str, Any]:
    data: dict[str, Any] = {
        "name": hazard.name,
        "status": hazard.status,
        "logic_changed": hazard.logic_changed,
        "uncertainty_changed": hazard.uncertainty_changed,
        "new_single_points": hazard.new_single_points,
        "former_single_points": hazard.former_single_points,
        "worse": hazard.worse,
        "unjudged": hazard.unjudged,
        "stopped": hazard.stopped,
    }
    for measure in (*TOLERANCES, "min_order"):
        data[measure] = {
            "old": hazard.old and hazard.old.value_of(measure),
            "new": hazard.new and hazard.new.value_of(measure),
        }
    data["bounds"] = {
        measure: {"old": bounds[0], "new": bounds[1]}
        for measure in TOLERANCES
        if any(bounds := [side and side.bounds_on(measure) for side in (hazard.old, hazard.new)])
    }
    data["change_bounds"] = hazard.change_bounds
    data["added_causes"], data["removed_causes"] = hazard.added_causes, hazard.removed_causes
    for key, implicants in (("added", hazard.added), ("removed", hazard.removed)):
        data[f"{key}_count"] = implicants and implicants.count
        data[f"{key}_by_order"] = implicants and implicants.by_order
        data[key] = implicants and implicants.listed
    return data
