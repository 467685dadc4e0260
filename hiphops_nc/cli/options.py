"""Arguments and flags that several commands share."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeVar

import click

from hiphops_nc.errors import ModelError
from hiphops_nc.formats.aadl.recognition import AadlOptions
from hiphops_nc.messages import FEW_HAZARDS
from hiphops_nc.model.definitions import Model
from hiphops_nc.studies.analyse.choice import chosen_hazards, with_offered
from hiphops_nc.studies.analyse.settings import PARTS, Settings

Function = TypeVar("Function", bound=Callable[..., Any])

TOP_IN_TABLES = 20
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_AMOUNT = re.compile(rf"\s*({_NUMBER})\s*([a-z]*)\s*")
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}
_BYTES = {
    prefix + suffix: 1024**power
    for power, prefix in enumerate("kmgt", start=1)
    for suffix in ("", "b", "ib")
} | {"": 1, "b": 1}
_LEAST_MEMORY = 1024**2


def _amount(text: str, units: Mapping[str, int], example: str) -> float:
    found = _AMOUNT.fullmatch(text.lower())
    amount = float(found[1]) * units.get(found[2], 0) if found else 0
    if not 0 < amount < math.inf:
        raise click.BadParameter(f"{text!r} is not an amount above 0, such as {example}")
    return amount


def parse_seconds(
    context: click.Context, option: click.Parameter, text: str | None
) -> float | None:
    return None if text is None else _amount(text, _SECONDS, "90, 10min or 2h")


def parse_size(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    size = int(_amount(text, _BYTES, "500M or 4G"))
    if size < _LEAST_MEMORY:
        raise click.BadParameter(f"{text!r} is less than 1M; give a unit, as in 500M or 4G")
    return size


def parse_share(context: click.Context, option: click.Parameter, text: str | None) -> float | None:
    found = re.fullmatch(rf"\s*({_NUMBER})\s*(%?)\s*", text or "0", re.IGNORECASE)
    if not found or (share := float(found[1]) / (100 if found[2] else 1)) >= 1:
        raise click.BadParameter(f"{text!r} is not a share below 1, such as 1e-3 or 0.1%")
    return None if text is None else share


def parse_top(
    context: click.Context, option: click.Parameter, text: str | None
) -> int | str | None:
    if text is None or text.lower() == "all":
        return text and "all"
    if not re.fullmatch("[0-9]{1,18}", text):
        raise click.BadParameter(f"{text!r} is neither a whole number nor 'all'")
    return int(text)


def parse_parts(
    context: click.Context, option: click.Parameter, texts: Sequence[str]
) -> Sequence[str]:
    parts = [part.strip().lower() for text in texts for part in text.split(",")]
    for part in parts:
        if part not in PARTS:
            raise click.BadParameter(f"{part!r} is not one of {', '.join(PARTS)}")
    return tuple(part for part in PARTS if part in parts or not parts)


def parse_assignments(
    context: click.Context, option: click.Parameter, texts: Sequence[str]
) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise click.BadParameter(f"{text!r} is not NAME=VALUE, such as pump_rate=1e-5")
        if name in values:
            raise click.BadParameter(f"{name!r} is set twice")
        values[name] = value
    return values


def parse_columns(
    context: click.Context, option: click.Parameter, texts: Sequence[str]
) -> dict[str, list[str]]:
    """The headings for each key."""
    columns: dict[str, list[str]] = {}
    for text in texts:
        key, _, heading = (part.strip() for part in text.partition("="))
        if not key or not heading:
            raise click.BadParameter(f"{text!r} is not KEY=HEADING, such as event=Tag")
        columns.setdefault(key.lower(), []).append(heading)
    return columns


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def set_option(example: str = "") -> Callable[[Function], Function]:
    """`--set`, with an example of what it is for in this command."""
    return click.option(
        "--set",
        "parameters",
        metavar="NAME=VALUE",
        multiple=True,
        callback=parse_assignments,
        help=f"Replace a parameter of the system{example and f', such as {example}'}. Repeatable.",
    )


def data_options(what: str) -> Callable[[Function], Function]:
    """`--data`, and how to read its tables."""
    return _together(
        click.option(
            "--data",
            metavar="FILE",
            multiple=True,
            type=click.Path(readable=False),
            help=f"Take {what} from a CSV file or a workbook. Repeatable.",
        ),
        click.option(
            "--column",
            "columns",
            metavar="KEY=HEADING",
            multiple=True,
            callback=parse_columns,
            help="Say what a table's column holds, such as event=Tag or ignore=Price. Repeatable.",
        ),
        click.option(
            "--skip-unmatched",
            is_flag=True,
            help="Skip and count a table's rows that name nothing in the model.",
        ),
    )


model_argument = click.argument(
    "paths", metavar="MODEL...", nargs=-1, required=True, type=click.Path(readable=False)
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
strict_option = click.option("--strict", is_flag=True, help="Treat warnings as errors.")
hazard_option = click.option(
    "--hazard",
    "hazards",
    metavar="NAME",
    multiple=True,
    help="Only this hazard, or those that match a pattern with * and ?. Repeatable.",
)
top_option = click.option(
    "--top",
    metavar="N|all",
    callback=parse_top,
    help="How many implicants to list, the most probable first. Counts always cover all.",
)
details_option = click.option(
    "--details",
    is_flag=True,
    help=f"With more than {FEW_HAZARDS} hazards, print each in full after the summary.",
)
jobs_option = click.option(
    "--jobs", metavar="N", type=click.IntRange(1), default=1, help="Use up to N processes."
)
search_option = click.option(
    "--search",
    metavar="DIR",
    multiple=True,
    type=click.Path(readable=False),
    help="Simulink: seek linked libraries and models in and below this folder. Repeatable.",
)
override_options = _together(
    click.option(
        "--time", "mission_time", metavar="T", help="The mission time, such as 1000h or 2year."
    ),
    set_option(),
    data_options("failure data"),
    click.option("--root", metavar="NAME", help="AADL: the system, such as brakes.dual."),
    click.option("--exclusive-or", is_flag=True, help="AADL: read `or` as exactly one."),
    click.option("--poisson-rates", is_flag=True, help="AADL: Poisson values are hourly rates."),
    search_option,
)
memory_option = click.option(
    "--memory-limit",
    metavar="SIZE",
    callback=parse_size,
    help="Such as 500M or 8G.  [default: 4G, or half of the memory if that is less]",
)
precision_option = click.option(
    "--precision",
    metavar="P",
    callback=parse_share,
    help="Stop once each figure's bounds are within this share of it, such as 1e-3 or 0.1%.",
)
limit_options = _together(
    click.option(
        "--time-limit",
        metavar="S",
        callback=parse_seconds,
        help="Spend up to S seconds (or 10min, 2h), and report what is done. More time buys "
        "narrower bounds and causes of a higher order.  [default: a fixed amount of work, so "
        "that every run gives the same]",
    ),
    memory_option,
)
model_options = _together(model_argument, override_options)
analysis_options = _together(
    hazard_option,
    top_option,
    click.option(
        "--max-order",
        metavar="N",
        type=click.IntRange(0),
        help="Keep implicants with at most N failed events. Changes no probability.",
    ),
    click.option("--cut-sets", is_flag=True, help="Minimal cut sets in place of prime implicants."),
    click.option(
        "--method",
        type=click.Choice(["zbdd", "consensus", "both"]),
        default="zbdd",
        show_default=True,
        help="How to find implicants. 'both' fails if the two disagree.",
    ),
    click.option(
        "--only",
        metavar="PARTS",
        multiple=True,
        callback=parse_parts,
        help=f"Compute just these, separated by commas: {', '.join(PARTS)}.",
    ),
    click.option(
        "--coherent-approximation",
        is_flag=True,
        help="Also give what ignoring NOT would give, for each non-coherent hazard.",
    ),
    click.option(
        "--reliability",
        is_flag=True,
        help="Also give the probability that each hazard ever occurs, and the mean time to it.",
    ),
    click.option(
        "--samples",
        metavar="N",
        type=click.IntRange(2),
        help="Draw the parameters' distributions N times, and give each hazard's uncertainty.",
    ),
    click.option(
        "--seed", metavar="S", type=click.IntRange(0), help="Of the samples.  [default: 0]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Spread the samples over a Dask cluster."),
    strict_option,
    jobs_option,
    precision_option,
    limit_options,
)


def load_model(options: Mapping[str, Any]) -> Model:
    """The model that the values of `model_options` name."""
    from hiphops_nc.formats.loading import load

    return load(
        *options["paths"],
        mission_time=options.get("mission_time"),
        parameters=options.get("parameters"),
        **table_options(options),
        aadl=aadl_options(options),
        search=options.get("search", ()),
    )


def table_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The values of `data_options`, for a command that has them."""
    return {key: options[key] for key in ("data", "columns", "skip_unmatched") if key in options}


