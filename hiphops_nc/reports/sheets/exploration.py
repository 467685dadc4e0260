"""An exploration or a sweep as CSV."""

from hiphops_nc.formats.tables.csv_table import Cell, csv_bytes
from hiphops_nc.reports.wording import exploration as words
from hiphops_nc.studies.explore.results import Exploration, Sweep


def to_csv(result: Exploration | Sweep) -> bytes:
    """A row for each design on the front or each point of the sweep; with no axes, the ranking."""
    if isinstance(result, Exploration):
        return csv_bytes(_front_rows(result))
    if not result.axes:
        ranking = [(row.hazard, row.parameter, row.elasticity) for row in result.sensitivity]
        return csv_bytes([("hazard", "parameter", "elasticity"), *ranking])
    columns = words.figure_columns(result)
    rows: list[list[Cell]] = [
        [
            *map(words.axis_label, result.axes),
            *result.hazards,
            "missed",
            *columns,
            *_ranked_headings(result),
        ]
    ]
    rows += [
        [
            *point.values.values(),
            *point.unavailability.values(),
            words.misses(point.missed),
            *words.figure_cells(point, columns),
            *map(point.ranked.get, _ranked_headings(result).values()),
        ]
        for point in result.points
    ]
    return csv_bytes(rows)


def _ranked_headings(result: Exploration | Sweep) -> dict[str, str]:
    """The hazard of each last column, which is there if the unavailability does not rank it."""
    hazards = () if result.ranked_by == "unavailability" else result.hazards
    return {f"{hazard}: {words.ranked_name(result)}, at most": hazard for hazard in hazards}


def _front_rows(result: Exploration) -> list[list[Cell]]:
    paths = sorted({path for design in result.pareto for path in design.choices})
    standing = "partial" if result.stopped else "proven" if result.proven else "not proven"
    columns = words.figure_columns(result)
    rows: list[list[Cell]] = [
        [
            "design",
            *paths,
            "cost",
            "weight",
            *result.hazards,
            "front",
            *columns,
            *_ranked_headings(result),
        ]
    ]
    for number, design in enumerate(result.pareto, 1):
        values = design.cost, design.weight, *design.unavailability.values()
        rows.append(
            [
                number,
                *map(design.choices.get, paths),
                *values,
                standing,
                *words.figure_cells(design, columns),
                *map(design.ranked.get, _ranked_headings(result).values()),
            ]
        )
    return rows
