"""Allocations as sheets of the workbook."""

from collections.abc import Iterable, Iterator, Mapping

from hiphops_nc.reports.sheets.standards import Row
from hiphops_nc.reports.wording import allocation as wording
from hiphops_nc.studies.allocate.results import Allocation


def allocation_sheets(
    allocations: Iterable[Allocation],
) -> Iterator[tuple[str, Mapping[str, int], Iterator[Row]]]:
    """Each sheet's name, its columns with their widths, and its rows."""
    for allocation in allocations:
        scheme = allocation.scheme.upper()
        columns = {"Part": 34, scheme: 9, "Cost": 11, "Why no lower": 100}
        yield f"{scheme} allocation", columns, _rows(allocation)


def _rows(allocation: Allocation) -> Iterator[Row]:
    yield [None, None, None, wording.outcome(allocation)[1]]
    yield from map(list, wording.part_rows(allocation))
    notes = [
        f"{hazard} ({level}) has a cut set that is too weak: {events}. At their highest: {highest}"
        for hazard, level, events, highest in wording.violation_rows(allocation)
    ]
    notes += (f"Alternative {n}: {levels}" for n, levels in wording.alternative_rows(allocation))
    notes += (f"Stopped: {stop}" for stop in allocation.stopped)
    notes += (f"Warning: {warning.message}" for warning in allocation.warnings)
    for note in (*notes, *wording.left_out(allocation), wording.basis(allocation), wording.CAVEAT):
        yield [None, None, None, note]
