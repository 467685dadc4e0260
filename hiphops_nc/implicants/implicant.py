"""One implicant."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace


@dataclass(frozen=True, slots=True)
class Implicant:
    """Failed and working events, each sorted by name, that together bring a hazard about.

    `circumstances` are those of `failed` that are no failures.
    """

    failed: tuple[str, ...]
    working: tuple[str, ...] = ()
    probability: float | None = None
    circumstances: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def order(self) -> int:
        """The number of failures."""
        return len(self.failed) - len(self.circumstances)


def marked(implicant: Implicant, circumstances: Collection[str]) -> Implicant:
    """The implicant, knowing which of its events are among these."""
    own = circumstances and tuple(event for event in implicant.failed if event in circumstances)
    return replace(implicant, circumstances=tuple(own)) if own else implicant
