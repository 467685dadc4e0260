"""The rarer constructs of the language and the annex."""

from math import expm1

import pytest

from hiphops_nc import AadlOptions, ModelError, analyse, load
from tests.formats.aadl.writing import (
    SOURCE,
    UNIT,
    analysed,
    annex,
    composite,
    conditions,
    figures,
    part,
    propagations,
    system,
    warned,
    write,
)

OUT = "o: out data port;"
THROUGH = "i: in data port;" + OUT
ONE = composite("a.FailStop", "a: device unit;")
CHAIN = (
    "subcomponents a: device source; f: device f; connections c: port a.o -> f.i; port f.o -> o;"
)


def library(text):
    return f"annex EMV2 {{** {text} **}};"


@pytest.mark.parametrize(
    ("core", "behaviour"),
    [
        ("modes m: initial mode; n: mode; t: m -[go, self.e]-> n; n -[go]->m {A => 1;};", ""),
        ("flows f: flow source o {Latency => 1 ms .. 2 ms;} in modes (m);", ""),
        ("prototypes none; properties Source_Text => ('a--b');", ""),
        ("", 'detections d: FailStop -[]-> o ! ("lost"); all -[Failure]-> self.e!(Codes::A);'),
        ("", "mode mappings FailStop in modes (m, n);"),
    ],
)
def test_what_bears_on_no_result_is_read(tmp_path, core, behaviour):
    text = annex(
        f"component error behavior {behaviour} end component;", behavior="FailStop", Failure=0.1
    )
    analysis = analysed(tmp_path, f"device unit {core} {text} end unit;", ONE)
    assert figures(analysis) == {"FailStop": 0.1}
    assert not analysis.warnings


def test_the_spellings_of_early_versions(tmp_path):
    text = """error propagations i: in propagation {ItemOmission}; o: out propagation
        {ItemComission}; flows p: error path i -> o (ItemComission); end propagations;"""
    root = system(CHAIN, propagations(kind="ItemCommission"), OUT)
    analysis = analysed(tmp_path, SOURCE, part("f", text, THROUGH), root)
    assert figures(analysis) == {"o{ItemCommission}": 0.1}


def test_constants_as_records_fields_and_fractions(tmp_path):
    (tmp_path / "data.aadl").write_text("""property set Data is with EMV2;
        Share: aadlreal applies to ({emv2}**error behavior transition);
        Small: constant aadlreal 0.0 .. 1.0 => 0.01;
        Half: constant aadlreal => 0.5;
        Law: constant EMV2::DistributionFunction => Exponential;
        Fan: constant EMV2::DistributionSpecification =>
            [OccurrenceRate => Data::Small; Distribution => Data::Law;];
        Same: constant EMV2::DistributionSpecification => Data::Fan; end Data;""")
    text = """component error behavior transitions FailureTransition: Operational -[Failure]->
        (FailStop with Data::Half, FailStop with Data::Share, same state with others);
        end component;"""
    values = """properties EMV2::OccurrenceDistribution => Data::Same applies to Failure;
        Data::Share => 0.25 applies to FailureTransition;"""
    unit = part("unit", text, "", behavior="FailStop").replace("properties", values)
    model = load(write(tmp_path, unit, ONE), mission_time=10, aadl=AadlOptions(poisson_rates=True))
    analysis = analyse(model)
    assert analysis.hazards[0].unavailability == pytest.approx(-0.75 * expm1(-0.1))
    assert not analysis.warnings


def test_a_constant_that_names_itself_is_refused(tmp_path):
    (tmp_path / "data.aadl").write_text("property set D is A: constant aadlreal => D::A; end D;")
    with pytest.raises(ModelError, match="defined by itself"):
        analysed(tmp_path, UNIT.replace("0.1", "D::A"), ONE)


