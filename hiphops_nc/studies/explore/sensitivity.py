"""The elasticity of a hazard's figure, from analyses on either side of a parameter's value.

Periodic tests make Q a sawtooth. If a parameter moves the tests or the mission's end, a small step
may measure the side of one tooth, of the mean as well as of the peak. So that slope must agree with
those to half and to twice the value, or it gives way to the mean's slope over that range. The mean
has no jump at a test, and tests that fall together still do so when an interval is doubled.
The PFH and the PFDavg are means themselves, so each gives way to its own slope over that range.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError
from hiphops_nc.model.laws import PeriodicTest, parts_of
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.cache import Cache
from hiphops_nc.studies.analyse.verdicts.standards import SIL_BANDS
from hiphops_nc.studies.explore.findings import Finding
from hiphops_nc.studies.explore.results import Judged, Sensitivity
from hiphops_nc.studies.explore.single_analysis import Analysed

# A parameter's logarithm is moved by so much, to either side.
STEP, WIDE_STEP = 1e-3, math.log(2)
# Slopes agree within this much, and this share: those of two small steps, and a slope and a trend.
_SLACK, _SHARE_OF_A_BEND, _SHARE_OFF_THE_TREND = 0.005, 0.5, 0.05

# Two analyses, the lower value first, by the step to each. At the edge of a range, one step is 0.
Sides = Mapping[float, Analysed]
_Figure = Callable[[Finding], Bounds | None]
_Row = TypeVar("_Row", Sensitivity, Judged)

_JUMPS = "the figure jumps or turns sharply at this value"
_TOOTH = "a small step shows only where the tests fall"


class Nudged(NamedTuple):
    """A hazard at the model's own values, and a small and a wide step to either side of one."""

    hazard: str
    centre: Finding
    near: Sides
    far: Callable[[], Sides]

    def slope(self, figure: _Figure, sides: Sides) -> Bounds | None:
        """That from one side to the other."""
        return _slope({step: figure(side.findings[self.hazard]) for step, side in sides.items()})

    def doubt(self, figure: _Figure, slope: Bounds) -> str | None:
        """Why the slope over the small step would mislead, if it would."""
        is_smooth = _is_smooth(self._from_the_centre(figure, self.near))
        before, after = (_timing(self.hazard, side) for side in self.near.values())
        if not self.centre.periodic or before == after:
            return None if is_smooth else _JUMPS
        is_trend = is_smooth and _is_among(slope, self._from_the_centre(figure, self.far()))
        return None if is_trend else _TOOTH

    def why_the_trend(self) -> str:
        """The words for a slope over the wide step."""
        least, most = map(math.exp, self.far())
        return f"from {least:g} to {most:g} times the value, since {_TOOTH}"

    def _from_the_centre(self, figure: _Figure, sides: Sides) -> list[Bounds]:
        own = figure(self.centre)
        pairs = ({0: own, step: figure(side.findings[self.hazard])} for step, side in sides.items())
        return list(filter(None, map(_slope, pairs)))


def sensitivity(parameter: str, nudged: Nudged, cache: Cache, budget: Budget) -> Sensitivity:
    """The elasticity of the figure that ranks the hazard, and of the one that decides its SIL."""
    hazard, centre, near, far = nudged
    row = Sensitivity(hazard, parameter, None, judged=_judged(nudged))
    if not (slope := nudged.slope(lambda each: each.ranked, near)):
        return row
    sides = list(near.values())
    if slope.lower != slope.upper and (ratio := _ratio(hazard, sides, cache, budget)):
        slope &= _per_step(ratio, max(near) - min(near))
    if not (doubt := nudged.doubt(lambda each: each.ranked, slope)):
        return _with_slope(row, slope)
    trend = nudged.slope(lambda each: each.mean, far()) if doubt == _TOOTH else None
    if not trend or sides[0].network.phases:  # the mean says nothing of a short phase
        return replace(row, reason=doubt)
    name = "PFDavg" if "mean_unavailability" in centre.figures else "mean unavailability"
    reason = f"of the {name}, {nudged.why_the_trend()}"
    return _with_slope(replace(row, measure="mean_unavailability", reason=reason), trend)


