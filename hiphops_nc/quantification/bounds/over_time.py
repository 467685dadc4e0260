"""A hazard's intensity, importances and mission measures from conditioning runs that were kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.model.laws import During, Law, PeriodicTest, parts_of
from hiphops_nc.quantification.bounds.conditioning import condition
from hiphops_nc.quantification.bounds.layers import Layers, weights_of
from hiphops_nc.quantification.bounds.probability import (
    FIRST_WIDTH,
    GROWTH,
    ROUNDING,
    weights_at,
    widest,
)
from hiphops_nc.quantification.bounds.schedule import Schedule
from hiphops_nc.quantification.laws import evaluate

# What evaluating one edge for one column takes, on a slow machine.
_SECONDS_PER_EDGE = 1.2e-8
_GOAL = 1e-6


@dataclass(frozen=True)
class KeptRuns:
    """The layers for a hazard's probability and for its intensity, which hold at any time.

    `repairable` are the events whose repair may bring it on.
    """

    events: tuple[str, ...]
    repairable: frozenset[str]
    probability: Layers
    intensity: Layers

    @classmethod
    def of(
        cls,
        schedule: Schedule,
        laws: Sequence[Law],
        mission_time: float,
        repairable: frozenset[str],
        columns: int,
        budget: Budget,
    ) -> "KeptRuns":
        """Runs that are as wide as evaluating them at `columns` times leaves time for.

        States are ranked with each event at about its highest probability in the mission.
        """
        highest = _highest_probabilities(laws, mission_time)
        known: Mapping[str, tuple[float, float]] = {
            event: (q, 1 - q) for event, q in zip(schedule.events, highest.tolist(), strict=True)
        }
        weights = weights_at(schedule, known)
        flags = np.array([event in repairable for event in schedule.events], dtype=bool)
        # Building a run costs about as much as 40 columns.
        edges = budget.remaining / 2 / _SECONDS_PER_EDGE / (columns + 40)
        edges = min(edges, budget.memory / 100)
        kept = []
        for pairs in (None, flags):
            width, growth = FIRST_WIDTH / GROWTH, float(GROWTH)
            while growth > 1.5:
                width *= growth
                run = condition(
                    schedule, weights, int(width), budget, repairable=pairs, keep_layers=True
                )
                assert run.layers is not None
                growth = min(
                    GROWTH, edges / (run.layers.edges + 1), widest(schedule, budget) / width
                )
                # An exact run is worth one more try, however close this one is.
                if run.is_exact or (
                    run.unknown <= _GOAL * run.certain and width > 20 * FIRST_WIDTH
                ):
                    break
            assert run.layers is not None
            kept.append(run.layers)
        return cls(schedule.events, repairable, *kept)

    @property
    def is_exact(self) -> bool:
        """Whether neither run left any state unknown."""
        return not (len(self.probability.unknown) or len(self.intensity.unknown))

    def sides(self, budget: Budget) -> tuple["Side", "Side"]:
        """The lower and the upper bound, which share their evaluations."""
        results: dict[bytes, Floats] = {}
        return Side(self, 0, results, budget), Side(self, 1, results, budget)


@dataclass(frozen=True)
class Side:
    """The lower (0) or upper (1) bound, with those methods of a `Structure` that measures need."""

    runs: KeptRuns
    side: int
    results: dict[bytes, Floats]
    budget: Budget
    cleared: frozenset[str] = frozenset()
    begun: frozenset[str] = frozenset()
    is_onset: bool = False
    # Large enough that curves get few points.
    size: int = 1 << 30

    @property
    def events(self) -> tuple[str, ...]:
        """The events, in the order of the arguments' rows."""
        return self.runs.events

    @property
    def repair_critical(self) -> frozenset[str]:
        """No onset at a repair is certain, and any is possible."""
        return self.runs.repairable if self.side else frozenset()

    def onset(self, cleared: frozenset[str], begun: frozenset[str]) -> "Side":
        """The bound on the probability that this jump brings the hazard on."""
        return replace(self, cleared=cleared, begun=begun, is_onset=True)

    def probability(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        """The bound on the hazard's probability, and 1 less that."""
        present = self._onset(q, p) if self.is_onset else self._presence(q, p)
        return present, 1 - present

    def _presence(self, q: Floats, p: Floats) -> Floats:
        return np.minimum(self._bound(self.runs.probability, weights_of(q, p, q, q)), 1)

    def _onset(self, q: Floats, p: Floats) -> Floats:
        """At least the rise of Q, and at most Q afterwards. With no way to fall, it is the rise."""
        may_fall = self.cleared or not self.begun.isdisjoint(self.runs.repairable)
        before = (
            0.0 if self.side and may_fall else replace(self, side=1 - self.side)._presence(q, p)
        )
        for value, events in enumerate((self.cleared, self.begun)):
            is_set = np.array([event in events for event in self.events]).reshape(-1, 1)
            q, p = np.where(is_set, value, q), np.where(is_set, 1 - value, p)
        rounding = 1 - ROUNDING if self.side else 1 + ROUNDING
        return np.maximum(self._presence(q, p) - before * rounding, 0)

    def intensity(
        self, q: Floats, p: Floats, w: Floats, v: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The same, and the bound on its intensity."""
        if not (w.any() or v.any()):
            return *self.probability(q, p), np.zeros(q.shape[1])
        return *self.probability(q, p), self._bound(self.runs.intensity, weights_of(q, p, w, v))

    def criticality(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        """Lower bounds on G^F and G^R, for one column: the intensity's derivatives by w and v."""
        derivatives = self.runs.intensity.derivatives(weights_of(q, p, q, q)[0], self.budget)
        return derivatives[2:-1:4, None], derivatives[3:-1:4, None]

    def _bound(self, layers: Layers, weights: Floats) -> Floats:
        key = blake2b(weights.tobytes() + bytes([layers is self.runs.intensity])).digest()
        if key not in self.results:
            self.results[key] = layers.bounds(weights, self.budget)
        return np.array(self.results[key][self.side])


def _highest_probabilities(laws: Sequence[Law], mission_time: float) -> Floats:
    tested = {plain for plain in parts_of(laws) if isinstance(plain, PeriodicTest)}
    tests = {law.first_test + cycles * law.interval for law in tested for cycles in (0, 1)}
    tests |= {law.end for law in laws if isinstance(law, During)}
    times = [0.0, mission_time, *sorted(time for time in tests if time < mission_time)[-200:]]
    highest = evaluate(laws, times)[0].max(axis=1)
    return np.where([isinstance(law, During) for law in laws], 0.5, highest)
