"""What lets a design look better on the front than it may be."""

from collections.abc import Iterator, Sequence

from hiphops_nc.elaboration.integrity import LETTERS
from hiphops_nc.elaboration.system import System
from hiphops_nc.elaboration.types import Types
from hiphops_nc.errors import Diagnostic, Place
from hiphops_nc.messages import some
from hiphops_nc.model.definitions import Component
from hiphops_nc.model.laws import Fixed, Law, parts_of
from hiphops_nc.model.located_text import place_of
from hiphops_nc.studies.explore.designs.design_space import DesignSpace
from hiphops_nc.studies.explore.search.evaluation import TOTALS, Evaluator


def missing_amounts(space: DesignSpace, objectives: Sequence[str]) -> Iterator[Diagnostic]:
    """A notice for options that give no cost, or no weight, where others of their choice do."""
    for total in (total for total in TOTALS if total in objectives):
        if lacking := _lacking(space, total):
            message = (
                f"no {total} is given for {some(list(lacking))}, so it counts as 0 "
                "against alternatives that have one"
            )
            hint = f"give each its {total}, or write `{total}: 0` if that is meant"
            yield Diagnostic("no-amount", message, next(iter(lacking.values())), hint)


def missing_levels(space: DesignSpace) -> Iterator[Diagnostic]:
    """A notice for options that state no integrity level, where others of their choice do."""
    for scheme in LETTERS:
        if lacking := _lacking(space, scheme):
            message = (
                f"no {scheme.upper()} is given for {some(list(lacking))}, so it counts as high as "
                "the model allows against alternatives that have one"
            )
            hint = f"give each its `{scheme}`"
            yield Diagnostic("no-amount", message, next(iter(lacking.values())), hint)


def _lacking(space: DesignSpace, key: str) -> dict[str, Place | None]:
    """Each option that lacks a key which another of its choice gives, with its place."""
    types = Types(space.model.types)
    options = [(part.option, part) for part in space.parts if part.option]
    given = {option: _gives(key, part.written, types) for option, part in options}
    choices = {choice for (choice, _), gives in given.items() if gives}
    return {
        f"{space.choices[c].path}={space.choices[c].options[o]}": place_of(part.name)
        for (c, o), part in options
        if c in choices and not given[c, o]
    }


def _gives(key: str, component: Component, types: Types) -> bool:
    """Whether the component, or any part or malfunction inside it, gives this key."""
    pending, seen = [component], set()
    while pending:
        whole = types.applied(pending.pop())
        if any(
            getattr(each, key, None) is not None for each in (whole, *whole.malfunctions.values())
        ):
            return True
        if id(whole) not in seen:
            seen.add(id(whole))
            pending += whole.components.values()
    return False


def initiators(
    evaluator: Evaluator, objectives: Sequence[str], system: System
) -> Iterator[Diagnostic]:
    """A notice for each objective that does not show what its initiating events do."""
    for hazard in () if system.phases else evaluator.having(_has_an_initiator):
        if hazard in objectives or f"hazard:{hazard}" in objectives:
            message = f"the unavailability of '{hazard}' counts none of its initiating events"
            hint = "they last no time; a target on `failure_intensity` holds designs to them"
            yield Diagnostic("initiating-event", message, system.hazards[hazard].place, hint)


def _has_an_initiator(law: Law) -> bool:
    parts = (part for part in parts_of([law]) if isinstance(part, Fixed))
    return any(part.frequency and not part.probability for part in parts)