def _judged(nudged: Nudged) -> Judged | None:
    measures = (measure for measure, _ in SIL_BANDS.values() if measure in nudged.centre.figures)
    if not (measure := next(measures, "")):
        return None

    def figure(finding: Finding) -> Bounds | None:
        return finding.figures.get(measure)

    if not (slope := nudged.slope(figure, nudged.near)):
        return Judged(measure)
    if not (doubt := nudged.doubt(figure, slope)):
        return _with_slope(Judged(measure), slope)
    if doubt == _TOOTH and (trend := nudged.slope(figure, nudged.far())):
        return _with_slope(Judged(measure, reason=nudged.why_the_trend()), trend)
    return Judged(measure, reason=doubt)


def _with_slope(row: _Row, slope: Bounds) -> _Row:
    # The difference is good to about six digits.
    middle = float(f"{(slope.lower + slope.upper) / 2:.6g}")
    return replace(row, elasticity=middle, bounds=None if slope.lower == slope.upper else slope)


def _slope(figures: Mapping[float, Bounds | None]) -> Bounds | None:
    """That of the logarithm between two steps, if both figures are finite and above 0."""
    known = [f for _, f in sorted(figures.items()) if f and f.lower and f.upper < math.inf]
    if len(known) < 2:
        return None
    before, after = known
    ratio = Bounds(after.lower / before.upper, after.upper / before.lower)
    return _per_step(ratio, max(figures) - min(figures))


def _per_step(ratio: Bounds, step: float) -> Bounds:
    lower = math.log(ratio.lower) if ratio.lower > 0 else -math.inf
    return Bounds(lower / step, math.log(ratio.upper) / step)


def _is_smooth(slopes: Sequence[Bounds]) -> bool:
    """Whether the slopes to either side may be alike."""
    least = min((each.upper for each in slopes), default=0)
    most = max((each.lower for each in slopes), default=0)
    return most - least <= _SLACK + _SHARE_OF_A_BEND * max(abs(least), abs(most))


def _is_among(slope: Bounds, trends: Sequence[Bounds]) -> bool:
    """Whether a slope surely lies between the trends to either side, as that of a curve does."""
    slack = _SLACK + _SHARE_OFF_THE_TREND * abs(slope.lower)
    is_above_one = any(each.upper - slack <= slope.lower for each in trends)
    return is_above_one and any(slope.upper <= each.lower + slack for each in trends)


def _timing(hazard: str, side: Analysed) -> tuple[object, ...]:
    """When the mission and its phases end, and when the hazard's events are tested."""
    events = side.network.events_of(hazard)
    laws = parts_of(event.law for event in events if event.law)
    tests = {(t.first_test, t.interval, t.duration) for t in laws if isinstance(t, PeriodicTest)}
    return side.mission_time, side.network.phases, tests


def ranked(rows: Iterable[Sensitivity], hazards: Sequence[str]) -> tuple[Sensitivity, ...]:
    """Hazard by hazard, the largest effect first."""
    places = {hazard: place for place, hazard in enumerate(hazards)}

    def rank(row: Sensitivity) -> tuple[object, ...]:
        return places[row.hazard], row.elasticity is None, -abs(row.elasticity or 0), row.parameter

    return tuple(sorted(rows, key=rank))


def _ratio(hazard: str, sides: Sequence[Analysed], cache: Cache, budget: Budget) -> Bounds | None:
    """Closer bounds on the ratio of Q at the end, where that is the figure and the logic stays."""
    from hiphops_nc.quantification.data_sets import data_sets_of
    from hiphops_nc.quantification.derived.difference import change_at_the_end
    from hiphops_nc.quantification.encoding import Encoding
    from hiphops_nc.studies.analyse.hazard.study import kept_of

    if any(side.findings[hazard].periodic or side.network.phases for side in sides):
        return None
    encodings = [Encoding(side.network.tree(hazard)) for side in sides]
    if any(each.dynamics for each in encodings):
        return None  # the bound on a change needs independent events
    compiled, other = (kept_of(each.circuit, each.top, cache).compiled for each in encodings)
    old, new = (data_sets_of(e, s.mission_time) for e, s in zip(encodings, sides, strict=True))
    try:
        change = change_at_the_end(compiled, old, new, budget) if compiled is other else None
    except LimitError:
        return None
    if not (change and (before := sides[0].findings[hazard].ranked)):
        return None
    shares = [end / q for end in (change.lower, change.upper) for q in (before.lower, before.upper)]
    return Bounds(1 + min(shares), 1 + max(shares))
