"""How the hazards change with the system's parameters and the mission time."""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, LimitError, ModelError, refusal
from hiphops_nc.messages import some
from hiphops_nc.model.definitions import Model
from hiphops_nc.model.overrides import override
from hiphops_nc.quantification.laws import known_over_time
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.choice import with_offered
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.check.validation import check
from hiphops_nc.studies.explore.results import Axis, Sensitivity, Sweep, SweepPoint
from hiphops_nc.studies.explore.single_analysis import Assessment, assess, ranked_by
from hiphops_nc.studies.explore.sweep_axes import (
    MISSION_TIME,
    MOST_POINTS,
    amounts,
    parameters_of,
    read_axis,
)
from hiphops_nc.studies.workers.cluster import workers
from hiphops_nc.synthesis.network import Network
from hiphops_nc.synthesis.preparation import prepare

# Values for parameters, as they would be written after --set.
Setting = Mapping[str, str]

_STEP = 1e-3
_POINTS_PER_BATCH = 16


@dataclass(frozen=True)
class _Subject:
    model: Model
    hazards: tuple[str, ...]
    known_at_one_time: tuple[str, ...]
    limits: Settings

    def late(self, started: float) -> bool:
        seconds = self.limits.time_limit
        return seconds is not None and time.monotonic() - started > seconds

    def at(self, setting: Setting) -> Model:
        parameters = {name: value for name, value in setting.items() if name != MISSION_TIME}
        if MISSION_TIME in setting and (events := self.known_at_one_time):
            message = f"the probability of '{events[0]}' is known at one mission time only"
            raise refusal("bad-sweep", message, hint="run `analyse --time` for each time")
        return override(self.model, mission_time=setting.get(MISSION_TIME), parameters=parameters)

    def assess(self, batch: tuple[int, Sequence[Setting]]) -> list[Assessment | ModelError]:
        """One cache serves the batch, so its points share their diagrams. Time may cut it short."""
        cache, started = Cache(), time.monotonic()
        outcomes: list[Assessment | ModelError] = []
        for setting in batch[1]:
            try:
                outcomes.append(assess(self.at(setting), self.hazards, self.limits, cache))
            except ModelError as error:
                where = ", ".join(f"{name}={value}" for name, value in setting.items())
                errors = (replace(e, message=f"{e.message} (with {where})") for e in error.errors)
                outcomes.append(ModelError(errors))
            if self.late(started):
                break
        return outcomes


