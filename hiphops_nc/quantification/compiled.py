"""A hazard compiled once, which gives its figures for many sets of data at a time.

Every command asks this, and nothing else, for a hazard's numbers. They are bounds, which are equal
where the figure is exact. Behind them is a decision diagram if one is in reach, and otherwise the
layers of conditioning, which are made wider when some data leave the bounds too far apart.
With standby or order, Markov chains stand before those.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.quantification.data_sets import DataSets
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.exact.structure import Structure
from hiphops_nc.quantification.figures import OF_INTENSITY, Figures, Question
from hiphops_nc.quantification.forms import DiagramForm, Form
from hiphops_nc.quantification.measures import Importances, IntegrationError
from hiphops_nc.quantification.mission.history import History

if TYPE_CHECKING:
    from hiphops_nc.quantification.bounds.bounding import Bounding
    from hiphops_nc.quantification.dynamic.hazard import ChainedHazard

# Where bounds will do, a diagram gets this many steps, and some more for each gate.
_BRIEF_STEPS, _BRIEF_STEPS_PER_GATE = 200_000, 40
# The diagram's shares of the patience, and of a time limit. The rest is held back for bounds.
_PATIENCE_FOR_THE_DIAGRAM, _TIME_FOR_THE_DIAGRAM = 0.35, 0.5
# The exact integrals get this share, so that bounds can still be had if they do not finish.
_TIME_FOR_THE_MISSION = 0.7


class CompiledHazard:
    """A literal of a circuit whose variables are independent, as an `Encoding` gives.

    One that `lasts` is kept for later runs, which makes more preparation worth its time.
    """

    def __init__(self, circuit: Circuit, top: int, *, lasts: bool = False) -> None:
        self.circuit, self.top, self._lasts = circuit, top, lasts
        self._diagram: DiagramForm | None = None
        self._bounding: Bounding | None = None
        # Why there is no diagram, and whether more than a brief try has shown that.
        self._refusal: LimitError | None = None
        self._was_tried_in_full = False
        self._chains: ChainedHazard | None = None
        if circuit.ties:
            from hiphops_nc.quantification.dynamic import hazard

            self._chains = hazard.ChainedHazard(circuit, top, CompiledHazard)

    def copy(self) -> CompiledHazard:
        """One whose further narrowing leaves this one as it is."""
        other = copy(self)
        other._bounding = self._bounding and self._bounding.copy()
        other._chains = self._chains and self._chains.copy()
        return other

    @cached_property
    def _written_variables(self) -> tuple[str, ...]:
        names = self.circuit.names
        return tuple(sorted(names[node] for node in self.circuit.cone(self.top) if node in names))

    @property
    def variables(self) -> tuple[str, ...]:
        """Those that it depends on, or with no diagram those that it is written to."""
        if self._chains:
            return self._chains.variables
        return self._diagram.events if self._diagram else self._written_variables

    @property
    def has_diagram(self) -> bool:
        """Whether an earlier question has left the exact form."""
        return self._diagram is not None

    @property
    def bounding(self) -> Bounding:
        """Its layers, and the work that narrows them."""
        from hiphops_nc.quantification.bounds.bounding import Bounding

        self._bounding = self._bounding or Bounding(
            self.circuit, self.top, self._written_variables, lasts=self._lasts
        )
        return self._bounding

    def structure(self, patience: float, budget: Budget, *, briefly: bool = False) -> Structure:
        """The diagram, for questions about the logic. Raises `LimitError` if it is out of reach."""
        assert not self._chains, "no diagram holds an order"
        if self._diagram:
            return self._diagram.structure
        if self._refusal is None or not (briefly or self._was_tried_in_full):
            budget = budget.share(_TIME_FOR_THE_DIAGRAM)
            budget = budget.by_default(_PATIENCE_FOR_THE_DIAGRAM * patience)
            if briefly:
                gates = len(self.circuit.cells)
                budget = budget.at_most(_BRIEF_STEPS + _BRIEF_STEPS_PER_GATE * gates)
            try:
                self._diagram = DiagramForm(Structure.of_circuit(self.circuit, self.top, budget))
                return self._diagram.structure
            except (LimitError, MemoryError) as error:
                self._refusal, self._was_tried_in_full = budget.stop(error), not briefly
        raise copy(self._refusal)

    @property
    def form(self) -> Form | None:
        """The best that earlier questions have left."""
        return self._diagram or (self._bounding.narrowing.form if self._bounding else None)

    def form_at(self, level: int, data: DataSets, budget: Budget, *, with_intensity: bool) -> Form:
        """The diagram if it is quickly had, or else layers that are wider at each level."""
        with suppress(LimitError):
            self.structure(budget.remaining, budget, briefly=True)
        return self._diagram or self.bounding.at_level(
            level, data, budget, with_intensity=with_intensity
        )

    def prepare_for_changes(self, data: DataSets, budget: Budget) -> None:
        """Do ahead, as far as the budget lasts, what would keep a user waiting after an edit."""
        if self._bounding and not self._diagram:
            with suppress(LimitError, MemoryError):
                self._bounding.prepare_for_changes(data, budget)

    def do_without_a_diagram(self, why: LimitError) -> None:
        """Try none, since that of a simpler circuit was out of reach."""
        self._refusal, self._was_tried_in_full = why, True

    def start_afresh(self) -> None:
        """Forget what other data, or a limit of an earlier run, made necessary."""
        if self._chains:
            self._chains.start_afresh()
        if self._diagram:
            self._diagram.structure.forget_data()
        if self._refusal and self._refusal.reason is not StopReason.EFFORT:
            self._refusal = None

    def release(self) -> None:
        """Give back the memory that questions about the logic took."""
        if self._diagram:
            self._diagram.structure.decomposition.release()

    def figures(
        self,
        data: DataSets,
        question: Question,
        budget: Budget,
        tell: Callable[[str], None] = lambda _: None,
    ) -> Figures:
        """What is asked, as far as the budget lasts. There is nothing if a variable has no law."""
        if self._chains:
            return self._chains.figures(data, question, budget)
        found = Figures(data.count)
        self._add_exact(found, data, question, budget, briefly=question.is_enough)
        is_done = found.ranges and found.meets(question)
        if is_done or not data.covers(self.variables):
            return found
        if not isinstance(found.stops.get("intensity"), IntegrationError):
            is_last_resort = self._diagram or self._was_tried_in_full
            share = budget.share(1 if is_last_resort else 1 - _TIME_FOR_THE_DIAGRAM)
            self.bounding.add_figures(found, data, question, share, tell)
            if not (is_last_resort or found.meets(question)):
                self._add_exact(found, data, question, budget, briefly=False)
        return found

    def importance(
        self, encoding: Encoding, data: DataSets, question: Question, budget: Budget
    ) -> Importances:
        """Each basic event's measures at the mission's end, for one set of data."""
        if self._chains:
            return self._chains.importance(encoding, data, question, budget)
        stop = None
        try:
            if self._diagram:
                share = budget.share(_TIME_FOR_THE_DIAGRAM)
                return Importances(encoding.importance(self._diagram, data.time, share))
        except (LimitError, MemoryError) as error:
            stop = budget.stop(error)
        try:
            if form := self.bounding.with_criticalities(data, question, budget):
                rows = dict(sorted(encoding.importance(form, data.time, budget).items()))
                return Importances(rows, not form.is_exact, stop)
        except (LimitError, MemoryError) as error:
            stop = stop or budget.stop(error)
        return Importances(None, False, stop)

    def _add_exact(
        self, found: Figures, data: DataSets, question: Question, budget: Budget, *, briefly: bool
    ) -> None:
        try:
            self.structure(question.patience + question.more_patience, budget, briefly=briefly)
        except LimitError as error:
            found.stops["decision diagram"] = budget.stop(error)
            return
        found.stops.pop("decision diagram", None)
        assert self._diagram is not None
        if not data.covers(self.variables):
            return
        form = self._diagram
        try:
            at_the_end = History(form, data, budget).presence(data.time)[..., 0]
            found.replace({"unavailability": at_the_end})
            if question.needs_the_mission:
                _add_mission(found, form, data, question, budget.share(_TIME_FOR_THE_MISSION))
        except (LimitError, MemoryError) as error:
            found.stops["intensity"] = budget.stop(error)


def _add_mission(
    found: Figures, form: Form, data: DataSets, question: Question, budget: Budget
) -> None:
    from hiphops_nc.quantification.mission import measures, quadrature

    rule = quadrature.FINE if data.count == 1 else quadrature.FOR_MANY
    try:
        ranges, found.curves = measures.mission_figures(
            form, data, question.gaps, rule, budget, with_curves=question.with_curves
        )
    except IntegrationError:
        if not OF_INTENSITY.isdisjoint(question.gaps):
            found.replace(measures.end_intensities(form, data, budget))
        raise
    ranges.pop("unavailability", None)
    found.replace(ranges)
    found.add_rates(data.time)
    found.leave_undefined(question.gaps.keys() - found.ranges.keys())
