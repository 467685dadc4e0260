"""Galileo trees against closed forms, and against a chain that follows the spares' claims."""

from math import exp

import pytest

from hiphops_nc import ModelError, Settings, analyse, check, export, load
from tests.formats.galileo.plain_tree import probability_of, random_tree, text_of

COLD = 'toplevel "T";\n"T" csp "a" "b"; // a pair\n"a" lambda=1;\n"b" lambda=1 dorm=0;\n'
ABC = "a lambda=1; b lambda=1; c lambda=1;"


def read(text, name="tree.dft"):
    content = text if isinstance(text, bytes) else text.encode()
    return load(name, read=lambda _: content, mission_time=1)


def probability(model):
    return analyse(model, Settings(only=["probability"])).hazards[0].unavailability


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (COLD, 1 - 2 * exp(-1)),
        (COLD.replace("\n", "\r\n").encode("utf-16"), 1 - 2 * exp(-1)),
        ("toplevel a; a lambda = 1 phases=3 interval=1;", 1 - 2.5 * exp(-1)),
        (f"toplevel T; T PAND a b; /* half;\n of AND */ {ABC}", (1 - exp(-1)) ** 2 / 2),
        (f"toplevel T; T por a b; {ABC}", (1 - exp(-2)) / 2),
        (f"toplevel T; T and a b; S seq a b; {ABC}", 1 - 2 * exp(-1)),
        (f"toplevel T; T or F a; F fdep c a; {ABC}", 1 - exp(-2)),
        ('toplevel "x.y"; "x.y" 2of2 "and" p; "and" prob=.5; p prob=0.2;', 0.1),
    ],
)
def test_closed_forms(text, wanted):
    assert probability(read(text)) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_random_trees(seed):
    gates, events = random_tree(seed)
    assert probability(read(text_of(gates, events))) == pytest.approx(
        probability_of(gates, events, 1)
    )


def test_a_loop_of_dependences_needs_no_setting_and_survives_an_export():
    model = read(f"toplevel T; T pand a b; F fdep T c; G fdep c b; {ABC}")
    assert check(model) == ()
    assert probability(read(export(model, "yaml"), "tree.yaml")) == probability(model)


def test_a_tree_is_known_by_its_first_statement():
    assert read(COLD, "tree.txt").hazards.keys() == {"T"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("T pdep=0.5 a b;", "'pdep=0.5' is not supported"),
        ("T mutex a b;", "'mutex' is not supported"),
        ("T pand-excl a b;", "not supported"),
        ("T 2of4 a b c;", "has 3 inputs"),
        ("T or a d;", "unknown name 'd'"),
        ("T or a U; U and T b;", "circle"),
        ("T lambda=1 repair=2;", "`repair`"),
        ("T lambda=1,5;", "needs a number"),
        ("T lambda=1 dorm=2;", "at most 1"),
        ("T dorm=1;", "either `lambda`"),
        ("T or a b U or b c;", "unknown name"),
        ("T or a b", "no ';'"),
        ('T or "a b;', "unexpected"),
        ("a or b c;", "already defined"),
        ("T wsp a U; U wsp b c;", "inside the spare"),
        ("T and U V; U wsp a c; V wsp b c; F fdep a b;", "same instant"),
        ("T or a b; S seq c T;", "seq over the gate"),
    ],
)
def test_refused_at_its_line(line, words):
    with pytest.raises(ModelError) as caught:
        read(f"toplevel T; {ABC}\n{line}")
    assert words in caught.value.errors[0].message
    assert caught.value.errors[0].place.line == 2
