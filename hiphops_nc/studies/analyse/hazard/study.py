"""What every part of one hazard's analysis works from."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.diagrams.circuits.directions import directions_of_events
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.implicants.listed.by_order import Logic
from hiphops_nc.implicants.listed.listed_sets import ListedSets
from hiphops_nc.implicants.roles import Roles, roles
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import DataSets, data_sets_of
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.quantification.exact.structure import Structure
from hiphops_nc.studies.analyse.brief import Brief
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.fmea import Effects
from hiphops_nc.studies.analyse.hazard import shares
from hiphops_nc.studies.analyse.hazard.causes import (
    CutSets,
    Masks,
    causes_of,
    cut_sets_by_order,
)
from hiphops_nc.studies.analyse.hazard.implicants import ImplicantFinder
from hiphops_nc.studies.analyse.hazard.parts import Parts
from hiphops_nc.studies.analyse.hazard.shared_gates import SharedGates
from hiphops_nc.studies.analyse.results import Causes, HazardResult
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.synthesis.network import FaultTree

Value = TypeVar("Value")

# Work that only grows with the tree is never cut short by default, so each gate adds to its time.
_SECONDS_PER_GATE = 4e-4
# Bounds get no more of that than this. On a larger tree, further time narrows them very little.
_MOST_ADDED_FOR_BOUNDS = 19.0


class Outcome(NamedTuple):
    """A hazard's result, and its part of the FMEA."""

    result: HazardResult
    effects: Effects

    def reached(self, *limits: StopReason) -> bool:
        """Whether one of these limits stopped some part."""
        return any(stop.reason in limits for stop in self.result.stopped)


class Kept:
    """What is known of one circuit whatever its data are, which a cache carries to the next run."""

    def __init__(self, circuit: Circuit, top: int, *, lasts: bool) -> None:
        self.compiled = CompiledHazard(circuit, top, lasts=lasts)
        self.finder: ImplicantFinder | None = None
        # By the highest order that was asked for, and whether the lowest was enough.
        self.cut_sets: dict[tuple[int | None, bool], CutSets] = {}

    @cached_property
    def logic(self) -> Logic:
        """The hazard, for the searches that need no diagram."""
        return Logic(self.compiled.circuit, self.compiled.top)

    @cached_property
    def masks(self) -> Masks:
        """The masks of its causes."""
        return Masks(self.logic)


def kept_of(circuit: Circuit, top: int, cache: Cache | None) -> Kept:
    """What the cache has of this circuit."""
    if cache is None:
        return Kept(circuit, top, lasts=False)
    names = tuple(circuit.names.values()), frozenset(circuit.circumstances)
    key = tuple(circuit.cells), top, names, tuple(circuit.exclusive), circuit.ties
    kept = cache.get(key, lambda: Kept(circuit, top, lasts=True))
    kept.compiled.start_afresh()
    return kept


def encoding_of(tree: FaultTree, cache: Cache | None) -> Encoding:
    """The tree's encoding, which a comparison needs again."""
    if cache is None:
        return Encoding(tree)
    # The tree is kept too, so that no other network can come to have this one's id.
    return cache.get((id(tree.network), tree.top), lambda: (tree, Encoding(tree)), lasts=False)[1]


