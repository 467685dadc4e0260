"""Importance where subtraction would cancel, and where it is undefined."""

from pytest import approx

from hiphops_nc.budget import Budget
from hiphops_nc.model.laws import Fixed
from hiphops_nc.quantification.forms import DiagramForm
from hiphops_nc.quantification.importance import importance
from tests.small_trees import tree_of
from tests.written_models import structure_of_tree


def rows(formula, **laws):
    structure = structure_of_tree(tree_of(formula), Budget())
    return importance(
        DiagramForm(structure), [laws[event] for event in structure.events], 1, Budget()
    )


def test_risk_reduction_beside_a_dominant_event():
    found = rows(("or", "a", "b"), a=Fixed(0.3), b=Fixed(1e-20))
    assert found["a"].risk_reduction_worth == approx(0.3e20)
    assert found["b"].fussell_vesely == approx(0.7e-20 / 0.3, rel=1e-9, abs=0)


def test_risk_achievement_of_an_event_that_nearly_clears_the_hazard():
    found = rows(("or", ("not", "a"), "b"), a=Fixed(0.5), b=Fixed(1e-20))
    assert found["a"].risk_achievement_worth == approx(2e-20, rel=1e-9, abs=0)
    assert found["a"].fussell_vesely == approx(-1)


def test_undefined_ratios_are_none():
    needed = rows(("and", "a", "b"), a=Fixed(0.1), b=Fixed(0.2))["a"]
    assert (needed.risk_reduction_worth, needed.intensity_share) == (None, None)
    never = rows(("and", "a", "b"), a=Fixed(0), b=Fixed(0.2))["a"]
    assert (never.birnbaum, never.criticality, never.risk_achievement_worth) == (0.2, None, None)


def test_one_unknown_intensity_leaves_every_share_unknown():
    found = rows(("or", "a", "b"), a=Fixed(0.1, 1.0), b=Fixed(0.2, None))
    assert found["a"].intensity_share is None
