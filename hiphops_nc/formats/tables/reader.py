"""A table's rows as failure data and values of parameters."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import takewhile
from typing import NamedTuple

from hiphops_nc.elaboration.diagnostic_log import DiagnosticLog
from hiphops_nc.elaboration.events.failure_data import KINDS
from hiphops_nc.errors import Diagnostic, ModelError, Place, refusal
from hiphops_nc.formats.tables.cells import Cell, Sheet
from hiphops_nc.formats.tables.sheets import sheets_of
from hiphops_nc.messages import some
from hiphops_nc.model.definitions import Malfunction
from hiphops_nc.model.formulas import ANY_UNIT, amount_of, is_formula
from hiphops_nc.model.located_text import Text
from hiphops_nc.model.quantities import parse_quantity

WEIBULL = ("shape", "scale", "location")
_SUBJECTS = ("event", "parameter")
_PROSE = ("description", "source", "same_as", "asil", "dal")
_TRUTHS = {field.name for field in fields(Malfunction) if field.type == "bool | None"}
_KEYS = {*_SUBJECTS, "value", *WEIBULL, *(f.name for f in fields(Malfunction))} - {"weibull"}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_HEADING = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))?", re.S)
_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][.,]?(?:[eE][-+−]?[0-9]+)?")
_MAY_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}")


@dataclass(frozen=True)
class Row:
    """An event's data by key, or a parameter's `value`. `columns` are all that its table has."""

    subject: str
    name: Text
    values: Mapping[str, Text | bool]
    columns: frozenset[str]


class _Column(NamedTuple):
    key: str
    unit: str


def read_table(file: str, data: bytes, notes: list[Diagnostic], log: DiagnosticLog) -> list[Row]:
    """The rows of one file. Their errors go to `log`, and warnings to `notes`."""
    rows: list[Row] = []
    unknown: dict[str, Place] = {}
    sheets = sheets_of(file, data, _is_header, notes)
    skipped = [sheet for sheet in sheets if not any(map(_is_header, sheet.rows))]
    if len(skipped) == len(sheets):
        hint = "one row must name the columns, such as event, rate [FIT], mttr, or parameter, value"
        raise refusal("bad-table", "the table has no header", Place(file), hint)
    for sheet in sheets:
        if sheet not in skipped:
            rows += _SheetReader(sheet, unknown, log).rows()
        elif any(cell.text for row in sheet.rows for cell in row):
            message = "this sheet has no header with `event` or `parameter`, so it is left out"
            notes.append(Diagnostic("skipped-sheet", message, sheet.place))
    if not rows:
        notes.append(Diagnostic("empty-table", "no row of the table was read", Place(file)))
    if unknown:
        message = f"these columns are not known, and are left out: {some(list(unknown), 20)}"
        hint = f"the columns are {', '.join(sorted(_KEYS))}"
        notes.append(Diagnostic("unknown-column", message, next(iter(unknown.values())), hint))
    return rows


def _heading(text: str) -> _Column:
    match = _HEADING.fullmatch(unicodedata.normalize("NFKC", text))
    assert match is not None
    key = re.sub(r"[\s-]+", "_", match[1].lower()).removeprefix("weibull_")
    return _Column(key, (match[2] or match[3] or "").strip())


def _is_header(row: Sequence[Cell]) -> bool:
    keys = {_heading(cell.text).key for cell in row if len(cell.text) < 100} & _KEYS
    return len(keys) > 1 and not keys.isdisjoint(_SUBJECTS)


class _SheetReader:
    def __init__(self, sheet: Sheet, unknown: dict[str, Place], log: DiagnosticLog) -> None:
        self._sheet, self._unknown, self._log = sheet, unknown, log
        self._columns: dict[int, _Column] = {}
        self._header: Sequence[Cell] = ()
        self._decimal_marks: set[str] = set()

    def rows(self) -> Iterator[Row]:
        """The rows under each header. What stands above the first is a title."""
        body = []
        for at, row in enumerate(self._sheet.rows, 1):
            if _is_header(row):
                self._header, self._columns = row, self._columns_of(row, self._sheet.rows[at:])
            elif self._header and any(cell.text for cell in row):
                body.append((self._header, self._columns, row))
                self._note_decimal_marks(row)
        for self._header, self._columns, row in body:
            with self._log.collecting():
                yield from self._row(row)

    def _columns_of(
        self, header: Sequence[Cell], below: Sequence[Sequence[Cell]]
    ) -> dict[int, _Column]:
        columns: dict[int, _Column] = {}
        for at, cell in enumerate(header):
            key, unit = _heading(cell.text)
            if key not in _KEYS or (key == "failure" and _is_prose(below, at)):
                if cell.text:
                    self._unknown.setdefault(cell.text, cell.place)
            elif any(key == other.key for other in columns.values()):
                raise _refuse(cell, f"repeats the column {key}", "keep one")
            else:
                columns[at] = _Column(key, _unit(cell, key, unit))
        return columns

    def _note_decimal_marks(self, row: Sequence[Cell]) -> None:
        for at, cell in enumerate(row):
            is_quantity = at in self._columns and self._columns[at].key in (*KINDS, "value")
            number = _NUMBER.match(cell.text) if is_quantity and not cell.is_number else None
            if number and not _MAY_BE_THOUSANDS.fullmatch(number[0]):
                self._decimal_marks |= set(number[0]) & set(".,")

    def _row(self, row: Sequence[Cell]) -> Iterator[Row]:
        for at, cell in enumerate(row):
            is_beyond = at >= len(self._header)
            is_split = is_beyond and self._sheet.separator == "," and _has_split_number(row)
            if is_split or (cell.text and (is_beyond or not self._header[at].text)):
                hint = (
                    "name its column, or quote a cell that holds the separator or a decimal comma"
                )
                raise _refuse(cell, "stands under no heading", hint)
        values = {
            column.key: self._value(row[at], column)
            for at, column in self._columns.items()
            if at < len(row) and row[at].text
        }
        subjects = [key for key in _SUBJECTS if key in values]
        place = next(cell.place for cell in row if cell.text)
        if len(subjects) != 1:
            raise refusal("bad-table", "a row names either an event or a parameter", place)
        name = values.pop(subjects[0])
        assert isinstance(name, Text)
        given = values.keys() - {"description", "source"}
        if given != {"value"} if subjects == ["parameter"] else "value" in given:
            message = "a parameter has a `value` alone, and an event has the other columns"
            raise refusal("bad-table", message, name.place)
        yield Row(subjects[0], name, values, frozenset(c.key for c in self._columns.values()))

    def _value(self, cell: Cell, column: _Column) -> Text | bool:
        if cell.problem and column.key not in ("description", "source"):
            raise _refuse(cell, f"cannot be read: {cell.problem}")
        if column.key in (*_SUBJECTS, *_PROSE):
            return Text(cell.text, cell.place)
        if column.key in _TRUTHS:
            if cell.text.lower() not in _TRUTH:
                raise _refuse(cell, "is neither true nor false")
            return _TRUTH[cell.text.lower()]
        text = cell.text if cell.is_number else self._with_decimal_point(cell)
        if column.unit and _NUMBER.fullmatch(text):
            text = f"{text} {column.unit}"
        elif column.unit and text != "unknown" and (is_formula(text) or not _NUMBER.match(text)):
            hint = "give a number, or take the unit out of the heading"
            raise _refuse(cell, f"is no number in {column.unit}", hint)
        return Text(text, cell.place)

    def _with_decimal_point(self, cell: Cell) -> str:
        if _DATE.fullmatch(cell.text):
            raise _refuse(cell, "looks like a date, or has separators of thousands")
        if not (match := _NUMBER.match(cell.text)):
            return cell.text
        number, marks = match[0], [mark for mark in match[0] if mark in ".,"]
        is_unclear = False
        if _MAY_BE_THOUSANDS.fullmatch(number):
            # Where commas separate the cells, a point is the decimal mark.
            usual = {"."} if self._sheet.separator != ";" else set()
            is_unclear = (self._decimal_marks or usual) != set(marks)
        if len(marks) > 1 or is_unclear:
            hint = (
                "write it with no separator of thousands, or with one more decimal: 2500 or 2.5000"
            )
            raise _refuse(cell, "may have a separator of thousands", hint)
        return number.replace(",", ".") + cell.text[match.end() :]


def _is_prose(rows: Sequence[Sequence[Cell]], column: int) -> bool:
    """Whether a column has several words and no truth, as one that describes failures has."""
    body = takewhile(lambda row: not _is_header(row), rows)
    texts = {row[column].text.lower() for row in body if column < len(row)}
    return texts.isdisjoint(_TRUTH) and len(" ".join(texts).split()) > 1


def _has_split_number(row: Sequence[Cell]) -> bool:
    return bool(re.search(r"(^|,)[0-9]+,[0-9]", ",".join(cell.text for cell in row)))


def _unit(cell: Cell, key: str, written: str) -> str:
    """A heading's unit, as it would stand after a number."""
    if written in ("", "-", "1"):
        return ""
    unit = re.sub(r"^1\s*/", "/", re.sub(r"^(\w+?)\^?[-−]1$", r"/\1", written))
    try:
        if key in KINDS:
            parse_quantity(f"1 {unit}", KINDS[key])
        if key in (*KINDS, "value") and amount_of(f"1 {unit}").powers != ANY_UNIT:
            return unit
    except ModelError:
        pass
    raise _refuse(
        cell, f"has a unit that {key} cannot take", "units are as in FIT, /h, h, year or %"
    )


def _refuse(cell: Cell, problem: str, hint: str | None = None) -> ModelError:
    return refusal("bad-table", f"the cell '{cell.text[:60]}' {problem}", cell.place, hint)
