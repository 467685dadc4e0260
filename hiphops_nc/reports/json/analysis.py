"""An analysis as JSON."""

from typing import Any

from hiphops_nc import __version__
from hiphops_nc.formats.yaml.stock_library import portable
from hiphops_nc.reports.json.encoding import FORMAT, diagnostics_data
from hiphops_nc.studies.analyse.results import Analysis


def analysis_data(analysis: Analysis) -> dict[str, Any]:
    """What `analyse --json` prints."""
    system = analysis.system
    return {
        "format": FORMAT,
        "version": __version__,
        "model": system.name,
        "sources": [
            {"name": portable(source.path), "path": source.path, "sha256": source.sha256}
            | ({} if source.skipped_rows is None else {"skipped_rows": source.skipped_rows})
            for source in system.model.sources
        ],
        "mission_time": float(system.mission_time),
        "parameters": system.model.system.parameters,
        "flight_time": system.flight_time,
        "time_unit": system.model.time_unit,
        "mission_time_assumed": system.mission_time_assumed,
        "complete": analysis.complete,
        "targets_met": analysis.targets_met,
        "warnings": diagnostics_data(analysis.warnings),
        "loops": analysis.network.loops,
        "hazards": analysis.hazards,
        "events": analysis.events,
        "fmea": analysis.fmea,
    }
