"""What is known of one hazard in one design, or at one point of a sweep."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import LimitError, StopReason
from hiphops_nc.model.laws import Law
from hiphops_nc.quantification.events.laws import is_never_repaired
from hiphops_nc.quantification.figures import OF_INTENSITY
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.results import HazardResult, Stop, Verdict
from hiphops_nc.studies.analyse.verdicts.conditions import NOT_KNOWN_TO_MATTER
from hiphops_nc.studies.analyse.verdicts.standards import SIL_BANDS, standard_measures
from hiphops_nc.studies.analyse.verdicts.targets import JUDGED_ON
from hiphops_nc.studies.explore.results import Measure

# With no precision, figures that cannot be exact are narrowed to this for each design or point.
USUAL_GAP = 1e-3
_ANY_PROBABILITY = Bounds(0.0, 1.0)


@dataclass(frozen=True)
class Finding:
    """Each figure is a range, whose ends are equal where it is exact, or None if it has no data.

    With `is_undecided`, closer bounds might meet every target that is `missed`.
    `stop` is what kept the figures from being exact, or as close as was asked.
    """

    ranked: Bounds | None
    unavailability: Bounds | None
    periodic: bool = False
    missed: tuple[Verdict, ...] = ()
    is_undecided: bool = False
    figures: Mapping[str, Bounds | None] = field(default_factory=dict)
    stop: Stop | None = None
    mean: Bounds | None = None

    @property
    def is_vague(self) -> bool:
        """Whether nothing is known of the figure that ranks it."""
        return self.ranked in (None, _ANY_PROBABILITY)

    @property
    def is_bounded(self) -> bool:
        """Whether that figure has only bounds."""
        return bool(self.ranked and self.ranked.gap)


# By hazard.
Findings = dict[str, Finding]


def ranked_by(system: System) -> Measure:
    """The figure that ranks designs. With phases, Q at the end says nothing of earlier ones."""
    return "mission_failure" if system.phases else "unavailability"


def finding_of(result: HazardResult, laws: Sequence[Law], measure: Measure) -> Finding:
    """What a result says. `laws` are those of the hazard's events, and `measure` ranks it."""
    vague = _ANY_PROBABILITY if result.stopped and not result.unknown_events else None
    ranked = unavailability = result.range_of(
        "peak_unavailability" if result.periodic else "unavailability"
    )
    named = standard_measures(result)
    if measure == "mission_failure":
        ranked, named = _mission_failure(result, laws), [*named, measure]
    missed = tuple(verdict for verdict in result.targets if not verdict.met)
    return Finding(
        ranked or vague,
        unavailability or vague,
        result.periodic,
        missed,
        bool(missed) and all(_is_open(verdict, result, ranked or vague) for verdict in missed),
        {name: result.range_of(name) for name in named},
        next(iter(result.stopped), None),
        result.range_of("mean_unavailability"),
    )


def _mission_failure(result: HazardResult, laws: Sequence[Law]) -> Bounds | None:
    """Where something can clear the hazard, the figure is the upper bound that its onsets give."""
    known = result.range_of("mission_failure")
    at_first, later = map(result.range_of, ("initial_unavailability", "expected_failures"))
    if not (known and at_first and later) or (result.coherent and is_never_repaired(laws)):
        return known
    return Bounds(min(max(known.lower, at_first.lower + later.lower), known.upper), known.upper)


def _is_open(verdict: Verdict, result: HazardResult, ranked: Bounds | None) -> bool:
    """Whether it is only for want of closer bounds, or of more work, that a target is not met."""
    measure = verdict.measure
    if verdict.value is not None or result.unknown_events:
        return False
    if measure == "mission_failure":
        return ranked is not None and ranked.lower <= verdict.limit
    if result.not_judged.get(measure) == NOT_KNOWN_TO_MATTER:  # closer bounds may show an onset
        return any(map(result.bounds_on, OF_INTENSITY))
    if measure in result.not_judged and measure != "hardware_fault_tolerance":
        return False
    if measure == "sil" and result.demand:
        measure = SIL_BANDS[result.demand][0]
    has_bounds = result.bounds_on(JUDGED_ON.get(measure, measure))
    return bool(has_bounds or result.stopped or measure == "min_order")


def is_ruled_out(findings: Findings) -> bool:
    """Whether some target is missed, however close the bounds were."""
    return any(each.missed and not each.is_undecided for each in findings.values())


def shown(findings: Findings, hazards: Iterable[str]) -> dict[str, Any]:
    """The fields that a `Design` and a `SweepPoint` share. These hazards have a column."""
    columns = {name: findings[name] for name in hazards}
    return {
        "unavailability": {name: _upper(each.unavailability) for name, each in columns.items()},
        "ranked": {name: _upper(each.ranked) for name, each in columns.items()},
        "missed": {name: each.missed for name, each in findings.items() if each.missed},
        "undecided": any(f.missed for f in findings.values()) and not is_ruled_out(findings),
        "figures": {
            name: {measure: _exact(ends) for measure, ends in each.figures.items()}
            for name, each in findings.items()
            if each.figures
        },
        "bounds": {name: inexact for name, each in findings.items() if (inexact := _inexact(each))},
    }


def _upper(ends: Bounds | None) -> float | None:
    return ends.upper if ends else None


def _exact(ends: Bounds | None) -> float | None:
    return ends.upper if ends and ends.lower == ends.upper else None


def _inexact(finding: Finding) -> dict[str, Bounds]:
    every = {"ranked": finding.ranked, "unavailability": finding.unavailability, **finding.figures}
    return {name: ends for name, ends in every.items() if ends and ends.lower != ends.upper}


def first_stop(rows: Iterable[Findings]) -> LimitError | None:
    """What kept the first of these that fell short from being exact, or close enough."""
    stops = ((name, each.stop) for row in rows for name, each in row.items())
    return next((LimitError(f"'{n}': {s.message}", s.reason) for n, s in stops if s), None)


def as_a_limit(stop: KeyboardInterrupt | LimitError) -> LimitError:
    """What ended some work early, with its reason."""
    if isinstance(stop, LimitError):
        return stop
    return LimitError("interrupted", StopReason.INTERRUPTED)
