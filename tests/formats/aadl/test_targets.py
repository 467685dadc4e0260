"""A target of the `Hazards` properties is met only where its author would agree."""

import math
from dataclasses import replace

import pytest

from hiphops_nc import AadlOptions, analyse, export, load
from tests.formats.aadl.writing import part, propagations, system, write

IMPROBABLE = "QualitativeProbabilityObjective => ExtremelyImprobable;"


def assessed(folder, record, kind="ItemOmission", value="5.0e-9", **options):
    source = part("d", propagations(flows="x: error source o;", kind=kind), x=value)
    body = "subcomponents a: device d; connections port a.o -> o;"
    stated = f"properties ARP4761::Hazards => ([{record}]) applies to o;"
    root = system(body, propagations(kind=kind), "o: out data port;").replace("properties", stated)
    return load(write(folder, source, root), **options)


def verdicts(model):
    return {h.name: {each.limit: each.met for each in h.targets} for h in analyse(model).hazards}


def test_types_that_each_meet_a_limit_may_exceed_it_together(tmp_path):
    record = "QuantitativeProbabilityObjective => 8.0e-9;"
    assert verdicts(assessed(tmp_path, record, "ItemOmission, LateDelivery")) == {
        "o{ItemOmission}": {8e-9: True},
        "o{LateDelivery}": {8e-9: True},
        "o": {8e-9: False},
    }
    assert "o" not in assessed(tmp_path, 'Description => "x";', "ItemOmission, HighRate").hazards


def test_every_objective_is_a_target(tmp_path):
    model = assessed(tmp_path, f"QuantitativeProbabilityObjective => 1.0e-5; {IMPROBABLE}")
    assert verdicts(model) == {"o{ItemOmission}": {1e-5: True, 1e-9: False}}
    (tmp_path / "p.yaml").write_text(export(model, "yaml"), "utf-8")
    assert verdicts(load(tmp_path / "p.yaml")) == verdicts(model)


def test_an_estimate_that_stands_in_for_an_objective_is_named(tmp_path):
    estimate = "QualitativeProbability => Remote;"
    assert [note.code for note in assessed(tmp_path, estimate).notes] == ["estimate-as-target"]
    assert not assessed(tmp_path, estimate + IMPROBABLE).notes


def test_a_label_limits_the_failures_of_an_hour_however_soon_they_are_mended(tmp_path):
    (tmp_path / "t.csv").write_text("event,rate,mttr\na.x{ItemOmission},5e-9,0.1\n")
    model = assessed(tmp_path, IMPROBABLE, data=tmp_path / "t.csv")
    (verdict,) = analyse(replace(model, mission_time="1 h")).hazards[0].targets
    assert (verdict.value, verdict.met) == (pytest.approx(5e-9, rel=1e-6, abs=0), False)


@pytest.mark.parametrize("hours", [0.1, 1, 10])
def test_a_label_is_never_judged_below_the_probability_over_the_hours(tmp_path, hours):
    options = AadlOptions(poisson_rates=True)
    model = assessed(tmp_path, IMPROBABLE, value="5.0e-9; Distribution => Poisson", aadl=options)
    (verdict,) = analyse(replace(model, mission_time=hours)).hazards[0].targets
    assert verdict.value >= -math.expm1(-5e-9 * hours) / hours * (1 - 1e-9)
    assert not verdict.met