class HazardStudy:
    """A hazard's circuit and data, and what is asked of it.

    Its logic comes from `kept` and its numbers from `encoded`, which are one and the same unless
    it has modes, phases, bypasses or standby.
    `patience` is the seconds that go into work that may never finish, if there is no time limit.
    """

    def __init__(
        self,
        tree: FaultTree,
        brief: Brief,
        settings: Settings,
        patience: float,
        parts: Parts,
        cache: Cache | None = None,
        shared: SharedGates | None = None,
    ) -> None:
        self.encoding = encoding = encoding_of(tree, cache)
        self.kept = self.encoded = kept_of(encoding.circuit, encoding.top, cache)
        if not encoding.is_plain:
            plain = Circuit()
            self.kept = kept_of(plain, plain.add_tree(tree), cache)
        self.circuit, self.top = self.kept.compiled.circuit, self.kept.compiled.top
        self.tree, self.brief, self.settings = tree, brief, settings
        self.hazard = brief.hazards[tree.hazard]
        self._least_patience, self._shared = patience, shared
        self.patience = self._patience_for(self.circuit)
        self.patience_for_bounds = min(self.patience, patience + _MOST_ADDED_FOR_BOUNDS)
        self.parts, self.cache = parts, cache
        self.wants_causes = "causes" in settings.only or "implicants" in settings.only

    def _patience_for(self, circuit: Circuit) -> float:
        return self._least_patience + _SECONDS_PER_GATE * len(circuit.cells)

    def structure(self, *, briefly: bool) -> Structure:
        """The diagram of its logic. Raises `LimitError` if that is out of reach."""
        compiled, budget = self.kept.compiled, self.parts.budget
        if self._shared:
            budget = self._shared.budget_for(
                self.tree.hazard, compiled, self._patience_for, budget, briefly=briefly
            )
        return compiled.structure(self.patience, budget, briefly=briefly)

    @property
    def compiled(self) -> CompiledHazard:
        """What gives its numbers."""
        return self.encoded.compiled

    @property
    def events(self) -> tuple[str, ...]:
        """The basic events that it depends on, or with no diagram those that it is written to."""
        return self.encoding.events_behind(self.compiled.variables)

    @cached_property
    def data(self) -> EventData:
        """The basic events' probabilities, by which implicants are ranked."""
        events = self.encoding.events_behind(self.encoding.laws)
        laws = {name: self.tree.network.events[name].law for name in events}
        return EventData(laws, self.brief.mission_time, self.encoding.groups)

    @cached_property
    def data_sets(self) -> DataSets:
        """The model's own data, as `compiled` takes them."""
        return data_sets_of(self.encoding, self.brief.mission_time, self.brief.flight_time)

    @property
    def logic(self) -> Logic:
        """The hazard, for the searches that need no diagram."""
        return self.kept.logic

    @cached_property
    def written_directions(self) -> dict[str, int]:
        """How each event's failure moves the hazard, by the negations that the model has."""
        if not self.encoding.groups:
            return directions_of_events(self.circuit, self.top)
        written = Circuit()
        return directions_of_events(written, written.add_tree(self.tree, ()))

    def budget_for(self, share: shares.Share) -> Budget:
        """The budget of a part that starts now."""
        budget = self.parts.budget.share(share.of_the_rest)
        return budget.by_default(share.of_the_patience * self.patience)

    def run(self, part: str, share: shares.Share, work: Callable[[Budget], Value]) -> Value | None:
        """What a part's work gives, or None if a limit stopped it."""
        self.parts.tell(part)
        try:
            return work(self.budget_for(share))
        except (LimitError, MemoryError) as error:
            self.parts.stop(part, self.parts.budget.stop(error))
        return None

    def cut_sets_by_order(self, budget: Budget) -> CutSets:
        """The cut sets with no diagram. If nothing needs them, only those of the lowest order."""
        parts, most = self.parts, self.settings.max_order
        is_lowest_enough = not self.wants_causes and "fmea" not in self.settings.only
        parts.tell("causes")
        found = self.kept.cut_sets.get((most, is_lowest_enough)) or cut_sets_by_order(
            self.logic,
            most,
            budget,
            lambda order: parts.show(f"causes to order {order}"),
            lowest_only=is_lowest_enough,
        )
        if not found.stopped_by or found.stopped_by.reason is StopReason.EFFORT:
            self.kept.cut_sets[most, is_lowest_enough] = found
        if found.stopped_by and self.wants_causes:
            parts.stop("causes", found.stopped_by, f"above order {found.complete_to_order}")
        return found

    def causes(self, cut_sets: CutSets, masks: Masks | None, steps: float) -> Causes:
        """The cut sets as they are reported."""
        top = self.settings.top
        work = partial(cut_sets.sets.listed, top, self.data.probabilities)
        listed = self.run("causes", shares.RANKING_CAUSES, work) or ()
        steps = math.inf if top is None else steps
        return causes_of(cut_sets, listed, masks, steps, self.budget_for(shares.MASKS))

    def roles(self, cut_sets: CutSets, singles: Iterable[str]) -> Roles:
        """Each event's part in the cut sets."""
        sets, known = cut_sets.sets, self.data.probabilities
        found = sets.roles(known) if isinstance(sets, ListedSets) else roles(sets, known)
        return Roles(found.direct.union(singles), found.further)
