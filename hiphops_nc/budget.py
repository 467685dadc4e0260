"""Time and memory limits, and the deep stack that decision diagrams need."""

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from hiphops_nc.errors import LimitError

Result = TypeVar("Result")

DEFAULT_SECONDS = 240.0
RAISE_THE_LIMITS = "raise --time-limit or --memory-limit"
_DEFAULT_MEMORY = 4 << 30
# A node with its share of the unique table, the cache and the arrays made from it.
_BYTES_PER_NODE = 64
_STACK_SIZES = (1 << 30, 255 << 20, 32 << 20)
_MEMORY_CHECK_INTERVAL = 0.05
_GRACE_SECONDS = 2.0

_deep = threading.local()


@cache
def default_memory() -> int:
    """4 GiB, or half of this computer's memory if that is less."""
    import psutil

    return min(_DEFAULT_MEMORY, int(psutil.virtual_memory().total) // 2)


def _resident_bytes() -> int:
    import psutil

    return int(psutil.Process().memory_info().rss)


class Budget:
    """Seconds from now, and bytes that the work may add to the process. None is the default."""

    def __init__(self, seconds: float | None = None, memory: int | None = None) -> None:
        self.seconds = DEFAULT_SECONDS if seconds is None else seconds
        self.memory = default_memory() if memory is None else memory
        self._deadline = time.monotonic() + self.seconds
        self._baseline = _resident_bytes()
        self._next_memory_check = 0.0

    @property
    def node_capacity(self) -> int:
        """How many nodes a diagram may have."""
        return max(1024, min(self.memory // _BYTES_PER_NODE, 1 << 30))

    @property
    def remaining(self) -> float:
        """The seconds left."""
        return max(0.0, self._deadline - time.monotonic())

    def share(self, fraction: float) -> "Budget":
        """A budget with a fraction of the time that is left, and the memory that is left."""
        part = Budget(self.remaining * fraction, self.memory)
        # Freed memory is not always given back, which must not starve all later parts.
        part._baseline = max(self._baseline, part._baseline - self.memory * 9 // 10)
        return part

    def check(self) -> None:
        """Raise `LimitError` if the time or the memory is used up."""
        now = time.monotonic()
        if now > self._deadline:
            raise _out_of_time()
        if now > self._next_memory_check:
            self._next_memory_check = now + _MEMORY_CHECK_INTERVAL
            if _resident_bytes() - self._baseline > self.memory:
                raise self.out_of_memory()

    def out_of_memory(self) -> LimitError:
        """The error for work that does not fit."""
        return LimitError(f"the memory limit of {self.memory / (1 << 20):,.0f} MiB was reached")

    def run(self, work: Callable[[], Result]) -> Result:
        """Do `work` in a thread whose stack is deep enough for OxiDD's recursion."""
        if getattr(_deep, "active", False):
            return self._guarded(work)
        results: list[Result] = []
        errors: list[BaseException] = []

        def target() -> None:
            _deep.active = True
            try:
                results.append(self._guarded(work))
            except BaseException as error:
                errors.append(error)

        thread = _start_deep_thread(target)
        try:
            # One diagram operation cannot be interrupted; past the grace it is left behind.
            while thread.is_alive() and time.monotonic() < self._deadline + _GRACE_SECONDS:
                thread.join(0.2)
        except KeyboardInterrupt:
            self._deadline = 0.0
            raise
        if errors:
            raise errors.pop()
        if not results:
            raise _out_of_time()
        return results[0]

    def _guarded(self, work: Callable[[], Result]) -> Result:
        try:
            return work()
        except MemoryError:  # OxiDD's DDMemoryError is one too
            pass
        raise self.out_of_memory()


def _out_of_time() -> LimitError:
    return LimitError("the time limit was reached")


def _start_deep_thread(target: Callable[[], None]) -> threading.Thread:
    usual = threading.stack_size()
    try:
        for size in _STACK_SIZES:
            try:
                threading.stack_size(size)
                # No daemon: native code that outlives the interpreter would crash it.
                thread = threading.Thread(target=target)
                thread.start()
            except (ValueError, RuntimeError):  # the system refuses a stack this large
                continue
            return thread
    finally:
        threading.stack_size(usual)
    raise LimitError("there is not enough memory to start the analysis")
