"""The templates of every HTML and SVG output. Users' text is always escaped."""

import json
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

# XML cannot hold these even when escaped, and direction overrides would disguise a name.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def render(template: str, **context: object) -> Markup:
    """Fill a file of `templates/`."""
    return Markup(printable(_environment().get_template(template).render(context)))


def printable(text: str) -> str:
    """The text with a replacement mark for each character that a document cannot show."""
    return _UNPRINTABLE.sub("\ufffd", text)


def figure(value: float | None, missing: str = "–") -> str:
    """A number to four digits. A probability just short of 1 is not shown as 1.

    >>> figure(0.000123456), figure(0.25), figure(0.9999996), figure(None, "unknown")
    ('1.235e-4', '0.25', '0.9999996', 'unknown')
    """
    if value is None:
        return missing
    if value == 0 or 0.01 <= abs(value) < 1e4:
        texts = (f"{value:.{digits}g}" for digits in range(4, 18))
        return next(text for text in texts if text != "1" or value >= 1)
    mantissa, _, exponent = f"{value:.3e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}" if exponent else mantissa


def bound(value: float, direction: str) -> str:
    """A bound to four digits, rounded "up" or "down" so that it still holds.

    >>> bound(0.12341, "up"), bound(0.12349, "down")
    ('0.1235', '0.1234')
    """
    rounding = ROUND_CEILING if direction == "up" else ROUND_FLOOR
    return figure(float(Context(4, rounding).create_decimal(repr(float(value)))))


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "gate"), counted(1200, "gate")
    ('1 gate', '1,200 gates')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _script_json(data: object) -> Markup:
    """JSON that cannot end its script element, in less room than escaping every tag takes."""
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    return Markup(re.sub(r"<(?=!|/?script)", r"\\u003c", text, flags=re.IGNORECASE))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figure, bound=bound, counted=counted, script_json=_script_json
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
