"""An event in several common-cause groups."""

import math

import pytest
from pytest import approx

from hiphops_nc import analyse
from tests.written_models import errors_of, model_of, system_of


def text(groups, a="rate: 100", b="rate: 100", c="rate: 100"):
    return f"""
        mission_time: 0.001
        malfunctions: {{a: {{{a}}}, b: {{{b}}}, c: {{{c}}}}}
        common_causes: {{{groups}}}
        hazards: {{H: a AND b AND c}}
    """


def rates(model):
    return {name: event.law.rate for name, event in system_of(model).events.items()}


ALL, PAIR = "all: {members: [a, b, c], beta: 0.02%s}", "pair: {members: [a, b], beta: 0.05%s}"


@pytest.mark.parametrize("order", [1, -1])
def test_each_group_takes_its_share_of_the_rate_as_written(order):
    model = text(", ".join([ALL % "", PAIR % ""][::order]))
    assert rates(model) == approx({"a": 93, "b": 93, "c": 98, "all": 2, "pair": 5})
    own, alone, every, pair = (-math.expm1(-rate / 1000) for rate in (93, 98, 2, 5))
    wanted = every + (1 - every) * alone * (pair + (1 - pair) * own**2)
    assert analyse(model_of(model)).hazards[0].unavailability == approx(wanted)


@pytest.mark.parametrize("order", [1, -1])
def test_with_like_each_member_keeps_its_whole_rate(order):
    groups = ", ".join([ALL % ", like: a", PAIR % ", like: b"][::order])
    found = rates(text(groups, b="rate: 200", c="rate: 300"))
    assert found == approx({"a": 88, "b": 188, "c": 298, "all": 2, "pair": 10})


def test_groups_that_together_fail_more_often_than_a_member_are_refused():
    groups = f"{ALL % ', like: c'}, {PAIR % ', like: b'}"
    [error] = errors_of(text(groups, a="rate: 6"))
    assert "more often than its member 'a' does, once its other groups" in error.message


def test_a_split_of_the_probability():
    events = system_of(text(", ".join(g % ", split: probability" for g in (ALL, PAIR)))).events
    shares = {name: event.law.factor for name, event in events.items()}
    assert shares == approx({"a": 0.93, "b": 0.93, "c": 0.98, "all": 0.02, "pair": 0.05})


def test_an_unknown_beta_leaves_its_members_unknown():
    events = system_of(text(f"{ALL % ''}, pair: {{members: [a, b], beta: unknown}}")).events
    assert {name for name, event in events.items() if event.law is None} == {"a", "b", "pair"}


def test_a_group_inside_a_type_and_one_across_its_instances():
    found = rates("""
        types:
          Pair:
            malfunctions: {x: {rate: 100}, y: {rate: 100}}
            common_causes: {box: {members: [x, y], beta: 0.1}}
        components: {A: {type: Pair}, B: {type: Pair}}
        common_causes: {code: {members: [A.x, B.x], beta: 0.01}}
    """)
    inside = {"x": 89, "y": 90, "box": 10}
    assert found == approx({f"{p}.{n}": r for p in "AB" for n, r in inside.items()} | {"code": 1})
