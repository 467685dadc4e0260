"""Runs batches in this process, in local processes, or on a Dask cluster.

A batch that a worker fails to return is run again here, so a lost worker costs no results.
"""

import multiprocessing
import pickle
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from hiphops_nc.errors import refusal

Shared = TypeVar("Shared")
Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Starting processes costs about this many seconds, so shorter work stays in this one.
START_UP = 1.5
_CONNECT_SECONDS = 10
_FETCH_SECONDS = 3
_POLL_SECONDS = 1.0

_received: list[Any] = []


class Workers(Generic[Shared]):
    """Runs `function(shared, batch)` in this process."""

    def __init__(self, shared: Shared) -> None:
        self.shared = shared

    def run(
        self, function: Callable[[Shared, Batch], Result], batches: Sequence[Batch]
    ) -> Iterator[tuple[Batch, Result]]:
        """Each batch with its result, in any order."""
        pending = dict(enumerate(batches))
        while pending:
            for number, result in self._elsewhere(function, dict(pending)):
                yield pending.pop(number), result
            if pending:
                batch = pending.pop(next(iter(pending)))
                yield batch, function(self.shared, batch)

    def _elsewhere(
        self, function: Callable[[Shared, Batch], Result], batches: dict[int, Batch]
    ) -> Iterator[tuple[int, Result]]:
        """The results of as many of the numbered batches as other processes deliver."""
        return iter(())

    def close(self) -> None:
        """Lets go of the other processes."""


class _Processes(Workers[Shared]):
    def __init__(self, shared: Shared, jobs: int) -> None:
        super().__init__(shared)
        self._jobs = jobs
        self._due = time.monotonic() + START_UP
        self._pool: ProcessPoolExecutor | None = None

    def _elsewhere(
        self, function: Callable[[Shared, Batch], Result], batches: dict[int, Batch]
    ) -> Iterator[tuple[int, Result]]:
        if len(batches) < 2 or time.monotonic() < self._due:
            return
        if self._pool is None:
            if (packed := _packed(self.shared)) is None:
                self._due = float("inf")
                return
            # Forking a process that has threads can deadlock.
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._jobs, context, _receive, (packed,))
        try:
            with _interrupts_held():
                futures = {self._pool.submit(_call, function, b): n for n, b in batches.items()}
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        except BrokenProcessPool:
            self._due = float("inf")

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started meanwhile inherit the mask, so Ctrl-C cannot catch them starting up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _packed(shared: object) -> bytes | None:
    """None for a model whose components nest too deeply to pickle."""
    try:
        return pickle.dumps(shared)
    except RecursionError:
        return None


def _receive(packed: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _received.append(pickle.loads(packed))


def _call(function: Callable[[Any, Batch], Result], batch: Batch) -> Result:
    return function(_received[0], batch)


class _Cluster(Workers[Shared]):
    def __init__(self, shared: Shared, address: str) -> None:
        super().__init__(shared)
        try:
            import distributed
        except ImportError:
            hint = "install it with: pip install 'hiphops-nc[cluster]'"
            raise refusal("no-cluster-extra", "--scheduler needs Dask", hint=hint) from None
        self._dask: Any = distributed
        if (packed := _packed(shared)) is None:
            message = "the model's components nest too deeply to send to a cluster"
            raise refusal("too-deep", message, hint="run without --scheduler")
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            message = f"cannot reach a Dask scheduler at '{address}': {error}"
            hint = "give the address that `dask scheduler` prints"
            raise refusal("no-scheduler", message, hint=hint) from None
        # A task, unlike scattered data, is computed again when its worker is lost.
        self._remote = self._client.submit(pickle.loads, packed, pure=False)

    def _elsewhere(
        self, function: Callable[[Shared, Batch], Result], batches: dict[int, Batch]
    ) -> Iterator[tuple[int, Result]]:
        if not self._has_workers():
            return
        futures = {
            self._client.submit(function, self._remote, batch, pure=False): number
            for number, batch in batches.items()
        }
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        while futures:
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                if self._has_workers():
                    continue
                return
            number = futures.pop(future)
            try:
                result = future.result(_FETCH_SECONDS)
            except (TimeoutError, CancelledError, OSError, self._dask.KilledWorker):
                # The result went with its worker. The rest are sent out again.
                return
            yield number, result

    def _has_workers(self) -> bool:
        try:
            return self._client.status == "running" and bool(self._client.nthreads())
        except OSError:
            return False

    def close(self) -> None:
        self._client.close()


@contextmanager
def workers(shared: Shared, jobs: int, scheduler: str | None) -> Iterator[Workers[Shared]]:
    """A Dask cluster if a `scheduler` is named, and otherwise up to `jobs` local processes."""
    if scheduler is not None:
        chosen: Workers[Shared] = _Cluster(shared, scheduler)
    else:
        chosen = _Processes(shared, jobs) if jobs > 1 else Workers(shared)
    try:
        yield chosen
    finally:
        chosen.close()
