"""What a workbook's number format adds to the number that a cell stores."""

import re
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^]]*\]?|general|e[-+]|.', re.I | re.S)
_PERCENT_IDS = (9, 10, 67, 68)
_DATE_IDS = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82))
# The codes that a workbook names by a number alone, as far as they are more than digits.
BUILT_IN = {**dict.fromkeys(_PERCENT_IDS, "0%"), **dict.fromkeys(_DATE_IDS, "yyyy")}


class NumberFormat(NamedTuple):
    """`is_scaled` says that it shows thousands or millions. It may show any of its `labels`."""

    is_date: bool = False
    is_percent: bool = False
    is_scaled: bool = False
    labels: tuple[str, ...] = ()


def number_format(code: str) -> NumberFormat:
    """What a format's code does to a positive number.

    >>> number_format('[=1]0 "year";0.0 "years"').labels
    ('year', 'years')
    """
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    # Without conditions, the later sections are for negative numbers, zero and text.
    if not any(token[:2] in ("[<", "[>", "[=") for section in sections for token in section):
        del sections[1:]
    signs = ["".join(token for token in section if len(token) == 1) for section in sections]
    labels = (re.sub(r"\s+", " ", "".join(map(_shown, section))).strip() for section in sections)
    return NumberFormat(
        is_date=bool(re.search("[dmyhs]", "".join(signs), re.I))
        or any(re.fullmatch(r"\[[hms]+\]", token, re.I) for token in sections[0]),
        is_percent="%" in "".join(signs),
        is_scaled=any(re.search(r"[0#?],+(?![0#?,])", each) for each in signs),
        labels=tuple(label for label in labels if re.search(r"[^\W_]|[%‰]", label)),
    )


def _shown(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    if token.startswith("[$"):  # a currency's symbol, and then a locale
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 and token not in "0#?.,%@" else ""
