"""Drawings come in sheets, which a page shows one by one and an SVG file stacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from markupsafe import Markup

from hiphops_nc.reports.templating import render

_HEADING = 44


@dataclass(frozen=True)
class Sheet:
    """SVG elements that use the symbols of `symbols.svg` and the classes of `drawing.css`."""

    title: str
    width: int
    height: int
    body: Markup


def stack(title: str, sheets: Sequence[Sheet], total: int | None) -> str:
    """One SVG document. It says so if it holds fewer sheets than the drawing's `total`.

    With no `total`, the time limit left nothing drawn.
    """
    tops = list(accumulate((sheet.height + _HEADING for sheet in sheets), initial=36))
    return str(
        render(
            "document.svg",
            title=title,
            sheets=list(zip(sheets, tops, strict=False)),
            total=total,
            heading=_HEADING,
            width=max([640, *(sheet.width for sheet in sheets)]),
            height=tops[-1] + 8,
        )
    )
