"""A gate that is no hazard becomes one wherever hazards are chosen."""

import json
from pathlib import Path

import pytest

import hiphops_nc as hh

PLANT = """<open-psa><define-fault-tree name="Plant">
<define-gate name="Damage"><and><gate name="NoCooling"/><gate name="NoVent"/></and></define-gate>
<define-gate name="NoCooling"><label>No water</label>
  <or><basic-event name="pump"/><basic-event name="power"/></or></define-gate>
<define-gate name="NoVent"><or><basic-event name="fan"/><basic-event name="power"/></or>
</define-gate>
<define-parameter name="q"><float value="0.1"/></define-parameter>
<define-basic-event name="pump"><parameter name="q"/></define-basic-event>
<define-basic-event name="fan"><float value="0.2"/></define-basic-event>
<define-basic-event name="power"><float value="0.01"/></define-basic-event>
</define-fault-tree></open-psa>"""
COOLING = hh.Settings(hazards=["NoCooling"])


def plant(text=PLANT, **options):
    return hh.load(Path("plant.xml"), read=lambda _: text.encode(), **options)


@pytest.mark.parametrize(
    ("chosen", "wanted"),
    [
        (None, {"Damage": 0.0298}),
        (["*"], {"Damage": 0.0298}),
        (["NoCooling"], {"NoCooling": 0.109}),
        (["nocooling", "Damage"], {"Damage": 0.0298, "NoCooling": 0.109}),
        (["No*"], {"NoCooling": 0.109, "NoVent": 0.208}),
    ],
)
def test_a_gate_is_analysed_when_it_is_named(chosen, wanted):
    hazards = hh.analyse(plant(), hh.Settings(hazards=chosen)).hazards
    assert {each.name: each.unavailability for each in hazards} == pytest.approx(wanted)


def test_a_gates_exact_name_wins_over_a_hazard_in_another_case():
    model = plant(PLANT.replace('"Damage"', '"NOCOOLING"'))
    (hazard,) = hh.analyse(model, COOLING).hazards
    assert (hazard.unavailability, hazard.description) == (pytest.approx(0.109), "No water")


def test_gates_are_suggested():
    with pytest.raises(hh.ModelError, match="the nearest are 'NoCooling'"):
        hh.analyse(plant(), hh.Settings(hazards=["NoColing"]))


def test_diff_and_sweep_take_a_gate():
    difference = hh.diff(plant(), plant(parameters={"q": 0.5}), hazards=["NoCooling"])
    assert [each.name for each in difference.hazards if each.worse] == ["NoCooling"]
    points = hh.sweep(plant(), "q=0.1:0.5:2", hazards=["NoCooling"]).points
    assert [each.unavailability["NoCooling"] for each in points] == pytest.approx([0.109, 0.505])


def test_the_result_of_a_gate_is_verified():
    analysis = hh.analyse(plant(), COOLING)
    assert hh.verify(plant(), analysis).verified
    stated = json.loads(hh.to_json(analysis))
    assert hh.verify(plant(), stated).verified
    stated["hazards"][0]["unavailability"] = 0.1
    assert hh.verify(plant(), stated).refuted
