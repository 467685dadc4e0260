"""Work that is kept from one analysis to the next."""

from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar, cast

Value = TypeVar("Value")


class _Entry(NamedTuple):
    """`used` are the keys that went into the value, which are kept for as long as it is."""

    value: object
    used: list[Hashable]


class Cache:
    """Diagrams, implicants and results, under keys that hold all that they depend on."""

    def __init__(self) -> None:
        self._current: dict[Hashable, _Entry] = {}
        self._previous: dict[Hashable, _Entry] = {}
        self._computing: list[list[Hashable]] = []

    def get(self, key: Hashable, compute: Callable[[], Value], *, lasts: bool = True) -> Value:
        """What was kept under this key, or else what `compute` gives.

        If it `lasts`, it is kept for as long as any value that it went into.
        """
        for used in self._computing if lasts else ():
            used.append(key)
        if (entry := self._current.get(key) or self._carry_over(key)) is None:
            self._computing.append([])
            try:
                entry = self._current[key] = _Entry(compute(), self._computing[-1])
            finally:
                self._computing.pop()
        return cast(Value, entry.value)

    def _carry_over(self, key: Hashable) -> _Entry | None:
        if entry := self._previous.pop(key, None):
            self._current[key] = entry
            for other in entry.used:
                self._carry_over(other)
        return entry

    def drop(self, key: Hashable) -> None:
        """Forget what is under this key."""
        del self._current[key]

    def start_run(self) -> None:
        """Forget whatever the last run did not use."""
        if self._current:
            self._previous, self._current = self._current, {}
