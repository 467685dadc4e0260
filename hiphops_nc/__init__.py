"""Fault trees, prime implicants and exact failure intensity from an annotated architecture."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from hiphops_nc.errors import (
        Diagnostic,
        DisagreementError,
        HiphopsError,
        LimitError,
        ModelError,
    )
    from hiphops_nc.formats.library import library
    from hiphops_nc.formats.loading import load
    from hiphops_nc.formats.revisions import load_version
    from hiphops_nc.formats.schema import schema
    from hiphops_nc.formats.starter import init
    from hiphops_nc.implicants.implicant import Implicant
    from hiphops_nc.model.definitions import CommonCause, Component, Hazard, Malfunction, Model
    from hiphops_nc.model.graph import system_graph
    from hiphops_nc.reports.bundle import report
    from hiphops_nc.reports.export import export
    from hiphops_nc.reports.json_result import to_json
    from hiphops_nc.studies.analysis import analyse
    from hiphops_nc.studies.checking import check
    from hiphops_nc.studies.difference import diff
    from hiphops_nc.studies.explanation import explain
    from hiphops_nc.studies.exploration import choose, explore
    from hiphops_nc.studies.results import Analysis, HazardResult
    from hiphops_nc.studies.settings import Settings
    from hiphops_nc.studies.sweeps import sweep
    from hiphops_nc.studies.watching import watch

# Names load on first use, so that a command pays only for what it needs.
_HOMES = {
    "errors": ("Diagnostic", "DisagreementError", "HiphopsError", "LimitError", "ModelError"),
    "reports.export": ("export",),
    "formats.library": ("library",),
    "formats.loading": ("load",),
    "formats.revisions": ("load_version",),
    "formats.schema": ("schema",),
    "formats.starter": ("init",),
    "implicants.implicant": ("Implicant",),
    "model.definitions": ("CommonCause", "Component", "Hazard", "Malfunction", "Model"),
    "model.graph": ("system_graph",),
    "reports.bundle": ("report",),
    "reports.json_result": ("to_json",),
    "studies.analysis": ("analyse",),
    "studies.checking": ("check",),
    "studies.difference": ("diff",),
    "studies.explanation": ("explain",),
    "studies.exploration": ("choose", "explore"),
    "studies.results": ("Analysis", "HazardResult"),
    "studies.settings": ("Settings",),
    "studies.sweeps": ("sweep",),
    "studies.watching": ("watch",),
}

__all__ = [
    "Analysis",
    "CommonCause",
    "Component",
    "Diagnostic",
    "DisagreementError",
    "Hazard",
    "HazardResult",
    "HiphopsError",
    "Implicant",
    "LimitError",
    "Malfunction",
    "Model",
    "ModelError",
    "Settings",
    "analyse",
    "check",
    "choose",
    "diff",
    "explain",
    "explore",
    "export",
    "init",
    "library",
    "load",
    "load_version",
    "report",
    "schema",
    "sweep",
    "system_graph",
    "to_json",
    "watch",
]


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
