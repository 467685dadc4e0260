"""`architecture` and `init --from`. The cut sets are worked out from the diagrams."""

import subprocess
import threading
from math import exp

import pytest

from hiphops_nc import ModelError, analyse, check, init, load, load_version, watch
from tests.commands import ROOT, run
from tests.formats.simulink_fixtures import (
    FORMS,
    OUT,
    SOURCES,
    TYPES,
    A,
    B,
    C,
    block,
    cut_sets,
    save,
    subsystem,
    written,
)

each_form = pytest.mark.parametrize("form", FORMS)


@each_form
def test_unannotated_blocks_pass_everything_on_with_one_warning(tmp_path, form):
    blocks = [A, B, block("Mux", "Mux", Ports="[2, 1]"), block("Gain", "K")]
    blocks += [subsystem("Empty", ["in"], ["out"]), block("Terminator", "End")]
    lines = [("A", 1, "Mux", 1, "End", 1), ("B", 1, "Mux", 2), ("Mux", 1, "K", 1)]
    path = written(
        tmp_path, blocks, [*lines, ("K", 1, "Empty", 1), ("Empty", 1, "Out", 1)], form=form
    )
    assert cut_sets(path) == {"A.lost", "B.lost"}
    (warning,) = check(load(path))
    assert warning.message.endswith(": K, Empty")


def voting(folder, third, ports="{in: [1, 2, c], out: y}"):
    voter = subsystem("V", "abc", "y", [block("Gain", "K")], [("a", 1, "K", 1), ("K", 1, "y", 1)])
    lines = [("A", 1, "V", 1), ("B", 1, "V", 2), (third, 1, "V", 3), ("V", 1, "Out", 1)]
    parts = f"{SOURCES}, C: {{type: Source}}, V: {{type: Vote, ports: {ports}}}"
    return written(folder, [A, B, C, voter], lines, parts)


def test_logic_on_a_subsystem_stands_for_its_unannotated_inside(tmp_path):
    assert cut_sets(voting(tmp_path, "C")) == {"A.lost B.lost", "A.lost C.lost", "B.lost C.lost"}


@pytest.mark.parametrize(
    ("third", "ports", "message"),
    [
        ("A", "{in: [1, 2, 3], out: 1}", "a vote would count once"),
        ("C", "{in: [1, 2, 3]}", "its output 'y' has no logic"),
        ("C", "{in: 4, out: 1}", "has no input '4'"),
        ("C", "{in: [1, a], out: 1}", "is repeated"),
        ("C", "{inn: 1, out: 1}", "no input or output"),
    ],
)
def test_mistakes_in_ports(tmp_path, third, ports, message):
    with pytest.raises(ModelError, match=message):
        load(voting(tmp_path, third, ports))


def test_a_renamed_block_is_noticed(tmp_path):
    with pytest.raises(ModelError, match="the diagram has no block 'B'"):
        load(written(tmp_path, [A, block("Constant", "B2")], []))


def test_ports_need_a_diagram(tmp_path):
    (tmp_path / "model.yaml").write_text(TYPES)
    with pytest.raises(ModelError, match="has no diagram"):
        load(tmp_path / "model.yaml")


def test_a_type_may_bring_parts_of_its_own(tmp_path):
    path = written(tmp_path, [A], [("A", 1, "Out", 1)], "A: {type: Pair, ports: {out: 1}}")
    assert cut_sets(path) == {"A.One.lost", "A.Two.lost"}


def test_an_alternative_has_the_ports_of_its_block(tmp_path):
    other = "{malfunctions: [worn], deviations: {O-out: worn}}"
    path = written(
        tmp_path, [A], [("A", 1, "Out", 1)], f"A: {{type: Source, alternatives: {{X: {other}}}}}"
    )
    assert check(load(path)) == ()
    assert load(path).system.components["A"].alternatives["X"].outputs == ["out"]


@each_form
@pytest.mark.parametrize(("reach", "wanted"), [("global", "Up.A.lost"), ("local", "B.lost")])
def test_a_from_takes_the_nearest_goto(tmp_path, form, reach, wanted):
    far = block("Goto", "G", GotoTag="x", TagVisibility="global")
    up = subsystem("Up", [], [], [A, far], [("A", 1, "G", 1)])
    inside, lines = [block("From", "F", GotoTag="x")], [("F", 1, "y", 1)]
    if reach == "local":
        inside, lines = [*inside, block("Goto", "G", GotoTag="x")], [*lines, ("u", 1, "G", 1)]
    blocks = [up, B, subsystem("Down", "u", "y", inside, lines)]
    parts = "Up: {components: {A: {type: Source}}}, B: {type: Source}"
    path = written(tmp_path, blocks, [("B", 1, "Down", 1), ("Down", 1, "Out", 1)], parts, form)
    assert cut_sets(path) == {wanted}


def test_a_scoped_tag_stays_in_its_subsystem(tmp_path):
    def channel(name):
        reader = subsystem("R", "", "y", [block("From", "F")], [("F", 1, "y", 1)])
        tags = [block("Goto", "G", TagVisibility="scoped"), block("GotoTagVisibility", "T")]
        return subsystem(name, "u", "y", [*tags, reader], [("u", 1, "G", 1), ("R", 1, "y", 1)])

    lines = [("A", 1, "P", 1), ("B", 1, "Q", 1), ("Q", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, [A, B, channel("P"), channel("Q")], lines)) == {"B.lost"}


