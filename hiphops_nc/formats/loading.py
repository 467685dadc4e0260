"""Files to a model, whatever their format."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from hiphops_nc.errors import Diagnostic, ModelError, Place, refusal
from hiphops_nc.formats.decoding import decode, marked_encoding, read_bytes
from hiphops_nc.formats.library import shipped_library
from hiphops_nc.formats.limits import MAX_LIBRARIES
from hiphops_nc.formats.yaml_reader import read_yaml
from hiphops_nc.model.definitions import Component, Model, Quantity, SourceFile
from hiphops_nc.model.text import Text, place_of

Read = Callable[[Path], bytes]

_XML_START = re.compile(r"\s*<[?!\w]")
_PATH = re.compile(r"[/\\.]")


def load(
    *paths: str | os.PathLike[str],
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    read: Read | None = None,
) -> Model:
    """Read a YAML model, a HiP-HOPS model, or one or more Open-PSA files.

    `mission_time` and `parameters` replace the model's own. `read` stands in for the file system,
    for the model and the libraries that it names by path. Raises `ModelError`.
    """
    if not paths:
        raise refusal("usage", "no model file was given")
    read = read or read_bytes
    files = [(os.fspath(path), _content(Path(path), read)) for path in paths]
    yaml_files = [file for file, data in files if not _is_xml_or_zip(data)]
    if not yaml_files:
        from hiphops_nc.formats.xml_models import read_xml_models

        model = read_xml_models(files, mission_time=_hours(mission_time), parameters=parameters)
        model = replace(model, sources=tuple(_source(*file) for file in files))
        parameters = None
    elif len(files) == 1:
        model = _YamlFiles(read).model(*files[0])
    else:
        message = "a YAML model is one file, and several were given"
        hint = "name other YAML files under `libraries`; only Open-PSA files are read together"
        raise refusal("usage", message, Place(yaml_files[0]), hint)
    if mission_time is None and not parameters:
        return model
    from hiphops_nc.model.overrides import override

    return override(model, mission_time=mission_time, parameters=parameters)


def _hours(time: Quantity | None) -> float | None:
    from hiphops_nc.model.quantities import parse_quantity

    return parse_quantity(time, "time") if isinstance(time, str) else time


def _source(file: str, data: bytes) -> SourceFile:
    return SourceFile(file, hashlib.sha256(data).hexdigest())


def _is_xml_or_zip(data: bytes) -> bool:
    encoding, start = marked_encoding(data)
    head = data[start : start + 4096].decode(encoding or "utf-8", "ignore")
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or bool(_XML_START.match(head))


def _content(path: Path, read: Read, named_at: Place | None = None) -> bytes:
    try:
        return read(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        hint = _nearest_file(path) if isinstance(error, FileNotFoundError) else None
        if named_at and not hint:
            hint = "a library's path is relative to the file that names it"
        raise refusal("unreadable", f"cannot read {path}: {reason}", named_at, hint) from None


def _nearest_file(path: Path) -> str | None:
    try:
        names = [name for name in os.listdir(path.parent) if name != path.name]
    except OSError:
        return None
    near = get_close_matches(path.name, names, 1, 0.75)
    return f"did you mean {path.with_name(near[0])}?" if near else None


class _YamlFiles:
    """A model's file and the libraries that it leads to, each read once."""

    def __init__(self, read: Read) -> None:
        self.read = read
        self.errors: list[Diagnostic] = []
        self.sources: dict[str, SourceFile] = {}
        self.types: dict[str, Component] = {}
        self.type_places: dict[str, Place | None] = {}
        self.waiting: list[Text] = []

    def model(self, file: str, data: bytes) -> Model:
        model = self._take(file, data, as_library=False)
        # The list grows as it is read.
        for name in self.waiting:
            try:
                self._take_library(name)
            except ModelError as error:
                self.errors += error.errors
        if self.errors:
            raise ModelError(_in_file_order(self.errors))
        return replace(model, types=self.types, sources=tuple(self.sources.values()))

    def _take_library(self, name: Text) -> None:
        read = self.read
        if _PATH.search(name):
            written = Path(name.place.file).parent / name.replace("\\", "/")
            path = _tidied(written)
        else:
            path, read = shipped_library(name), read_bytes
        if _identity(path) in self.sources:
            return
        if len(self.sources) > MAX_LIBRARIES:
            message = f"the model uses more than the limit of {MAX_LIBRARIES:,} libraries"
            raise refusal("limit", message, name.place, "join some of them")
        self._take(str(path), _content(path, read, name.place), as_library=True)

    def _take(self, file: str, data: bytes, *, as_library: bool) -> Model:
        self.sources[_identity(Path(file))] = _source(file, data)
        document = read_yaml(decode(data, file), file, self.errors, as_library=as_library)
        self.waiting += document.libraries
        for name, component in document.model.types.items():
            if name in self.types:
                first = self.type_places[name]
                message = f"the type '{name}' is defined twice: here and at {first}"
                hint = f"rename one; to change a type, start a new one with `type: {name}`"
                self.errors.append(Diagnostic("repeated-type", message, place_of(name), hint))
            else:
                self.types[name], self.type_places[name] = component, place_of(name)
        return document.model


def _identity(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except ValueError:
        return str(path)


def _tidied(path: Path) -> Path:
    """The path without its `..` steps, unless a symbolic link gives them another meaning."""
    short = Path(os.path.normpath(path))
    return short if _identity(short) == _identity(path) else path


def _in_file_order(errors: Sequence[Diagnostic]) -> list[Diagnostic]:
    def position(error: Diagnostic) -> tuple[str, int, int]:
        place = error.place or Place("")
        return place.file, place.line, place.column

    return sorted(dict.fromkeys(errors), key=position)
