"""A first model, for a new user to edit."""

from os import PathLike
from pathlib import Path

from hiphops_nc.errors import refusal
from hiphops_nc.formats.files.sources import Paths, path_texts
from hiphops_nc.formats.simulink.recognition import refuse_search

_STARTER = """\
# A small model to start from. Its rates are made up: replace them with your own.
#
#   hiphops-nc analyse model.yaml     what causes each hazard, and how likely it is
#   hiphops-nc library                the stock types; add a name to see one in full
#   hiphops-nc schema > schema.json   then an editor can complete keys, by the next line
# yaml-language-server: $schema=schema.json

name: Water supply
mission_time: 1 year
libraries: [electrical, fluid]

types:
  # A stock type with your data. A rate that you leave out is unknown, never zero.
  WaterPump:
    type: Pump
    parameters: {failed_rate: 5e-5, worn_rate: 2e-6, repair_rate: 0.05} # per hour

components:
  Mains:
    type: PowerSource
    parameters: {failed_rate: 0.5 /year, unsteady_rate: 1e-7, repair_rate: 0.5}
  Tank:
    type: Tank
    parameters: {empty_rate: 1e-6, contaminated_rate: 1e-7, repair_rate: 0.02}
  Pump1: {type: WaterPump}
  Pump2: {type: WaterPump}

  # A component of your own. O, C and V are omission, commission and a wrong value.
  Outlet:
    inputs: [in]
    outputs: [out]
    malfunctions:
      blocked: {rate: 2e-7, mttr: 12 h}
    deviations:
      O-out: blocked OR ALL(O-in) # either pump is enough
      V-out: V-in AND NOT O-out # a flow can only be wrong if there is one
    ignores: [C-in] # an unwanted flow does no harm here

connections:
  - Mains.out -> Pump1.power, Pump2.power
  - Tank.out -> Pump1.in, Pump2.in
  - Pump1.out, Pump2.out -> Outlet.in

hazards:
  No water: O-Outlet.out
  Poor flow: V-Outlet.out
"""


def init(
    directory: str | PathLike[str] = ".",
    *,
    architecture: str | PathLike[str] | None = None,
    root: str | None = None,
    search: Paths = (),
) -> Path:
    """Write `model.yaml` into `directory`, which is made if need be, and return its path.

    With `architecture`, a Simulink or AADL file, it lists that diagram's blocks; `root` names the
    AADL system, and `search` the folders of Simulink libraries.
    Raises `ModelError` if `model.yaml` exists or cannot be written.
    """
    text = _STARTER
    if architecture is not None:
        from hiphops_nc.formats.architecture.skeleton import skeleton

        text = skeleton(Path(architecture), root, Path(directory), path_texts(search))
    elif root is not None:
        raise refusal("usage", "a root names the system of an AADL file, and no file was given")
    else:
        refuse_search(path_texts(search))
    path = Path(directory) / "model.yaml"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _write_new(path, text)
    except OSError as error:
        if isinstance(error, FileExistsError) and path.parent.is_dir():
            message = f"{path} exists already, and was left as it is"
        elif isinstance(error, FileExistsError):
            message = f"{path.parent} is not a folder"
        else:
            message = f"cannot write {path}: {error.strerror}"
        raise refusal("cannot-write", message, hint="name another folder") from error
    return path


def _write_new(path: Path, text: str) -> None:
    file = path.open("x", encoding="utf-8", newline="\n")
    try:
        with file:
            file.write(text)
    except OSError:
        # Half a model would block the next attempt.
        path.unlink()
        raise
