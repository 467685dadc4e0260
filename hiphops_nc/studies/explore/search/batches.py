"""The search: evaluates designs in batches, and confirms those that may be on the front.

Batches never make a design look worse than it is. So once every design on their front has
been confirmed by an ordinary analysis, no design that was left unconfirmed can beat it.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hiphops_nc.errors import LimitError, ModelError, refusal
from hiphops_nc.quantification.laws import Floats
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.explore.designs.assembly import assemble, in_design
from hiphops_nc.studies.explore.designs.design_space import Designs, DesignSpace
from hiphops_nc.studies.explore.search.dominance import undominated
from hiphops_nc.studies.explore.search.evaluation import TOTALS, Evaluator
from hiphops_nc.studies.explore.single_analysis import Assessment, assess
from hiphops_nc.studies.workers.processes import Workers

_ANALYSES_PER_BATCH = 4


@dataclass(frozen=True)
class Problem:
    """All that a worker needs. `hazards` have a column of values each.

    `to_confirm` are the hazards of which a batch cannot tell everything.
    """

    space: DesignSpace
    evaluator: Evaluator
    hazards: tuple[str, ...]
    to_confirm: tuple[str, ...]
    objectives: tuple[int, ...]
    limits: Settings

    def evaluate(self, designs: Designs) -> Floats:
        """A row of values for each design."""
        return self.evaluator.evaluate(designs)

    def evaluate_numbered(self, span: tuple[int, int]) -> Floats:
        """The same for a span of design numbers, which is less to send."""
        return self.evaluate(self.space.numbered(*span))

    def assess(self, designs: Designs) -> list[Assessment]:
        """An ordinary analysis of each design's to_confirm hazards."""
        assessments = []
        for design in designs.tolist():
            try:
                assessment = assess(assemble(self.space, design), self.to_confirm, self.limits)
                for hazard, value in assessment.ranked.items():
                    if value is None and hazard in self.hazards:
                        is_phased = bool(self.space.model.phases)
                        figure = "mission failure" if is_phased else "peak unavailability"
                        message = f"the {figure} of '{hazard}' is not known"
                        raise refusal("unquantifiable-design", message)
            except ModelError as error:
                raise in_design(error, self.space, design) from None
            assessments.append(assessment)
        return assessments


class Search:
    """Everything found so far. It stays consistent when an interrupt ends any step."""

    def __init__(
        self, problem: Problem, progress: Callable[[str], None], deadline: float | None
    ) -> None:
        self.problem = problem
        self.deadline = deadline
        self.assessments: dict[bytes, Assessment] = {}
        self._progress = progress
        self._found: list[tuple[Designs, Floats]] = []

    @property
    def evaluated(self) -> int:
        """How many different designs have been evaluated."""
        return sum(len(designs) for designs, _ in self._found)

    def cover(self, workers: Workers[Problem]) -> None:
        """Evaluates every design."""
        space, step = self.problem.space, self.problem.evaluator.batch_size
        size = space.size
        spans = [(start, min(start + step, size)) for start in range(0, size, step)]
        for span, values in workers.run(Problem.evaluate_numbered, spans):
            self._found.append((space.numbered(*span), values))
            self._step(f"Evaluated {self.evaluated:,} of {size:,} designs")

    def add(self, workers: Workers[Problem], designs: Designs) -> dict[bytes, Floats]:
        """Evaluates designs not seen before, and gives their values."""
        found: dict[bytes, Floats] = {}
        batches = _batches(designs, self.problem.evaluator.batch_size)
        for batch, values in workers.run(Problem.evaluate, batches):
            self._found.append((batch, values))
            found.update(zip((design.tobytes() for design in batch), values, strict=True))
            self._step(f"Evaluated {self.evaluated:,} designs")
        return found

    def confirm(self, workers: Workers[Problem]) -> None:
        """Analyses the designs on the front, until it holds no unconfirmed one."""
        if not self.problem.to_confirm or not self._found:
            return
        designs, values = self._joined()
        while True:
            front = self._undominated(values, values[:, -1] == 0)
            rows = {designs[row].tobytes(): row for row in front}
            waiting = [row for key, row in rows.items() if key not in self.assessments]
            if not waiting:
                return
            batches = _batches(designs[waiting], _ANALYSES_PER_BATCH)
            for batch, assessments in workers.run(Problem.assess, batches):
                for design, assessment in zip(batch, assessments, strict=True):
                    self.correct(values[rows[design.tobytes()]], assessment)
                    self.assessments[design.tobytes()] = assessment
                self._step(f"Confirmed {len(self.assessments):,} designs by separate analysis")

    def correct(self, values: Floats, assessment: Assessment) -> None:
        """Puts what an analysis found into a design's row of values."""
        for column, hazard in enumerate(self.problem.hazards, len(TOTALS)):
            values[column] = assessment.ranked.get(hazard, values[column])
        values[-1] = len(assessment.missed)

    def front(self) -> list[tuple[Designs, Floats]]:
        """The front of the designs whose values are certain."""
        if not self._found:
            return []
        designs, values = self._joined()
        eligible = values[:, -1] == 0
        if self.problem.to_confirm:
            eligible &= np.array([design.tobytes() in self.assessments for design in designs])
        return [(designs[row], values[row]) for row in self._undominated(values, eligible)]

    def _undominated(self, values: Floats, eligible: NDArray[np.bool_]) -> Sequence[int]:
        rows = np.flatnonzero(eligible)
        objectives = values[rows][:, list(self.problem.objectives)]
        return [int(row) for row in rows[undominated(objectives)]]

    def _joined(self) -> tuple[Designs, Floats]:
        designs, values = zip(*self._found, strict=True)
        self._found = [(np.concatenate(designs), np.concatenate(values))]
        return self._found[0]

    def _step(self, message: str) -> None:
        self._progress(message)
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise LimitError("the time limit was reached")


def _batches(designs: Designs, size: int) -> list[Designs]:
    return [designs[start : start + size] for start in range(0, len(designs), size)]
