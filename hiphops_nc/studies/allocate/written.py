"""The check of the levels that a model gives its parts, which is a part of every analysis."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from hiphops_nc.budget import Budget
from hiphops_nc.elaboration.integrity import LETTERS
from hiphops_nc.elaboration.system import System
from hiphops_nc.studies.allocate.feasibility import add_floors, feasibility, violations_of
from hiphops_nc.studies.allocate.floors import floors_of
from hiphops_nc.studies.allocate.parts import parts_of
from hiphops_nc.studies.allocate.requirements import hazard_levels, requirements_of
from hiphops_nc.studies.allocate.results import Violation
from hiphops_nc.synthesis.network import Network


class Check(NamedTuple):
    """One hazard's level, against the highest levels that the model allows its parts.

    With no `violation` it is met for cut sets of every order, unless `to_order` is given.
    """

    hazard: str
    scheme: str
    violation: Violation | None
    to_order: int | None


def check_written(
    system: System, network: Network, hazards: Collection[str], budget: Budget
) -> Iterator[Check]:
    """A check of each of these hazards, in each scheme in which it and some part have a level."""
    for scheme in LETTERS:
        if not any(scheme in stated.spans for stated in system.event_integrity.values()):
            continue
        asked = {h: n for h, n in hazard_levels(system, scheme).items() if n and h in hazards}
        requirements = requirements_of(system, network, scheme, asked)
        parts = parts_of(system, scheme, "event")
        levels = parts.highest()
        for done, hazard in enumerate(asked):
            share = budget.share(1 / min(len(asked) - done, 3))
            own = [each for each in requirements if each.hazard == hazard]
            found = feasibility(own, parts, levels, share.share(0.6))
            add_floors(found, floors_of(own, parts, levels, share), parts, levels)
            violation = next(iter(violations_of(found, parts, scheme, levels, budget)), None)
            yield Check(hazard, scheme, violation, min(found.orders.values(), default=None))
