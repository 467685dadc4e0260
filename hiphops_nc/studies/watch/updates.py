"""Analysing a model again each time that it or one of its libraries is saved."""

import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from os.path import isdir, realpath
from pathlib import Path
from threading import Event

from hiphops_nc.errors import HiphopsError
from hiphops_nc.formats.aadl.recognition import AadlOptions
from hiphops_nc.formats.files.decoding import read_bytes
from hiphops_nc.formats.files.sources import Paths
from hiphops_nc.formats.loading import load
from hiphops_nc.formats.tables.options import Columns
from hiphops_nc.model.definitions import Model, Quantity
from hiphops_nc.studies.analyse.analysis import analyse_reusing
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.results import Analysis
from hiphops_nc.studies.analyse.settings import Settings, check_settings, numbers_only
from hiphops_nc.studies.analyse.use import TO_COMPARE
from hiphops_nc.studies.diff.difference import TIME_FOR_THE_NEW, check_tolerance, compare
from hiphops_nc.studies.diff.results import Difference
from hiphops_nc.studies.workers.deadline import Deadline

# A save is taken as finished after this much quiet.
_QUIET_MILLISECONDS = 40
# Notices miss saves made before the listener started, and those on some network drives.
_LOOK_AGAIN_MILLISECONDS = 300
_DEFAULTS = Settings()
# Someone is waiting, and `diff` can settle what this share of its effort leaves open.
_EFFORT = 0.5


@dataclass(frozen=True, kw_only=True)
class Update:
    """One run of `watch`: an `analysis`, or the `error` of a broken save.

    `difference` is from the last good run, if there was one. `saved` are the files that changed.
    """

    saved: tuple[Path, ...]
    seconds: float
    analysis: Analysis | None = None
    difference: Difference | None = None
    error: HiphopsError | None = None


def watch(
    *paths: str | PathLike[str],
    settings: Settings = _DEFAULTS,
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
    data: Paths = (),
    columns: Columns | None = None,
    skip_unmatched: bool = False,
    aadl: AadlOptions | None = None,
    tolerance: float = 0.0,
    search: Paths = (),
    differences_only: bool = False,
) -> Generator[Update, None, None]:
    """Yield an update at once, and another after each save, until `stop` is set.

    Hazards whose logic and data are unchanged are not analysed again, and a change of data alone
    reuses the compiled hazards and the implicants. `tolerance` is that of `diff`. With
    `differences_only`, each analysis after the first has no more than its difference needs.
    """
    load_model = partial(
        load,
        *paths,
        mission_time=mission_time,
        parameters=parameters,
        data=data,
        columns=columns,
        skip_unmatched=skip_unmatched,
        aadl=aadl,
        search=search,
    )
    return follow(load_model, lambda _: settings, tolerance, differences_only, progress, stop)


def follow(
    load_model: Callable[..., Model],
    settings_for: Callable[[Model], Settings],
    tolerance: float,
    differences_only: bool,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Generator[Update, None, None]:
    """The updates of `watch`, with settings that suit the first model that can be analysed.

    `load_model` takes `read`, as `load` does. The files that it reads with that are watched.
    """
    check_tolerance(tolerance)
    cache, use = Cache(), TO_COMPARE
    last_good = None
    saved: tuple[Path, ...] = ()
    while not (stop and stop.is_set()):
        started = time.perf_counter()
        files = _Files()
        analysis = difference = error = None
        try:
            model = load_model(read=files.read)
            if last_good is None:
                check_settings(settings := settings_for(model))
            elif differences_only:
                settings, use = numbers_only(settings), use._replace(with_estimates=False)
            deadline = Deadline.after(settings.time_limit)
            share = deadline.share(TIME_FOR_THE_NEW if last_good else 1)
            limited = replace(settings, time_limit=share.seconds)
            # Someone waits for each later run, so just the first does any work ahead.
            use = use._replace(expects_changes=last_good is None)
            analysis = analyse_reusing(cache, model, limited, progress, use)
            analysis = replace(analysis, settings=settings)
            if last_good:
                difference = compare(
                    last_good, analysis, cache, deadline.seconds, tolerance, _EFFORT
                )
            last_good = analysis
        except HiphopsError as caught:
            error = caught
        seconds = time.perf_counter() - started
        yield Update(
            saved=saved, seconds=seconds, analysis=analysis, difference=difference, error=error
        )
        saved = files.wait(stop)


@dataclass
class _Files:
    """The bytes of each file that a run read, or None for one that it could not read."""

    contents: dict[Path, bytes | None] = field(default_factory=dict)

    def wait(self, stop: Event | None) -> tuple[Path, ...]:
        """Wait until some files differ from what was read, and give them."""
        # watchfiles has errors of many kinds: for a folder that has gone, for a file name that is
        # not UTF-8, and where the system has no listeners left. Looking again needs none of that.
        with suppress(Exception):
            return self._wait_for_notices(stop)
        while not (stop or Event()).wait(_LOOK_AGAIN_MILLISECONDS / 1000):
            if saved := self._changed():
                return saved
        return ()

    def _wait_for_notices(self, stop: Event | None) -> tuple[Path, ...]:
        import watchfiles

        # Many editors save by renaming a new file over the old, so it is folders that are watched.
        targets = {form for path in self.contents for form in (path, Path(realpath(path)))}
        names = {target.name for target in targets}
        notices = watchfiles.watch(
            *({target.parent for target in targets if isdir(target.parent)} or {Path()}),
            watch_filter=lambda _, path: Path(path).name in names,
            recursive=False,
            step=_QUIET_MILLISECONDS,
            debounce=_LOOK_AGAIN_MILLISECONDS,
            rust_timeout=_LOOK_AGAIN_MILLISECONDS,
            yield_on_timeout=True,
            stop_event=stop,
        )
        with closing(notices):
            return next(filter(None, (self._changed() for _ in notices)), ())

    def _changed(self) -> tuple[Path, ...]:
        now = _Files()
        for path in self.contents:
            with suppress(OSError, HiphopsError):
                now.read(path)
        return tuple(path for path, data in self.contents.items() if now.contents[path] != data)

    def read(self, path: Path) -> bytes:
        """A file's bytes, which are kept."""
        self.contents[path] = None
        data = self.contents[path] = read_bytes(path)
        return data
