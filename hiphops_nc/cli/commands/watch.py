"""The `watch` command."""

from __future__ import annotations

import gc
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hiphops_nc.cli.commands.diff import tolerance_option
from hiphops_nc.cli.console import progress, say, show_diagnostics, show_parts, stdout
from hiphops_nc.cli.options import (
    TOP_IN_TABLES,
    aadl_options,
    analysis_options,
    asks_for_details,
    details_option,
    for_a_summary,
    is_summarised,
    load_model,
    model_options,
    settings_from,
    table_options,
)
from hiphops_nc.cli.outlines import show_outline
from hiphops_nc.errors import HiphopsError, ModelError
from hiphops_nc.messages import some
from hiphops_nc.reports.text.terminal import line

if TYPE_CHECKING:
    from hiphops_nc.studies.analyse.results import Analysis
    from hiphops_nc.studies.watch.updates import Update

# A difference shows no FMEA, so none is worked out unless the report or --only asks for it.
_PARTS_SHOWN = ("probability", "implicants", "causes", "importance")
# At Python's usual pace, each run would spend long on looking through all that is kept for reuse.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@click.command("watch")
@model_options
@click.option(
    "--report",
    "-o",
    "directory",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write the report here after each good run.",
)
@analysis_options
@details_option
@tolerance_option
def command(directory: Path | None, **options: Any) -> None:
    """Analyse again on each save of the model, its libraries or its tables.

    Prints the difference from the last good run. A broken save shows its errors, and watching goes
    on. Ctrl-C ends it.
    """
    from hiphops_nc.studies.watch.updates import watch

    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    in_tables = settings_from(options, top=TOP_IN_TABLES, only=_PARTS_SHOWN)
    settings = settings_from(options, coherent_approximation=True) if directory else in_tables
    with suppress(HiphopsError):  # the first run shows it
        if not directory and is_summarised(load_model(options), options):
            settings = for_a_summary(settings)
    overrides = {key: options[key] for key in ("mission_time", "parameters", "search")}
    overrides |= table_options(options)
    overrides |= {"aadl": aadl_options(options), "tolerance": options["tolerance"] or 0.0}
    for update in watch(*options["paths"], settings=settings, **overrides):
        _show(update, in_tables.top, asks_for_details(options))
        if directory and update.analysis:
            _write_report(update.analysis, directory)
        say(f"Watching for the next save (that run took {update.seconds:.2f} s). Ctrl-C ends.")


def _show(update: Update, top: int | None, details: bool) -> None:
    from hiphops_nc.reports.text.analysis import analysis_tables
    from hiphops_nc.reports.text.difference import difference_outline

    console = stdout()
    if update.saved:
        saved = some([str(path) for path in update.saved])
        console.print(line(f"\n── {time.strftime('%H:%M:%S')} {saved}\n", "bold"), soft_wrap=True)
    if update.error:
        _show_error(update.error)
    elif update.difference:
        show_diagnostics(update.difference.new.warnings, in_full=details)
        show_outline(difference_outline(update.difference, top))
    elif update.analysis:
        show_diagnostics(update.analysis.warnings, in_full=details)
        show_parts(analysis_tables(update.analysis, details=details))


def _write_report(analysis: Analysis, directory: Path) -> None:
    from hiphops_nc.reports.bundle import report

    try:
        with progress("Writing the report"):
            report(analysis, directory)
    except HiphopsError as error:
        _show_error(error)
    else:
        say(f"Wrote {directory / 'index.html'}")


def _show_error(error: HiphopsError) -> None:
    if isinstance(error, ModelError):
        show_diagnostics(error.warnings, error.errors)
    else:
        say(f"error: {error}")
