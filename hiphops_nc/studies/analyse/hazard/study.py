"""What every part of one hazard's analysis works from."""

import math
from collections.abc import Iterable
from functools import cached_property, partial

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuit import Circuit
from hiphops_nc.diagrams.evaluation import directions_of_events
from hiphops_nc.implicants.by_order import Logic
from hiphops_nc.implicants.listed_sets import ListedSets
from hiphops_nc.implicants.roles import Roles, roles
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.studies.analyse.brief import Brief
from hiphops_nc.studies.analyse.fmea import Effects
from hiphops_nc.studies.analyse.hazard.causes import (
    CutSets,
    Masks,
    causes_of,
    cut_sets_by_order,
)
from hiphops_nc.studies.analyse.hazard.figures import Figures, Wanted
from hiphops_nc.studies.analyse.hazard.parts import Parts
from hiphops_nc.studies.analyse.results import Causes, HazardResult
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.synthesis.network import FaultTree

Outcome = tuple[HazardResult, Effects]

# Work that only grows with the tree is never cut short by default, so each gate adds to its time.
_SECONDS_PER_GATE = 1.5e-4


class HazardStudy:
    """A hazard's circuit and data, and what is asked of it.

    The numbers come from `encoding` and `encoded_data`, which differ only with modes or phases.
    `patience` is the seconds that go into work that may never finish, if there is no time limit.
    """

    def __init__(
        self,
        tree: FaultTree,
        brief: Brief,
        settings: Settings,
        patience: float,
        parts: Parts,
    ) -> None:
        self.encoding = Encoding(tree)
        self.circuit, self.top = self.encoding.circuit, self.encoding.top
        if not self.encoding.is_plain:
            self.circuit = Circuit()
            self.top = self.circuit.add_tree(tree)
        self.tree, self.brief, self.settings = tree, brief, settings
        self.hazard = hazard = brief.hazards[tree.hazard]
        has_standard = bool(
            hazard.demand or hazard.asil or brief.flight_time or tree.network.phases
        )
        self.patience, self.parts = patience, parts
        events = self.encoding.events_behind(self.encoding.laws)
        laws = {name: tree.network.events[name].law for name in events}
        self.data = EventData(laws, brief.mission_time, brief.flight_time, self.encoding.groups)
        self.encoded_data = self.data
        if not self.encoding.is_plain:
            self.encoded_data = EventData(self.encoding.laws, brief.mission_time, brief.flight_time)
        only = settings.only
        self.wanted = Wanted(
            probability="probability" in only or "importance" in only or bool(settings.samples),
            importance="importance" in only,
            mission="importance" in only
            or has_standard
            or bool(hazard.target.keys() - {"min_order"}),
        )
        self.wants_causes = "causes" in only or "implicants" in only

    @cached_property
    def logic(self) -> Logic:
        """The hazard, for the searches that need no diagram."""
        return Logic(self.circuit, self.top)

    @property
    def variables(self) -> list[str]:
        """Those of the encoding that the hazard is written to depend on."""
        names = self.encoding.circuit.names
        return [names[n] for n in self.encoding.circuit.cone(self.encoding.top) if n in names]

    @cached_property
    def written_directions(self) -> dict[str, int]:
        """How each event's failure moves the hazard, by the negations that the model has."""
        if not self.encoding.groups:
            return directions_of_events(self.circuit, self.top)
        written = Circuit()
        return directions_of_events(written, written.add_tree(self.tree, ()))

    def hurried(self, budget: Budget, share: float) -> Budget:
        """The budget, cut by default to this share of the patience."""
        return budget.by_default(
            share * self.patience + _SECONDS_PER_GATE * len(self.circuit.cells)
        )

    def bounded_figures(self, budget: Budget) -> Figures:
        """The figures by conditioning, if any is wanted and all events have data."""
        if self.encoded_data.unknown(self.variables) or not any(self.wanted):
            return Figures()
        from hiphops_nc.studies.analyse.hazard.bounded import bounded_figures

        return bounded_figures(self.encoding, self.encoded_data, self.wanted, self.parts, budget)

    def cut_sets_by_order(self, budget: Budget) -> CutSets:
        """The cut sets with no diagram. If nothing needs them, only those of the lowest order."""
        parts = self.parts
        parts.tell("causes")
        found = cut_sets_by_order(
            self.logic,
            self.settings.max_order,
            budget,
            lambda order: parts.show(f"causes to order {order}"),
            lowest_only=not self.wants_causes and "fmea" not in self.settings.only,
        )
        if found.stopped_by and self.wants_causes:
            parts.stop("causes", found.stopped_by, f"above order {found.complete_to_order}")
        return found

    def causes(self, cut_sets: CutSets, masks: Masks | None, steps: float) -> Causes:
        """The cut sets as they are reported."""
        top = self.settings.top
        work = partial(cut_sets.sets.listed, top, self.data.probabilities)
        listed = self.parts.run("causes", 0.3, work) or ()
        steps = math.inf if top is None else steps
        return causes_of(cut_sets, listed, masks, steps, self.parts.budget.share(0.2))

    def roles(self, cut_sets: CutSets, singles: Iterable[str]) -> Roles:
        """Each event's part in the cut sets."""
        sets, known = cut_sets.sets, self.data.probabilities
        found = sets.roles(known) if isinstance(sets, ListedSets) else roles(sets, known)
        return Roles(found.direct.union(singles), found.further)
