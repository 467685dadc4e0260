"""The end of a time limit, as a time of day, which other processes and machines share."""

import time
from dataclasses import dataclass, replace

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError, StopReason

# Batches end at the deadline by themselves. Their results are waited for this share of the limit.
_GRACE = 0.03
_AN_INSTANT = 1e-9


@dataclass(frozen=True)
class Deadline:
    """With no `ends_at` there is no time limit, and the clock is never read."""

    ends_at: float | None = None
    grace: float = 0.0

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        """That of a limit which starts now."""
        return cls() if seconds is None else cls(time.time() + seconds, _GRACE * seconds)

    @property
    def seconds(self) -> float | None:
        """What is left, as a time limit: above 0 even if it has passed."""
        return None if self.ends_at is None else max(self.ends_at - time.time(), _AN_INSTANT)

    @property
    def longest_wait(self) -> float | None:
        """The seconds for which a batch's result is still waited."""
        return None if self.ends_at is None else max(self.ends_at + self.grace - time.time(), 0)

    def is_within(self, seconds: float) -> bool:
        """Whether no more than this is left."""
        return self.ends_at is not None and self.ends_at - time.time() <= seconds

    def share(self, fraction: float) -> "Deadline":
        """The end of this fraction of what is left."""
        left = self.seconds
        return self if left is None else replace(self, ends_at=time.time() + fraction * left)

    def budget(self, memory: int | None) -> Budget:
        """One that ends here."""
        return Budget(self.seconds, memory)

    def check(self) -> None:
        """Raises `LimitError` if it has passed."""
        if self.is_within(0):
            raise time_is_up()


NEVER = Deadline()


def time_is_up() -> LimitError:
    """The error for a deadline that has passed."""
    return LimitError("the time limit was reached", StopReason.TIME)
