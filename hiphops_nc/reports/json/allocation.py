"""An allocation as JSON."""

from typing import Any

from hiphops_nc import __version__
from hiphops_nc.reports.json.encoding import FORMAT, diagnostics_data
from hiphops_nc.studies.allocate.results import Allocation

_FIELDS = (
    *("scheme", "by", "costs", "hazards", "cost", "lower_bound", "proven_optimal", "proven_valid"),
    *("valid_to_order", "levels", "reasons", "alternatives", "violations", "stopped"),
    *("stopped_by", "residual", "without_level"),
)


def allocation_data(allocation: Allocation) -> dict[str, Any]:
    """What `allocate --json` prints."""
    return {
        "format": FORMAT,
        "version": __version__,
        "model": allocation.system.name,
        **{name: getattr(allocation, name) for name in _FIELDS},
        "warnings": diagnostics_data(allocation.warnings),
    }
