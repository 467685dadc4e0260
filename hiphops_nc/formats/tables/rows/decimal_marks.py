"""Decimal points, decimal commas and separators of thousands."""

import re
from collections.abc import Iterable

from hiphops_nc.formats.tables.rows.headings import NUMBER
from hiphops_nc.formats.tables.sheets.cells import Cell

MAY_BE_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}")
_OTHER = {".": ",", ",": "."}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that these cells show to be decimal ones.

    >>> decimal_marks(["0,5", "8.760", "1.000.000"])
    {','}
    """
    found = set()
    for text in texts:
        number = NUMBER.match(text)
        if not number or MAY_BE_THOUSANDS.fullmatch(number[0]) or _DATE.fullmatch(text):
            continue
        if marks := re.findall("[.,](?=[0-9])", number[0]):
            found.add(marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]])
    return found


def with_decimal_point(cell: Cell, decimal: set[str]) -> str:
    """The text of a cell in a table whose decimal marks are these."""
    if cell.stored.is_number:
        return cell.text
    if _DATE.fullmatch(cell.text):
        raise cell.refuse("looks like a date, or has separators of thousands")
    if not (match := NUMBER.match(cell.text)):
        return cell.text
    number, marks = match[0], re.findall("[.,]", match[0])
    if re.match("[ '’][0-9]{3}", cell.text[match.end() :]):
        raise cell.refuse("has a separator of thousands", "write it with none")
    if len(marks) > 1 or (MAY_BE_THOUSANDS.fullmatch(number) and decimal != set(marks)):
        example = f": {number.replace(marks[0], '')} or {number}0" if len(marks) == 1 else ""
        hint = f"write it with no separator of thousands, or with one more decimal{example}"
        raise cell.refuse("may have a separator of thousands", hint)
    return number.replace(",", ".") + cell.text[match.end() :]
