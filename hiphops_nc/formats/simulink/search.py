"""Where the libraries and models that a diagram links to are sought."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from hiphops_nc.errors import Place, refusal
from hiphops_nc.formats.files.sources import Below, real_path
from hiphops_nc.formats.simulink.recognition import SUFFIXES
from hiphops_nc.model.located_text import place_of

_PROJECT = ".prj"
# Simulink's build folder, which holds copies of models.
_BUILT = "slprj"
_Index = dict[str, list[Path]]


class Search:
    """The folders that were given, and the projects and the repository around a model."""

    def __init__(self, model: Path, folders: Sequence[str], below: Below) -> None:
        self.model = model
        self.below = below
        files: list[Path] = []
        for folder in folders:
            if not (inside := list(below(Path(folder)))):
                message = f"cannot search {folder}: it is no folder, or holds no files"
                hint = "name the folder of the libraries; a revision holds only its repository's"
                raise refusal("unreadable", message, place_of(folder), hint)
            files += (file for file in inside if _BUILT not in file.relative_to(folder).parts)
        self._given = _by_name(files)

    def find(self, name: str, beside: Path | None, place: Place) -> Path | None:
        """The one file of a name. `beside` is that in the model's own folder, if there is one."""
        found = [*filter(None, [beside]), *self._given.get(name, ())]
        found = found or next((index[name] for index in self._around if name in index), [])
        # As in MATLAB, an .slx hides the .mdl beside it.
        by_folder: dict[str, Path] = {}
        for file in sorted(found, key=lambda file: SUFFIXES.index(file.suffix.lower())):
            by_folder.setdefault(os.path.dirname(real_path(file)), file)
        if len(by_folder) > 1:
            message = (
                f"several files are called '{name}': {', '.join(map(str, by_folder.values()))}"
            )
            hint = "rename one, or give --search with a folder that holds only the right one"
            raise refusal("repeated-name", message, place, hint)
        return next(iter(by_folder.values()), None)

    @cached_property
    def _around(self) -> list[_Index]:
        """The files of each enclosing project, the innermost first, and then of the repository."""
        folder = Path(real_path(self.model.parent))
        outwards = [folder, *folder.parents]
        if top := next((each for each in outwards if os.path.lexists(each / ".git")), None):
            files = list(self.below(top))
            projects = {file.parent for file in files if file.suffix.lower() == _PROJECT}
            roots = [each for each in outwards if each in projects or each == top]
        else:
            roots = [each for each in outwards if _is_project(each)]
            files = list(self.below(roots[-1])) if roots else []
        files = [file for file in files if file.suffix.lower() in SUFFIXES]
        return [_by_name(self._within(root, files)) for root in roots]

    def _within(self, root: Path, files: list[Path]) -> Iterator[Path]:
        """The files below a folder, as relative as the model's own path is."""
        for file in files:
            if file.is_relative_to(root) and _BUILT not in file.relative_to(root).parts:
                shown = file
                # On Windows, no relative path leads to another drive.
                with suppress(ValueError):
                    shown = file if self.model.is_absolute() else Path(os.path.relpath(file))
                yield shown


def _is_project(folder: Path) -> bool:
    try:
        return any(name.lower().endswith(_PROJECT) for name in os.listdir(folder))
    except OSError:
        return False


def _by_name(files: Iterable[Path]) -> _Index:
    index: _Index = defaultdict(list)
    for file in sorted(file for file in files if file.suffix.lower() in SUFFIXES):
        index[file.stem].append(file)
    return index
