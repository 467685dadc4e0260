"""Validation, with no analysis."""

from dataclasses import replace

from hiphops_nc.elaboration.elaborate import elaborate
from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, ModelError
from hiphops_nc.model.definitions import Model
from hiphops_nc.studies.check.unused_types import unused_parts
from hiphops_nc.synthesis.preparation import prepare, refuse_warnings
from hiphops_nc.synthesis.traversal import synthesise

# What a type lacks until it is wired and given values, and what its surroundings may supply.
_EXPECTED_ALONE = {"bad-vote", "unknown-value"}
_MAY_BE_SUPPLIED = {"unknown-name", "unknown-parameter"}
# A malfunction that lacks a parameter has no event or no data, so its groups seem wrong too.
_FOLLOW_A_PARAMETER = {"bad-exclusive", "bad-common-cause", "unknown-name"}


def check(model: Model, *, strict: bool = False) -> tuple[Diagnostic, ...]:
    """The warnings about a model. Raises `ModelError` with all its errors, if it has any.

    A mistake in a type that no component uses is an error in a library. In a model, whose
    results it cannot change, it is a warning.
    """
    system, network = prepare(model)
    is_library = not model.hazards and len(system.instances) == 1
    errors, warnings = [], [*system.warnings, *network.warnings]
    for mistake in _mistakes_in_unused(system):
        certain = mistake.code not in _MAY_BE_SUPPLIED
        if certain and is_library:
            errors.append(mistake)
        elif certain or is_library:
            warnings.append(replace(mistake, code="unused-part"))
    if errors:
        raise ModelError(errors, warnings)
    if strict:
        refuse_warnings(warnings)
    return tuple(warnings)


def _mistakes_in_unused(system: System) -> list[Diagnostic]:
    mistakes: list[Diagnostic] = []
    for model in unused_parts(system):
        try:
            synthesise(elaborate(model))
        except ModelError as refused:
            lacks_one = any(error.code == "unknown-parameter" for error in refused.errors)
            excused = _EXPECTED_ALONE | (_FOLLOW_A_PARAMETER if lacks_one else set())
            mistakes += (error for error in refused.errors if error.code not in excused)
    return list(dict.fromkeys(mistakes))
