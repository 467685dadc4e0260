"""The cells of a table, whatever file they came from."""

import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from hiphops_nc.errors import ModelError, Place, refusal
from hiphops_nc.formats.files.decoding import as_seen

# What keeps a spreadsheet from running a cell, and is no part of its text.
_GUARD = re.compile(r"^'(?=\s*[-=+@])")


class Stored(NamedTuple):
    """What a workbook knows of a cell beyond its text.

    A `problem` keeps it from being read. `labels` are the words that its format shows by a number.
    """

    is_number: bool = False
    problem: str | None = None
    labels: tuple[str, ...] = ()


TEXT = Stored()


class Cell(NamedTuple):
    """One cell, which may be empty."""

    text: str
    place: Place
    stored: Stored = TEXT

    def refuse(self, problem: str, hint: str | None = None) -> ModelError:
        """The error at this cell."""
        shown = " ".join(self.text[:60].split())
        return refusal("bad-table", f"the cell '{shown}' {problem}", self.place, hint)


class Line(NamedTuple):
    """The filled cells of a row, by their column from 0. In text, `width` counts empty ones too."""

    number: int
    texts: dict[int, str]
    stored: Mapping[int, Stored] = MappingProxyType({})
    width: int = 0


class Sheet(NamedTuple):
    """The lines that hold anything. `separator` is None in a workbook, whose sheets have names."""

    file: str
    lines: Sequence[Line]
    separator: str | None = None
    name: str = ""

    def cell(self, line: Line, column: int) -> Cell:
        """A cell with its place. Most cells of a large table never need one."""
        place = Place(self.file, line.number, column + 1)
        return Cell(line.texts.get(column, ""), place, line.stored.get(column, TEXT))


def tidied(text: str) -> str:
    """A cell's text as it is seen."""
    text = as_seen(text).strip()
    return _GUARD.sub("", text) if text.startswith("'") else text


def too_large(file: str, limit: int, what: str) -> ModelError:
    """The error for a table past a limit."""
    message = f"the table has more than the limit of {limit:,} {what}"
    return refusal("limit", message, Place(file), "delete what the model does not need")
