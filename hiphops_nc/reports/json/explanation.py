"""An explanation as JSON."""

from collections.abc import Iterable
from typing import Any

from hiphops_nc.reports.json.encoding import FORMAT, diagnostics_data
from hiphops_nc.studies.explain.explanation import Explanation, Repair
from hiphops_nc.studies.explain.propagation import Link


def explanation_data(explanation: Explanation) -> dict[str, Any]:
    """What `explain --json` prints."""
    data: dict[str, Any] = {
        "format": FORMAT,
        "failed": explanation.failed,
        "hazards": explanation.hazards,
        "repair_order": explanation.repair_order,
        "stopped": explanation.stopped,
        "stopped_by": explanation.stopped_by,
        "repair_steps": _repairs_data(explanation.repair_steps),
        "unsafe_repairs": _repairs_data(explanation.unsafe_repairs),
        "mitigations": explanation.mitigations,
        "paths": {name: list(map(_link_data, path)) for name, path in explanation.paths.items()},
        "warnings": diagnostics_data(explanation.warnings),
    }
    if explanation.stopped:
        del data["repair_order"]  # null would say that there is none
    return data


def _repairs_data(repairs: Iterable[Repair]) -> list[dict[str, Any]]:
    return [{"repair": r.event, "clears": r.clears, "causes": r.causes} for r in repairs]


def _link_data(link: Link) -> dict[str, Any]:
    return {
        "name": link.name,
        "present": link.present,
        "causes": link.causes,
        "absent": link.absent,
        "file": link.place and link.place.file,
        "line": link.place and link.place.line,
    }
