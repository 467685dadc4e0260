"""Whether a hazard meets its target."""

from collections.abc import Mapping

from hiphops_nc.studies.results import HazardResult, Verdict


def judge(
    result: HazardResult, target: Mapping[str, float], has_intensity: bool
) -> tuple[Verdict, ...]:
    """A verdict for each limit. What cannot be judged is not met."""
    return tuple(
        _verdict(result, measure, limit, has_intensity) for measure, limit in target.items()
    )


def _verdict(result: HazardResult, measure: str, limit: float, has_intensity: bool) -> Verdict:
    if measure == "min_order" and result.single_points is not None:
        order = result.min_order
        return Verdict(measure, limit, order, order is None or order >= limit)
    if measure == "unavailability":
        value = result.peak_unavailability
    else:
        value = getattr(result, measure)
        if value is not None and not has_intensity:
            return Verdict(measure, limit, None, False, "none of its events has an intensity")
    if value is not None:
        return Verdict(measure, limit, value, value <= limit)
    if result.unknown_events:
        reason = f"there is no failure data for {_some(result.unknown_events)}"
    elif result.stopped:
        reason = "a limit stopped the work"
    else:
        reason = "its value is not known over the whole mission"
    return Verdict(measure, limit, None, False, reason)


def _some(events: tuple[str, ...]) -> str:
    more = f" and {len(events) - 3} more" if len(events) > 3 else ""
    return ", ".join(events[:3]) + more
