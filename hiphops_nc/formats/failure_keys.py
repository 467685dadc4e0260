"""The quantities in a malfunction's data, by the keys that a table has for them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hiphops_nc.elaboration.events.failure_data import KINDS
from hiphops_nc.model.definitions import Malfunction, Quantity


def quantities_of(data: Malfunction) -> dict[str, Quantity]:
    """Those that are given. A Weibull law's stand beside the others."""
    given = vars(data) | dict(data.weibull or {})
    return {key: value for key, value in given.items() if key in KINDS and value is not None}


def with_quantities(data: Malfunction, change: Callable[[str, Quantity], Quantity]) -> Malfunction:
    """The data with each of them changed."""
    values: dict[str, Any] = {key: change(key, each) for key, each in quantities_of(data).items()}
    weibull = {key: values.pop(key) for key in data.weibull or ()}
    return replace(data, **values, weibull=weibull or None)
