"""What a verification gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from hiphops_nc.errors import StopReason
from hiphops_nc.model.definitions import SourceFile

Outcome = Literal["proven", "tested", "refuted", "unchecked", "stopped"]


@dataclass(frozen=True, kw_only=True)
class Check:
    """What became of one claim. `stopped` means that the limit `stopped_by` kept it unchecked.

    `counterexample` has the failed events of a state that refutes it; all others work. `interval`
    holds a probability as the checker found it.
    """

    hazard: str | None
    phase: str | None = None
    claim: str
    outcome: Outcome
    detail: str
    counterexample: tuple[str, ...] | None = None
    interval: tuple[float, float] | None = None
    stopped_by: StopReason | None = None


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The result of `verify`. `risk` bounds the chance that sampling refutes a true result."""

    model: str
    sources: tuple[SourceFile, ...]
    mission_time: float
    seed: int
    risk: float
    checks: tuple[Check, ...]

    @property
    def refuted(self) -> tuple[Check, ...]:
        """The claims that are false."""
        return tuple(check for check in self.checks if check.outcome == "refuted")

    @property
    def complete(self) -> bool:
        """Whether no limit stopped a check."""
        return all(check.outcome != "stopped" for check in self.checks)

    @property
    def verified(self) -> bool:
        """Whether every check finished, and none refuted its claim."""
        return self.complete and not self.refuted


@dataclass(frozen=True, kw_only=True)
class KnownAnswer:
    """One figure of a shipped case: what its source gives, and what this installation does."""

    case: str
    source: str
    figure: str
    expected: float | str
    found: float | str | None
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Installation:
    """The record of `verify_installation`. `sha256` covers the package's Python files."""

    date: str
    sha256: str
    python: str
    platform: str
    libraries: Mapping[str, str | None]
    answers: tuple[KnownAnswer, ...]

    @property
    def passed(self) -> bool:
        """Whether every answer is right."""
        return all(answer.passed for answer in self.answers)