@each_form
def test_a_data_store_carries_what_any_writer_gives_it(tmp_path, form):
    writer = subsystem("S", "u", "", [block("DataStoreWrite", "W")], [("u", 1, "W", 1)])
    blocks = [A, B, writer, *(block(f"DataStore{k}", k) for k in ("Write", "Read", "Memory"))]
    lines = [("A", 1, "S", 1), ("B", 1, "Write", 1), ("Read", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, blocks, lines, form=form)) == {"A.lost", "B.lost"}


@each_form
def test_an_enable_input_affects_the_outputs(tmp_path, form):
    enabled = subsystem("S", "u", "y", [block("EnablePort", "Enable")], [("u", 1, "y", 1)])
    lines = [("A", 1, "S", 1), ("B", 1, "S", "enable"), ("S", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, [A, B, enabled], lines, form=form)) == {"A.lost", "B.lost"}


@each_form
def test_a_referenced_model_is_a_subsystem(tmp_path, form):
    inside = [block("Inport", "u"), block("Inport", "v", Port=2), block("Outport", "y")]
    save(tmp_path, form, inside, [("v", 1, "y", 1)], name="inner")
    blocks = [A, B, block("ModelReference", "M", ModelNameDialog="inner.slx")]
    lines = [("A", 1, "M", 1), ("B", 1, "M", 2), ("M", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, blocks, lines, form=form)) == {"B.lost"}


def test_saving_the_diagram_regenerates_the_analysis(tmp_path):
    path = written(tmp_path, [A, B], [("A", 1, "Out", 1)])
    stop = threading.Event()
    updates = watch(path, stop=stop)
    assert next(updates).analysis.hazards[0].implicants.listed[0].failed == ("A.lost",)
    save(tmp_path, "mdl", [A, B, OUT], [("B", 1, "Out", 1)])
    assert next(updates).analysis.hazards[0].implicants.listed[0].failed == ("B.lost",)
    stop.set()
    assert list(updates) == []


def test_a_revision_has_its_own_diagram_and_libraries(tmp_path, monkeypatch):
    def library(port):
        part = subsystem("P", "uv", "y", lines=[(port, 1, "y", 1)])
        save(tmp_path, "mdl", [part], [], name="parts")

    library("u")
    lines = [("A", 1, "L", 1), ("B", 1, "L", 2), ("L", 1, "Out", 1)]
    written(tmp_path, [A, B, block("Reference", "L", SourceBlock="parts/P")], lines)
    monkeypatch.chdir(tmp_path)
    for words in ("init -q", "add .", "-c user.name=a -c user.email=a@b commit -qm first"):
        subprocess.run(["git", *words.split()], check=True)
    library("v")
    assert cut_sets("model.yaml") == {"B.lost"}
    old = analyse(load_version("HEAD:model.yaml"))
    assert old.hazards[0].implicants.listed[0].failed == ("A.lost",)


@each_form
def test_the_skeleton_names_every_block(tmp_path, form):
    names = ["null", "a: b", "# 1", "Two\nlines", "1", "`x`", "ä.b", "<<"]
    inside = [block("Gain", name) for name in names]
    diagram = save(tmp_path, form, [subsystem("S", "u", "y", inside)], [])
    result = run("init", tmp_path / "safety", "--from", diagram)
    assert result.exit_code == 0, result.output
    path = tmp_path / "safety" / "model.yaml"
    assert (
        path.read_text("utf-8").count("# Gain; in: DefaultIn1; out: DefaultOut1") == len(names) - 1
    )
    assert [warning.code for warning in check(load(path))] == ["unannotated"]


AADL = """
package Plant public
  device Probe features reading: out data port; end Probe;
  device Sensor features a: in data port; b: in data port; y: out data port; end Sensor;
  system Top features result: out data port; end Top;
  system implementation Top.i
    subcomponents left: device Probe; right: device Probe; vote: device Sensor;
    connections
      c1: port left.reading -> vote.a;
      c2: port right.reading -> vote.b;
      c3: port vote.y -> result;
  end Top.i;
end Plant;
"""


@pytest.mark.parametrize("named", ["plant.aadl", ""])
def test_aadl_takes_the_models_own_types_by_classifier(tmp_path, named):
    (tmp_path / "plant.aadl").write_text(AADL)
    path = init(tmp_path, architecture=tmp_path / named, root="Top.i")
    probe = "{malfunctions: [lost], deviations: {O-reading: lost}}"
    text = path.read_text() + f"  H: O-result\ntypes: {{Probe: {probe}}}\n"
    path.write_text(text)
    assert cut_sets(path) == {"left.lost", "right.lost"}
    path.write_text(text.replace("vote: #", "vote: {deviations: {O-y: O-a AND O-b}} #"))
    assert cut_sets(path) == {"left.lost right.lost"}


def test_the_example():
    analysis = analyse(load(ROOT / "systems" / "overspeed.yaml"))
    sensor = 1 - exp(-2e-5 * 1000)
    two_of_three = 3 * sensor**2 - 2 * sensor**3
    expected = 1 - exp(-(1e-7 + 1e-6 + 3e-6) * 1000) * (1 - two_of_three)
    assert analysis.hazard("No trip").unavailability == pytest.approx(expected)