def sweep(
    model: Model,
    *axes: str | Axis,
    hazards: Sequence[str] | None = None,
    strict: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sweep:
    """Analyses every combination of the axes' values, and ranks the parameters by sensitivity.

    An axis is written as for `--sweep`: "rate=1e-6:1e-3:20". With none, only the ranking is made.
    Ctrl-C or the `time_limit`, in seconds, gives the points so far.
    """
    started = time.monotonic()
    model = with_offered(model, hazards)
    system, network = prepare(model, strict=strict)
    read = tuple(read_axis(axis, model) if isinstance(axis, str) else axis for axis in axes)
    names = tuple(map(str, dict.fromkeys(hazards or system.hazards)))
    limits = Settings(time_limit=time_limit, memory_limit=memory_limit)
    subject = _Subject(model, names, tuple(_known_at_one_time(network, names)), limits)
    grid = _grid(read)
    nudged = _nudged(system)
    settings = [_setting(read, values) for values in grid]
    settings += [_setting([axis], [value]) for axis in nudged for value in axis.values]
    centre = assess(model, subject.hazards, limits)
    needed = range(len(grid))
    found, stopped = _run(subject, settings, needed, jobs, scheduler, started, progress)
    points = [
        SweepPoint(
            values={axis.name: value for axis, value in zip(read, values, strict=True)},
            unavailability=found[number].unavailability,
            missed=found[number].missed,
            figures=found[number].figures,
            ranked=found[number].ranked,
        )
        for number, values in enumerate(grid)
        if number in found
    ]
    sides = [found.get(number) for number in range(len(grid), len(settings))]
    periodic = {name for each in (centre, *found.values()) for name in each.periodic}
    return Sweep(
        name=system.name,
        mission_time=system.mission_time,
        axes=read,
        hazards=tuple(centre.unavailability),
        periodic=tuple(sorted(periodic)),
        points=tuple(points),
        sensitivity=() if stopped else _ranking(nudged, centre, sides),
        stopped=stopped,
        warnings=(*check(model), *_not_ranked(system, nudged)),
        time_unit=model.time_unit,
        ranked_by=ranked_by(system),
    )


def _known_at_one_time(network: Network, hazards: Sequence[str]) -> Iterator[str]:
    """The events of these hazards whose data have an unknown `frequency`."""
    for event in network.events_below(top for name, top in network.tops.items() if name in hazards):
        if event.law and not known_over_time(event.law):
            yield event.name


def _grid(axes: Sequence[Axis]) -> list[tuple[float, ...]]:
    names = [axis.name for axis in axes]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise refusal("bad-sweep", f"{repeated[0]} is swept twice")
    if (count := math.prod(len(axis.values) for axis in axes)) > MOST_POINTS:
        message = f"the sweep has {count:,} points, and the limit is {MOST_POINTS:,}"
        raise refusal("bad-sweep", message, hint="take fewer steps")
    return list(itertools.product(*(axis.values for axis in axes))) if axes else []


def _setting(axes: Sequence[Axis], values: Sequence[float]) -> Setting:
    pairs = zip(axes, values, strict=True)
    return {axis.name: f"{value:.15g} {axis.unit}".strip() for axis, value in pairs}


def _nudged(system: System) -> list[Axis]:
    """The mission time and each numeric parameter, a step below and a step above its value."""
    written = {**parameters_of(system.model), MISSION_TIME: system.mission_time}
    return [
        Axis(str(name), (found[0][0] * math.exp(-_STEP), found[0][0] * math.exp(_STEP)), found[1])
        for name, value in written.items()
        if (found := amounts([str(value)]))
    ]


def _not_ranked(system: System, nudged: Sequence[Axis]) -> Iterator[Diagnostic]:
    ranked = {axis.name for axis in nudged}
    if left_out := [str(name) for name in parameters_of(system.model) if name not in ranked]:
        message = f"the ranking by sensitivity leaves out {some(left_out)}"
        yield Diagnostic("not-ranked", message, hint="it takes parameters that are plain numbers")


def _run(
    subject: _Subject,
    settings: Sequence[Setting],
    needed: range,
    jobs: int,
    scheduler: str | None,
    started: float,
    progress: Callable[[str], None] | None,
) -> tuple[dict[int, Assessment], str | None]:
    """The assessment of each setting by its number. Only `needed` ones must be valid."""
    starts = range(0, len(settings), _POINTS_PER_BATCH)
    batches = [(start, settings[start : start + _POINTS_PER_BATCH]) for start in starts]
    found: dict[int, Assessment] = {}
    try:
        with workers(subject, jobs, scheduler) as pool:
            for done, (batch, outcomes) in enumerate(pool.run(_Subject.assess, batches), 1):
                for number, outcome in enumerate(outcomes, batch[0]):
                    if isinstance(outcome, Assessment):
                        found[number] = outcome
                    elif number in needed:
                        raise outcome
                if progress:
                    progress(f"Analysed {len(found):,} of {len(settings):,} points")
                cut_short = len(outcomes) < len(batch[1])
                if cut_short or (subject.late(started) and done < len(batches)):
                    raise LimitError("the time limit was reached")
    except (KeyboardInterrupt, LimitError) as stop:
        return found, str(stop) or "interrupted"
    return found, None


def _ranking(
    nudged: Sequence[Axis], centre: Assessment, sides: Sequence[Assessment | None]
) -> tuple[Sensitivity, ...]:
    ranking: list[Sensitivity] = []
    for hazard in centre.unavailability:
        rows = [
            Sensitivity(hazard, axis.name, _elasticity(hazard, [below, centre, above]))
            for axis, below, above in zip(nudged, sides[::2], sides[1::2], strict=True)
        ]
        rows.sort(
            key=lambda row: (row.elasticity is None, -abs(row.elasticity or 0), row.parameter)
        )
        ranking += rows
    return tuple(ranking)


def _elasticity(hazard: str, steps: Sequence[Assessment | None]) -> float | None:
    """A central difference, or a one-sided one at the edge of what the parameter may be."""
    values = [step.ranked[hazard] for step in steps if step]
    first, last = values[0], values[-1]
    if len(values) < 2 or not first or not last:
        return None
    # The difference is good to about six digits.
    return float(f"{math.log(last / first) / (_STEP * (len(values) - 1)):.6g}")
