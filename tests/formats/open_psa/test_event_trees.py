"""Each sequence of an event tree is a hazard."""

import math
import re
import subprocess
from pathlib import Path
from random import Random

import pytest
from lxml import etree

import hiphops_nc as hh
from tests.formats.open_psa.event_tree_fixtures import (
    FAULT_TREE,
    end,
    enumerated,
    failed,
    figures,
    fork,
    loaded,
    named,
    plant,
    random_plant,
    setting,
    tree,
    weight,
    works,
)
from tests.formats.xml_fixtures import floats, needs_scram, tag

EXAMPLES = Path("/usr/share/scram/input")
TOPS = {"F": 0.37, "G": 0.44, "H": 0.36}
P = named("parameter", "p")
TWO_SYSTEMS = fork(
    "A",
    success=works("F") + end("S"),
    failure=failed("F") + fork("B", success=works("G") + end("T"), failure=failed("G") + end("U")),
)
# F fails, and then a recovery that fails with the probability p.
RECOVERY = fork(
    "A",
    success=works("F") + end("S"),
    failure=failed("F")
    + fork("B", failure=weight(P) + end("T"), success=weight(tag("sub", floats(1), P)) + end("S")),
)


def parameter(value, name="p"):
    return tag("model-data", named("define-parameter", name, value))


def test_the_top_gates_come_first_and_a_success_is_a_not():
    hazards = hh.analyse(loaded(plant(TWO_SYSTEMS))).hazards
    wanted = {**TOPS, "I/S": 0.63, "I/T": 0.1 * 0.8 * 0.7, "I/U": 0.3 + 0.7 * 0.1 * 0.2}
    assert [each.name for each in hazards] == list(wanted)
    assert [each.unavailability for each in hazards] == pytest.approx(list(wanted.values()))
    (implicant,) = hazards[4].implicants.listed
    assert (implicant.failed, implicant.working) == (("a",), ("b", "c"))
    assert hazards[4].description == "A: failure, B: success"


