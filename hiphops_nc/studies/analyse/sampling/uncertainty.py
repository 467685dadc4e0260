"""Samples in batches, which give the same numbers wherever they run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.errors import LimitError, refusal
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import DataSets
from hiphops_nc.quantification.derived.first_failure import FirstFailures, mission_failure_gaps
from hiphops_nc.quantification.figures import Question, Ranges
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.quantification.sampling.draws import Batch
from hiphops_nc.quantification.sampling.laws import Samples
from hiphops_nc.studies.analyse.results import HazardResult, Verdict
from hiphops_nc.studies.analyse.sampled_results import Histogram, Influence, Spread, Uncertainty
from hiphops_nc.studies.analyse.sampling.curves import Bands, bands_of
from hiphops_nc.studies.analyse.sampling.variance_shares import variance_shares
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.verdicts.standards import SIL_BANDS, sil_of, standard_measures
from hiphops_nc.studies.analyse.verdicts.targets import (
    AT_LEAST,
    JUDGED_ON,
    OF_RELIABILITY,
    RATIO_ROUNDING,
)
from hiphops_nc.studies.workers.cluster import workers
from hiphops_nc.studies.workers.deadline import Deadline

_BATCH = 2000
_HISTOGRAM_BINS = 30
# Without a precision, each sample's bounds are narrowed to this: far less than samples scatter.
_GAP = 1e-3
_RATIOS = ("spfm", "lfm")
# No distribution changes these.
_OF_THE_LOGIC = ("min_order", "hardware_fault_tolerance")


class Subject(NamedTuple):
    """A hazard whose events all have data, and its result at their means."""

    compiled: CompiledHazard
    firsts: FirstFailures | None
    data: DataSets
    result: HazardResult
    patience: float


class _Found(NamedTuple):
    """`bands` says where in each distribution each sample lies."""

    ranges: Ranges
    bands: dict[str, Bands]
    clipped: int
    stopped_by: LimitError | None


@dataclass(frozen=True)
class _Job:
    compiled: CompiledHazard
    firsts: FirstFailures | None
    data: DataSets
    question: Question
    measures: tuple[str, ...]
    ratios: Mapping[str, float]
    seed: int
    deadline: Deadline
    memory: int

    def run(self, numbered: tuple[int, int]) -> _Found:
        batch = Batch(self.seed, *numbered)
        budget = self.deadline.budget(self.memory)
        # Each batch narrows a copy, so that its bounds do not depend on which batches ran before.
        compiled, data = self.compiled.copy(), replace(self.data, numbers=Samples(batch))
        compiled.start_afresh()
        found = compiled.figures(data, self.question, budget)
        if self.firsts:
            self.firsts.copy().add_to(found, data, self.question, budget)
        elif "ever_present" in found.ranges:
            found.ranges["mission_failure"] = found.ranges["ever_present"]
        found.replace({name: np.array(batch.of(ratio)) for name, ratio in self.ratios.items()})
        ranges = {name: found.ranges[name] for name in self.measures if name in found.ranges}
        bands = {name: bands_of(scores) for name, scores in batch.scores.items()}
        return _Found(ranges, bands, int(batch.clipped.sum()), found.stopped_by)


def uncertainty(
    subject: Subject, settings: Settings, budget: Budget
) -> tuple[Uncertainty | None, LimitError | None]:
    """The spread of the figures, and what kept it from all the samples or from the precision."""
    samples, seed, result = int(settings.samples or 0), int(settings.seed or 0), subject.result
    measures = _measures(result)
    job = _job(subject, [name for name in measures if name != "sil"], settings, budget)
    batches = list(enumerate(min(_BATCH, samples - start) for start in range(0, samples, _BATCH)))
    by_batch, stop = {}, None
    with workers(job, settings.jobs, settings.scheduler) as pool:
        for numbered, outcome in pool.run(_Job.run, batches):
            if len(outcome.ranges) < len(job.measures):
                stop = outcome.stopped_by or budget.out_of_time()
                break
            by_batch[numbered] = outcome
            if not budget.remaining and len(by_batch) < len(batches):
                stop = budget.out_of_time()
                break
    if not (found := [by_batch[numbered] for numbered in batches if numbered in by_batch]):
        return None, stop
    spread = _summary(found, measures, result, seed)
    narrowed = {*job.question.gaps, *(["mission_failure"] if job.firsts else [])}
    gaps = (_gap(spread, name) for name in spread.other_bound if name in narrowed)
    if max(gaps, default=0) > (settings.precision or 0):
        stop = stop or next((each.stopped_by for each in found if each.stopped_by), None)
    return spread, stop


def _job(subject: Subject, measures: Sequence[str], settings: Settings, budget: Budget) -> _Job:
    gap = settings.precision or _GAP
    gaps = {name: gap for name in measures if name not in (*_RATIOS, "mission_failure")}
    if "mission_failure" in measures and not subject.firsts:
        gaps = mission_failure_gaps(gap) | gaps
    return _Job(
        subject.compiled,
        subject.firsts,
        subject.data,
        Question(gaps, True, subject.patience),
        tuple(measures),
        {name: subject.result.value_of(name) or 0.0 for name in _RATIOS if name in measures},
        int(settings.seed or 0),
        Deadline.after(None if budget.is_default else budget.remaining),
        budget.memory,
    )


def _measures(result: HazardResult) -> tuple[str, ...]:
    """Those that have a value, starting with the one by which the parameters are ranked."""
    named = [m for m in standard_measures(result) if result.phases or m not in OF_RELIABILITY]
    named += ["unavailability"]
    for verdict in result.targets:
        named += verdict.measure, JUDGED_ON.get(verdict.measure, verdict.measure)
        named += ["mean_intensity"] * (named[-1] == "peak_intensity" and result.periodic)
    known = {n: result.range_of(n) for n in named if n in Uncertainty.__dataclass_fields__}
    finite = [name for name, ends in known.items() if ends and math.isfinite(ends.upper)]
    if result.demand and SIL_BANDS[result.demand][0] not in finite and "sil" in finite:
        finite.remove("sil")
    return tuple(dict.fromkeys([*finite, "unavailability"]))


def _summary(
    found: Sequence[_Found], measures: Sequence[str], result: HazardResult, seed: int
) -> Uncertainty:
    ranges = {
        n: np.concatenate([each.ranges[n] for each in found], axis=1) for n in found[0].ranges
    }
    # A PFH is infinite where the hazard is always present. That has a band, but no mean.
    endless = ["pfh"] if np.isposinf(ranges.get("pfh", 0)).any() else []
    if not all(np.isfinite(values).all() for n, values in ranges.items() if n not in endless):
        message = f"some samples of '{result.name}' have no value, as when they divide by 0"
        raise refusal("bad-distribution", message, hint="keep each distribution in its range")
    if result.demand and "sil" in measures:
        ranges["sil"] = np.vectorize(partial(sil_of, result.demand), [float])(
            ranges[SIL_BANDS[result.demand][0]]
        )
    worst = {name: ranges[name][1] for name in measures}
    measures = [name for name in measures if name not in endless]
    ranked = worst[measures[0]]
    bands = {name: np.concatenate([each.bands[name] for each in found]) for name in found[0].bands}
    shares = [Influence(*each) for each in variance_shares(bands, ranked).items()]
    spreads: dict[str, Any] = {name: _spread(worst[name]) for name in measures}
    return Uncertainty(
        samples=len(ranked),
        seed=seed,
        targets={v.measure: _chance(v, worst, result) for v in result.targets},
        ranked_by=measures[0],
        parameters=tuple(sorted(shares, key=lambda each: (-each.share, each.name))),
        histogram=_histogram(ranked),
        clipped=sum(each.clipped for each in found),
        other_bound={
            n: _spread(ranges[n][0]) for n in measures if (ranges[n][0] != worst[n]).any()
        },
        **spreads,
    )


def _gap(found: Uncertainty, measure: str) -> float:
    """The widest between the two bounds on the mean or on a percentile."""
    lower, upper = found.other_bound[measure], getattr(found, measure)
    statistics = ("mean", "p5", "p50", "p95")
    return max(Bounds(getattr(lower, name), getattr(upper, name)).gap for name in statistics)


def _chance(verdict: Verdict, figures: Mapping[str, Floats], result: HazardResult) -> float | None:
    measure = JUDGED_ON.get(verdict.measure, verdict.measure)
    if measure in _OF_THE_LOGIC:
        return None if verdict.reason else float(verdict.met)
    if verdict.measure in result.not_judged or measure not in figures:
        return None
    values = figures[measure]
    if measure == "peak_intensity" and result.periodic:
        values = np.maximum(values, figures["mean_intensity"])
    if measure in AT_LEAST:
        return float(np.mean(values >= verdict.limit - RATIO_ROUNDING))
    return float(np.mean(values <= verdict.limit))


def _spread(values: Floats) -> Spread:
    p5, p50, p95 = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf").tolist()
    if not np.ptp(values):
        return Spread(p50, 0.0, p5, p50, p95)
    return Spread(float(values.mean()), float(values.std(ddof=1)), p5, p50, p95)


def _histogram(values: Floats) -> Histogram:
    low, high = np.quantile(values, [0.001, 0.999]).tolist()
    if high - low <= 1e-9 * high:
        return Histogram((low, high), (len(values),), False)
    is_wide = low > 0 and high > 30 * low
    edges = (np.geomspace if is_wide else np.linspace)(low, high, _HISTOGRAM_BINS + 1)
    counts = np.histogram(np.clip(values, low, high), edges)[0]
    return Histogram(tuple(edges.tolist()), tuple(counts.tolist()), is_wide)
