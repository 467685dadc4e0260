"""What an error annex means, against closed forms."""

from math import expm1

import pytest

from hiphops_nc import AadlOptions, analyse, export, load
from tests.commands import ROOT
from tests.formats.aadl.writing import (
    RELAY,
    SOURCE,
    UNIT,
    analysed,
    annex,
    composite,
    conditions,
    implicants,
    propagations,
    system,
    value,
    warned,
    write,
)

THREE = "a: device unit; b: device unit; c: device unit;"
OUT = "o: out data port;"


def test_the_example_and_its_yaml_export(tmp_path):
    model = load(ROOT / "systems" / "pitch-trim.aadl")
    (tmp_path / "trim.yaml").write_text(export(model, "yaml"), "utf-8")
    vote = 3 * 1e-3**2 - 2 * 1e-3**3
    for analysis in map(analyse, (model, load(tmp_path / "trim.yaml"))):
        assert not analysis.warnings
        assert {h.name: h.unavailability for h in analysis.hazards} == pytest.approx(
            {
                "motion{ServiceOmission}": 1 - (1 - 2e-5) * (1 - 0.9 * 5e-5),
                "motion{ServiceCommission}": 1 - (1 - vote * (1 - 2e-5)) * (1 - 0.1 * 5e-5),
            },
            rel=1e-9,
        )


@pytest.mark.parametrize(
    ("rule", "exclusive_or", "expected"),
    [
        ("a.FailStop or b.FailStop and c.FailStop", False, 1 - 0.9 * 0.99),
        ("a.FailStop or b.FailStop or c.FailStop", True, 3 * 0.1 * 0.81),
        ("2 ormore (a.FailStop, b.FailStop, c.FailStop)", False, 0.028),
        ("1 orless (a.FailStop, b.FailStop, c.FailStop)", False, 0.972),
        ("all - 1 (a.FailStop, b.FailStop, c.FailStop)", False, 0.028),
        ("all - 1 (a.FailStop, b.FailStop, c.FailStop)", True, 0.027),
        ("all (a.FailStop, b.Operational)", False, 0.09),
        ("a.FailStop and a.Operational", False, 0),
    ],
)
def test_composite_rules(tmp_path, rule, exclusive_or, expected):
    analysis = analysed(tmp_path, UNIT, composite(rule, THREE), exclusive_or=exclusive_or)
    assert analysis.hazard("FailStop").unavailability == pytest.approx(expected)
    assert ("inclusive-or" in warned(analysis)) == (" or " in rule and not exclusive_or)


@pytest.mark.parametrize(("operator", "expected"), [("or", 0.5), ("and", 0)])
def test_branches_exclude_one_another(tmp_path, operator, expected):
    text = """component error behavior transitions failtransition: Operational -[Failure]->
        (FailedTransient with 0.4, FailedPermanent with others); end component;"""
    unit = f"device unit {annex(text, behavior='PermanentTransientFailure', Failure=0.5)} end unit;"
    root = composite(f"a.FailedTransient {operator} a.FailedPermanent", "a: device unit;")
    assert analysed(tmp_path, unit, root).hazards[0].unavailability == pytest.approx(expected)


def test_a_condition_replaces_the_paths_it_covers_and_counts_an_input_once(tmp_path):
    text = propagations("x y", flows="f: error path all -> o;")
    text += conditions("all -[2 ormore (x, y)]-> o {ItemOmission};")
    voter = f"process v features x: in data port; y: in data port; {OUT} {annex(text)} end v;"
    body = """subcomponents a: device source; b: device source; c: device source; v: process v;
        connections port a.o -> v.x; port b.o -> v.x; port c.o -> v.y; port v.o -> o;"""
    analysis = analysed(tmp_path, SOURCE, voter, system(body, propagations(), OUT))
    assert analysis.hazards[0].unavailability == pytest.approx(0.19 * 0.1)


def test_a_condition_over_parts_replaces_their_wires(tmp_path):
    body = "subcomponents a: device source; b: device source; connections port a.o -> o; "
    text = propagations() + conditions("all -[a.o and b.o]-> o;")
    analysis = analysed(tmp_path, SOURCE, system(body + "port b.o -> o;", text, OUT))
    assert analysis.hazards[0].unavailability == pytest.approx(0.01)


def test_inputs_from_outside_and_from_nowhere_are_events_with_no_data(tmp_path):
    body = """subcomponents a: process relay; b: process relay;
        connections port i -> a.i; port a.o -> o; port b.o -> o;"""
    root = system(body, propagations("i"), "i: in data port;" + OUT)
    hazard = analysed(tmp_path, RELAY, root).hazards[0]
    assert implicants(hazard) == {"i{ItemOmission}", "b.i{ItemOmission}"}
    assert hazard.unavailability is None


