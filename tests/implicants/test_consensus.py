"""The consensus method on its own."""

import random
import sys
from itertools import product

import pytest

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError, ModelError
from hiphops_nc.implicants import consensus_diagram
from hiphops_nc.implicants.consensus import consensus_implicants
from hiphops_nc.implicants.implicant import Implicant
from tests.enumeration import prime_implicants, table_of
from tests.small_trees import tree_of

FIGURE_3 = ("or", ("and", "A", "B"), ("and", ("not", "A"), "C"))


def test_the_papers_hidden_implicant():
    primes, hidden = consensus_implicants(tree_of(FIGURE_3), Budget())
    assert hidden == {Implicant(("B", "C"))}
    assert primes - hidden == {Implicant(("A", "B")), Implicant(("C",), ("A",))}


def test_cut_sets_drop_working_states():
    found = consensus_implicants(tree_of(FIGURE_3), Budget(), cut_sets=True)
    assert found == ({Implicant(("A", "B")), Implicant(("C",))}, set())


@pytest.mark.parametrize(("operator", "expected"), [("or", {Implicant(())}), ("and", set())])
def test_constants_in_disguise(operator, expected):
    assert consensus_implicants(tree_of((operator, "a", ("not", "a"))), Budget())[0] == expected


@pytest.mark.parametrize("seed", range(20))
def test_random_sums_of_products(seed):
    choose, events = random.Random(seed), "abcdefg"
    terms = [
        {i: choose.randint(0, 1) for i in choose.sample(range(7), choose.randint(2, 5))}
        for _ in range(12)
    ]
    products = (
        ("and", *(events[i] if failed else ("not", events[i]) for i, failed in term.items()))
        for term in terms
    )
    table = table_of(lambda *x: any(all(x[i] == s for i, s in t.items()) for t in terms), 7)
    primes, _ = consensus_implicants(tree_of(("or", *products)), Budget())
    assert {(each.failed, each.working) for each in primes} == prime_implicants(table, events)


def test_a_hundred_events_and_thousands_of_implicants():
    groups = [[f"{letter}{number}" for number in range(25)] for letter in "abcd"]
    a, b, c, d = (("or", *group) for group in groups)
    formula = ("or", ("and", "x", a, b), ("and", ("not", "x"), c), ("and", "y", a, d))
    primes, hidden = consensus_implicants(tree_of(formula), Budget())
    assert hidden == {Implicant(failed) for failed in product(*groups[:3])}
    assert len(primes) == len(hidden) + 2 * 25**2 + 25


def test_the_time_limit_holds():
    with pytest.raises(LimitError, match="time"):
        consensus_implicants(tree_of(("xor", *map(str, range(40)))), Budget(0.1))


def test_a_missing_pyeda_is_named(monkeypatch):
    consensus_diagram._rules.cache_clear()
    monkeypatch.setitem(sys.modules, "pyeda.boolalg", None)
    with pytest.raises(ModelError, match="needs pyeda"):
        consensus_implicants(tree_of("a"), Budget())
