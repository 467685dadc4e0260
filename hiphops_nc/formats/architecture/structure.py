"""The blocks and wires of a diagram, whichever tool drew it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hiphops_nc.errors import Diagnostic, ModelError, Place, refusal
from hiphops_nc.formats.aadl.recognition import is_aadl
from hiphops_nc.formats.files.sources import Below, Read, content_of, source_of
from hiphops_nc.formats.simulink.guesses import Guess
from hiphops_nc.formats.simulink.recognition import is_simulink, refuse_search
from hiphops_nc.model.definitions import Component, SourceFile
from hiphops_nc.model.located_text import place_of


@dataclass(frozen=True)
class Structure:
    """Components with ports and connections alone. Each one's `type` is its kind of block.

    The kinds in `routing` are meant to pass everything on. With `has_types`, it was the author
    who named the kinds.
    """

    system: Component
    sources: Sequence[SourceFile]
    notes: Sequence[Diagnostic]
    routing: frozenset[str] = frozenset()
    has_types: bool = False
    guesses: Sequence[Guess] = ()


def read_structure(
    path: Path,
    root: str | None,
    read: Read,
    below: Below,
    named_at: Place | None = None,
    search: Sequence[str] = (),
) -> Structure:
    """The structure of a Simulink file, or of `root` in an AADL file or folder."""
    is_folder = any(below(path))
    file, data = str(path), b"" if is_folder else content_of(path, read, named_at)
    notes: list[Diagnostic] = []
    try:
        if is_simulink(file, data):
            if root is not None:
                message = "a Simulink model has one top level, so it takes no root"
                raise refusal("usage", message, place_of(root), "remove it; it is for AADL")
            from hiphops_nc.formats.simulink.reader import ROUTING, read_blocks

            system, sources, guesses = read_blocks(file, data, read, below, search, notes)
            return Structure(system, sources, notes, ROUTING, guesses=guesses)
        refuse_search(search)
        if is_folder and root is None:
            hint = "give `root` beside `file`, or --root to `init`"
            raise refusal("usage", "a folder of AADL files needs a root", named_at, hint)
        if is_folder or is_aadl(file, data):
            from hiphops_nc.formats.aadl.architecture import read_architecture
            from hiphops_nc.formats.aadl.reader import files_near

            given = [] if is_folder else [(file, data)]
            nearby = files_near(given, [path] if is_folder else [], read, below)
            # The root is sought in the first file first. For a folder that one is empty.
            system = read_architecture([(file, data), *nearby], root, notes)
            sources = [source_of(*each) for each in (*given, *nearby)]
            return Structure(system, sources, notes, has_types=True)
    except ModelError as error:
        errors = map(_in_our_words, error.errors)
        raise ModelError(errors, [*notes, *error.warnings]) from None
    message = f"{file} is neither a Simulink nor an AADL model"
    raise refusal("not-a-model", message, named_at, "name a .slx, .mdl or .aadl file")


def _in_our_words(error: Diagnostic) -> Diagnostic:
    """The AADL reader's hints speak of the command line."""
    hint = error.hint and error.hint.replace("(--root)", "(`root`, or --root of `init`)")
    hint = hint and hint.replace("that file or its folder as a MODEL too", "a folder that has it")
    return replace(error, hint=hint)
