"""Which hazards a model has, and what its properties say of them."""

import json
import pickle

import pytest

from hiphops_nc import ModelError, Settings, analyse, export, load
from tests.commands import run
from tests.formats.aadl.writing import (
    RELAY,
    SOURCE,
    UNIT,
    analysed,
    composite,
    figures,
    part,
    propagations,
    system,
    warned,
    write,
)

OUT = "o: out data port;"
PARTS = "a: device source; u: device unit; r: process relay; connections port a.o -> r.i;"
BARE = f"system s end s; system implementation s.i subcomponents {PARTS} end s.i;"
OUTER = "system t end t; system implementation t.i subcomponents x: system s.i; end t.i;"


@pytest.mark.parametrize(("root", "prefix"), [("s.i", ""), ("t.i", "x.")])
def test_a_root_with_no_hazard_has_those_of_its_parts(tmp_path, root, prefix):
    analysis = analysed(tmp_path, SOURCE, UNIT, RELAY, BARE, OUTER, root=root)
    names = "a.o{ItemOmission}", "u.FailStop", "r.o{ItemOmission}"
    assert figures(analysis) == {prefix + name: 0.1 for name in names}
    assert not warned(analysis)


def test_a_part_that_cannot_be_read_is_warned_of(tmp_path):
    root = BARE.replace("u: device unit", "u: device Other::unit")
    assert warned(analysed(tmp_path, SOURCE, RELAY, root)) == ["hazards-left-out"]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("X.R.I { itemomission }", {"x.r.i{ItemOmission}": 0.1}),
        ("x.a.o", {"x.a.o": 0.1}),
        ("x.u.operational", {"x.u.Operational": 0.9}),
        ("x.?.o{*}", {"x.a.o{ItemOmission}": 0.1, "x.r.o{ItemOmission}": 0.1}),
    ],
)
def test_any_state_or_propagation_can_be_named(tmp_path, asked, expected):
    outer = composite("x.u.FailStop", "x: system inner.i;")
    file = write(tmp_path, SOURCE, UNIT, RELAY, BARE.replace(" s.", " inner."), outer)
    file.write_text(file.read_text().replace("system s end s;", "system inner end inner;", 1))
    result = json.loads(run("analyse", file, "--hazard", asked, "--json").stdout)
    assert {h["name"]: h["unavailability"] for h in result["hazards"]} == pytest.approx(expected)
    later = analyse(pickle.loads(pickle.dumps(load(file))), Settings(hazards=[asked]))
    assert figures(later) == pytest.approx(expected)


@pytest.mark.parametrize("asked", ["a.o{LateDelivery}", "a.o{Nonsense}", "b.FailStop", "a"])
def test_a_name_that_means_nothing_is_refused(tmp_path, asked):
    with pytest.raises(ModelError, match="there is no hazard"):
        analysed(tmp_path, SOURCE, UNIT, RELAY, BARE, hazards=[asked])


def test_a_later_hazard_keeps_the_data_of_a_table(tmp_path):
    source = part("d", propagations(flows="e: error source o;", kind="ServiceError"), e=0.1)
    root = system("subcomponents a: device d; connections port a.o -> o;", propagations(), OUT)
    (tmp_path / "data.csv").write_text("event,probability\na.`e{ItemOmission}`,0.5\n")
    model = load(write(tmp_path, source, root), data=tmp_path / "data.csv")
    later = analyse(model, Settings(hazards=["a.o{ServiceError}"]))
    assert figures(later) == {"a.o{ServiceError}": 0.5}


def assessed(tmp_path, properties):
    body = "subcomponents a: device source; connections port a.o -> o;"
    root = system(body, propagations(kind="ServiceError"), OUT)
    return load(write(tmp_path, SOURCE, root.replace("properties", "properties " + properties)))


@pytest.mark.parametrize(
    ("properties", "description", "severity", "limit"),
    [
        (
            """ARP4761::Hazards => ([CrossReference => "FC-7"; Description => "No ""air"" data";
            FailureConditionClassification => Hazardous; QuantitativeProbability => 1.0e-3;
            QuantitativeProbabilityObjective => 0.2;])""",
            'No "air" data (FC-7)',
            4,
            0.2,
        ),
        (
            """EMV2::Hazards => ([Failure => "A"; Severity => MILSTD882::Marginal;
            TargetLikelihood => ARP4761::Remote;], [HazardTitle => "B"; Severity => 1;
            TargetLikelihood => ARP4761::Probable;])""",
            "A; B",
            5,
            1e-5,
        ),
        ("MILSTD882::Hazards => ([QualitativeProbability => Remote;])", None, None, None),
        ("EMV2::Severity => ARP4761::Minor", None, 2, None),
    ],
)
def test_hazards_properties(tmp_path, properties, description, severity, limit):
    model = assessed(tmp_path, properties + " applies to o;")
    (tmp_path / "p.yaml").write_text(export(model, "yaml"), "utf-8")
    for (hazard,) in (analyse(each).hazards for each in (model, load(tmp_path / "p.yaml"))):
        assert (hazard.description, hazard.severity) == (description, severity)
        verdicts = [(verdict.limit, verdict.met) for verdict in hazard.targets]
        assert verdicts == ([(limit, limit >= 0.1)] if limit else [])


def test_a_subtype_that_has_a_hazards_property_is_a_hazard(tmp_path):
    record = "EMV2::Hazards => ([DevelopmentAssuranceLevel => B;]) applies to o.ItemOmission;"
    levels = {name: hazard.dal for name, hazard in assessed(tmp_path, record).hazards.items()}
    assert levels == {"o{ServiceError}": None, "o{ItemOmission}": "B"}


@pytest.mark.parametrize("target", ["lost", "ItemOmission"])
def test_a_source_or_a_type_lends_its_description(tmp_path, target):
    record = f'properties EMV2::Hazards => ([Description => "Mute";]) applies to {target};'
    source = SOURCE.replace("properties", record)
    analysis = analysed(tmp_path, source, UNIT, RELAY, BARE)
    assert analysis.hazard("a.o{ItemOmission}").description == "Mute"
