"""A table that was saved as text, cut at the separator that gives it a header."""

import csv
import io
import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, islice

from hiphops_nc.errors import Diagnostic, Place, refusal
from hiphops_nc.formats.files.decoding import decode
from hiphops_nc.formats.files.limits import (
    MAX_TABLE_CELLS,
    MAX_TABLE_LINES,
    MAX_TABLE_ROWS,
    MAX_TITLE_ROWS,
)
from hiphops_nc.formats.tables.sheets.cells import Line, Sheet, tidied, too_large

_SEPARATORS = ",;\t|"
_FILLED = re.compile(r'[^\s,;|"][^\n]*')
# In characters.
_LONGEST_HEADER, _LONGEST_TITLE = 10_000, 200_000
_MOST_WRAPS = 50


def text_sheet(
    file: str, data: bytes, header_rank: Callable[[Line], int], notes: list[Diagnostic]
) -> Sheet:
    """`header_rank` is 0 for a line that is no header, and higher the surer it is one."""
    text = decode(data, file, notes).removesuffix("\x1a")
    if text.count("\n") > MAX_TABLE_LINES:
        raise too_large(file, MAX_TABLE_LINES, "lines")
    filled = [match.span() for match in islice(_FILLED.finditer(text), MAX_TABLE_ROWS + 1)]
    if len(filled) > MAX_TABLE_ROWS:
        raise too_large(file, MAX_TABLE_ROWS, "rows")
    lengths = accumulate(
        min(end - start, _LONGEST_HEADER) for start, end in filled[:MAX_TITLE_ROWS]
    )
    top = list(
        _numbered(text, filled[: 1 + bisect(list(lengths), _LONGEST_TITLE)][:MAX_TITLE_ROWS])
    )
    cut = {
        each: [_loosely(number, text, start, each) for number, start in top] for each in _SEPARATORS
    }
    ranks = {each: list(map(header_rank, lines)) for each, lines in cut.items()}
    if not (best := max(max(each, default=0) for each in ranks.values())):
        widest = max(_SEPARATORS, key=lambda each: sum(line.width for line in cut[each]))
        return Sheet(file, cut[widest], widest)
    separator = min(
        (each for each in _SEPARATORS if best in ranks[each]), key=lambda s: ranks[s].index(best)
    )
    if text.count(separator) + len(filled) > MAX_TABLE_CELLS and (
        sum(text.count(separator, *span) + 1 for span in filled) > MAX_TABLE_CELLS
    ):
        raise too_large(file, MAX_TABLE_CELLS, "cells")
    # A title need not keep the rules of quoting.
    header = ranks[separator].index(best)
    number, start = top[header]
    body = _strictly(text[start:], file, number, separator)
    return Sheet(
        file, [*(line for line in cut[separator][:header] if line.texts), *body], separator
    )


def _numbered(text: str, spans: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The number and the start of each line that one of these spans lies in."""
    number, before = 1, 0
    for inside, _ in spans:
        start = text.rfind("\n", 0, inside) + 1
        number, before = number + text.count("\n", before, start), start
        yield number, start


def _loosely(number: int, text: str, start: int, separator: str) -> Line:
    """One row, over a few lines if its quotes close there, as a wrapped heading's do."""
    lines = text[start : start + _LONGEST_HEADER].split("\n", _MOST_WRAPS)[:_MOST_WRAPS]
    quotes = accumulate(line.count('"') for line in lines)
    last = next((at for at, count in enumerate(quotes) if count % 2 == 0), 0)
    whole = (f"{line}\n" for line in lines[: last + 1])
    return _line(number, next(csv.reader(whole, delimiter=separator, skipinitialspace=True), []))


def _strictly(text: str, file: str, first_line: int, separator: str) -> Iterator[Line]:
    # Spaces after a closing quote would be an error in the strict reading.
    text = re.sub(rf'" +(?=[{separator}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number = first_line
    try:
        for cells in reader:
            if any(cells) and (line := _line(number, cells)).texts:
                yield line
            number = first_line + reader.line_num
    except csv.Error as error:
        hint = 'close each quote, and double one inside a cell: "6"" pipe"'
        message = f"the quotes of this row cannot be read: {error}"
        raise refusal("bad-table", message, Place(file, number), hint) from None


def _line(number: int, cells: list[str]) -> Line:
    texts = {at: text for at, cell in enumerate(cells) if cell and (text := tidied(cell))}
    return Line(number, texts, width=len(cells))
