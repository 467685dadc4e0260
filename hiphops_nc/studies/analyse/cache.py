"""Work that is kept from one analysis to the next."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

Value = TypeVar("Value")


class Cache:
    """Diagrams, implicants and results, under keys that hold all that they depend on."""

    def __init__(self) -> None:
        self._current: dict[Hashable, object] = {}
        self._previous: dict[Hashable, object] = {}

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """What was kept under this key, or else what `compute` gives."""
        if self._previous and key in self._previous:
            self._current[key] = self._previous.pop(key)
        if key not in self._current:
            self._current[key] = compute()
        return cast(Value, self._current[key])

    def drop(self, key: Hashable) -> None:
        """Forget what is under this key."""
        del self._current[key]

    def start_run(self) -> None:
        """Forget whatever the last run did not use."""
        if self._current:
            self._previous, self._current = self._current, {}
