"""HiP-HOPS failure logic, rewritten in our own syntax."""

import re
from collections.abc import Callable, Sequence

from hiphops_nc.errors import refusal
from hiphops_nc.model.syntax import CLASSES, Expression, Operation, parse_expression, quote
from hiphops_nc.model.text import Text

# Names may hold spaces, so an operand is whatever lies between two operators.
OPERATOR = re.compile(r"([()*+~!]|(?<![\w.:-])(?:AND|OR|NOT)(?![\w.:-]))", re.I)
_WORDS = {"*": "AND", "+": "OR", "~": "NOT", "!": "NOT"}


def rewrite(text: Text, operand: Callable[[str], str]) -> str:
    """The expression, with each operand as `operand` spells it."""
    words = []
    for index, part in enumerate(OPERATOR.split(text)):
        if index % 2:
            words.append(_WORDS.get(part, part.upper()))
        elif part.strip():
            words.append(operand(" ".join(part.split())))
    return " ".join(words).replace("( ", "(").replace(" )", ")")


def differ(expressions: Sequence[str]) -> bool:
    """Whether they differ in more than brackets and the order of their terms."""
    return len(set(expressions)) > 1 and len({_shape(parse_expression(e)) for e in expressions}) > 1


def _shape(expression: Expression) -> object:
    if not isinstance(expression, Operation):
        return expression
    operator, terms, shapes = expression.operator, list(expression.arguments), set()
    for term in terms:
        if isinstance(term, Operation) and term.operator == operator != "not":
            terms += term.arguments
        else:
            shapes.add(_shape(term))
    return operator, frozenset(shapes)


def deviation(text: str, source: Text) -> str:
    """`Class-Path.Port`, whose class matches exactly and so is never an abbreviation."""
    failure_class, dash, path = (part.strip() for part in text.partition("-"))
    if not (failure_class and dash and path):
        message = f"'{text}' is neither a basic event here nor a deviation"
        raise refusal("unknown-name", message, source.place, "a deviation is written Class-Port")
    failure_class = failure_class.rpartition("::")[2]
    literal = f"`{failure_class}`" if failure_class in CLASSES else quote(failure_class)
    return f"{literal}-{port_path(path.rpartition('::')[2])}"


def port_path(text: str) -> str:
    """A dotted path, with its names quoted."""
    return ".".join(quote(" ".join(name.split())) for name in text.split("."))
