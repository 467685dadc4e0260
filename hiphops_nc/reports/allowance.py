"""How much of an output a time limit leaves room for."""

from hiphops_nc.budget import Budget


class Allowance:
    """Says whether one more piece may be made. With no time limit, all may.

    So may the first few, which are `free`, so that no limit spoils the report of a small model.
    """

    def __init__(self, budget: Budget | None = None, free: int = 0) -> None:
        self._budget, self._free = budget, free
        self.has_refused = False

    def grants(self) -> bool:
        """Whether to make the next piece."""
        self._free -= 1
        if self._free < 0 and self._budget and not self._budget.is_default:
            self.has_refused = not self._budget.remaining
        return not self.has_refused
