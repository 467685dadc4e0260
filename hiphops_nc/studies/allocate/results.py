"""What an allocation gives. Levels are the scheme's letters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from hiphops_nc.elaboration.system import System
    from hiphops_nc.errors import Diagnostic, StopReason


@dataclass(frozen=True)
class Reason:
    """Why a part is not one level lower.

    "cut_set": that one of the hazard would be too weak. "floor": no part of it may be lower.
    "common_cause": it shares that `common_cause` with another part of the cut set.
    "model": the model allows no lower level. "unknown": a limit ended the search for a reason.
    """

    kind: Literal["cut_set", "floor", "common_cause", "model", "unknown"]
    hazard: str | None = None
    phase: str | None = None
    cut_set: tuple[str, ...] | None = None
    common_cause: str | None = None


@dataclass(frozen=True)
class Violation:
    """A minimal cut set that misses its hazard's level, with its parts at their `highest`.

    It names a `common_cause` if a member of that is below the hazard's level.
    """

    hazard: str
    level: str
    phase: str | None
    cut_set: tuple[str, ...]
    highest: Mapping[str, str]
    common_cause: str | None = None

    @property
    def remark(self) -> str | None:
        """Why it misses the level, if that is not a matter of adding up."""
        if self.common_cause:
            return f"each member of the common cause '{self.common_cause}' needs {self.level}"
        if self.cut_set and not self.highest:
            return "no part has to fail: initiating events and circumstances take no level"
        return None


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """The result of `allocate`.

    With `violations`, no allocation exists: `levels` is empty and the costs are None. Otherwise
    the levels hold for all cut sets if `proven_valid`, and else for those up to `valid_to_order`.
    `components` gives the component of each part, and "" for an event of the system itself.
    Each of the `alternatives` has the levels of all parts. `stopped` says what limits cut short,
    and `stopped_by` which limit it was.
    `residual` has the members of each common cause that was ignored, since it is marked so.
    `without_level` are the initiating events and circumstances in the logic of these hazards.
    """

    system: System = field(repr=False, compare=False)
    scheme: str
    by: str
    costs: tuple[float, ...]
    hazards: Mapping[str, str]
    cost: float | None = None
    lower_bound: float | None = None
    proven_optimal: bool = False
    proven_valid: bool = False
    valid_to_order: int | None = None
    levels: Mapping[str, str] = field(default_factory=dict)
    part_costs: Mapping[str, float] = field(default_factory=dict, repr=False)
    components: Mapping[str, str] = field(default_factory=dict, repr=False)
    reasons: Mapping[str, Reason] = field(default_factory=dict)
    alternatives: tuple[Mapping[str, str], ...] | None = None
    violations: tuple[Violation, ...] = ()
    stopped: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    residual: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    without_level: tuple[str, ...] = ()
    stopped_by: StopReason | None = None
