"""The `init` command."""

import shlex
from pathlib import Path

import click

from hiphops_nc.cli.options import search_option
from hiphops_nc.formats.yaml.starter import init


@click.command("init")
@click.argument("directory", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--from",
    "diagram",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="List the blocks of this Simulink or AADL model, for their failure logic to be added.",
)
@click.option(
    "--root", metavar="NAME", help="With an AADL file or folder, the system's implementation."
)
@search_option
def command(
    directory: Path, diagram: Path | None, root: str | None, search: tuple[str, ...]
) -> None:
    """Start a model.

    Writes a small commented model.yaml into DIRECTORY, or into the current folder. It never
    replaces a file.
    """
    path = click.format_filename(init(directory, architecture=diagram, root=root, search=search))
    step = "add the failure logic, and hiphops-nc check" if diagram else "hiphops-nc analyse"
    click.echo(f"Wrote {path}. Next: {step} {shlex.quote(path)}")