def aadl_options(options: Mapping[str, Any]) -> AadlOptions:
    """What the flags say about reading AADL."""
    given = {field.name: options.get(field.name) for field in fields(AadlOptions)}
    return AadlOptions(**{name: value for name, value in given.items() if value})


def asks_for_details(options: Mapping[str, Any]) -> bool:
    """Whether some flag is about what a summary of many hazards leaves out."""
    return (
        any(options.get(flag) for flag in ("details", "tree", "cut_sets", "coherent_approximation"))
        or options["max_order"] is not None
        or options["method"] != "zbdd"
        or tuple(options["only"]) not in (PARTS, ("probability",))
    )


def is_summarised(model: Model, options: Mapping[str, Any]) -> bool:
    """Whether the terminal shows a summary of the hazards, and nothing more."""
    with suppress(ModelError):  # the analysis reports it, after any errors of the model
        names = with_offered(model, options["hazards"]).hazards
        chosen = chosen_hazards(list(map(str, names)), options["hazards"])
        return len(chosen) > FEW_HAZARDS and not asks_for_details(options)
    return False


def settings_from(options: Mapping[str, Any], **defaults: Any) -> Settings:
    """The settings that a command's flags ask for. `defaults` fill in for flags not given."""
    values = dict(defaults)
    for field in fields(Settings):
        value = options.get(field.name)
        if value is not None and value is not False and value != ():
            values[field.name] = value
    if values.get("top") == "all":
        values["top"] = None
    return Settings(**values)
