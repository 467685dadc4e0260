"""A hazard compiled once for a family of designs. Each design is a set that holds the selectors."""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hiphops_nc.budget import STEPS_PER_SECOND, Budget
from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.compiled import CompiledHazard
from hiphops_nc.quantification.data_sets import DataSets, data_sets_of
from hiphops_nc.quantification.derived.first_failure import FirstFailures, negated_events
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.events.laws import is_never_repaired
from hiphops_nc.quantification.figures import Figures, Question
from hiphops_nc.quantification.forms import DiagramForm
from hiphops_nc.studies.analyse.hazard.parts import stop_of
from hiphops_nc.studies.analyse.results import Stop
from hiphops_nc.studies.analyse.scheduling import LEAST_PATIENCE, PATIENCE
from hiphops_nc.studies.explore.designs.assembly import selected_by
from hiphops_nc.studies.explore.designs.design_space import Designs
from hiphops_nc.studies.explore.designs.families import DesignFamily
from hiphops_nc.studies.explore.findings import USUAL_GAP
from hiphops_nc.synthesis.network import FaultTree

_Q = "unavailability"
_AS_THEY_ARE = Question({_Q: math.inf}, True, 0.0)
# Spare steps divide a gap by this at a time, until it is that close.
_NARROWER, _CLOSEST = 10, 1e-6
# A peak's bounds allow for the error of finding it, and so cannot be much closer than this.
_CLOSEST_PEAK = 3e-5
# Closer bounds than were asked are worth so many seconds, or this share of a time limit.
_SPARE_SECONDS, _SPARE_SHARE = 6.0, 0.1


class Effort(NamedTuple):
    """The work that may go into compiling hazards, for a search over so many `designs`.

    `patience` is that of a `Question`. Bounds that are closer than was asked shorten the front, and
    are worth the `spare_steps`: once to make them, and once to use them for all the designs.
    """

    precision: float | None
    patience: float
    spare_steps: float
    designs: int

    @classmethod
    def of_a_search(
        cls, designs: int, precision: float | None, time_limit: float | None
    ) -> "Effort":
        """That for all hazards and families together."""
        spare = min(_SPARE_SECONDS, _SPARE_SHARE * (time_limit or math.inf))
        return cls(precision, PATIENCE, spare * STEPS_PER_SECOND, designs)

    def divided_among(self, hazards: int) -> "Effort":
        """That for one hazard of one family."""
        patience = max(LEAST_PATIENCE, self.patience / hazards)
        return self._replace(patience=patience, spare_steps=self.spare_steps / hazards)


