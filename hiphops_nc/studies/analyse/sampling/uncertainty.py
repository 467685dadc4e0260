"""Samples in batches, which give the same numbers wherever they run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError, refusal
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.event_data import EventData
from hiphops_nc.quantification.laws import Floats
from hiphops_nc.quantification.sampling.draws import Batch
from hiphops_nc.quantification.sampling.measures import sampled_mission, sampled_unavailability
from hiphops_nc.quantification.structure import Structure
from hiphops_nc.studies.analyse.results import HazardResult, Verdict
from hiphops_nc.studies.analyse.sampled_results import Histogram, Influence, Spread, Uncertainty
from hiphops_nc.studies.analyse.sampling.variance_shares import Bands, bands_of, variance_shares
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.standards import SIL_BANDS, sil_of, standard_measures
from hiphops_nc.studies.analyse.targets import AT_LEAST, INTENSITIES, JUDGED_ON, RATIO_ROUNDING
from hiphops_nc.studies.workers.cluster import workers

_BATCH = 2000
_HISTOGRAM_BINS = 30


class _Found(NamedTuple):
    """`bands` says where in each distribution each sample lies."""

    figures: dict[str, Floats]
    bands: dict[str, Bands]
    clipped: int


@dataclass(frozen=True)
class _Job:
    structure: Structure
    laws: Sequence[Law]
    times: tuple[float, float | None]
    measures: tuple[str, ...]
    demand: str | None
    ratios: Mapping[str, float]
    seed: int

    def run(self, numbered: tuple[int, int]) -> _Found:
        batch, time = Batch(self.seed, *numbered), self.times[0]
        structure = self.structure
        structure.forget_data()
        found = {"unavailability": sampled_unavailability(structure, self.laws, batch, time)}
        if set(self.measures) - {"unavailability", "spfm", "lfm"}:
            counts = not {*INTENSITIES, "per_flight_hour"}.isdisjoint(self.measures)
            found |= sampled_mission(
                structure, self.laws, batch, self.times, structure.budget, with_intensity=counts
            )
            found["mean_intensity"] = found["pmhf"] = found["expected_failures"] / time
        if self.demand and "sil" in self.measures:
            values = found[SIL_BANDS[self.demand][0]]
            found["sil"] = np.array([sil_of(self.demand, each) for each in values.tolist()], float)
        found |= {name: np.broadcast_to(batch.of(r), batch.size) for name, r in self.ratios.items()}
        bands = {name: bands_of(quantiles) for name, quantiles in batch.quantiles.items()}
        return _Found(
            {name: found[name] for name in self.measures}, bands, int(batch.clipped.sum())
        )


def uncertainty(
    structure: Structure | None,
    data: EventData,
    result: HazardResult,
    settings: Settings,
    budget: Budget,
) -> Uncertainty:
    """The spread of the figures of a hazard whose events all have data."""
    if structure is None:
        raise LimitError("samples need the decision diagram")
    samples, seed = int(settings.samples or 0), int(settings.seed or 0)
    structure.budget = budget
    measures = _measures(result)
    job = _Job(
        structure,
        data.laws_of(structure.events),
        (data.time, data.flight_time),
        measures,
        result.demand,
        {name: result.value_of(name) or 0.0 for name in ("spfm", "lfm") if name in measures},
        seed,
    )
    batches = list(enumerate(min(_BATCH, samples - start) for start in range(0, samples, _BATCH)))
    by_batch = {}
    with workers(job, settings.jobs, settings.scheduler) as pool:
        for numbered, outcome in pool.run(_Job.run, batches):
            budget.check()
            by_batch[numbered] = outcome
    found = [by_batch[numbered] for numbered in batches]
    figures = {name: np.concatenate([each.figures[name] for each in found]) for name in measures}
    if not all(np.isfinite(values).all() for values in figures.values()):
        message = f"some samples of '{result.name}' have no value, as when they divide by 0"
        raise refusal("bad-distribution", message, hint="keep each distribution in its range")
    ranked = figures[measures[0]]
    bands = {name: np.concatenate([each.bands[name] for each in found]) for name in found[0].bands}
    shares = [Influence(*each) for each in variance_shares(bands, ranked).items()]
    spreads: dict[str, Any] = {name: _spread(values) for name, values in figures.items()}
    return Uncertainty(
        samples=samples,
        seed=seed,
        targets={v.measure: _chance(v, figures, result.periodic) for v in result.targets},
        ranked_by=measures[0],
        parameters=tuple(sorted(shares, key=lambda each: (-each.share, each.name))),
        histogram=_histogram(ranked),
        clipped=sum(each.clipped for each in found),
        **spreads,
    )


def _measures(result: HazardResult) -> tuple[str, ...]:
    named = [*standard_measures(result), "unavailability"]
    for verdict in result.targets:
        named += verdict.measure, JUDGED_ON.get(verdict.measure, verdict.measure)
        named += ["mean_intensity"] * (named[-1] == "peak_intensity" and result.periodic)
    known = {
        name: result.value_of(name)
        for name in named
        if name not in ("min_order", "mission_failure")
    }
    return tuple(
        name
        for name, value in known.items()
        if name == "unavailability" or (value is not None and np.isfinite(value))
    )


def _chance(verdict: Verdict, figures: Mapping[str, Floats], is_periodic: bool) -> float | None:
    measure = JUDGED_ON.get(verdict.measure, verdict.measure)
    if verdict.reason or measure not in figures:
        return float(verdict.met) if measure == "min_order" and not verdict.reason else None
    values = figures[measure]
    if measure == "peak_intensity" and is_periodic:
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
