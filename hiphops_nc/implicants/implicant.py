"""One implicant."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Implicant:
    """Failed and working events, each sorted by name, that together bring a hazard about."""

    failed: tuple[str, ...]
    working: tuple[str, ...] = ()
    probability: float | None = None

    @property
    def order(self) -> int:
        """The number of failed events."""
        return len(self.failed)
