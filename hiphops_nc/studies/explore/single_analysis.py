"""Ordinary analyses of designs, or of the points of a sweep, which compile a hazard once."""

import pickle
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.model.definitions import Model
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.studies.analyse.analysis import analyse_reusing
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.hazard.study import Kept
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.use import TO_RANK
from hiphops_nc.studies.explore.findings import USUAL_GAP, Findings, finding_of, ranked_by
from hiphops_nc.studies.workers.deadline import Deadline
from hiphops_nc.synthesis.network import Network

Value = TypeVar("Value")

# Bounds that are further apart than this are not worth more than the usual effort.
_HOPELESS_GAP = 0.5
# A batch has about this many nodes of fault trees in all its models.
_NODES_PER_BATCH = 40_000


class Analysed(NamedTuple):
    """The findings in one model, and what they were found from."""

    findings: Findings
    mission_time: float
    network: Network


class _Seeded(Cache):
    """A cache that starts with some compiled hazards, and notes all that it comes to hold."""

    def __init__(self, seeds: Mapping[Hashable, bytes]) -> None:
        super().__init__()
        self._seeds = seeds
        self.compiled: dict[Hashable, CompiledHazard] = {}

    def get(self, key: Hashable, compute: Callable[[], Value], *, lasts: bool = True) -> Value:
        def seeded() -> Value:
            value = compute()
            if isinstance(value, Kept):
                if key not in self.compiled and key in self._seeds:
                    self.compiled[key] = pickle.loads(self._seeds[key])
                value.compiled = self.compiled.setdefault(key, value.compiled)
            return value

        return super().get(key, seeded, lasts=lasts)


@dataclass(frozen=True)
class Analyst:
    """Finds the figures and verdicts of models that differ little from one another.

    Every batch starts from what the first analysis compiled, as it was then. So its bounds do not
    depend on where it runs, or on what ran there before.
    """

    precision: float | None
    memory_limit: int | None
    seeds: Mapping[Hashable, bytes] = field(default_factory=dict)

    def first(
        self, model: Model, hazards: Sequence[str], deadline: Deadline
    ) -> tuple[Findings, "Analyst"]:
        """The findings, and an analyst who spares other models what this one showed to be futile.

        Raises `LimitError` if no limit could be raised far enough.
        """
        cache = _Seeded({})
        found = self.analyse(model, hazards, cache, deadline).findings
        gaps = []
        for name, each in found.items():
            if each.stop and each.stop.reason is StopReason.BEYOND_METHOD:
                raise LimitError(f"'{name}': {each.stop.message}")
            gaps += [each.ranked.gap] if each.stop and each.ranked else []
        precision = self.precision
        if gaps:
            reachable = max(precision or USUAL_GAP, 2 * max(gaps))
            precision = reachable if reachable < _HOPELESS_GAP else None
        seeds = {key: pickle.dumps(compiled) for key, compiled in cache.compiled.items()}
        return found, replace(self, precision=precision, seeds=seeds)

    def new_cache(self) -> Cache:
        """A cache for one batch."""
        return _Seeded(self.seeds)

    def analyse(
        self, model: Model, hazards: Sequence[str], cache: Cache, deadline: Deadline
    ) -> Analysed:
        """What can be found of these hazards by the deadline."""
        settings = Settings(
            hazards=hazards,
            only=("probability",),
            precision=self.precision,
            time_limit=deadline.seconds,
            memory_limit=self.memory_limit,
        )
        analysis = analyse_reusing(cache, model, settings, use=TO_RANK)
        network, measure, found = analysis.network, ranked_by(analysis.system), {}
        for result in analysis.hazards:
            events = network.events_of(result.name) if network.phases else ()
            laws = [event.law for event in events if event.law]
            found[str(result.name)] = finding_of(result, laws, measure)
        return Analysed(found, analysis.system.mission_time, network)


def analyses_per_batch(nodes: int, most: int) -> int:
    """How many models with so many nodes in their fault trees to send at once."""
    return max(1, min(most, _NODES_PER_BATCH // max(1, nodes)))
