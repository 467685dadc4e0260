"""A model with the rows of tables in place of its own data."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hiphops_nc.elaboration.diagnostic_log import DiagnosticLog
from hiphops_nc.elaboration.system import join
from hiphops_nc.elaboration.types import Types
from hiphops_nc.errors import Diagnostic, ModelError, refusal
from hiphops_nc.formats.files.sources import source_of
from hiphops_nc.formats.tables.dependence import lost_dependence
from hiphops_nc.formats.tables.reader import WEIBULL, Row, read_table
from hiphops_nc.formats.xml_models import with_source_rows
from hiphops_nc.messages import suggestion
from hiphops_nc.model.definitions import Component, Malfunction, Model
from hiphops_nc.model.expressions import split_path
from hiphops_nc.model.located_text import Text
from hiphops_nc.model.overrides import override

_FIELDS = {"event": "malfunctions", "parameter": "parameters"}
_NO_PART_OF_THE_LAW = {"safe", "failure", "revealed", "asil", "dal", "effort"}
# The rows for one component or type, by their subject and their name inside it.
_Rows = dict[tuple[str, str], Row]


def with_tables(model: Model, files: Sequence[tuple[str, bytes]], kept: Collection[str]) -> Model:
    """The model with these tables applied. The system's parameters in `kept` stay as they are."""
    log = DiagnosticLog()
    notes: list[Diagnostic] = list(model.notes)
    rows: list[Row] = []
    for file, data in files:
        with log.collecting():
            rows += read_table(file, data, notes, log)
    overlay = _Overlay(model)
    for row in rows:
        with log.collecting():
            overlay.add(row)
    log.raise_errors(notes)
    for name in kept:
        overlay.by_path.get("", {}).pop(("parameter", name), None)
        overlay.of_source.pop(("parameter", name), None)
    values = {name: _text(row, "value") for (_, name), row in overlay.of_source.items()}
    try:
        changed = overlay.applied_to(override(model, parameters=values))
    except RecursionError:
        raise refusal("limit", "the model nests too deeply to take a table") from None
    if model.source_parameters:
        named = {name for subject, name in overlay.by_path.get("", {}) if subject == "event"}
        events = changed.system.malfunctions
        changed = with_source_rows(changed, {n: events[n] for n in events if n in named})
    notes += lost_dependence(model, changed)
    sources = *model.sources, *(source_of(*file) for file in files)
    return replace(changed, notes=tuple(notes), sources=sources)


class _Overlay:
    def __init__(self, model: Model) -> None:
        self._model, self._types = model, Types(model.types)
        self._types.check_expansion(model.system)
        self.by_path: dict[str, _Rows] = {}
        self.by_type: dict[str, _Rows] = {}
        self.of_source: _Rows = {}
        self._wholes = {"": self._types.applied(model.system)}
        self._parents: dict[str, str] = {}
        for path in (pending := [""]):
            for name, part in self._wholes[path].components.items():
                pending.append(join(path, name))
                self._wholes[pending[-1]] = self._types.applied(part)
                self._parents[pending[-1]] = path

    def add(self, row: Row) -> None:
        """Find what the row names: a path, or else an entry of a type."""
        if (found := next(self._matches(row), None)) is None:
            known = [
                join(owner, name)
                for owner, whole in (*self._model.types.items(), *self._wholes.items())
                for name in getattr(whole, _FIELDS[row.subject])
            ]
            message = f"the model has no {row.subject} '{row.name}'"
            raise refusal("unknown-name", message, row.name.place, suggestion(row.name, known))
        rows, name, entry = found
        if isinstance(entry, Malfunction) and entry.same_as and "same_as" not in row.values:
            message = f"'{row.name}' is the same event as '{entry.same_as}'"
            raise refusal("bad-table", message, row.name.place, "give that one the data")
        if (earlier := rows.setdefault((row.subject, name), row)) is not row:
            message = f"'{row.name}' already has a row, at {earlier.name.place}"
            raise refusal("repeated-key", message, row.name.place, "keep one")

    def _matches(self, row: Row) -> Iterator[tuple[_Rows, str, object]]:
        text = str(row.name)
        dots = [at for at, letter in enumerate(text) if letter == "."]
        splits = [("", text), *((text[:at], text[at + 1 :]) for at in dots)]
        with suppress(ModelError):
            *owners, last = split_path(text)
            splits.append((".".join(owners), last))
        field, source = _FIELDS[row.subject], self._model.source_parameters
        for owner, name in splits:
            if owner in self._wholes and name in (entries := getattr(self._wholes[owner], field)):
                yield self.by_path.setdefault(owner, {}), name, entries[name]
        for owner, name in splits:
            entries = getattr(self._types.named(owner), field) if owner in self._model.types else {}
            if name in entries:
                yield self.by_type.setdefault(owner, {}), name, entries[name]
        if source and row.subject == "parameter" and text in source.values:
            yield self.of_source, text, None

    def applied_to(self, model: Model) -> Model:
        """The rows of types first, so that those of paths win."""
        if self.by_type:
            types = {name: self._by_type(part, name) for name, part in model.types.items()}
            model = replace(model, types=types, system=self._by_type(model.system))
        reached = set(self.by_path)
        for path in self.by_path:
            while path:
                reached.add(path := self._parents[path])
        return replace(model, system=self._by_path(model.system, "", reached, Types(model.types)))

    def _by_type(self, written: Component, own_name: str | None = None) -> Component:
        """A type takes its rows, and so does whatever replaces their entries further down."""
        whole, rows = written, {}
        with suppress(ModelError):  # a broken type that nothing uses is for `check` to tell
            whole = self._types.applied(written)
            for base in reversed(list(self._types.lineage(written.type))):
                for (subject, name), row in self.by_type.get(base, {}).items():
                    if name in getattr(written, _FIELDS[subject]):
                        rows[subject, name] = row
        rows |= self.by_type.get(own_name or "", {})
        return replace(
            _with_rows(written, whole, rows),
            components={name: self._by_type(part) for name, part in written.components.items()},
            alternatives={name: self._by_type(part) for name, part in written.alternatives.items()},
        )

    def _by_path(self, written: Component, path: str, reached: set[str], types: Types) -> Component:
        whole = types.applied(written)
        inner = {
            name: self._by_path(part, join(path, name), reached, types)
            for name, part in whole.components.items()
            if join(path, name) in reached
        }
        changed = _with_rows(written, whole, self.by_path.get(path, {}))
        return replace(changed, components={**written.components, **inner})


def _with_rows(written: Component, whole: Component, rows: _Rows) -> Component:
    malfunctions, parameters = dict(written.malfunctions), dict(written.parameters)
    for (subject, name), row in rows.items():
        if subject == "parameter":
            parameters[Text(name, row.name.place)] = _text(row, "value")
        else:
            # The key gives the event its place, which is now the row's.
            malfunctions.pop(name, None)
            malfunctions[Text(name, row.name.place)] = _data(row, whole.malfunctions[name])
    return replace(written, malfunctions=malfunctions, parameters=parameters) if rows else written


def _text(row: Row, key: str) -> str:
    value = row.values[key]
    assert isinstance(value, str)
    return value


def _data(row: Row, old: Malfunction) -> Malfunction:
    """What is no part of the law stays, unless the table has a column for it."""
    kept = {"description", *(_NO_PART_OF_THE_LAW - row.columns)}
    values: dict[str, Any] = {key: getattr(old, key) for key in kept} | dict(row.values)
    weibull: Mapping[str, str] = {key: values.pop(key) for key in WEIBULL if key in values}
    return Malfunction(**values, weibull=weibull or None)