@pytest.mark.parametrize(
    ("used", "expected"),
    [("pair.i", 0.1), ("pair.i (p => device worse)", 0.5), ("pair.j", 0.5), ("outer.j", 0.5)],
)
def test_prototypes(tmp_path, used, expected):
    rule = "composite error behavior states [x.FailStop]-> FailStop; end composite;"
    text = annex(rule, behavior="FailStop")
    declarations = f"""{UNIT} device worse extends unit {annex(Failure=0.5)} end worse;
    system pair prototypes p: device unit; end pair;
    system implementation pair.i subcomponents x: device p; {text} end pair.i;
    system implementation pair.j extends pair.i (p => device worse) end pair.j;
    system outer prototypes q: device; end outer;
    system implementation outer.i subcomponents x: system pair.i (p => device q); {text}
    end outer.i;
    system implementation outer.j extends outer.i (q => device worse) end outer.j;"""
    root = composite("a.FailStop", f"a: system {used};")
    assert figures(analysed(tmp_path, declarations, root, root="s.i")) == {"FailStop": expected}


MAPPING = library("type mappings m {ItemOmission} -> {LateDelivery}; end mappings;")


@pytest.mark.parametrize(("use", "path"), [("use mappings p::m;", ""), ("", "use mappings p::m")])
def test_type_mappings(tmp_path, use, path):
    kinds = "ItemOmission, LateDelivery"
    text = use + propagations("i", flows=f"e: error path i -> o {path};", kind=kinds)
    root = system(CHAIN, propagations(kind="LateDelivery"), OUT)
    analysis = analysed(tmp_path, MAPPING, SOURCE, part("f", text, THROUGH), root)
    assert figures(analysis) == {"o{LateDelivery}": 0.1}


def test_type_equivalence(tmp_path):
    relay = part(
        "f", propagations("i", flows="e: error path i -> o;", kind="LateDelivery"), THROUGH
    )
    root = system(CHAIN, "use type equivalence p::m;" + propagations(kind="LateDelivery"), OUT)
    assert figures(analysed(tmp_path, MAPPING, SOURCE, relay, root)) == {"o{LateDelivery}": 0.1}


@pytest.mark.parametrize(("given", "expected"), [("{ItemOmission}", 0.05), ("all", 0.5)])
def test_type_transformations(tmp_path, given, expected):
    rules = f"type transformations t {given} -[{{HighRate}}]-> {{LowRate}}; end transformations;"
    relay = part("f", propagations("i", flows="e: error path i -> o;", kind="LowRate"), THROUGH)
    text = propagations(kind="LowRate")
    text += "connection error use transformations p::t; e: error source c {HighRate};"
    root = f"""system s features {OUT} end s;
        system implementation s.i {CHAIN} {annex(text + " end connection;", e=0.5)} end s.i;"""
    analysis = analysed(tmp_path, library(rules), SOURCE, relay, root)
    assert analysis.hazards[0].unavailability == pytest.approx(expected)


def test_a_product_is_its_own_token_or_all_its_factors(tmp_path):
    kinds = "LowRate, BadValue, LowRate * BadValue"
    flows = """x: error source o {LowRate}; y: error source o {BadValue};
        z: error source o {OutOfRange * LowRate};"""
    source = part("source", propagations(flows=flows, kind=kinds), x=0.5, y=0.2, z=0.3)
    text = propagations("i", kind=kinds + ", HighRate")
    text += conditions("all -[i{BadValue * LowRate}]-> o {HighRate};")
    root = system(CHAIN, propagations(kind="HighRate"), OUT)
    analysis = analysed(tmp_path, source, part("f", text, THROUGH), root)
    assert analysis.hazards[0].unavailability == pytest.approx(1 - 0.9 * 0.7)


@pytest.mark.parametrize(
    ("transitions", "expected", "warnings"),
    [
        ("Up -[e]-> Down;", 0.1, []),
        ("Up -[f]-> Down{LowRate}; Up -[e]-> Down{HighRate};", 0.5, []),
        ("Up -[f]-> Down{HighRate}; Down{HighRate} -[e{HighRate}]-> Down{LowRate};", 0.1, []),
        ("Up -[f]-> Down;", 0.5, ["type-assumed"]),
    ],
)
def test_one_type_of_a_state(tmp_path, transitions, expected, warnings):
    machine = f"""error behavior b events e: error event {{LowRate, HighRate}}; f: error event;
        states Up: initial state; Down: state {{LowRate, HighRate}}; transitions {transitions}
        end behavior;"""
    unit = part("unit", "use behavior p::b;", "", e__LowRate=0.1, e__HighRate=0.2, f=0.5)
    root = composite("a.Down{LowRate}", "a: device unit;")
    analysis = analysed(tmp_path, library(machine), unit, root)
    assert analysis.hazards[0].unavailability == pytest.approx(expected)
    assert warned(analysis) == warnings