class SelectableHazard:
    """A hazard that gives bounds for any designs of its family.

    Compiling it with a sample of designs shows how close the bounds can be, and no batch then asks
    for more. `stop` says why they are wider than was asked, or why the figures are not exact. There
    are `firsts` if every design's mission failure is the sum of its first failures.
    """

    def __init__(self, family: DesignFamily, name: str, effort: Effort) -> None:
        system, self._effort = family.system, effort
        self.encoding = encoding = Encoding(family.network.tree(name))
        self._selectors = {n: option for n in encoding.laws if (option := selected_by(n))}
        encoding.circuit.silent |= self._selectors.keys()
        self.compiled = CompiledHazard(encoding.circuit, encoding.top)
        self.data = data_sets_of(encoding, system.mission_time, system.flight_time)
        self.firsts: FirstFailures | None = None
        self.stop: Stop | None = None
        self._is_phased, self._wanted = bool(system.phases), effort.precision or USUAL_GAP
        self._gap_at_the_end = self._gap_of_the_mission = self._wanted
        self._closest = math.inf

    @cached_property
    def events(self) -> tuple[str, ...]:
        """The basic events that some design depends on, once it is compiled."""
        return self.encoding.events_behind(self.compiled.variables)

    def sets(self, designs: Designs) -> DataSets:
        """With no selectors there is one set, which stands for every design."""
        held = {n: 1.0 * (designs[:, c] == option) for n, (c, option) in self._selectors.items()}
        return replace(self.data, held=held)

    def compile(self, sample: DataSets, whole: Budget, share: float) -> None:
        """Prepare Q in a share of the time, or in all of it if the share gives no bounds."""
        question = self._question([_Q], self._wanted, is_first=True)
        found = self.compiled.figures(sample, question, whole.afresh(share))
        if _Q not in found.ranges and not whole.is_default:
            found = self.compiled.figures(sample, replace(question, is_enough=True), whole)
        self._gap_at_the_end = self._gap_in_reach(found, question)
        if _CLOSEST < found.gaps(_Q).max() <= self._wanted and not self._is_phased:
            self._narrow_while_cheap(sample, whole.afresh(share))

    def add_first_failures(self, tree: FaultTree, laws: list[Law]) -> None:
        """Prepare `firsts`, unless a repair or a failure can clear the hazard in some design."""
        if is_never_repaired(laws) and negated_events(tree) <= self._selectors.keys():
            self.firsts = FirstFailures(tree, self.events)

    def compile_the_mission(self, sample: DataSets, measures: list[str], budget: Budget) -> None:
        """Prepare these measures of the whole mission."""
        question = self._question(measures, self._wanted, is_first=True)
        found = self._figures(self.compiled, self.firsts, sample, question, budget)
        self._gap_of_the_mission = self._gap_in_reach(found, question)

    def at_the_end(self, data: DataSets, budget: Budget) -> Floats:
        """Bounds on Q that are as close as was asked."""
        question = self._question([_Q], self._gap_at_the_end)
        return presence(self._for_a_batch(), data, budget, question)

    def intensity_at_the_end(self, data: DataSets, budget: Budget) -> Floats:
        """A lower bound on w in each set, which is exact if there is a diagram, and else 0."""
        from hiphops_nc.quantification.mission.measures import end_intensities

        if isinstance(form := self._for_a_batch().form, DiagramForm):
            with suppress(LimitError, MemoryError):
                return np.asarray(end_intensities(form, data, budget)["failure_intensity"][0])
        return np.zeros(data.count)

    def roughly(self, data: DataSets, budget: Budget) -> Floats:
        """Bounds on Q, with no work spent on narrowing them."""
        return presence(self._for_a_batch(), data, budget)

    def over_the_mission(self, data: DataSets, measures: list[str], budget: Budget) -> Figures:
        """Q and these measures."""
        question = self._question(measures, self._gap_of_the_mission)
        firsts = self.firsts and self.firsts.copy()
        found = self._figures(self._for_a_batch(), firsts, data, question, budget)
        _require_time(found, measures)
        return found

    def stops(self, found: Figures, measures: list[str], budget: Budget) -> list[tuple[Stop, ...]]:
        """For each set, why some measure is neither exact nor within the precision."""
        stop = self.stop or stop_of("precision", found.stopped_by or budget.out_of_time())
        gaps = _widest(found, self._question(measures, self._wanted))
        return [(stop,) if gap > (self._effort.precision or 0) else () for gap in gaps]

    def _for_a_batch(self) -> CompiledHazard:
        """Each batch narrows a copy, so that its bounds do not depend on which ran before."""
        compiled = self.compiled.copy()
        if self.stop is None:
            compiled.start_afresh()
        return compiled

    def _question(self, measures: Iterable[str], gap: float, *, is_first: bool = False) -> Question:
        # With phases, Q at the end ranks nothing and may well be 0.
        gaps = dict.fromkeys(measures, gap) | {_Q: math.inf if self._is_phased else gap}
        is_enough = self._effort.precision is not None or not is_first
        return Question(gaps, is_enough, self._effort.patience)

    def _figures(
        self,
        compiled: CompiledHazard,
        firsts: FirstFailures | None,
        data: DataSets,
        question: Question,
        budget: Budget,
    ) -> Figures:
        gaps = dict(question.gaps)
        of_firsts = gaps.pop("mission_failure", math.inf)
        # Integrals are as fine as the closest gap, and must not blur what spare steps gained.
        gaps[_Q] = min(gaps[_Q], self._closest)
        found = compiled.figures(data, replace(question, gaps=gaps), budget)
        if firsts:
            firsts.add_to(found, data, replace(question, gaps={_Q: of_firsts}), budget)
        return found

    def _gap_in_reach(self, found: Figures, question: Question) -> float:
        """The gap to ask of batches: the one wanted, or else twice what the sample reached."""
        if not found.meets(question) and (error := found.stopped_by):
            part = "precision" if self._effort.precision else next(iter(found.stops))
            self.stop = self.stop or stop_of(part, error)
        worst = float(_widest(found, question).max())
        if worst <= self._wanted:
            return self._wanted
        return 2 * worst if worst < 1 else math.inf

    def _narrow_while_cheap(self, sample: DataSets, budget: Budget) -> None:
        """Take wider layers, for as long as making and using them fits the spare steps."""

        def gap_and_steps(compiled: CompiledHazard) -> tuple[float, float]:
            counted = budget.afresh()
            gap = compiled.figures(sample, _AS_THEY_ARE, counted).gaps(_Q).max()
            return float(gap), counted.steps * self._effort.designs / sample.count

        (gap, at_first), spare = gap_and_steps(self.compiled), self._effort.spare_steps
        allowed = budget.at_most(spare)
        while gap > _CLOSEST:
            wider, question = self.compiled.copy(), Question({_Q: gap / _NARROWER}, True, 0.0)
            if not wider.figures(sample, question, allowed).meets(question):
                return
            # The sets can each have been met by other layers, of which only the last are kept.
            before, (gap, steps) = gap, gap_and_steps(wider)
            if gap >= before or steps - at_first > spare:
                return
            self.compiled, self._closest = wider, max(_NARROWER * gap, _CLOSEST_PEAK)


def presence(
    compiled: CompiledHazard, data: DataSets, budget: Budget, question: Question = _AS_THEY_ARE
) -> Floats:
    """The lower and the upper bound on Q in each set."""
    found = compiled.figures(data, question, budget)
    _require_time(found, [_Q])
    return found.ranges.get(_Q, np.repeat([[0.0], [1.0]], data.count, axis=1))


def _require_time(found: Figures, measures: Collection[str]) -> None:
    """A batch that the time limit left without its figures has not been evaluated."""
    late = [error for error in found.stops.values() if error.reason is StopReason.TIME]
    if late and not found.ranges.keys() >= set(measures):
        raise late[0]


def _widest(found: Figures, question: Question) -> Floats:
    """Each set's widest gap, among the measures that are to be narrowed."""
    gaps = [found.gaps(name) for name, gap in question.gaps.items() if gap < math.inf]
    return np.asarray(np.max([np.zeros(found.count), *gaps], axis=0))
