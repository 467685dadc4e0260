"""One hazard in two versions: what changed, and whether it is worse."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.quantification.data_sets import data_sets_of
from hiphops_nc.quantification.figures import OF_INTENSITY
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.hazard.parts import stop_of
from hiphops_nc.studies.analyse.hazard.study import encoding_of, kept_of
from hiphops_nc.studies.analyse.results import Analysis, Causes, HazardResult, Stop
from hiphops_nc.studies.analyse.verdicts.standards import standard_measures
from hiphops_nc.studies.diff.cause_changes import compare_causes
from hiphops_nc.studies.diff.edits.data_changes import DataChanges
from hiphops_nc.studies.diff.edits.renames import Renames, find_renames
from hiphops_nc.studies.diff.level_changes import Version, level_regressions
from hiphops_nc.studies.diff.logic_changes import LogicChange, Logics, tree_of
from hiphops_nc.studies.diff.open_figures import open_figures
from hiphops_nc.studies.diff.regressions import (
    Regressions,
    find_regressions,
    gained_single_points,
    left_open,
    of_one_version,
    open_measures,
)
from hiphops_nc.studies.diff.results import HazardDifference, Status
from hiphops_nc.studies.diff.rises import TOLERANCES, Rises, moved
from hiphops_nc.studies.diff.settled import has_own_mission_failure, settled_figures
from hiphops_nc.synthesis.dynamics import reach_of

if TYPE_CHECKING:
    from hiphops_nc.quantification.derived.difference import Change

# The share of what is left of a hazard's budget, and the seconds at most with no time limit. The
# bounds on how its figures changed decide the verdict, so they come last and get all the rest.
_FOR_IMPLICANTS, _SECONDS_FOR_IMPLICANTS = 0.35, 15
# A proof and the causes stand in for implicants that are out of reach.
_FOR_A_PROOF, _SECONDS_FOR_A_PROOF = 0.15, 2
_FOR_CAUSES, _SECONDS_FOR_CAUSES = 0.2, 1.5
_SECONDS_FOR_THE_CHANGE = 6


class Comparison:
    """Two analyses, with the old one's events under their new names."""

    def __init__(
        self, old: Analysis, new: Analysis, cache: Cache, tolerance: float, effort: float
    ) -> None:
        self._effort = effort
        self.renames = find_renames(old.system, new.system)
        self.data = DataChanges(old.system, new.system, self.renames)
        self._old, self._new, self._cache, self._tolerance = old, new, cache, tolerance
        self._renamed = replace(old, network=self.renames.applied(old.network))
        self._logics = Logics(self._renamed, new, self.data.altered)

    def of(
        self, name: str, was: HazardResult | None, now: HazardResult | None, budget: Budget
    ) -> HazardDifference:
        """The difference of one hazard, which a version may lack."""
        stops = [
            replace(stop, part=f"{stop.part} of the {side} model")
            for side, result in (("old", was), ("new", now))
            for stop in (result.stopped if result else ())
        ]
        logic, causes = self._logic(name, [each for each in (was, now) if each], stops, budget)
        if self._old.network.is_dynamic or self._new.network.is_dynamic:
            from hiphops_nc.studies.diff.dynamic_changes import with_dynamics

            trees = [tree_of(side.network, name) for side in (self._renamed, self._new)]
            logic = with_dynamics(logic, *trees, altered=self.data.altered)
        old, is_spread_otherwise = was and _with_new_names(was, self.renames), False
        changes: Mapping[str, Bounds] = {}
        if was and old and now:
            versions = _version(self._old, was, self.renames), _version(self._new, now, Renames())
            rises = self._narrowed(self._rises(old, versions, logic), logic, stops, budget)
            found = find_regressions(rises, logic) + level_regressions(*versions)
            found += Regressions(unjudged=tuple(open_figures(*versions, logic, self.data)))
            shared, changes = versions[0].events.keys() & versions[1].events.keys(), rises.changes
            hardware = now.hardware_metrics.classes if now.hardware_metrics else ()
            is_spread_otherwise = self.data.uncertainty_changed(shared, hardware)
            is_changed = found != Regressions() or is_spread_otherwise or _moved(old, now, logic)
            status: Status = "changed" if is_changed else "unchanged"
        else:
            found, status = of_one_version(old, now), "added" if now else "removed"
        differs = True if causes and (causes[0].count or causes[1].count) else None
        return HazardDifference(
            name=name,
            status=status,
            old=was,
            new=now,
            logic_changed=differs if logic.added is None else logic.changed,
            added=logic.added,
            removed=logic.removed,
            new_single_points=gained_single_points(old, now),
            former_single_points=gained_single_points(now, old) if now else (),
            worse=found.worse,
            unjudged=found.unjudged,
            stopped=tuple(stops),
            added_causes=causes[0] if causes else None,
            removed_causes=causes[1] if causes else None,
            uncertainty_changed=is_spread_otherwise,
            change_bounds=changes,
        )

    def _rises(
        self, old: HazardResult, versions: tuple[Version, Version], logic: LogicChange
    ) -> Rises:
        has_mission = "importance" in self._new.settings.only
        settled = settled_figures(*versions, logic, self.data, has_mission=has_mission)
        trees = (side.network.tree(old.name) for side in (self._renamed, self._new))
        is_summed = has_own_mission_failure(*versions, *trees)
        times = self._old.system.mission_time, self._new.system.mission_time
        return Rises(old, versions[1].result, {}, self._tolerance, times, settled, is_summed)

    def _logic(
        self, name: str, results: list[HazardResult], stops: list[Stop], budget: Budget
    ) -> tuple[LogicChange, tuple[Causes, Causes] | None]:
        """The implicants gained and lost, or in their place the causes."""
        precision = self._new.settings.precision
        is_bounded = any(result.bounds for result in results)
        had_none = any(
            stop.part == "decision diagram" for result in results for stop in result.stopped
        )
        has_diagrams = not (is_bounded and precision) and not (had_none and budget.is_default)
        try:
            share = budget.share(_FOR_IMPLICANTS).by_default(_SECONDS_FOR_IMPLICANTS)
            return self._logics.compare(name, share, has_diagrams=has_diagrams), None
        except (LimitError, MemoryError) as error:
            stop = budget.stop(error)
        share = budget.share(_FOR_A_PROOF).by_default(_SECONDS_FOR_A_PROOF)
        logic = self._logics.without_implicants(name, share)
        # With a precision, the question is the verdict, and the causes say how far they go.
        if logic.changed and (not precision or stop.reason is not StopReason.EFFORT):
            stops.append(stop_of("implicants gained and lost", stop))
        is_phased = self._old.network.phases or self._new.network.phases
        if is_phased or not (logic.changed and budget.remaining):
            return logic, None
        share = budget.share(_FOR_CAUSES).by_default(self._effort * _SECONDS_FOR_CAUSES)
        return logic, compare_causes(self._renamed, self._new, name, share)

    def _narrowed(
        self, rises: Rises, logic: LogicChange, stops: list[Stop], budget: Budget
    ) -> Rises:
        """With bounds on the change itself, as close as it takes to judge it."""

        def is_settled() -> bool:
            return not left_open(rises, logic) or bool(find_regressions(rises, logic).worse)

        def wanted() -> set[str]:
            return set(open_measures(rises, logic)) - {"mission_failure"}

        def wants_onsets() -> bool:
            return OF_INTENSITY.issuperset(wanted())

        if is_settled():
            return rises
        budget = budget.by_default(self._effort * _SECONDS_FOR_THE_CHANGE)
        stop = budget.out_of_time()
        try:
            change = self._change(rises) if budget.remaining and wanted() else None
            for found in change.narrowing(budget, wants_onsets) if change else ():
                both = {m: bounds & rises.changes.get(m, bounds) for m, bounds in found.items()}
                rises = replace(rises, changes={**rises.changes, **both})
                if is_settled():
                    return rises
                if not wanted():
                    break
        except (LimitError, MemoryError) as error:
            stop = budget.stop(error)
        stops.append(stop_of("bounds on the change", stop))
        return rises

    def _change(self, rises: Rises) -> "Change | None":
        from hiphops_nc.quantification.derived import difference

        old, new = self._old.system, self._new.system
        if (old.mission_time, old.flight_time) != (new.mission_time, new.flight_time):
            return None
        versions = []
        for side in (self._renamed, self._new):
            encoding = encoding_of(side.network.tree(rises.new.name), self._cache)
            if None in encoding.laws.values() or encoding.dynamics:
                return None
            data = data_sets_of(encoding, side.system.mission_time, side.system.flight_time)
            versions.append(difference.Version(encoding, data))
        compiled = kept_of(encoding.circuit, encoding.top, self._cache).compiled
        return difference.Change(versions[0], versions[1], compiled)


def _with_new_names(result: HazardResult, renames: Renames) -> HazardResult:
    if not renames.events:
        return result

    def renamed(events: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return events and tuple(map(renames.event, events))

    phases = result.phases and tuple(
        replace(phase, single_points=renamed(phase.single_points)) for phase in result.phases
    )
    return replace(result, single_points=renamed(result.single_points), phases=phases)


def _version(side: Analysis, result: HazardResult, renames: Renames) -> Version:
    network, tops = side.network, [side.network.tops[result.name]]
    if network.is_dynamic:
        names = list(reach_of(network, tops).events)
    else:
        names = [event.name for event in network.events_of(result.name)]
    events = {renames.event(name): side.system.events[name] for name in names}
    unknown = tuple(map(renames.event, result.unknown_events))
    return Version(side.system, replace(result, unknown_events=unknown), events)


def _moved(old: HazardResult, new: HazardResult, logic: LogicChange) -> bool:
    """Whether its function or its numbers differ, or may."""
    if logic.changed:
        return True
    if logic.same_data:
        standards = {*standard_measures(old), *standard_measures(new)}
        return any(moved(measure, old, new) for measure in standards)
    return new.unavailability is None or any(moved(measure, old, new) for measure in TOLERANCES)