def test_subtypes_and_aliases(tmp_path):
    text = propagations(flows="lost: error source o;", kind="AboveRange, StuckValue, OutOfBounds")
    source = f"device d features {OUT} {annex(text, lost=0.1, lost__OutOfRange=0.5)} end d;"
    body = "subcomponents a: device d; connections port a.o -> o;"
    root = system(body, propagations(kind="BadValue"), OUT)
    hazard = analysed(tmp_path, source, root).hazard("o{BadValue}")
    assert hazard.unavailability == pytest.approx(1 - 0.5 * 0.9)
    only = analysed(tmp_path, source, root, hazards=["O{outofbounds}"]).hazards
    assert [h.unavailability for h in only] == pytest.approx([0.1])


def test_bindings_buses_and_connection_sources_cross_the_hierarchy(tmp_path):
    def resource(kind, name, features, number):
        text = propagations(outs="bindings", flows="down: error source bindings;")
        return f"{kind} {name} {features} {annex(text, down=number)} end {name};"

    link = "features link: requires bus access;"
    flows = "f: error path all -> o;"
    declarations = f"""{resource("processor", "cpu", link, 0.2)} {resource("bus", "net", "", 0.3)}
    {SOURCE.replace("features", link)}
    thread t features i: in data port; {OUT}
        {annex(propagations("i processor", flows=flows))} end t;
    process q features i: in data port; {OUT} end q;
    process implementation q.i subcomponents t: thread t;
        connections port i -> t.i; port t.o -> o; end q.i;"""
    body = """subcomponents a: device source; q: process q.i; cpu: processor cpu; net: bus net;
        connections c: port a.o -> q.i; port q.o -> o;
        bus access net <-> a.link; bus access net <-> cpu.link;
        properties Actual_Processor_Binding => (reference (cpu)) applies to q;"""
    text = propagations() + "connection error cut: error source c {ItemOmission}; end connection;"
    hazard = analysed(tmp_path, declarations, system(body, text, OUT)).hazards[0]
    names = "a.lost", "cpu.down", "net.down", "cut"
    assert implicants(hazard) == {name + "{ItemOmission}" for name in names}


def test_feature_groups_refinement_and_inheritance(tmp_path):
    text = propagations(outs="g.x g.y", flows="e: error source g.x; f: error source g.y;")
    declarations = f"""feature group pair features x: out data port; y: out data port; end pair;
    feature group socket inverse of pair end socket;
    device base features g: feature group pair; {annex(text, e=0.1, f=0.2)} end base;
    device better extends base {annex(f=0.02)} end better;
    device sink features h: feature group socket; {OUT}
        {annex(propagations("h.y", flows="p: error path h.y -> o;"), p=0.5)} end sink;
    system implementation s.j extends s.i subcomponents a: refined to device better; end s.j;"""
    body = """subcomponents a: device base; b: device sink;
        connections feature group a.g <-> b.h; port b.o -> o;"""
    for root, expected in {"s.i": 0.1, "S.J": 0.01}.items():
        analysis = analysed(tmp_path, declarations, system(body, propagations(), OUT), root=root)
        assert analysis.hazards[0].unavailability == pytest.approx(expected)


def test_the_outermost_value_wins_and_may_be_a_constant(tmp_path):
    constants = "property set Data is Rare: constant aadlreal => 2_5.0e-2; end Data;"
    (tmp_path / "constants.aadl").write_text(constants)
    outer = "properties " + value("^a@Failure", "Data::Rare")
    root = composite("a.FailStop and b.FailStop", THREE).replace("properties", outer)
    assert analysed(tmp_path, UNIT, root).hazards[0].unavailability == pytest.approx(0.025)


@pytest.mark.parametrize("law", ["Poisson", "Exponential"])
def test_poisson_values(tmp_path, law):
    unit = UNIT.replace("0.1;", f"0.1; Distribution => {law};")
    file = write(tmp_path, unit, composite("a.FailStop", "a: device unit;"))
    plain = analyse(load(file, mission_time=3))
    assert plain.hazards[0].unavailability == pytest.approx(0.1)
    assert [warning.code for warning in plain.warnings] == ["poisson-as-probability"]
    rates = analyse(load(file, mission_time=3, aadl=AadlOptions(poisson_rates=True)))
    assert rates.hazards[0].unavailability == pytest.approx(-expm1(-0.3))


def test_parts_replace_what_their_subsystem_states(tmp_path):
    inner = f"""system box features {OUT} {annex(propagations(flows="e: error source o;"), e=0.5)}
    end box; system implementation box.i subcomponents a: device source;
    connections port a.o -> o; end box.i;"""
    root = system("subcomponents b: system box.i; connections port b.o -> o;", propagations(), OUT)
    analysis = analysed(tmp_path, SOURCE, inner, root)
    assert analysis.hazards[0].unavailability == pytest.approx(0.1)
    assert warned(analysis) == ["causes-left-out"]


def test_a_loop_adds_no_cause(tmp_path):
    body = """subcomponents a: device source; x: process relay; y: process relay;
        connections port a.o -> x.i; port x.o -> y.i; port y.o -> x.i; port y.o -> o;"""
    analysis = analysed(tmp_path, SOURCE, RELAY, system(body, propagations(), OUT))
    assert implicants(analysis.hazards[0]) == {"a.lost{ItemOmission}"}
