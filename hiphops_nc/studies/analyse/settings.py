"""What an analysis is asked to do."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

from hiphops_nc.errors import Diagnostic, ModelError, refusal

Method = Literal["zbdd", "consensus", "both"]
PARTS = ("probability", "implicants", "causes", "importance", "fmea")
# The integrals over a mission are no more accurate than this.
LEAST_PRECISION = 1e-5
_MOST_SAMPLES = 20_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `analyse`. They mean what the command's flags of the same names mean.

    `top` of None lists every implicant. `time_limit` is in seconds and `memory_limit` in bytes;
    None takes the default. `coherent_approximation` adds, for each non-coherent hazard, what
    ignoring NOT would have given. With a `precision`, bounds that are within that share of a figure
    count as done. `reliability` adds the mission failure and the mean time to failure.
    """

    hazards: Sequence[str] | None = None
    top: int | None = 100
    max_order: int | None = None
    cut_sets: bool = False
    method: Method = "zbdd"
    only: Sequence[str] = PARTS
    coherent_approximation: bool = False
    strict: bool = False
    jobs: int = 1
    time_limit: float | None = None
    memory_limit: int | None = None
    samples: int | None = None
    seed: int | None = None
    scheduler: str | None = None
    precision: float | None = None
    reliability: bool = False


def check_settings(settings: Settings) -> None:
    """Raise `ModelError` for each value that is of no use."""
    if not isinstance(settings, Settings):
        raise refusal("bad-setting", f"a Settings is needed, not {settings!r}")
    problems = []
    only, seconds = settings.only, settings.time_limit
    if isinstance(only, str) or not isinstance(only, Collection):
        problems.append(f"`only` is a list of some of {', '.join(PARTS)}, not {only!r}")
    elif unknown := [part for part in only if part not in PARTS]:
        problems.append(f"`only` takes {', '.join(PARTS)}, not {unknown[0]!r}")
    if settings.method not in ("zbdd", "consensus", "both"):
        problems.append(f"`method` is zbdd, consensus or both, not {settings.method!r}")
    if settings.samples is None and (settings.seed, settings.scheduler) != (None, None):
        problems.append("`seed` and `scheduler` are for sampling, so give `samples` too")
    if isinstance(settings.samples, Integral) and settings.samples > _MOST_SAMPLES:
        problems.append(f"`samples` must be at most {_MOST_SAMPLES:,}")
    leasts = {"top": 0, "max_order": 0, "jobs": 1, "memory_limit": 1, "samples": 2, "seed": 0}
    for name, least in leasts.items():
        value = getattr(settings, name)
        if value is None and name != "jobs":
            continue
        if not isinstance(value, Integral):
            problems.append(f"`{name}` must be a whole number, not {value!r}")
        elif int(value) < least:
            problems.append(f"`{name}` must be at least {least}, not {value}")
    if seconds is not None and not (isinstance(seconds, int | float) and seconds > 0):
        problems.append(f"`time_limit` must be above 0, not {seconds!r}")
    if (share := settings.precision) is not None and not (
        isinstance(share, int | float) and LEAST_PRECISION <= share < 1
    ):
        problems.append(
            f"`precision` must be at least {LEAST_PRECISION:g} and below 1, not {share!r}"
        )
    for name in ("cut_sets", "coherent_approximation", "strict", "reliability"):
        if (value := getattr(settings, name)) not in (True, False):
            problems.append(f"`{name}` is True or False, not {value!r}")
    if problems:
        raise ModelError(Diagnostic("bad-setting", problem) for problem in problems)


def numbers_only(settings: Settings) -> Settings:
    """The settings without the parts that neither a summary nor a difference shows."""
    return replace(settings, only=[p for p in settings.only if p in ("probability", "importance")])
