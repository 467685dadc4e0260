"""What the terminal and the page both say of an exploration or a sweep."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from hiphops_nc.reports.wording.numbers import duration, number
from hiphops_nc.reports.wording.standards import MEASURES
from hiphops_nc.studies.analyse.results import Verdict
from hiphops_nc.studies.analyse.targets import AT_LEAST
from hiphops_nc.studies.explore.results import Axis, Design, Exploration, Sweep, SweepPoint

_BEAR_ON_THE_FRONT = ("no-amount", "initiating-event", "never-fails", "current-not-excluded")


def standing(result: Exploration) -> str:
    """How far the front can be trusted."""
    seen = f"{result.evaluated:,} of {result.designs:,} designs were evaluated"
    if result.stopped:
        return f"PARTIAL ({result.stopped}): {seen}. Better designs may exist."
    if not result.proven:
        return f"NOT PROVEN: {seen}, by NSGA-II with seed {result.seed}. Better designs may exist."
    return f"Proven front: {seen}."


def front_notes(result: Exploration) -> list[str]:
    """What a reader needs to read the front."""
    notes = [f"Minimised: {', '.join(result.objectives)}."]
    for hazard, target in result.targets.items():
        limits = (f"{m} {'≥' if m in AT_LEAST else '≤'} {v:g}" for m, v in target.items())
        notes.append(f"Required of {hazard}: {', '.join(limits)}.")
    if result.with_levels:
        notes.append(
            f"Required of the parts: the integrity level of {', '.join(result.with_levels)}."
        )
    notes.append(ranking_note(result))
    notes += [f"Note: {w.message}." for w in result.warnings if w.code in _BEAR_ON_THE_FRONT]
    if result.current.missed:
        notes.append(f"The model as written misses {misses(result.current.missed)}.")
    if not result.pareto and (result.targets or result.with_levels):
        notes.append(f"No design {'meets' if result.proven else 'was found to meet'} every target.")
    return notes


def ranked_name(result: Exploration | Sweep) -> str:
    """What the figure of each hazard is called."""
    return MEASURES[result.ranked_by]


def ranking_note(result: Exploration | Sweep) -> str:
    """What the figure of each hazard is."""
    if result.ranked_by == "mission_failure":
        return (
            "Each hazard's figure is its mission failure, the probability that it arises in any "
            "phase, or the upper bound (≤) where that is not exact."
        )
    swept = isinstance(result, Sweep) and any(axis.name == "mission_time" for axis in result.axes)
    end = "the mission's end" if swept else duration(result.mission_time, result.time_unit)
    peak = f", or the peak where periodic tests affect {', '.join(result.periodic)}"
    return f"Each hazard's figure is its unavailability at {end}{peak if result.periodic else ''}."


def headings(result: Exploration | Sweep) -> list[str]:
    """Those of the hazards' columns: the figures that rank them, then the others."""
    is_plain = result.ranked_by == "unavailability"
    ranked = [name if is_plain else f"{name}: {ranked_name(result)}" for name in result.hazards]
    return [*ranked, *_other_columns(result)]


def cells(result: Exploration | Sweep, rows: Iterable[Design | SweepPoint]) -> Iterator[list[str]]:
    """What stands under those headings for each design or point."""
    others = _other_columns(result)
    for row in rows:
        ranked = [
            ("≤ " if _is_bound(row, hazard) else "") + number(value, "unknown")
            for hazard, value in row.ranked.items()
        ]
        yield [*ranked, *map(number, figure_cells(row, others))]


def _is_bound(row: Design | SweepPoint, hazard: str) -> bool:
    is_exact = row.figures.get(hazard, {}).get("mission_failure", 0) is not None
    return not is_exact and row.ranked[hazard] is not None


def _other_columns(result: Exploration | Sweep) -> dict[str, tuple[str, str]]:
    return {name: at for name, at in figure_columns(result).items() if at[1] != result.ranked_by}


def figure_columns(result: Exploration | Sweep) -> dict[str, tuple[str, str]]:
    """By its heading, the hazard and the measure of each standard's figure."""
    rows: Sequence[Design | SweepPoint]
    rows = result.points if isinstance(result, Sweep) else (result.current, *result.pareto)
    return {
        f"{hazard}: {MEASURES[measure]}": (hazard, measure)
        for row in rows
        for hazard, figures in row.figures.items()
        if hazard in result.hazards
        for measure in figures
    }


def figure_cells(
    row: Design | SweepPoint, columns: Mapping[str, tuple[str, str]]
) -> list[float | None]:
    """A design's or a point's values in those columns."""
    return [row.figures.get(hazard, {}).get(measure) for hazard, measure in columns.values()]


def misses(missed: Mapping[str, Sequence[Verdict]]) -> str:
    """The targets that are not met."""
    return "; ".join(
        f"{hazard} ({', '.join(verdict.measure for verdict in verdicts)})"
        for hazard, verdicts in missed.items()
    )


def changes(design: Design) -> str:
    """How a design differs from the model as written."""
    changed = (f"{path}={name}" for path, name in design.choices.items() if name != "current")
    return ", ".join(changed) or "none"


def axis_label(axis: Axis) -> str:
    """The axis's name, with its unit."""
    return f"{axis.name} ({axis.unit})" if axis.unit else axis.name
