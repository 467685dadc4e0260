"""The analysis of a whole model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from hiphops_nc.budget import Budget
from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, ModelError, Place, refusal
from hiphops_nc.machine import usable_processes
from hiphops_nc.model.definitions import Model
from hiphops_nc.studies.analyse.brief import Brief
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.fmea import fmea_rows
from hiphops_nc.studies.analyse.hazard.outcome import met_a_limit, outcome_of
from hiphops_nc.studies.analyse.hazard.parts import Parts
from hiphops_nc.studies.analyse.hazard.study import HazardStudy, Outcome
from hiphops_nc.studies.analyse.hazard_warnings import hazard_warnings
from hiphops_nc.studies.analyse.results import Analysis, HazardResult
from hiphops_nc.studies.analyse.settings import Settings, check_settings
from hiphops_nc.studies.analyse.written_levels import with_level_verdicts
from hiphops_nc.synthesis.network import Network
from hiphops_nc.synthesis.preparation import prepare, refuse_warnings

Progress = Callable[[str], None]

# Hazards that take less than this are done here, sooner than processes could start.
_WORTH_A_PROCESS = 0.3
_START_UP_SECONDS = 6
# With no time limit, the seconds for work that may never finish: in all, and for each hazard.
_PATIENCE, _LEAST_PATIENCE = 42.0, 12.0
_DEFAULTS = Settings()


def analyse(
    model: Model,
    settings: Settings = _DEFAULTS,
    *,
    progress: Progress | None = None,
) -> Analysis:
    """Synthesise a model's fault trees, and analyse each hazard.

    A limit raises nothing: what it stopped is in each hazard's `stopped`. `progress` is told of
    each step.

    >>> from hiphops_nc import Component, Hazard, Malfunction, Model
    >>> events = {"a": Malfunction(probability=0.5), "b": Malfunction(probability=0.25)}
    >>> hazards = {"Top": Hazard(logic="a AND NOT b")}
    >>> model = Model(system=Component(malfunctions=events), hazards=hazards)
    >>> analyse(model).hazard("Top").unavailability
    0.375
    """
    return analyse_reusing(None, model, settings, progress)


def analyse_reusing(
    cache: Cache | None, model: Model, settings: Settings, progress: Progress | None = None
) -> Analysis:
    """The same, with a cache that carries work over to the next call."""
    check_settings(settings)
    system, network = prepare(model, strict=settings.strict)
    names = _chosen_hazards(system, settings.hazards)
    if cache:
        cache.start_run()
    chosen = {name: system.hazards[name] for name in names}
    brief = Brief(
        chosen,
        system.events,
        system.mission_time,
        system.flight_time,
        bool(system.phases),
        system.mission_time_assumed,
    )
    work = _Work(network, brief, settings)
    outcomes = _run_all(work, names, cache, progress or _say_nothing)
    hazards = []
    for name in names:
        hazard = system.hazards[name]
        result = outcomes[name][0]
        hazards.append(replace(result, description=hazard.description, severity=hazard.severity))
    warnings = [
        warning for hazard in hazards for warning in hazard_warnings(hazard, system, network)
    ]
    if settings.strict:
        refuse_warnings(warnings)
    # It has a share of its own, since the hazards may have spent all the time.
    budget = Budget(settings.time_limit and settings.time_limit / 4, settings.memory_limit)
    hazards, missed = with_level_verdicts(system, network, hazards, budget)
    effects = {name: outcomes[name][1] for name in names}
    return Analysis(
        system=system,
        network=network,
        settings=settings,
        hazards=tuple(hazards),
        fmea=fmea_rows(network.events, effects) if "fmea" in settings.only else None,
        warnings=(*system.warnings, *network.warnings, *warnings, *missed),
    )


def _say_nothing(message: str) -> None:
    """The progress of a caller who wants none."""


@dataclass(frozen=True)
class _Work:
    """All that the analysis of a hazard needs, so that it can go to another process."""

    network: Network
    brief: Brief
    settings: Settings

    def run(
        self, name: str, budget: Budget, cache: Cache | None, progress: Progress = _say_nothing
    ) -> Outcome:
        tree = self.network.tree(name)
        patience = max(_LEAST_PATIENCE, _PATIENCE / len(self.brief.hazards))
        parts = Parts(name, budget, progress)
        study = HazardStudy(tree, self.brief, self.settings, patience, parts)
        return outcome_of(study, cache or Cache())

    def run_apart(self, name: str, seconds: float, memory: int) -> Outcome:
        budget = Budget(seconds, memory)
        budget.is_default = self.settings.time_limit is None
        return self.run(name, budget, None)


def _run_all(
    work: _Work, names: Sequence[str], cache: Cache | None, progress: Progress
) -> dict[str, Outcome]:
    """Give each hazard its share of the time, then what is left over to those that ran short."""
    settings = work.settings
    budget = Budget(settings.time_limit, settings.memory_limit)
    outcomes: dict[str, Outcome] = {}
    # With samples, the processes go to those.
    if settings.jobs > 1 and len(names) > 1 and not settings.samples:
        outcomes = _run_in_parallel(work, names, budget, progress)
    allowed = {}
    waiting = [name for name in names if name not in outcomes]
    for done, name in enumerate(waiting):
        share = budget.share(1 / min(len(waiting) - done, 4))
        outcomes[name], allowed[name] = work.run(name, share, cache, progress), share.seconds
    late = [name for name in waiting if _ran_out_of_time(outcomes[name][0])]
    for done, name in enumerate(late):
        share = budget.share(1 / (len(late) - done))
        if share.seconds > 1.5 * allowed[name]:
            outcomes[name] = work.run(name, share, cache, progress)
    return outcomes


def _ran_out_of_time(result: HazardResult) -> bool:
    return any("the time limit" in stop.message for stop in result.stopped)


def _run_in_parallel(
    work: _Work, names: Sequence[str], budget: Budget, progress: Progress
) -> dict[str, Outcome]:
    """Start here, and turn to processes once the hazards prove slow enough to pay for them."""
    import multiprocessing
    import signal

    outcomes = {}
    trial = Budget(min(_WORTH_A_PROCESS, budget.remaining), budget.memory)
    for name in names:
        outcome = work.run(name, trial, None, progress)
        if outcome[0].stopped:
            break
        outcomes[name] = outcome
    waiting = [name for name in names if name not in outcomes]
    workers = usable_processes(min(work.settings.jobs, len(waiting)))
    if workers < 2:
        return outcomes
    seconds = budget.remaining / math.ceil(len(waiting) / workers)
    context = multiprocessing.get_context("spawn")
    with context.Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        tasks = {
            name: pool.apply_async(work.run_apart, (name, seconds, budget.memory // workers))
            for name in waiting
        }
        for name, task in tasks.items():
            progress(f"{name}: in one of {workers} processes")
            task.wait(budget.remaining + _START_UP_SECONDS)
            if task.ready():
                outcome = task.get()
                # What stopped on a part of the limits gets all that is left of them afterwards.
                if not met_a_limit(outcome[0]) or budget.remaining < seconds / 2:
                    outcomes[name] = outcome
    return outcomes


def _chosen_hazards(system: System, chosen: Sequence[str] | None) -> list[str]:
    names = [str(name) for name in system.hazards]
    if not names:
        place = Place(system.model.sources[0].path) if system.model.sources else None
        error = Diagnostic(
            "no-hazards", "the model has no hazards", place, "add one under `hazards`"
        )
        raise ModelError([error], system.warnings)
    if not chosen:
        return names
    wanted = [chosen] if isinstance(chosen, str) else list(chosen)
    # A name may be written in any letter case, as AADL's are, if that leaves no doubt.
    for index, name in enumerate(wanted):
        alike = [other for other in names if _loosely(other) == _loosely(name)]
        wanted[index] = alike[0] if len(alike) == 1 and name not in names else name
    for name in wanted:
        if name not in names:
            near = get_close_matches(str(name), names, 5, 0)
            hint = f"the nearest are {', '.join(map(repr, near))}"
            raise refusal("unknown-hazard", f"there is no hazard {name!r}", hint=hint)
    return [name for name in names if name in wanted]


def _loosely(name: str) -> str:
    return "".join(str(name).casefold().split())
