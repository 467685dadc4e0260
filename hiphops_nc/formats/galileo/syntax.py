"""The statements of a Galileo file."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hiphops_nc.elaboration.diagnostic_log import DiagnosticLog
from hiphops_nc.errors import ModelError, Place, refusal
from hiphops_nc.messages import suggestion
from hiphops_nc.model.located_text import Text

_TOKEN = re.compile(
    r'(?P<blank>\s+|//[^\n]*|/\*.*?\*/)|"(?P<quoted>[^"\n]+)"|(?P<end>;)'
    r'|(?P<word>p(?:and|or)<=|(?:[^\s";=/]|/(?![/*]))+(?:[ \t]*=[ \t]*[^\s";/]*)?)',
    re.DOTALL,
)
_VOTE = re.compile(r"(\d{1,9})of(\d{1,9})|vot(\d{1,9})")
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_KINDS = {
    **{kind: kind for kind in ("and", "or", "pand", "por", "fdep", "seq")},
    **{kind + mark: kind for kind in ("pand", "por") for mark in ("-incl", "<=")},
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), "spare"),
}
# The largest value of each key. `interval` is the phase that inspections see, and there are none.
_KEYS = {"lambda": math.inf, "prob": 1, "dorm": 1, "phases": 1000, "interval": math.inf}
# Keys that are read only with the value at which they do nothing.
_IDLE = {"repair": 0, "res": 0, "repl": 1, "cov": 1}


@dataclass(frozen=True)
class Element:
    """A gate with its `children`, and for a vote its `k`, or an "event" with its `data`."""

    name: Text
    kind: str
    children: tuple[Text, ...] = ()
    k: int = 0
    data: Mapping[str, float] = field(default_factory=dict)


class _Name(Text):
    """It stood in quotes, so it is no keyword."""


def parse(text: str, file: str) -> tuple[Text, dict[str, Element]]:
    """The name of the top event, and the elements. Every name in them is defined."""
    log = DiagnosticLog()
    tops: list[Text] = []
    elements: dict[str, Element] = {}
    for first, *rest in _statements(text, file):
        with log.collecting():
            if not isinstance(first, _Name) and first.lower() == "toplevel":
                if len(rest) != 1 or tops:
                    raise _wrong("there is one `toplevel`, with one name", first)
                tops.append(rest[0])
            elif earlier := elements.get(first):
                message = f"'{first}' is already defined, at line {earlier.name.place.line}"
                raise refusal("repeated-name", message, first.place, "rename one")
            else:
                elements[first] = _element(first, rest)
    log.raise_errors()
    if not tops:
        hint = 'name the top event, as in toplevel "System";'
        raise refusal("no-hazards", "the file has no `toplevel`", Place(file), hint)
    for name in (*tops, *(child for each in elements.values() for child in each.children)):
        if name not in elements:
            log.error(
                "unknown-name", f"unknown name '{name}'", name.place, suggestion(name, elements)
            )
    log.raise_errors()
    return tops[0], elements


def unsupported(what: str, at: Text, hint: str | None = None) -> ModelError:
    """The error for what Galileo can say and this reader cannot take."""
    return refusal("unsupported", f"{what} is not supported", at.place, hint)


def _statements(text: str, file: str) -> Iterator[list[Text]]:
    words: list[Text] = []
    position, line, line_start = 0, 1, 0
    while position < len(text):
        place = Place(file, line, position - line_start + 1)
        if not (token := _TOKEN.match(text, position)):
            hint = "close each quote on its line, and each /* with */"
            raise refusal("syntax", f"unexpected '{text[position]}'", place, hint)
        if token["quoted"] or token["word"]:
            words.append(
                _Name(token["quoted"], place) if token["quoted"] else Text(token["word"], place)
            )
        elif token["end"] and words:
            yield words
            words = []
        if "\n" in token[0]:
            line, line_start = line + token[0].count("\n"), position + token[0].rfind("\n") + 1
        position = token.end()
    if words:
        raise _wrong("the last statement has no ';'", words[0])


def _element(name: Text, words: Sequence[Text]) -> Element:
    if not words or isinstance(words[0], _Name):
        raise _wrong(f"'{name}' needs a gate such as `or`, or data such as `lambda=1e-4`", name)
    word, children = words[0].lower(), tuple(words[1:])
    if "=" in word and word not in _KINDS and not word.startswith("pdep"):
        return Element(name, "event", data=_data(name, words))
    vote = _VOTE.fullmatch(word)
    if not (vote or word in _KINDS):
        hint = "the gates are and, or, KofN, votK, pand, por, wsp, csp, hsp, spare, fdep and seq"
        raise unsupported(f"'{name if name == 'param' else words[0]}'", words[0], hint)
    if len(children) < 1 + (word == "fdep"):
        raise _wrong(f"'{name}' has too few inputs", name)
    if not vote:
        return Element(name, _KINDS[word], children)
    k = int(vote[1] or vote[3])
    if not 1 <= k <= len(children) or int(vote[2] or len(children)) != len(children):
        message = f"'{name}' is {words[0]}, and has {len(children)} inputs"
        raise refusal("bad-vote", message, words[0].place, "make the two agree")
    return Element(name, "vote", children, k)


def _data(name: Text, words: Sequence[Text]) -> dict[str, float]:
    data: dict[str, float] = {}
    for word in words:
        key, sign, value = (part.strip() for part in word.lower().partition("="))
        if not sign or isinstance(word, _Name) or key in data:
            raise _wrong(f"unexpected '{word}' in the data of '{name}'", word)
        if key not in _KEYS and key not in _IDLE:
            raise unsupported(f"`{key}`", word, "an event has lambda or prob, dorm and phases")
        if not _NUMBER.fullmatch(value) or math.isinf(number := float(value)):
            message = f"`{key}` needs a number from 0, not '{value}'"
            raise refusal("bad-quantity", message, word.place, "write it as in 1.5e-4")
        if number != _IDLE.get(key, number):
            raise unsupported(f"`{key}` with any value but {_IDLE[key]}", word)
        if number > _KEYS.get(key, number) or (key == "phases" and (number % 1 or not number)):
            allowed = "a whole number from 1 to" if key == "phases" else "at most"
            raise refusal(
                "bad-quantity", f"`{key}` is {allowed} {_KEYS[key]}, not {value}", word.place
            )
        data[key] = number
    if ("lambda" in data) == ("prob" in data) or ("prob" in data and data.get("phases", 1) > 1):
        message = f"'{name}' needs either `lambda`, perhaps with `phases`, or `prob`"
        raise refusal("bad-failure-data", message, name.place)
    return data


def _wrong(message: str, at: Text) -> ModelError:
    return refusal("syntax", message, at.place, "end each statement with ';'")
