"""Files to a model, whatever their format."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hiphops_nc.errors import Place, refusal
from hiphops_nc.formats.decoding import marked_encoding, read_bytes
from hiphops_nc.formats.sources import Read, content_of, source_of
from hiphops_nc.model.definitions import Model, Quantity

_XML_START = re.compile(r"\s*<[?!\w]")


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
    files = [(os.fspath(path), content_of(Path(path), read)) for path in paths]
    yaml_files = [file for file, data in files if not _is_xml_or_zip(data)]
    if not yaml_files:
        from hiphops_nc.formats.xml_models import read_xml_models

        model = read_xml_models(files, mission_time=_hours(mission_time), parameters=parameters)
        model = replace(model, sources=tuple(source_of(*file) for file in files))
        parameters = None
    elif len(files) == 1:
        from hiphops_nc.formats.yaml_files import YamlFiles

        model = YamlFiles(read).model(*files[0])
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


def _is_xml_or_zip(data: bytes) -> bool:
    encoding, start = marked_encoding(data)
    head = data[start : start + 4096].decode(encoding or "utf-8", "ignore")
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or bool(_XML_START.match(head))
