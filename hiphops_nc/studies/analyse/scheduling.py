"""Which hazard is analysed when, in which process, and with how much of a time limit."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from hiphops_nc.budget import Budget
from hiphops_nc.errors import StopReason
from hiphops_nc.machine import usable_processes
from hiphops_nc.studies.analyse.brief import Brief
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.hazard.outcome import met_a_limit, outcome_of
from hiphops_nc.studies.analyse.hazard.parts import Parts
from hiphops_nc.studies.analyse.hazard.study import HazardStudy, Outcome
from hiphops_nc.studies.analyse.hazard.unreached import single_points_of_all, unreached
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.synthesis.network import Network

Progress = Callable[[str], None]

# Hazards that take fewer steps than this in all are done here, sooner than processes could start.
_WORTH_A_PROCESS, _STEPS_OF_ANY_HAZARD = 300_000, 5_000
_BATCHES_OF_A_PROCESS = 8
# With no time limit, the seconds for work that may never finish: in all, and for each hazard.
_PATIENCE, _LEAST_PATIENCE = 42.0, 12.0
# Most hazards take far less than an even share, so each may take that of one in so many.
_SHARERS = 4
# A second try starts from nothing, so it must have this many times as long as the first.
_WORTH_A_SECOND_TRY = 1.5


def _say_nothing(message: str) -> None:
    """The progress of a caller who wants none."""


@dataclass(frozen=True)
class Work:
    """All that the analysis of a hazard needs, so that it can go to another process."""

    network: Network
    brief: Brief
    settings: Settings

    def run(
        self, name: str, budget: Budget, cache: Cache | None, progress: Progress = _say_nothing
    ) -> Outcome:
        """One hazard's outcome."""
        patience = max(_LEAST_PATIENCE, _PATIENCE / len(self.brief.hazards))
        tree, parts = self.network.tree(name), Parts(name, budget, progress)
        return outcome_of(HazardStudy(tree, self.brief, self.settings, patience, parts, cache))

    def run_apart(self, batch: "_Batch") -> dict[str, Outcome]:
        """Those of a batch that its time reaches."""
        seconds = batch.ends_at and min(batch.seconds, batch.ends_at - time.time())
        outcomes = _in_turn(self, batch.names, Budget(seconds, batch.memory), None, _say_nothing)
        return {name: outcome for name, outcome, _ in outcomes}


@dataclass(frozen=True)
class _Batch:
    """Under a time limit it has so many `seconds`, and must end at a time of day."""

    names: Sequence[str]
    seconds: float
    ends_at: float | None
    memory: int


def run_all(
    work: Work, budget: Budget, cache: Cache | None, progress: Progress | None
) -> dict[str, Outcome]:
    """Each hazard's outcome. Those that a time limit does not reach have their single points."""
    names, settings, progress = list(work.brief.hazards), work.settings, progress or _say_nothing
    singles = {} if budget.is_default else single_points_of_all(work.network, names, budget)
    outcomes: dict[str, Outcome] = {}
    # With samples, the processes go to those.
    if settings.jobs > 1 and len(names) > 1 and not settings.samples:
        outcomes = _in_parallel(work, names, budget, progress)
    waiting, allowed = [name for name in names if name not in outcomes], {}
    for name, outcome, seconds in _in_turn(work, waiting, budget, cache, progress):
        outcomes[name], allowed[name] = outcome, seconds
    late = [n for n in allowed if any(s.reason is StopReason.TIME for s in outcomes[n][0].stopped)]
    for done, name in enumerate(late):
        share = budget.afresh(1 / (len(late) - done))
        if share.seconds > _WORTH_A_SECOND_TRY * allowed[name]:
            outcomes[name] = work.run(name, share, cache, progress)
    for name in names:
        if name not in outcomes:
            outcomes[name] = unreached(work.network.tree(name), work.brief, singles[name], budget)
        elif outcomes[name][0].single_points is None and name in singles:
            result, effects = outcomes[name]
            outcomes[name] = replace(result, single_points=singles[name].points), effects
    return outcomes


def _in_turn(
    work: Work, names: Sequence[str], budget: Budget, cache: Cache | None, progress: Progress
) -> Iterator[tuple[str, Outcome, float]]:
    """Each outcome with the seconds that it had, for as long as there are any."""
    for done, name in enumerate(names):
        if not budget.remaining:
            return
        share = budget.afresh(1 / min(len(names) - done, _SHARERS))
        yield name, work.run(name, share, cache, progress), share.seconds


def _in_parallel(
    work: Work, names: Sequence[str], budget: Budget, progress: Progress
) -> dict[str, Outcome]:
    """Start here, and turn to processes once the hazards prove slow enough to pay for them."""
    from hiphops_nc.studies.workers.processes import Processes

    outcomes, steps = {}, float(_WORTH_A_PROCESS)
    for name in names:
        trial = budget.afresh(1 / _SHARERS).at_most(steps)
        if steps <= 0 or (outcome := work.run(name, trial, None, progress))[0].stopped:
            break
        if (steps := steps - trial.steps) > 0:  # otherwise the trial may have left something out
            outcomes[name], steps = outcome, steps - _STEPS_OF_ANY_HAZARD
    waiting = [name for name in names if name not in outcomes]
    if (count := usable_processes(min(work.settings.jobs, len(waiting)))) < 2:
        return outcomes
    size = math.ceil(len(waiting) / count / _BATCHES_OF_A_PROCESS)
    groups = [waiting[start : start + size] for start in range(0, len(waiting), size)]
    seconds = budget.remaining / math.ceil(len(groups) / count)
    ends_at = None if budget.is_default else time.time() + budget.remaining
    batches = [_Batch(group, seconds, ends_at, budget.memory // count) for group in groups]
    pool = Processes(work, count, at_once=True)
    try:
        progress(f"{len(waiting):,} hazards in {count} processes")
        for _, found in pool.run(Work.run_apart, batches):
            outcomes |= found
            progress(f"{len(outcomes):,} of {len(names):,} hazards, in {count} processes")
    finally:
        pool.close()
    # What stopped on a part of the limits gets all that is left of them afterwards.
    has_time = budget.remaining >= seconds / 2
    return {n: each for n, each in outcomes.items() if not (has_time and met_a_limit(each[0]))}
