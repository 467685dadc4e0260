"""Damaged input gives a model or a `ModelError` with a place, and nothing else."""

import random
import re
from pathlib import Path

import pytest

from hiphops_nc import ModelError, check, export, load
from hiphops_nc.model.syntax import parse_connection, parse_expression
from tests.foreign.fixtures import nested

CASE = Path(__file__).parents[1] / "cases" / "failure-data.yaml"
ODD = ["", "0", "-1", "1e999", "nan", "x y", "`", "a.b", "(", "NOT", "é", "2", "-", "&#10;"]


def damaged(text, chance):
    pattern = chance.choice(
        [r'(?<=")[^"<>=]+(?=")', r"(?<=>)[^<>\n]+(?=<)", r"<[^<>]+/>", r"<(\w+)>[^<]*</\1>", r"<\w"]
    )
    spans = list(re.finditer(pattern, text))
    if not spans:
        return text
    span = chance.choice(spans)
    new = chance.choice([chance.choice(ODD), chance.choice(spans)[0], span[0] * 2])
    return text[: span.start()] + new + text[span.end() :]


@pytest.mark.parametrize("kind", ["hiphops", "open-psa"])
def test_xml_readers(kind):
    clean = nested() if kind == "hiphops" else export(load(CASE), kind)
    chance, refused = random.Random(1), 0
    for _ in range(600):
        data = damaged(damaged(clean, chance), chance).encode()
        try:
            check(load("model.xml", read=lambda _, data=data: data))
        except ModelError as error:
            assert all(found.place for found in error.errors), error
            refused += 1
    assert 0 < refused < 600


@pytest.mark.parametrize("parse", [parse_expression, parse_connection])
def test_syntax(parse):
    pieces = [
        *"ab2()(),.-`!+·– ",
        " ",
        "O-a",
        " AND ",
        "NOT ",
        "ATLEAST(",
        "ALL",
        "->",
        "a.b",
        "\n",
    ]
    chance, refused = random.Random(1), 0
    for _ in range(5000):
        try:
            parse("".join(chance.choices(pieces, k=chance.randint(0, 6))))
        except ModelError as error:
            assert error.errors[0].hint
            refused += 1
    assert 0 < refused < 5000
