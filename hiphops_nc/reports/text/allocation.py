"""An allocation as sentences and tables."""

from collections.abc import Iterator

from hiphops_nc.reports.text.outline import Block, Listing, Sentence, listing
from hiphops_nc.reports.wording import allocation as wording
from hiphops_nc.studies.allocate.results import Allocation


def allocation_outline(allocation: Allocation, top: int | None) -> Iterator[Block]:
    """The outcome, then at most `top` parts with their reasons."""
    scheme = allocation.scheme.upper()
    tone, words = wording.outcome(allocation)
    yield Sentence(words, tone)
    if allocation.violations:
        columns = ("Hazard", scheme, "Cut set", "Its parts, at their highest")
        yield Listing("Too weak", columns, list(wording.violation_rows(allocation)))
    if allocation.levels:
        rows = [
            (part, letter, wording.cost_text(cost), reason)
            for part, letter, cost, reason in wording.part_rows(allocation)
        ]
        yield listing("Levels", ("Part", scheme, "Cost", "Why no lower"), rows, top)
    if others := list(wording.alternative_rows(allocation)):
        yield Listing("Other allocations of the same cost", ("Number", "Differs in"), others)
    elif allocation.alternatives is not None and not allocation.stopped:
        yield Sentence("No other allocation has the same cost.")
    yield from map(Sentence, wording.left_out(allocation))
    yield Sentence(wording.basis(allocation))
    yield Sentence(wording.CAVEAT)
