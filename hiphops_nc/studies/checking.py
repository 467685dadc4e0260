"""Validation, with no analysis."""

from hiphops_nc.errors import Diagnostic, ModelError
from hiphops_nc.model.definitions import Model
from hiphops_nc.model.elaboration import elaborate
from hiphops_nc.model.system import System
from hiphops_nc.synthesis.network import Network
from hiphops_nc.synthesis.traversal import synthesise


def prepare(model: Model, *, strict: bool = False) -> tuple[System, Network]:
    """The checked system and its fault trees. With `strict`, a warning is an error."""
    system = elaborate(model)
    network = synthesise(system)
    if strict and (system.warnings or network.warnings):
        raise ModelError([*system.warnings, *network.warnings])
    return system, network


def check(model: Model, *, strict: bool = False) -> tuple[Diagnostic, ...]:
    """The warnings about a model. Raises `ModelError` with all its errors, if it has any."""
    system, network = prepare(model, strict=strict)
    return *system.warnings, *network.warnings
