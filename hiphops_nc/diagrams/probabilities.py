"""The probabilities of events at one time."""

from collections.abc import Iterable, Sequence


class EventProbabilities(dict[str, tuple[float, float]]):
    """Each event's probability of being failed, and of not being so."""

    def __init__(
        self, pairs: Iterable[tuple[str, tuple[float, float]]], exclusive: Sequence[Sequence[str]]
    ) -> None:
        super().__init__(pairs)
        self._group_of = {mode: group[0] for group in exclusive for mode in group}
        self.has_modes = bool(exclusive)

    def factors_of_none(self, events: Iterable[str]) -> list[float]:
        """Probabilities whose product is that of none of these events being failed."""
        factors: dict[str, float] = {}
        for event in events:
            part, (q, p) = self._group_of.get(event, event), self[event]
            factors[part] = max(0.0, factors[part] - q) if part in factors else p
        return list(factors.values())
