"""The YAML that a diagram's failure logic is then written into."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hiphops_nc.elaboration.system import join
from hiphops_nc.formats.architecture.structure import Structure, read_structure
from hiphops_nc.formats.files.decoding import read_bytes
from hiphops_nc.formats.files.sources import files_below, real_path
from hiphops_nc.messages import printable
from hiphops_nc.model.definitions import Component
from hiphops_nc.model.expressions import quote

_HEAD = """\
# The blocks and wires come from the diagram. Under each block, say how it fails:
#
#   Name:
#     malfunctions: {stuck: {rate: 1e-6}}
#     deviations: {O-output: stuck OR O-input}
#
# or give it a type, with the type's ports mapped to the block's by name or number:
#
#   Name: {type: Sensor, ports: {in: 1, out: 1}}
#
# A block with nothing under it never fails, and passes on every deviation.
# yaml-language-server: $schema=schema.json
"""
_PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)\Z)(?:[^\W\d]|\.\./)[\w ./-]*(?<! )")


def skeleton(diagram: Path, root: str | None, folder: Path, search: Sequence[str] = ()) -> str:
    """A model for `folder` that lists the diagram's blocks, each with its ports in a comment."""
    structure = read_structure(diagram, root, read_bytes, files_below, search=search)
    path = _from(folder, diagram.parent) / diagram.name
    source = _scalar(path.as_posix())
    if root:
        source = f"{{file: {source}, root: {_scalar(root)}}}"
    elif search:
        folders = ", ".join(_scalar(_from(folder, Path(each)).as_posix()) for each in search)
        source = f"{{file: {source}, search: [{folders}]}}"
    lines = [
        _HEAD,
        f"name: {_scalar(printable(diagram.stem or path.name))}",
        f"architecture: {source}",
        "libraries: [signals]",
        "",
        *_components(structure),
        "",
        "hazards:",
        f"  # No output: {_scalar(_example_hazard(structure.system))}",
    ]
    return "\n".join(lines) + "\n"


def _from(folder: Path, other: Path) -> Path:
    try:
        return Path(os.path.relpath(real_path(other), real_path(folder)))
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return other.absolute()


def _components(structure: Structure) -> list[str]:
    def listed(owner: Component, path: str, depth: int) -> list[tuple[str, str, Component, int]]:
        blocks = reversed(list(owner.components.items()))
        # To YAML, the key << is a merge.
        kept = (
            pair for pair in blocks if pair[1].type not in structure.routing and pair[0] != "<<"
        )
        return [(name, join(path, name), each, depth) for name, each in kept]

    guessed = defaultdict(list)
    for guess in structure.guesses:
        guessed[guess.path].append(f"{guess.code}: {guess.about}")
    lines = ["components:"]
    pending = listed(structure.system, "", 1)
    while pending:
        name, path, block, depth = pending.pop()
        sides = (("in", block.inputs), ("out", block.outputs))
        about = [block.type, *(f"{side}: {', '.join(ports)}" for side, ports in sides if ports)]
        comment = printable("; ".join(filter(None, [*about, *guessed[path]])))
        lines.append(f"{'  ' * depth}{_scalar(name)}:{comment and ' # '}{comment}")
        if inner := listed(block, path, depth + 2):
            lines.append(f"{'  ' * (depth + 1)}components:")
            pending += inner
    return lines


def _example_hazard(system: Component) -> str:
    ports = [quote(port) for port in system.outputs]
    for name, block in system.components.items():
        ports += [f"{quote(name)}.{quote(port)}" for port in block.outputs]
    return f"O-{ports[0] if ports else 'Block.output'}"


def _scalar(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=not text.isprintable())
