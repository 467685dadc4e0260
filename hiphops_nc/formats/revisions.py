"""Models as they were in a git revision, with their libraries from the same revision."""

import os
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hiphops_nc.errors import Diagnostic, ModelError, refusal
from hiphops_nc.formats.loading import load
from hiphops_nc.model.definitions import Model, Quantity


def load_version(
    version: str | os.PathLike[str],
    *,
    mission_time: Quantity | None = None,
    parameters: Mapping[str, Quantity] | None = None,
) -> Model:
    """Load a file, or `REV:path` from the git repository that holds the current folder.

    As in git, `path` starts at the top of the repository unless it begins with `./` or `../`.
    """
    text = os.fspath(version)
    name, colon, path = text.partition(":")
    if not colon or os.path.lexists(text) or os.path.isabs(text):
        return load(text, mission_time=mission_time, parameters=parameters)
    revision = _Revision.named(name, text)
    file = revision.locate(path)
    try:
        return load(file, mission_time=mission_time, parameters=parameters, read=revision.read)
    except ModelError as error:
        raise in_version(error, text) from None


def in_version(error: ModelError, version: str) -> ModelError:
    """The same error, saying which of several versions it is about."""

    def marked(diagnostic: Diagnostic) -> Diagnostic:
        if diagnostic.place and diagnostic.place.file == version:
            return diagnostic
        return replace(diagnostic, message=f"{diagnostic.message} (in {version})")

    return ModelError(map(marked, error.errors), error.warnings)


@dataclass(frozen=True)
class _Revision:
    top: Path
    tree: str

    @classmethod
    def named(cls, name: str, version: str) -> "_Revision":
        top = _git("rev-parse", "--show-toplevel")
        if top.returncode:
            reason = os.fsdecode(top.stderr).strip().partition("\n")[0]
            message = f"there is no file {version!r}, and git cannot read it either: {reason}"
            raise refusal("no-repository", message, hint="use REV:path inside a git repository")
        tree = _git("rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{tree}}")
        if tree.returncode:
            hint = "write it as in HEAD:model.yaml; a shallow clone may need `git fetch` first"
            raise refusal("unknown-revision", f"git has no revision {name!r}", hint=hint)
        return cls(Path(os.fsdecode(top.stdout.rstrip(b"\r\n"))), tree.stdout.decode().strip())

    def locate(self, path: str) -> Path:
        """The file from the current folder, which is also tried where the top has no such file."""
        if path.startswith(("./", "../")) or self._blob(path) is None:
            return Path(path)
        return Path(os.path.relpath(self.top / path))

    def read(self, path: Path) -> bytes:
        """A file's bytes in this revision."""
        inside = Path(os.path.relpath(os.path.abspath(path), self.top))
        if inside.parts[:1] == ("..",):
            raise OSError("it is outside the repository, so the revision does not hold it")
        data = self._blob(inside.as_posix())
        if data is None:
            raise OSError("the revision has no such file")
        return data

    def _blob(self, path: str) -> bytes | None:
        request = os.fsencode(f"{self.tree}:{path}\n")
        answer = _git("cat-file", "--batch", "--follow-symlinks", request=request)
        header, _, data = answer.stdout.partition(b"\n")
        return data[:-1] if header.split()[1:2] == [b"blob"] and "\n" not in path else None


def _git(*arguments: str, request: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(["git", *arguments], input=request, capture_output=True, check=False)
    except OSError as error:
        message = f"REV:path needs git, which could not be run: {error.strerror}"
        raise refusal("no-git", message, hint="install git, or compare two files") from None
