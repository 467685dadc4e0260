"""What a design change did to each hazard."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Literal

from hiphops_nc.budget import RAISE_THE_LIMITS, Budget
from hiphops_nc.errors import LimitError, refusal
from hiphops_nc.model.definitions import Model
from hiphops_nc.studies.analyse.analysis import analyse_reusing
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.results import Analysis, Causes, HazardResult, Implicants, Stop
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.standards import standard_measures
from hiphops_nc.studies.diff.cause_changes import compare_causes
from hiphops_nc.studies.diff.data_changes import DataChanges
from hiphops_nc.studies.diff.design_changes import DesignChange, design_changes
from hiphops_nc.studies.diff.level_changes import Version, level_regressions
from hiphops_nc.studies.diff.logic_changes import LogicChange, compare_logic
from hiphops_nc.studies.diff.open_figures import open_figures
from hiphops_nc.studies.diff.regressions import (
    TOLERANCES,
    Regressions,
    find_regressions,
    gained_single_points,
    moved,
)
from hiphops_nc.studies.diff.renames import Renames, find_renames

# With no time limit, for the implicants of all hazards, and for the causes of each.
_SECONDS_BY_DEFAULT, _SECONDS_FOR_CAUSES = 24, 6
Status = Literal["added", "removed", "changed", "unchanged"]


@dataclass(frozen=True, kw_only=True)
class HazardDifference:
    """One hazard before and after. `old` or `new` is None where that model lacks it.

    `added` and `removed` are prime implicants; they and `logic_changed` are None if a limit stopped
    the comparison. The causes are then compared in their place, and `logic_changed` is True if they
    differ. A hazard is "unchanged" only if its function and its numbers are known to be, and
    nothing is held against it.
    `worse` and `unjudged` hold reasons, and are both empty if the hazard is no worse.
    `uncertainty_changed` says that the distributions of its data differ, which is not judged.
    """

    name: str
    status: Status
    old: HazardResult | None
    new: HazardResult | None
    logic_changed: bool | None
    added: Implicants | None
    removed: Implicants | None
    new_single_points: tuple[str, ...]
    former_single_points: tuple[str, ...]
    worse: tuple[str, ...]
    unjudged: tuple[str, ...]
    stopped: tuple[Stop, ...]
    added_causes: Causes | None = None
    removed_causes: Causes | None = None
    uncertainty_changed: bool = False


@dataclass(frozen=True, kw_only=True)
class Difference:
    """The result of `diff`."""

    old: Analysis
    new: Analysis
    changes: tuple[DesignChange, ...]
    hazards: tuple[HazardDifference, ...]

    def hazard(self, name: str) -> HazardDifference:
        """The difference for the hazard of this name."""
        return {hazard.name: hazard for hazard in self.hazards}[name]

    @property
    def no_worse(self) -> bool:
        """Whether every hazard was judged, and none got worse."""
        return not any(hazard.worse or hazard.unjudged for hazard in self.hazards)

    @property
    def complete(self) -> bool:
        """Whether no limit stopped any part."""
        return not any(hazard.stopped for hazard in self.hazards)


def diff(
    old: Model,
    new: Model,
    *,
    hazards: Sequence[str] | None = None,
    top: int | None = 100,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Difference:
    """Compare two versions of a model. Hazards and events are matched by name.

    A component that only changed its name is compared under its new one.

    `top` implicants gained and lost are listed, or all if it is None; the counts cover all.

    >>> from hiphops_nc import Component, Hazard, Malfunction, Model
    >>> system = Component(malfunctions={"a": Malfunction(), "b": Malfunction()})
    >>> old = Model(system=system, hazards={"Top": Hazard(logic="a AND b")})
    >>> new = Model(system=system, hazards={"Top": Hazard(logic="a")})
    >>> diff(old, new).hazard("Top").new_single_points
    ('a',)
    """
    settings = Settings(
        top=top,
        only=("probability", "importance"),
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    chosen = [hazards] if isinstance(hazards, str) else list(hazards or ())
    _check_names(chosen, [*old.hazards, *new.hazards])
    cache = Cache()

    def analyse_side(model: Model) -> Analysis:
        own = [name for name in chosen if name in model.hazards]
        result = analyse_reusing(cache, model, replace(settings, hazards=own), progress)
        return replace(result, hazards=(), fmea=None) if chosen and not own else result

    return compare(analyse_side(old), analyse_side(new))


def compare(old: Analysis, new: Analysis) -> Difference:
    """Compare two finished analyses, under the limits and the `top` of the new one."""
    budget = Budget(new.settings.time_limit, new.settings.memory_limit)
    before = {hazard.name: hazard for hazard in old.hazards}
    after = {hazard.name: hazard for hazard in new.hazards}
    names = list(after | before)
    renames = find_renames(old.system, new.system)
    data = DataChanges(old.system, new.system, renames)
    renamed = replace(old, network=renames.applied(old.network))
    times = old.system.mission_time, new.system.mission_time
    hazards = []
    for done, name in enumerate(names):
        logic, causes, stops = None, None, []
        share = budget.share(1 / min(len(names) - done, 4))
        try:
            brief = share.share(0.7).by_default(max(8, _SECONDS_BY_DEFAULT / len(names)))
            logic = compare_logic(renamed, new, name, data.altered, brief)
        except LimitError as error:
            stops.append(Stop("implicants gained and lost", f"{error}; {RAISE_THE_LIMITS}"))
            if not (old.network.phases or new.network.phases):
                causes = compare_causes(renamed, new, name, share.by_default(_SECONDS_FOR_CAUSES))
        was, now = before.get(name), after.get(name)
        judged = _difference(name, _renamed(was, renames), now, logic, stops, times)
        if was and now:
            versions = _version(old, was, renames), _version(new, now, Renames())
            judged = _beyond_figures(judged, *versions, logic, data)
        if causes:
            differs = True if causes[0].count or causes[1].count else None
            judged = replace(judged, added_causes=causes[0], removed_causes=causes[1])
            judged = replace(judged, logic_changed=differs)
        hazards.append(replace(judged, old=was))
    changes = design_changes(old, new, data.altered, renames)
    return Difference(old=old, new=new, changes=changes, hazards=tuple(hazards))


def _renamed(result: HazardResult | None, renames: Renames) -> HazardResult | None:
    if result is None or not renames.events:
        return result

    def renamed(events: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return events and tuple(map(renames.event, events))

    phases = result.phases and tuple(
        replace(phase, single_points=renamed(phase.single_points)) for phase in result.phases
    )
    return replace(result, single_points=renamed(result.single_points), phases=phases)


def _version(side: Analysis, result: HazardResult, renames: Renames) -> Version:
    below = side.network.events_below([side.network.tops[result.name]])
    events = {renames.event(event.name): side.system.events[event.name] for event in below}
    unknown = tuple(map(renames.event, result.unknown_events))
    return Version(side.system, replace(result, unknown_events=unknown), events)


def _beyond_figures(
    judged: HazardDifference,
    old: Version,
    new: Version,
    logic: LogicChange | None,
    data: DataChanges,
) -> HazardDifference:
    """With what no figure shows: levels, claims, unknown data and distributions."""
    found = Regressions(judged.worse, judged.unjudged) + level_regressions(old, new)
    found += Regressions(unjudged=tuple(open_figures(old, new, logic, data)))
    is_spread_otherwise = data.uncertainty_changed(old.events.keys() & new.events.keys())
    return replace(
        judged,
        status="changed" if found != Regressions() or is_spread_otherwise else judged.status,
        worse=found.worse,
        unjudged=found.unjudged,
        uncertainty_changed=is_spread_otherwise,
    )


def _difference(
    name: str,
    old: HazardResult | None,
    new: HazardResult | None,
    logic: LogicChange | None,
    stops: list[Stop],
    times: tuple[float, float],
) -> HazardDifference:
    for side, result in (("old", old), ("new", new)):
        if result:
            stops += [
                Stop(f"{stop.part} of the {side} model", stop.message) for stop in result.stopped
            ]
    regressions = find_regressions(old, new, times, logic)
    return HazardDifference(
        name=name,
        status=_status(old, new, logic),
        old=old,
        new=new,
        logic_changed=logic.changed if logic else None,
        added=logic.added if logic else None,
        removed=logic.removed if logic else None,
        new_single_points=gained_single_points(old, new),
        former_single_points=gained_single_points(new, old) if new else (),
        worse=regressions.worse,
        unjudged=regressions.unjudged,
        stopped=tuple(stops),
    )


def _status(
    old: HazardResult | None, new: HazardResult | None, logic: LogicChange | None
) -> Status:
    if old is None or new is None:
        return "added" if old is None else "removed"
    if logic is None or logic.changed:
        return "changed"
    if logic.same_data:
        standards = {*standard_measures(old), *standard_measures(new)}
        return "changed" if any(moved(measure, old, new) for measure in standards) else "unchanged"
    if new.unavailability is None or any(moved(measure, old, new) for measure in TOLERANCES):
        return "changed"
    return "unchanged"


def _check_names(chosen: Sequence[str], known: Sequence[str]) -> None:
    for name in chosen:
        if name not in known:
            near = get_close_matches(name, set(map(str, known)), 5, 0)
            hint = f"the nearest are {', '.join(map(repr, near))}" if near else None
            raise refusal("unknown-hazard", f"neither model has a hazard {name!r}", hint=hint)
