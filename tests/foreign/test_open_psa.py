import math
from pathlib import Path

import pytest

from hiphops_nc import ModelError, Settings, analyse, load
from tests.foreign.fixtures import (
    analysed,
    causes,
    events,
    floats,
    needs_scram,
    open_psa,
    scram_probabilities,
    tag,
)

TIME = "<system-mission-time/>"
EXAMPLES = Path("/usr/share/scram/input")


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        (events("a"), {"a"}),
        (tag("and", events("aab")), {"a b"}),
        (tag("xor", events("ab")), {"a ~b", "b ~a"}),
        (tag("nand", events("ab")), {"~a", "~b"}),
        (tag("nor", events("a"), tag("and", events("bc"))), {"~a ~b", "~a ~c"}),
        (tag("iff", events("ab")), {"a b", "~a ~b"}),
        (tag("imply", tag("or", events("ab")), events("c")), {"c", "~a ~b"}),
        (tag("or", '<constant value="false"/>', tag("not", events("a"))), {"~a"}),
        (f'<atleast min="2">{events("abc")}</atleast>', {"a b", "a c", "b c"}),
        (f'<cardinality min="1" max="1">{events("ab")}</cardinality>', {"a ~b", "b ~a"}),
    ],
)
def test_connectives(tmp_path, formula, wanted):
    assert (
        causes(analysed(tmp_path, open_psa(formula, a=0.1, b=0.2, c=0.3)).hazard("top")) == wanted
    )


def test_a_private_event_hides_a_public_one(tmp_path):
    inner = (
        '<define-component name="C" role="private"><define-basic-event name="a"/>'
        f'<define-gate name="g" role="public">{events("a")}</define-gate></define-component>'
    )
    result = analysed(tmp_path, open_psa(tag("and", events("ag")), inner, a=0.1))
    assert causes(result.hazard("top")) == {"T.C.a a"}
    assert result.hazard("top").unavailability is None


@pytest.mark.parametrize(
    ("data", "q", "w"),
    [
        (tag("exponential", floats(0.01), TIME), 1 - math.exp(-1), 0.01 * math.exp(-1)),
        (
            tag("mul", floats(0.5), tag("exponential", floats(0.01), TIME)),
            (1 - math.exp(-1)) / 2,
            0.005 * math.exp(-1),
        ),
        (tag("exponential", floats(0.01, 200)), 1 - math.exp(-2), 0),
        (tag("Weibull", floats(100, 2, 0), TIME), 1 - math.exp(-1), 0.02 * math.exp(-1)),
        (
            tag("periodic-test", floats(0.01, 60, 60), TIME),
            1 - math.exp(-0.4),
            0.01 * math.exp(-0.4),
        ),
        (tag("div", TIME, floats(400)), 0.25, None),
        (tag("ite", tag("gt", TIME, floats(50)), floats(0.3, 0.1)), 0.3, None),
        (tag("beta-deviate", floats(1, 3)), 0.25, 0),
    ],
)
def test_expressions(tmp_path, data, q, w):
    [hazard] = analysed(tmp_path, open_psa(events("a"), a=data), mission_time=100).hazards
    assert (hazard.unavailability, hazard.failure_intensity) == pytest.approx((q, w))


@pytest.mark.parametrize(
    ("formula", "more", "word"),
    [
        (events("a"), '<define-substitution name="s"/>', "define-substitution"),
        (events("x"), "", "'x' is not defined"),
        ('<gate name="a"/>', "", "is no gate"),
        (events("g"), f'<define-gate name="g">{events(["top"])}</define-gate>', "circle"),
        (events("a"), '<define-basic-event name="a"/>', "twice"),
    ],
)
def test_refusals(tmp_path, formula, more, word):
    with pytest.raises(ModelError, match=rf"model\.xml:\d+:\d+: .*{word}"):
        analysed(tmp_path, open_psa(formula, more, a=0.1))


@needs_scram
@pytest.mark.parametrize(
    ("model", "first", "factors"),
    [
        ("beta-factor", 3, [0.2]),
        ("MGL", 2, [0.2, 0.3]),
        ("alpha-factor", 1, [0.7, 0.2, 0.1]),
        ("phi-factor", 1, [0.7, 0.2, 0.1]),
    ],
)
def test_common_cause_groups_agree_with_scram(tmp_path, model, first, factors):
    members = tag("members", *(f'<basic-event name="{name}"/>' for name in "abc"))
    levels = (f'<factor level="{k}">{floats(f)}</factor>' for k, f in enumerate(factors, first))
    parts = (
        members
        + tag("distribution", tag("exponential", floats(2e-5), TIME))
        + tag("factors", *levels)
    )
    group = f'<define-CCF-group name="G" model="{model}">{parts}</define-CCF-group>'
    [hazard] = analysed(
        tmp_path, open_psa(f'<atleast min="2">{events("abc")}</atleast>', group)
    ).hazards
    wanted = scram_probabilities([tmp_path / "model.xml"], tmp_path)["top"]
    assert hazard.unavailability == pytest.approx(wanted, rel=1e-5)


@needs_scram
@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="Debian's scram package is not installed")
@pytest.mark.parametrize(
    "names",
    [
        "BSCU/BSCU",
        "Baobab/baobab1 Baobab/baobab1-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
        "CEA9601/CEA9601 CEA9601/CEA9601-basic-events",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Chinese/chinese Chinese/high-prob",
        "Chinese/chinese Chinese/mcs_prob",
        "Chinese/chinese Chinese/mixed_mcs_prob",
        "HIPPS/HIPPS",
        "Lift/lift",
        "SmallTree/SmallTree",
        "Theatre/theatre",
        "ThreeMotor/three_motor",
        "TwoTrain/two_train",
        "TwoTrain/common_cause",
        "ne574/ne574",
    ],
)
def test_scrams_own_models(tmp_path, names):
    files = [EXAMPLES / f"{name}.xml" for name in names.split()]
    result = analyse(load(*files), Settings(only=["probability"]))
    got = {hazard.name: hazard.unavailability for hazard in result.hazards}
    assert got == pytest.approx(scram_probabilities(files, tmp_path), rel=1e-5)
