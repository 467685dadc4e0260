"""Which hazards a user means by some names and patterns."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from hiphops_nc.errors import refusal
from hiphops_nc.model.definitions import Model


def with_offered(model: Model, chosen: Sequence[str] | None) -> Model:
    """The model, with the hazards that its reader makes of the names that it does not declare.

    An exact name wins here too. Any other text goes to the reader only if it means no hazard yet.
    """
    if not chosen or not (source := model.hazard_source):
        return model
    declared, offered = list(map(str, model.hazards)), source.names(model)
    wanted: list[str] = []
    for text in (text for text in _texts(chosen) if text not in model.hazards):
        if text in offered:
            wanted.append(text)
        elif not _matches(declared, text):
            wanted += _matches(offered, text) or [text]
    return source.with_hazards(model, list(dict.fromkeys(wanted))) if wanted else model


def offered_by(*models: Model) -> list[str]:
    """The further hazards that the readers of these models can list."""
    return [name for m in models if m.hazard_source for name in m.hazard_source.names(m)]


def chosen_hazards(
    names: Sequence[str], chosen: Sequence[str] | None, offered: Sequence[str] = ()
) -> list[str]:
    """Those of `names` that are meant, in their own order. With nothing chosen, all are.

    An exact name wins. Failing that, letter case and spaces do not count, as they do not in AADL.
    Last, * stands for any text and ? for any one character. `offered` are only suggested.

    >>> names = ["Lost 7", "Lost 70", "Lost 71", "Lost?"]
    >>> [chosen_hazards(names, [each]) for each in ("lost 7", "Lost 7?", "Lost?")]
    [['Lost 7'], ['Lost 70', 'Lost 71'], ['Lost?']]
    """
    if not chosen:
        return list(names)
    known, meant = set(names), set()
    for text in _texts(chosen):
        if not (found := [text] if text in known else _matches(names, text)):
            near = ", ".join(map(repr, get_close_matches(text, {*names, *offered}, 5, 0)))
            hint = f"the nearest are {near}" if near else None
            raise refusal("unknown-hazard", f"there is no hazard {text!r}", hint=hint)
        meant.update(found)
    return [name for name in names if name in meant]


def _texts(chosen: Sequence[str]) -> list[str]:
    return list(map(str, [chosen] if isinstance(chosen, str) else chosen))


def _matches(names: Sequence[str], text: str) -> list[str]:
    loose = _loosely(text)
    if alike := [name for name in names if _loosely(name) == loose]:
        return alike if len(alike) == 1 else []
    # Each piece but the last takes its first place for good, so that many stars cost little.
    first, *rest = (re.escape(piece).replace(r"\?", ".") for piece in text.split("*"))
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1])
    pattern = re.compile(first + middle + "".join(f".*{p}" for p in rest[-1:]), re.I | re.S)
    return list(filter(pattern.fullmatch, names))


def _loosely(name: str) -> str:
    return "".join(name.casefold().split())
