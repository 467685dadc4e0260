"""Costs, weights and unavailabilities of many designs at once."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, ModelError, refusal
from hiphops_nc.model.laws import Fixed
from hiphops_nc.model.located_text import place_of
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.laws import Floats
from hiphops_nc.quantification.structure import Structure
from hiphops_nc.studies.explore.designs.assembly import options_around, own_name, selected_by
from hiphops_nc.studies.explore.designs.design_space import Designs, DesignSpace, Option
from hiphops_nc.studies.explore.designs.families import DesignFamily
from hiphops_nc.studies.explore.search.estimates import HazardEstimator
from hiphops_nc.synthesis.network import Event

# The columns of an evaluation: these two, each hazard, and last the excess over the targets.
TOTALS = ("cost", "weight")

_CELLS_PER_BATCH = 4_000_000
_LARGEST_BATCH = 4096


@dataclass(frozen=True)
class _FamilyEvaluator:
    held: Mapping[int, int]
    totals: Mapping[Option | None, tuple[float, float]]
    hazards: tuple[HazardEstimator, ...]

    def evaluate(self, designs: Designs) -> Floats:
        values = np.zeros((len(designs), len(TOTALS) + len(self.hazards) + 1))
        for option, amounts in self.totals.items():
            taken = designs[:, option[0]] == option[1] if option else slice(None)
            values[taken, : len(TOTALS)] += amounts
        for column, hazard in enumerate(self.hazards, len(TOTALS)):
            values[:, column], excess = hazard.estimate(designs)
            values[:, -1] += excess
        return values


class Evaluator:
    """The diagrams of every family. It holds only arrays and laws, so it travels to workers."""

    def __init__(
        self,
        space: DesignSpace,
        families: Sequence[DesignFamily],
        hazards: Sequence[str],
        budget: Budget,
    ) -> None:
        self._families = [
            _FamilyEvaluator(
                family.held,
                _totals(family.system),
                tuple(_estimator(space, family, hazard, budget) for hazard in hazards),
            )
            for family in families
        ]
        self.width = len(TOTALS) + len(hazards) + 1
        self.periodic = tuple(
            hazard
            for index, hazard in enumerate(hazards)
            if any(family.hazards[index].periodic for family in self._families)
        )
        self.initiated = tuple(
            hazard
            for index, hazard in enumerate(hazards)
            if any(family.hazards[index].initiated for family in self._families)
        )
        self.without_intensity = tuple(
            hazard
            for index, hazard in enumerate(hazards)
            if not any(family.hazards[index].has_intensity for family in self._families)
        )
        sizes = [each.structure.size for family in self._families for each in family.hazards]
        self.batch_size = max(16, min(_LARGEST_BATCH, _CELLS_PER_BATCH // max([1, *sizes])))

    def evaluate(self, designs: Designs) -> Floats:
        """A row for each design. See `HazardEstimator.estimate` for what is exact."""
        values = np.empty((len(designs), self.width))
        options = np.maximum(designs, 0)
        for family in self._families:
            members = (options[:, list(family.held)] == list(family.held.values())).all(axis=1)
            if members.any():
                values[members] = family.evaluate(designs[members])
        return values


def _totals(system: System) -> dict[Option | None, tuple[float, float]]:
    """The cost and weight that each option adds itself, and under None what all designs have."""
    owned = defaultdict(list)
    for path, instance in sorted(system.instances.items()):
        if unknown := [total for total in TOTALS if getattr(instance, total) is None]:
            # Taken as 0, it would beat every design whose amount is known.
            message = f"the {unknown[0]} of {own_name(path).rstrip('.') or 'the system'} is unknown"
            place = place_of(getattr(instance.definition, unknown[0])) or instance.place
            hint = "give it a number, or leave it out to count it as 0"
            raise refusal("unquantifiable-design", message, place, hint)
        owned[(None, *options_around(path))[-1]].append(instance)
    return {
        option: (
            math.fsum(instance.cost or 0.0 for instance in instances),
            math.fsum(instance.weight or 0.0 for instance in instances),
        )
        for option, instances in owned.items()
    }


def _estimator(
    space: DesignSpace, family: DesignFamily, hazard: str, budget: Budget
) -> HazardEstimator:
    encoding = Encoding(family.network.tree(hazard))
    structure = Structure.of_circuit(encoding.circuit, encoding.top, budget)
    # The search keeps its own time, between batches.
    structure.budget = Budget(math.inf, budget.memory)
    events = [family.network.events[name] for name in encoding.events_behind(structure.events)]
    if unknown := [event for event in events if event.law is None]:
        unknown.sort(key=lambda event: event.name)
        raise ModelError(_no_data(space, hazard, event) for event in unknown)
    return HazardEstimator(
        structure,
        tuple(encoding.laws[name] or Fixed(0.0) for name in structure.events),
        {row: option for row, name in enumerate(structure.events) if (option := selected_by(name))},
        family.system.mission_time,
        dict(family.system.hazards[hazard].target),
        tuple(phase.end for phase in family.system.phases),
    )


def _no_data(space: DesignSpace, hazard: str, event: Event) -> Diagnostic:
    taken = ", ".join(
        f"{space.choices[choice].path}={space.choices[choice].options[option]}"
        for choice, option in options_around(event.name)
    )
    return Diagnostic(
        "unquantifiable-design",
        f"'{hazard}' cannot be quantified{f' with {taken}' if taken else ''}: "
        f"{own_name(event.name)} has no failure data",
        event.place,
        "give it a rate or a probability, or leave this hazard out of the objectives and targets",
    )