def test_others_is_what_no_other_rule_covers(tmp_path):
    rules = "a.Operational and b.Operational]-> Operational; [others"
    root = composite(rules, "a: device unit; b: device unit;")
    assert analysed(tmp_path, UNIT, root).hazards[0].unavailability == pytest.approx(0.19)


@pytest.mark.parametrize(
    ("old", "new", "expected", "code"),
    [
        ("a.o -> o;", "a.o -> o in modes (m);", 0.1, "modes-ignored"),
        ("**}; end source", "**} in modes (m); end source", 0.1, "modes-ignored"),
        ("0.1;]", "0.1;] in modes (m), [ProbabilityValue => 0.3;]", 0.3, "modes-ignored"),
        ("source o;", "source o if some.code;", 0.1, "condition-ignored"),
    ],
)
def test_modes_and_code_are_taken_at_their_worst(tmp_path, old, new, expected, code):
    root = system("subcomponents a: device source; connections port a.o -> o;", propagations(), OUT)
    analysis = analysed(tmp_path, (SOURCE + root).replace(old, new))
    assert (analysis.hazards[0].unavailability, warned(analysis)) == (expected, [code])


def test_annexes_of_two_modes_may_not_hide_each_other(tmp_path):
    first, second = (annex(behavior="FailStop", Failure=number)[:-1] for number in (0.1, 0.5))
    unit = f"device unit {first} in modes (m); {second} in modes (n); end unit;"
    with pytest.raises(ModelError, match="another mode"):
        analysed(tmp_path, unit, ONE)


def test_a_feature_group_with_no_type_joins_every_member(tmp_path):
    text = propagations(outs="g.x g.y", flows="e: error source g.x; f: error source g.y;")
    pair = "feature group pair features x: out data port; y: out data port; end pair;"
    source = part("source", text, "g: feature group pair;", e=0.1, f=0.5)
    body = "subcomponents a: device source; connections feature group a.g -> o;"
    analysis = analysed(tmp_path, pair, source, system(body, propagations(), "o: feature group;"))
    assert analysis.hazards[0].unavailability == pytest.approx(0.55)
    assert warned(analysis) == ["members-joined"]


def test_an_element_of_shared_data_has_the_errors_of_the_whole(tmp_path):
    text = propagations(outs="access", flows="e: error source access;")
    store = part("store", text, "", category="data", e=0.1)
    store += "data implementation store.i subcomponents cell: data; end store.i;"
    text = propagations("i", flows="f: error path i -> o;")
    user = part("user", text, "i: requires data access;" + OUT)
    body = """subcomponents d: data store.i; u: device user;
        connections data access d.cell -> u.i; port u.o -> o;"""
    analysis = analysed(tmp_path, store, user, system(body, propagations(), OUT))
    assert figures(analysis) == {"o{ItemOmission}": 0.1}


def test_the_rules_of_one_mode_hide_nothing_of_another(tmp_path):
    always = annex(
        propagations("i", flows="f: error path i -> o;"), behavior="FailStop", Failure=0.5
    )
    first, second = (
        annex(conditions(f"r: FailStop -[{trigger}]-> o;"))[:-1] for trigger in ("i", "")
    )
    relay = (
        f"device f features {THROUGH} {always} {first} in modes (m); {second} in modes (n); end f;"
    )
    analysis = analysed(tmp_path, SOURCE, relay, system(CHAIN, propagations(), OUT))
    assert analysis.hazards[0].unavailability == pytest.approx(0.55)
    assert set(warned(analysis)) == {"modes-ignored"}
