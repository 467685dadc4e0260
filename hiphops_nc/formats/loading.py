"""Files to a model, whatever their format."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from hiphops_nc.errors import Diagnostic, ModelError, Place, refusal
from hiphops_nc.formats.aadl.recognition import AadlOptions, is_aadl
from hiphops_nc.formats.files.decoding import marked_encoding, read_bytes
from hiphops_nc.formats.files.sources import (
    Below,
    Paths,
    Read,
    Resolve,
    content_of,
    files_below,
    path_texts,
    real_path,
    source_of,
)
from hiphops_nc.formats.simulink.recognition import is_simulink, refuse_search
from hiphops_nc.formats.tables.options import Columns, Table, TableOptions
from hiphops_nc.model.definitions import Model, Quantity
from hiphops_nc.model.overrides import override

Tables = Sequence[str | os.PathLike[str]] | str | os.PathLike[str]

_GALILEO_START = re.compile(rb'(?:\s|//[^\n]*\n)*toplevel[ \t]+["\w]')
_XML_START = re.compile(r"\s*<[?!\w]")


def load(
    *paths: str | os.PathLike[str],
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    read: Read | None = None,
    data: Tables = (),
    columns: Columns | None = None,
    skip_unmatched: bool = False,
    aadl: AadlOptions | None = None,
    search: Paths = (),
) -> Model:
    """Read a YAML, HiP-HOPS, Galileo or Simulink model, Open-PSA files, or AADL files and folders.

    `mission_time`, `parameters` and the tables of `data` replace the model's own values. `read`
    stands in for the file system, but for shipped libraries. `search` has folders of Simulink
    libraries. `columns` and `skip_unmatched` say how to read the tables of `data`, or the model's
    own if there are none. Raises `ModelError`.
    """
    read, options = read or read_bytes, TableOptions(columns or {}, skip_unmatched)
    own = TableOptions() if data else options
    model = _load(paths, read, real_path, mission_time, parameters, aadl, files_below, search, own)
    return _with_data(model, data, options, read, parameters)


def _with_data(
    model: Model,
    data: Tables,
    options: TableOptions,
    read: Read,
    parameters: Mapping[str, Quantity] | None,
) -> Model:
    paths = [data] if isinstance(data, str | os.PathLike) else data
    tables = [Table(os.fspath(path), content_of(Path(path), read)) for path in paths]
    if options and not tables and all(source.skipped_rows is None for source in model.sources):
        message = "--column and --skip-unmatched are for tables, and there is none"
        raise refusal("usage", message, hint="add --data FILE")
    return _with_tables(model, tables, options, parameters)


def _with_tables(
    model: Model,
    tables: Sequence[Table],
    options: TableOptions,
    parameters: Mapping[str, Quantity] | None,
) -> Model:
    if not tables:
        return model
    from hiphops_nc.formats.tables.overlay import with_tables

    return with_tables(model, tables, options, kept=parameters or ())


def _load(
    paths: Sequence[str | os.PathLike[str]],
    read: Read,
    resolve: Resolve,
    mission_time: Quantity | None,
    parameters: Mapping[str, Quantity] | None,
    aadl: AadlOptions | None,
    below: Below,
    search: Paths,
    of_own_tables: TableOptions,
) -> Model:
    """The same, from files whose symbolic links `resolve` follows."""
    if not paths:
        raise refusal("usage", "no model file was given")
    folders = [Path(path) for path in paths if next(iter(below(Path(path))), None)]
    files = [(os.fspath(p), content_of(Path(p), read)) for p in paths if Path(p) not in folders]
    searched = path_texts(search)
    if all(is_aadl(*file) for file in files):
        from hiphops_nc.formats.aadl.reader import files_near, read_aadl

        refuse_search(searched)
        model = read_aadl(files, files_near(files, folders, read, below), aadl or AadlOptions())
        return override(model, mission_time=mission_time, parameters=parameters)
    if folders or (aadl and (aadl.root or aadl.exclusive_or or aadl.poisson_rates)):
        message = "a folder, --root, --exclusive-or and --poisson-rates are for AADL models only"
        raise refusal("usage", message)
    if simulink := [file for file, content in files if is_simulink(file, content)]:
        if len(files) > 1:
            message = "a Simulink model is one file, and several were given"
            raise refusal(
                "usage", message, Place(simulink[0]), "give the folders of linked files to --search"
            )
        from hiphops_nc.formats.simulink.reader import read_simulink

        model = read_simulink(*files[0], read, below, searched)
        return override(model, mission_time=mission_time, parameters=parameters)
    if galileo := [file for file, content in files if _is_galileo(file, content)]:
        from hiphops_nc.formats.galileo.reader import read_galileo

        if len(files) > 1:
            raise refusal(
                "usage", "a Galileo tree is one file, and several were given", Place(galileo[0])
            )
        refuse_search(searched)
        return override(read_galileo(*files[0]), mission_time=mission_time, parameters=parameters)
    yaml_files = [file for file, data in files if not _is_xml_or_zip(data)]
    if not yaml_files:
        from hiphops_nc.formats.xml_models import read_xml_models

        refuse_search(searched)
        model = read_xml_models(files, mission_time=mission_time, parameters=parameters or {})
        return replace(model, sources=tuple(source_of(*file) for file in files))
    if len(files) > 1:
        message = "a YAML model is one file, and several were given"
        hint = "name other YAML files under `libraries`; only Open-PSA files are read together"
        raise refusal("usage", message, Place(yaml_files[0]), hint)
    from hiphops_nc.formats.yaml.libraries import YamlFiles

    reader = YamlFiles(read, resolve, below, searched)
    model = override(reader.model(*files[0]), mission_time=mission_time, parameters=parameters)
    return _with_tables(model, reader.tables, of_own_tables, parameters)


def _is_galileo(file: str, data: bytes) -> bool:
    return file.lower().endswith(".dft") or bool(_GALILEO_START.match(data))


def _is_xml_or_zip(data: bytes) -> bool:
    encoding, start = marked_encoding(data)
    head = data[start : start + 4096].decode(encoding or "utf-8", "ignore")
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or bool(_XML_START.match(head))


def load_version(
    version: str | os.PathLike[str],
    *,
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
    data: Tables = (),
    columns: Columns | None = None,
    skip_unmatched: bool = False,
    aadl: AadlOptions | None = None,
    search: Paths = (),
) -> Model:
    """Load a file, or `REV:path` from the git repository that holds the current folder.

    As in git, `path` starts at the top of the repository unless it begins with `./` or `../`.
    The tables of `data` come from the revision too.
    """
    from hiphops_nc.formats.files.git import REVISION_AND_PATH, Revision

    text = os.fspath(version)
    named = REVISION_AND_PATH.fullmatch(text)
    if not named or os.path.lexists(text) or os.path.isabs(text):
        return load(
            text,
            mission_time=mission_time,
            parameters=parameters,
            data=data,
            columns=columns,
            skip_unmatched=skip_unmatched,
            aadl=aadl,
            search=search,
        )
    revision = Revision.named(named[1], text)
    file, options = revision.locate(named[2]), TableOptions(columns or {}, skip_unmatched)
    try:
        model = _load(
            [file],
            revision.read,
            revision.resolve,
            mission_time,
            parameters,
            aadl,
            revision.below,
            search,
            TableOptions() if data else options,
        )
        model = _with_data(model, data, options, revision.read, parameters)
    except ModelError as error:
        raise in_version(error, text) from None
    return replace(model, notes=(*revision.notes, *model.notes))


def in_version(error: ModelError, version: str) -> ModelError:
    """The same error, saying which of several versions it is about."""

    def marked(diagnostic: Diagnostic) -> Diagnostic:
        if diagnostic.place and diagnostic.place.file == version:
            return diagnostic
        return replace(diagnostic, message=f"{diagnostic.message} (in {version})")

    return ModelError(map(marked, error.errors), error.warnings)