@pytest.mark.parametrize(("formulas", "weights"), [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("seed", range(12))
def test_random_trees_agree_with_an_enumeration(seed, formulas, weights):
    text = random_plant(Random(seed), formulas=formulas, weights=weights)
    assert figures(loaded(text)) == pytest.approx(enumerated(text), rel=1e-12, abs=1e-16)


def scram_sequences(files, folder):
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "-o", folder / "out.xml"]
    subprocess.run(["scram", *flags, *files], check=True, capture_output=True)
    return {
        f"{initiator.get('name')}/{sequence.get('name')}": float(sequence.get("value"))
        for initiator in etree.parse(folder / "out.xml").iter("initiating-event")
        for sequence in initiator.iter("sequence")
    }


@needs_scram
@pytest.mark.parametrize(
    "names",
    [
        "EventTrees/attack",
        "EventTrees/bcd",
        "EventTrees/gas_leak/gas_leak EventTrees/gas_leak/gas_leak_reactive",
        "ThreeMotor/three_motor ThreeMotor/event_tree",
        "TwoTrain/two_train TwoTrain/event_tree",
    ],
)
def test_scrams_examples_agree_with_scram(names, tmp_path):
    files = [EXAMPLES / f"{name}.xml" for name in names.split()]
    if not files[0].exists():
        pytest.skip("SCRAM's examples are not installed")
    assert figures(hh.load(*files)) == pytest.approx(scram_sequences(files, tmp_path), rel=1e-5)


def test_a_house_event_holds_from_where_it_is_set():
    start = failed("F") + setting("h", False) + works("F") + setting("h", True) + failed("Shared")
    assert figures(loaded(plant(start + end("S")))) == pytest.approx({"I/S": 0.3 * 0.9})


def test_a_path_that_collects_nothing_is_certain():
    start = fork("A", bypass=end("S"), failure=failed("F") + end("S"))
    assert figures(loaded(plant(start))) == {"I/S": 1}


def test_a_recovery_that_succeeds_is_no_failure():
    start = failed("Shared") + fork("A", no=weight(0.25) + end("T"), ok=weight(0.75) + end("S"))
    partial = start.replace("0.75", "0.5")
    for text, wanted in ((start, 0.225), (partial, 0.15)):
        hazard = hh.analyse(loaded(plant(text))).hazard("I/S")
        assert (hazard.unavailability, hazard.single_points) == (pytest.approx(wanted), ("c",))


def test_the_events_of_two_forks_on_one_functional_event_are_told_apart():
    def recovery(q):
        return fork("B", success=weight(1 - q) + end("S"), failure=weight(q) + end("T"))

    start = fork("A", success=works("F") + recovery(0.25), failure=failed("F") + recovery(0.5))
    events = loaded(plant(start)).system.malfunctions
    assert {n: (e.probability, e.description) for n, e in events.items() if "/" in n} == {
        "I/B=failure": ("0.25", "A: success, B: failure"),
        "I/B=failure (2)": ("0.5", "A: failure, B: failure"),
    }


def test_a_tiny_weight_keeps_its_digits():
    start = fork("A", yes=weight(1e-13) + end("S"), no=weight(1 - 1e-13) + end("T"))
    assert figures(loaded(plant(start)))["I/S"] == pytest.approx(1e-13, rel=1e-12, abs=0)


def test_weights_that_follow_time_do_not_compete():
    law = tag("exponential", floats(1e-3), "<system-mission-time/>")
    start = fork("A", x=weight(law) + end("S"), y=weight(law) + end("S"), z=weight(0.1) + end("T"))
    found = figures(loaded(plant(start), mission_time=100))
    assert found == pytest.approx({"I/S": -2 * math.expm1(-0.1), "I/T": 0.1})


def test_a_lone_weight_keeps_its_law():
    law = tag("exponential", floats(1e-3), "<system-mission-time/>")
    model = loaded(plant(weight(law) + failed("F") + end("S")), mission_time=100)
    intensity = hh.analyse(model).hazard("I/S").failure_intensity
    assert intensity == pytest.approx(1e-3 * math.exp(-0.1) * 0.37)


def test_weights_that_are_no_choice_are_added_up():
    inner = fork("B", success=weight(1) + end("S"), failure=weight(0.1) + end("S"))
    model = loaded(plant(weight(2) + fork("A", x=weight(0.2) + inner, y=weight(0.3) + end("T"))))
    assert figures(model) == pytest.approx({"I/S": 0.44, "I/T": 0.6})
    assert [note.is_notice for note in model.notes if note.code == "summed-paths"] == [True]


def test_a_group_gives_its_tree_to_each_member_and_an_initiator_may_have_an_event():
    more = named("define-initiating-event", "J", named("basic-event", "b"))
    more += named("define-initiating-event-group", "Inner", named("initiating-event", "J"))
    more += (
        '<define-initiating-event-group name="Outer" event-tree="Main">'
        '<initiating-event-group name="Inner"/></define-initiating-event-group>'
    )
    found = figures(loaded(plant(failed("F") + end("S"), more)))
    assert found == pytest.approx({"I/S": 0.37, "J/S": 0.074})


def test_a_frequency_is_named_and_not_multiplied_in():
    more = f'<define-initiating-event name="J" event-tree="Main">{tag("frequency", floats(25))}'
    model = loaded(plant(failed("F") + end("S"), f"{more}</define-initiating-event>"))
    assert figures(model, "J/S") == pytest.approx({"J/S": 0.37})
    assert [note.code for note in model.notes] == ["initiator-frequency"]


def test_shared_branches_do_not_multiply():
    def level(number):
        onward = named("branch", f"b{number + 1}") if number < 59 else end("S")
        paths = fork("A", x=weight(0.5) + onward, y=weight(0.4) + onward)
        return named("define-branch", f"b{number}", paths)

    model = loaded(plant(named("branch", "b0"), inside="".join(map(level, range(60)))))
    assert figures(model) == pytest.approx({"I/S": 0.9**60})


def test_a_path_overrides_a_phase():
    phases = f'<define-phase name="x" time-fraction="0.25">{setting("h", False)}</define-phase>'
    more = named(
        "define-alignment", "Year", phases, '<define-phase name="y" time-fraction="0.75"/>'
    )
    start = fork(
        "A", x=failed("Shared") + end("S"), y=setting("h", True) + failed("Shared") + end("T")
    )
    assert figures(loaded(plant(start, more))) == pytest.approx({"I/S": 0.225, "I/T": 0.3})


def test_a_parameter_that_chooses_the_logic_can_be_swept_and_is_not_exported():
    choice = tag("if", tag("gt", P, floats(0.5)), failed("F"), failed("G"))
    model = loaded(plant(choice + weight(P) + end("S"), parameter(floats(0.2))))
    points = hh.sweep(model, "p=0.2:0.8:2", hazards=["I/S"]).points
    assert [each.unavailability["I/S"] for each in points] == pytest.approx([0.088, 0.296])
    assert not loaded(hh.export(model, "yaml")).system.parameters


@pytest.mark.parametrize("to", ["yaml", "open-psa"])
def test_exports_keep_the_sequences(to):
    model = loaded(plant(setting("k", False) + RECOVERY, parameter(floats(0.2))))
    again = loaded(hh.export(model, to))
    assert figures(again, "*") == pytest.approx({**TOPS, "I/S": 0.926, "I/T": 0.074})


def test_samples_keep_a_fork_whole():
    model = loaded(plant(RECOVERY, parameter(tag("uniform-deviate", floats(0, 0.4)))))
    analysis = hh.analyse(model, hh.Settings(samples=2000, hazards=["I/*"]))
    saved, lost = (each.uncertainty.unavailability for each in analysis.hazards)
    assert saved.mean + lost.mean == pytest.approx(1)
    assert lost.std == pytest.approx(0.37 * 0.4 / math.sqrt(12), rel=0.05)


def test_weights_that_add_up_only_at_their_means_are_drawn_apart():
    deviate = tag("uniform-deviate", floats(0.6, 1))
    start = fork("A", success=weight(deviate) + end("S"), failure=weight(0.2) + end("T"))
    analysis = hh.analyse(loaded(plant(start)), hh.Settings(samples=2000, hazards=["I/S"]))
    spread = analysis.hazards[0].uncertainty.unavailability.std
    assert spread == pytest.approx(0.4 / math.sqrt(12), rel=0.05)


def test_sequences_are_verified_explained_and_compared():
    text = plant(RECOVERY, parameter(floats(0.2)))
    assert hh.verify(loaded(text)).verified
    assert set(hh.explain(loaded(text), failed=["a", "I/B=failure"]).hazards) == {"F", "I/T"}
    difference = hh.diff(loaded(text), loaded(text, parameters={"p": 0.3}))
    assert [each.name for each in difference.hazards if each.worse] == ["I/T"]


def line_of(text, piece):
    return text[: text.index(piece)].count("\n") + 1


MALFORMED = [
    ("<collect-formulas/>" + end("S"), "", "<collect-formulas", "is no instruction"),
    (failed("F"), "", "<collect-formula", "leads nowhere"),
    (end("T") + end("S"), "", '<sequence name="T', "only be the end"),
    (named("sequence", "S", failed("F")), "", "<sequence", "cannot hold"),
    (named("branch", "X"), "", "<branch", "has no branch 'X'"),
    (fork("X", x=end("S")), "", "<fork", "has no functional-event 'X'"),
    (fork("A"), "", "<fork", "one or more paths"),
    (fork("A", x=end("S"), y=end("T")).replace('"y"', '"x" '), "", '"x" ', "two paths"),
    (named("event-tree", "Main") + end("S"), "", "<event-tree", "only a sequence can link"),
    (tag("if", floats(1)) + end("S"), "", "<if", "cannot have 1 parts"),
    (weight(-0.1) + end("S"), "", "-0.1", "negative"),
    (setting("a", True) + end("S"), "", "<set-house", "cannot be set so"),
    ("or " + end("S"), "", "<initial-state", "the text 'or'"),
    (end("S"), tree("Main", end("T")), 'tree name="Main"><define-f', "defined twice"),
    (
        named("rule", "R") + end("S"),
        named("define-rule", "R", '<rule  name="R"/>'),
        "<rule  ",
        "R -> R",
    ),
]


@pytest.mark.parametrize(("start", "more", "piece", "words"), MALFORMED)
def test_a_malformed_tree_is_an_error_at_its_line(start, more, piece, words):
    text = plant(f"\n{start}", f"\n{more}")
    with pytest.raises(hh.ModelError, match=re.escape(words)) as caught:
        loaded(text)
    assert caught.value.errors[0].place.line == line_of(text, text[text.rindex(piece) :])


def doubling_rules():
    rules = (named("define-rule", f"r{n}", named("rule", f"r{n + 1}") * 2) for n in range(40))
    return "".join(rules) + named("define-rule", "r40", "<block/>")


NOT_FOLLOWED = [
    (named("set-parameter", "p", floats(1)) + end("S"), "", "<set-parameter> is not supported"),
    (setting("h", True).replace(">", ' direction="both">', 1) + end("S"), "", "direction 'both'"),
    (failed("Elsewhere") + end("S"), "", "the gate 'Elsewhere' is not defined"),
    (end("X"), "", "the sequence 'X' is not defined"),
    (weight(2) + failed("F") + end("S"), "", "a weight of 2"),
    (fork("A", x=weight(0.9) + end("S"), y=failed("F") + end("S")), "", "not those of one choice"),
    (fork("A", x=weight(0.9) + end("S"), y=weight(0.9) + end("S")), "", "add up to 1.8"),
    (tag("if", tag("uniform-deviate", floats(0, 1)), failed("F")) + end("S"), "", "deviate"),
    (weight(P) + end("S"), parameter(named("test-initiating-event", "I")), "in a parameter"),
    (named("rule", "r0") + end("S"), doubling_rules(), "unfold into over"),
]


@pytest.mark.parametrize(("start", "more", "words"), NOT_FOLLOWED, ids=lambda text: text[:20])
def test_a_tree_that_cannot_be_followed_costs_no_other_hazard(start, more, words, monkeypatch):
    monkeypatch.setattr("hiphops_nc.formats.open_psa.event_trees.flavours.MAX_EVENT_TREE_STEPS", 99)
    model = loaded(plant(start, more))
    assert figures(model, "*") == pytest.approx(TOPS)
    (note,) = (note for note in model.notes if note.code == "event-tree")
    assert words in note.message
    assert not note.is_notice
    with pytest.raises(hh.ModelError, match=re.escape(words)) as caught:
        figures(model, "I/*", "F")
    assert caught.value.errors[0].place == note.place


def test_with_no_gate_such_a_tree_is_an_error():
    with pytest.raises(hh.ModelError, match="the gate 'F' is not defined"):
        loaded(plant(TWO_SYSTEMS, fault_tree=""))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (tag("opsa-mef", tree("Idle", end("S")), FAULT_TREE), "no initiating event leads to"),
        (
            plant(tag("if", '<test-functional-event name="A" state="x"/>', "<block/>") + end("S")),
            "no path has 'A' as 'x'",
        ),
    ],
    ids=["tree", "test"],
)
def test_what_has_no_effect_is_warned_of(text, words):
    assert [words in note.message for note in loaded(text).notes] == [True]


