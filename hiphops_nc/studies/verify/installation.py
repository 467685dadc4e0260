"""The known answers, run on this installation, and the record of that."""

import hashlib
import math
import platform
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from textwrap import dedent
from typing import Any

from hiphops_nc.errors import HiphopsError
from hiphops_nc.formats.loading import load
from hiphops_nc.studies.analyse.analysis import analyse
from hiphops_nc.studies.analyse.results import HazardResult
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.verify.known_answers import CASES, Case
from hiphops_nc.studies.verify.results import Installation, KnownAnswer, Verification
from hiphops_nc.studies.verify.verification import verify
from hiphops_nc.verification.solver import has_picosat

_LIBRARIES = ("lxml", "networkx", "numpy", "oxidd", "pyeda", "pyyaml", "scipy")
# Integrals are computed to a lower accuracy than values at an instant.
_TOLERANCES = {"mean_unavailability": 1e-6, "expected_failures": 1e-6}


def verify_installation() -> Installation:
    """Analyse the shipped cases, compare with their known answers, and note what they ran on."""
    return Installation(
        date=datetime.now(UTC).isoformat(timespec="seconds"),
        sha256=_checksum(),
        python=f"{platform.python_implementation()} {platform.python_version()}",
        platform=platform.platform(),
        libraries={name: _version(name) for name in _LIBRARIES},
        answers=tuple(answer for case in CASES for answer in _answers(case)),
    )


def _answers(case: Case) -> Iterator[KnownAnswer]:
    def answer(figure: str, expected: float | str, found: float | str | None) -> KnownAnswer:
        passed = expected == found
        if isinstance(expected, float) and isinstance(found, float):
            passed = math.isclose(expected, found, rel_tol=_TOLERANCES.get(figure, 1e-9))
        return KnownAnswer(
            case=case.name,
            source=case.source,
            figure=figure,
            expected=expected,
            found=found,
            passed=passed,
        )

    try:
        model = load("case.yaml", read=lambda _: dedent(case.text).encode())
        analysis = analyse(model, Settings(reliability="mean_time_to_failure" in case.answers))
        hazard = analysis.hazard("Top")
        for figure, expected in case.answers.items():
            yield answer(figure, expected, _figure(hazard, figure))
        yield answer("verify", "verified", _verdict(verify(model, analysis)))
        # A checker that passes everything would pass the line above.
        halved = replace(hazard, unavailability=(hazard.unavailability or 0) / 2)
        wrong = verify(model, replace(analysis, hazards=(halved,)))
        yield answer("verify with Q halved", "refuted", _verdict(wrong))
    except (HiphopsError, ImportError) as error:
        yield answer("analysis", "done", str(error))


def _verdict(verification: Verification) -> str:
    if verification.refuted:
        return "refuted"
    return "verified" if verification.complete and has_picosat() else "unfinished"


def _figure(hazard: HazardResult, path: str) -> float | str | None:
    if path == "implicants":
        listed = hazard.implicants.listed if hazard.implicants else ()
        terms = ([*each.failed, *(f"~{name}" for name in each.working)] for each in listed)
        return " | ".join(sorted(map(" ".join, terms)))
    value: Any = hazard
    for key in path.split("/"):
        value = value.get(key) if isinstance(value, Mapping) else getattr(value, key, None)
    found: float | None = value
    return found


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None


def _checksum() -> str:
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        content = (root / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + b"\0" + content + b"\0")
    return digest.hexdigest()
