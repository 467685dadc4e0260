"""The failure laws of all the samples in a batch."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from hiphops_nc.diagrams.arrays import Floats
from hiphops_nc.model.laws import During, Law, Mode, PeriodicTest, Weibull, parts_of, with_values
from hiphops_nc.model.varied import Varied
from hiphops_nc.quantification.events.chains import Chain, Modes
from hiphops_nc.quantification.events.laws import Means
from hiphops_nc.quantification.sampling.draws import Batch

_Laws = TypeVar("_Laws")


class Samples(Means):
    """Makes a `LawTable` give a column for each sample."""

    def __init__(self, batch: Batch, chosen: NDArray[np.intp] | None = None) -> None:
        self._batch, self._chosen = batch, chosen
        self.width = batch.size if chosen is None else len(chosen)
        self._chains: dict[Modes, Callable[[Floats, Floats], Floats]] = {}

    def of(self, number: float) -> Any:
        """An array with a value for each sample, or the number itself if it does not vary."""
        values = self._batch.of(number)
        return values if self._chosen is None or not np.ndim(values) else values[self._chosen]

    def some(self, samples: NDArray[np.intp]) -> "Samples":
        """The numbers of just these samples."""
        return Samples(self._batch, samples if self._chosen is None else self._chosen[samples])

    def spread(self, numbers: Sequence[float]) -> Floats:
        """A row for each number, with one column if none of them varies."""
        if Varied not in map(type, numbers):
            return super().spread(numbers)
        rows = np.empty((len(numbers), self.width))
        for row, number in zip(rows, numbers, strict=True):
            row[:] = self.of(number)
        return rows

    def chain(self, law: Mode) -> Callable[[Floats, Floats], Floats]:
        """One chain for all samples, unless they differ in the times of their tests."""
        if with_values(law.modes) == law.modes:
            return super().chain(law)
        if law.modes not in self._chains:
            self._chains[law.modes] = (
                self._chain_by_chain(law)
                if self.have_own_instants([law])
                else Chain(law.modes, law.starts, self.of, self.width).at
            )
        return self._chains[law.modes]

    def in_sample(self, laws: _Laws, sample: int) -> _Laws:
        """A law or a tuple of them, with the numbers of one sample."""
        return with_values(laws, lambda number: float(self.of(number)[sample]))

    def at_their_highest(self, laws: _Laws) -> _Laws:
        """The same, with the largest value that each number takes."""
        return with_values(laws, lambda number: float(self.of(number).max()))

    def _chain_by_chain(self, law: Mode) -> Callable[[Floats, Floats], Floats]:
        def at(times: Floats, offsets: Floats) -> Floats:
            chains = (Chain(self.in_sample(law.modes, n), law.starts) for n in range(self.width))
            return np.concatenate([chain.at(times, offsets) for chain in chains], axis=2)

        return at

    def have_own_instants(self, laws: Sequence[Law]) -> bool:
        """Whether no one timeline suits all the samples."""
        return any(
            Varied in (type(law.interval), type(law.first_test))
            if isinstance(law, PeriodicTest)
            else isinstance(law, Weibull | During) and with_values(law) != law
            for law in parts_of(laws)
        )