def test_success_and_a_contradiction_are_notices_for_a_sequence_alone():
    never = fork("B", success=works("F") + end("T"), failure=end("U"))
    start = fork("A", success=works("F") + end("S"), failure=failed("F") + never)
    idle = named("define-gate", "Idle", tag("not", named("gate", "H")))
    model = loaded(plant(start, named("define-fault-tree", "More", idle)))
    assert [(each.code, each.is_notice) for each in hh.analyse(model).warnings] == [
        ("hazard-at-rest", False),
        ("sequence-at-rest", True),
        ("impossible-sequence", True),
    ]


def test_sequences_of_one_name_in_two_trees_stay_apart():
    start = fork("A", success=works("F") + end("S"), failure=failed("F") + end("Link"))
    link = named("define-sequence", "Link", named("event-tree", "Other"))
    later = fork("A", success=works("G") + end("V"), failure=failed("G") + end("S"))
    model = loaded(plant(start, tree("Other", later, sequences="SV"), link))
    assert figures(model) == pytest.approx({"I/S": 0.63, "I/V": 0.056, "I/Other.S": 0.314})
    assert [(note.code, note.is_notice) for note in model.notes] == [("renamed-sequence", True)]


def test_a_table_cannot_make_sequences_vanish(tmp_path):
    model, table = tmp_path / "model.xml", tmp_path / "data.csv"
    model.write_text(plant(failed("F") + weight(P) + end("S"), parameter(floats(0.5))))
    table.write_text("parameter,value\np,2\n")
    with pytest.raises(hh.ModelError, match="a weight of 2"):
        hh.load(model, data=[table])
