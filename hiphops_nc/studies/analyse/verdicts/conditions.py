"""When a figure may be judged. Every verdict of every command follows from this one table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hiphops_nc.elaboration.system import BasicEvent
from hiphops_nc.messages import some
from hiphops_nc.model.laws import Law, data_of, lasts_no_time
from hiphops_nc.quantification.events.laws import has_intensity, is_constant, is_periodic
from hiphops_nc.studies.analyse.results import HazardResult

NOT_KNOWN_TO_MATTER = "none of its events that have an intensity is known to matter"
_ASSUMED = "the figure depends on the mission time, which was only assumed"
_AT_AN_INSTANT = ("failure_intensity", "peak_intensity")
_INTENSITIES = (*_AT_AN_INSTANT, "mean_intensity", "expected_failures")
# A probability of 1, less what rounding may take from it.
_CERTAIN = 1 - 1e-9


@dataclass(frozen=True)
class Subject:
    """A hazard's figures, and the events that it depends on.

    Those with an intensity `may_not_matter` unless a diagram of its logic shows that one does.
    """

    result: HazardResult
    events: Sequence[BasicEvent]
    is_time_assumed: bool
    may_not_matter: bool = False
    is_phased: bool = False

    @property
    def laws(self) -> list[Law]:
        """Those of the events that have data."""
        return [event.law for event in self.events if event.law]


def initiators(events: Sequence[BasicEvent]) -> list[str]:
    """The events that last no time, and so add nothing to an unavailability."""
    return [e.name for e in events if e.kind == "initiating" or (e.law and lasts_no_time(e.law))]


def _has_an_initiator(subject: Subject) -> str | None:
    if names := initiators(subject.events):
        return f"an initiating event lasts no time, so leave {some(names, 3)} out of the logic"
    return None


def _comes_and_is_never_present(subject: Subject) -> str | None:
    """Its unavailability is 0 however often it occurs."""
    found = subject.result.range_of("peak_unavailability")
    is_vacuous = found and not found.upper and not subject.result.is_impossible
    return _has_an_initiator(subject) if is_vacuous else None


def _has_no_intensity(subject: Subject) -> str | None:
    """Data that give no intensity leave it at 0, which would pass for the best of results."""
    if subject.result.unknown_events:
        return None
    if not any(map(has_intensity, subject.laws)):
        return "none of its events has an intensity"
    if subject.may_not_matter and may_rest_on_probabilities(subject):
        return NOT_KNOWN_TO_MATTER
    return None


def may_rest_on_probabilities(subject: Subject) -> bool:
    """Whether it may be present at times, and no onset shows that an event with a rate matters."""
    known = {name: ends for name in _INTENSITIES if (ends := subject.result.range_of(name))}
    # The start of a phase is an onset that needs no rate, so a count of onsets shows nothing.
    showing = _AT_AN_INSTANT if subject.is_phased else _INTENSITIES
    if not known or any(ends.lower for name, ends in known.items() if name in showing):
        return False
    peak = subject.result.range_of("peak_unavailability")
    # Where every event has a rate and none matters, the hazard is either certain or impossible.
    least = _CERTAIN if all(map(has_intensity, subject.laws)) else 0
    return not peak or peak.upper > least


def _has_no_intensity_but_can_occur(subject: Subject) -> str | None:
    return None if subject.result.is_impossible else _has_no_intensity(subject)


def _changes_with_assumed_time(subject: Subject) -> str | None:
    return _ASSUMED if subject.is_time_assumed and not is_constant(subject.laws) else None


def _is_spread_over_assumed_time(subject: Subject) -> str | None:
    """What is present at the start is divided by the mission time."""
    at_first = subject.result.range_of("initial_unavailability")
    if subject.is_time_assumed and at_first and at_first.upper:
        return _ASSUMED
    return _changes_with_assumed_time(subject)


def _rate_needs_assumed_time(subject: Subject) -> str | None:
    """Single points with constant rates, and nothing else, have their sum as PFH at any time."""
    result, at_first = subject.result, subject.result.range_of("initial_unavailability")
    is_series = (
        result.coherent
        and len(result.single_points or ()) == len(subject.events)
        and all(map(_is_only_a_rate, subject.laws))
    )
    if is_series and at_first and not at_first.upper:
        return None
    return _is_spread_over_assumed_time(subject)


def _is_only_a_rate(law: Law) -> bool:
    return data_of(law).keys() <= {"rate", "repair_rate", "test_interval", "first_test"}


def _tests_may_fall_outside(subject: Subject) -> str | None:
    metrics = subject.result.hardware_metrics
    latent = metrics.latent_rates if metrics else {}
    is_tested = any(e.law and is_periodic(e.law) for e in subject.events if e.name in latent)
    return _ASSUMED if subject.is_time_assumed and is_tested else None


Condition = Callable[[Subject], str | None]

# Each condition gives the reason why the figure is not judged, or None.
_CONDITIONS: dict[str, tuple[Condition, ...]] = {
    "unavailability": (_comes_and_is_never_present,),
    "on demand": (_has_an_initiator,),
    "pfd": (_has_an_initiator, _changes_with_assumed_time),
    "pfh": (_has_no_intensity_but_can_occur, _rate_needs_assumed_time),
    "pmhf": (_has_no_intensity_but_can_occur, _is_spread_over_assumed_time),
    "lfm": (_tests_may_fall_outside,),
    "per_flight_hour": (_changes_with_assumed_time,),
    **dict.fromkeys(_INTENSITIES, (_has_no_intensity,)),
}


def not_judged(subject: Subject) -> dict[str, str]:
    """By measure, why it cannot be judged. It covers the standards that the hazard names."""
    result = subject.result
    figures = {measure: measure for measure in _INTENSITIES}
    figures |= dict.fromkeys(("unavailability", "mean_unavailability"), "unavailability")
    if result.demand:
        figures |= {"pfh": "pfh", "sil": "pfd" if result.demand == "low" else "pfh"}
    if result.demand == "low":
        figures |= {"unavailability": "on demand", "mean_unavailability": "pfd"}
    if result.asil:
        figures |= {"pmhf": "pmhf", "lfm": "lfm"}
    if result.range_of("per_flight_hour"):
        figures["per_flight_hour"] = "per_flight_hour"
    reasons = {
        figure: next(filter(None, (condition(subject) for condition in _CONDITIONS[figure])), None)
        for figure in set(figures.values())
    }
    return {measure: reason for measure, figure in figures.items() if (reason := reasons[figure])}
