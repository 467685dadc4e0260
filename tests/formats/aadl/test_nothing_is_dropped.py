"""Every number and error source of an annex is used, or else a warning or a notice names it."""

import re

import pytest

from hiphops_nc import AadlOptions, analyse, export, load
from tests.formats.aadl.writing import value

# Each 0.0NN is on a line of its own, and each source is called srcN.
TEXT = f"""package p public
annex EMV2 {{** error types Dust: type; properties
    {value("Dust", "0.001")}
    end types;
    error behavior m events e: error event; spare: error event; r: recover event;
    states Up: initial state; Down: state; Dead: state;
    transitions t: Up -[e]-> (Down with 0.002, same state with others);
    back: Down -[r]-> (Up with 0.003, Dead with others);
    old: Up -[e]-> (Dead with 0.004, same state with others);
    properties
    {value("e", "0.005")}
    {value("spare", "0.006")}
    EMV2::DurationDistribution => [Duration => 0.007 ms .. 1 ms;] applies to r;
    end behavior; **}};
device base annex EMV2 {{** error propagations flows
    src1: error source all; end propagations; **}}; end base;
device cell extends base features o: out data port; idle: out data port; a: requires bus access;
    properties EMV2::OccurrenceDistribution => [ProbabilityValue => 0.008;];
    annex EMV2 {{** use behavior p::m;
    error propagations o: out propagation {{ServiceError, LateDelivery}};
    idle: out propagation {{ServiceError}}; a: out propagation {{ServiceError}};
    flows src1: error sink all;
    src2: error source o {{ItemOmission}};
    src3: error source o {{LateDelivery}};
    src4: error source idle;
    src5: error source o {{ServiceOmission}};
    src6: error source a;
    end propagations;
    component error behavior transitions old: Down -[r]-> Up;
    propagations Down -[]-> o {{ServiceOmission}}; end component;
    properties
    {value("e", "0.009")}
    {value("Down", "0.010")}
    {value("src2", "0.011")}
    {value("src2.ItemOmission", "0.012")}
    {value("src3", "0.013")}
    {value("src5", "0.014")}
    {value("o", "0.015")}
    {value("nothing", "0.016")}
    {value("ServiceError", "0.017")}
    EMV2::OccurrenceDistribution => [ProbabilityValue => 0.018;];
    EMV2::ExposurePeriod => 0.019 applies to e;
    EMV2::Hazards => ([Probability => 0.020;]) applies to src4;
    **}}; end cell;
device user features i: in data port; o: out data port; a: requires bus access;
    annex EMV2 {{** error propagations i: in propagation {{ServiceError}};
    a: in propagation {{ServiceError}}; o: out propagation {{ServiceError}};
    flows f: error path all -> o; end propagations;
    properties
    {value("a", "0.021")}
    {value("i", "0.022")}
    EMV2::OccurrenceDistribution => [ProbabilityValue => 0.023;
        MeanValue => 0.024;] applies to f;
    **}}; end user;
system s features o: out data port; end s;
system implementation s.i subcomponents c: device cell; u: device user;
    connections c1: port c.o -> u.i; c2: port u.o -> o; c3: bus access u.a -> c.a;
    annex EMV2 {{** error propagations o: out propagation {{ServiceError}}; end propagations;
    connection error
    src7: error source c1 {{ItemOmission}};
    src8: error source c1 {{BadValue}};
    end connection;
    properties
    {value("src7", "0.025")}
    {value("^u@a", "0.026")}
    ARP4761::Hazards => ([QuantitativeProbabilityObjective => 0.027;
        QuantitativeProbability => 0.028;]) applies to o;
    **}}; end s.i;
end p;"""


def names_in(line):
    """The words by which a remark would name what a line states."""
    fields = re.findall(r"^\s*(MeanValue|QuantitativeProbability) =>", line)
    target = re.findall(r"applies to \^?([\w.@]+)", line)
    label = re.findall(r"(\w+): \w+ (?:-\[|source)", line)
    quoted = [f"'{name.replace('@', '.')}'" for name in target + label]
    return fields or quoted or ["the OccurrenceDistribution"]


@pytest.mark.parametrize("hazards", [[], ["c.Down"], ["c.idle", "u.i{ItemOmission}"]])
def test_each_number_and_source_is_used_or_named(tmp_path, hazards):
    (tmp_path / "p.aadl").write_text(TEXT, "utf-8")
    model = load(tmp_path / "p.aadl", aadl=AadlOptions(hazards=hazards))
    result, said = export(model, "yaml"), [w.message for w in analyse(model).warnings]
    checked = 0
    for line in TEXT.splitlines():
        for stated in re.findall(r"0\.0\d\d|src\d(?=: error source)", line):
            checked += 1
            names = [stated] if stated.startswith("src") else names_in(line)
            is_named = any(name in message for name in names for message in said)
            is_named |= "QuantitativeProbability" in line and any(
                "Hazards of 'o'" in m for m in said
            )
            is_named |= "MeanValue" in line and any("of 'f'" in m for m in said)
            assert stated.rstrip("0") in result or is_named, line
    assert checked == 28 + 8


def test_only_a_lost_cause_is_a_warning(tmp_path):
    (tmp_path / "p.aadl").write_text(TEXT, "utf-8")
    warnings = [note for note in load(tmp_path / "p.aadl").notes if not note.is_notice]
    named = [re.search(r"src\d|(?<=')\w+(?=' names)", warning.message)[0] for warning in warnings]
    assert sorted(named) == ["ServiceError", "nothing", "src5", "src6"]
