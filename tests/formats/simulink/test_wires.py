"""Variants, physical connections and other wires. The cut sets are worked out from the diagrams."""

import pytest

from hiphops_nc import ModelError, load
from tests.formats.simulink_fixtures import (
    FORMS,
    SOURCES,
    A,
    B,
    C,
    block,
    cut_sets,
    save,
    subsystem,
    warnings,
    written,
)

each_form = pytest.mark.parametrize("form", FORMS)
BOTH = {"A.lost", "B.lost"}
THREE = f"{SOURCES}, C: {{type: Source}}"
THROUGH_V = [("A", 1, "V", 1), ("B", 1, "V", 2), ("V", 1, "Out", 1)]


def variant(controls=("one", "two"), ports=("a", "b"), **parameters):
    """The first choice passes on the input a, and the second b, which is its own first port."""
    choices = [
        subsystem(name, [port], "y", lines=[(port, 1, "y", 1)], VariantControl=control)
        for name, port, control in zip("PQ", ports, controls, strict=True)
    ]
    return subsystem("V", "ab", "y", choices, Variant="on", **parameters)


@each_form
@pytest.mark.parametrize(
    ("chosen", "wanted"),
    [
        (variant(VariantControlMode="label", LabelModeActiveChoice="two"), {"B.lost"}),
        (variant(OverrideUsingVariant="one"), {"A.lost"}),
        (variant(("false", "(default)")), {"B.lost"}),
        (variant(("true", "n == 2")), {"A.lost"}),
        (variant(("% n == 1", "n == 2"), ports=("a", " b")), {"B.lost"}),
        (variant(("n == 1", "(default)")), BOTH),
        (variant(VariantControlMode="expression", LabelModeActiveChoice="two"), BOTH),
        (variant(VariantControlMode="label", LabelModeActiveChoice="gone"), BOTH),
    ],
)
def test_the_active_variant_or_all(tmp_path, form, chosen, wanted):
    path = written(tmp_path, [A, B, chosen], THROUGH_V, form=form)
    assert cut_sets(path) == wanted
    assert ("all-variants" in warnings(path)) == (wanted == BOTH)


def test_a_vote_does_not_take_variants_for_redundancy(tmp_path):
    lines = [*THROUGH_V[:2], ("V", 1, "K", 1), ("K", 1, "Out", 1)]
    parts = f"{SOURCES}, K: {{deviations: {{O-DefaultOut1: ALL(O-DefaultIn1)}}}}"
    assert cut_sets(written(tmp_path, [A, B, variant(), block("Gain", "K")], lines, parts)) == BOTH


def test_a_port_that_matches_no_name_takes_every_input(tmp_path):
    path = written(tmp_path, [A, B, variant(("true", "false"), ("c", "b"))], THROUGH_V)
    assert cut_sets(path) == BOTH
    assert "V.P" in warnings(path)["guessed-wires"]


@pytest.mark.parametrize(
    ("in_library", "in_link", "wanted"),
    [
        ({}, {}, {"A.lost"}),
        ({}, {"LabelModeActiveChoice": "two"}, {"B.lost"}),
        ({"MaskVariables": "kind=@1;"}, {}, BOTH),
    ],
)
def test_a_link_or_a_mask_may_choose_another_variant(tmp_path, in_library, in_link, wanted):
    chosen = variant(VariantControlMode="label", LabelModeActiveChoice="one", **in_library)
    save(tmp_path, "mdl", [chosen], [], name="parts")
    link = block("Reference", "V", SourceBlock="parts/V", **in_link)
    assert cut_sets(written(tmp_path, [A, B, link], THROUGH_V)) == wanted


def physical(name, inputs=0, outputs=0, left=1, right=0):
    return block("SimscapeBlock", name, Ports=f"[{inputs}, {outputs}, 0, 0, 0, {left}, {right}]")


DRIVES = [A, B, physical("P", 1), physical("Q", 1), physical("Meter", 0, 1)]
DRIVEN = [("A", 1, "P", 1), ("B", 1, "Q", 1), ("Meter", 1, "Out", 1)]


@each_form
@pytest.mark.parametrize("order", [("P", "Q", "Meter"), ("Meter", "P", "Q")])
def test_a_physical_line_has_no_direction(tmp_path, form, order):
    net = tuple(part for name in order for part in (name, "LConn1"))
    path = written(tmp_path, DRIVES, [*DRIVEN, net], form=form)
    assert cut_sets(path) == BOTH
    assert "physical-ports" in warnings(path)


@each_form
def test_physical_ports_are_counted_by_side(tmp_path, form):
    sides = {"far": (3, "Left"), "right": (2, "Right"), "near": (1, "Left")}
    ports = [block("PMIOPort", name, Port=n, Side=side) for name, (n, side) in sides.items()]
    inside = [("right", "RConn1", "far", "RConn1"), ("near", "RConn1", "End", "LConn1")]
    box = subsystem("S", "", "", [*ports, physical("End")], inside)
    nets = [("P", "LConn1", "S", "LConn1"), ("S", "LConn2", "Q", "LConn1")]
    nets.append(("Meter", "LConn1", "S", "RConn1"))
    assert cut_sets(written(tmp_path, [*DRIVES, box], [*DRIVEN, *nets], form=form)) == {"B.lost"}


def test_labels_of_one_name_are_joined(tmp_path):
    named = {"P": "x", "Q": "y", "Meter": "x"}
    labels = [block("ConnectionLabel", f"{name} label", Label=to) for name, to in named.items()]
    nets = [(name, "LConn1", f"{name} label", "LConn1") for name in named]
    assert cut_sets(written(tmp_path, [*DRIVES, *labels], [*DRIVEN, *nets])) == {"A.lost"}


def test_logic_on_a_physical_port(tmp_path):
    logic = "{malfunctions: [open], deviations: {O-RConn1_out: open, O-LConn1_out: open}}"
    nets = [("P", "LConn1", "R", "RConn1"), ("R", "LConn1", "Meter", "LConn1")]
    blocks = [*DRIVES, physical("R", right=1)]
    path = written(tmp_path, blocks, [*DRIVEN, *nets], f"{SOURCES}, R: {logic}")
    assert cut_sets(path) == {"R.open"}


def test_a_signal_cannot_end_at_a_physical_port(tmp_path):
    with pytest.raises(ModelError, match="joins a signal to a physical port"):
        load(written(tmp_path, DRIVES, [("A", 1, "Meter", "LConn1")]))


@each_form
@pytest.mark.parametrize("step", [1, -1])
def test_blank_names_and_names_that_differ_in_spaces(tmp_path, form, step):
    blocks = [block("Constant", "A "), A, block("Sum", " ")][::step]
    lines = [("A ", 1, " ", 1), (" ", 1, "Out", 1)]
    path = written(tmp_path, blocks, lines, "A: {type: Source}, A_2: {type: Source}", form)
    assert cut_sets(path) == {"A_2.lost"}
    assert "UnnamedSum" in warnings(path)["renamed-block"]


def test_ports_keep_their_numbers_whatever_the_order_of_the_lines(tmp_path):
    lines = [("C", 1, "S", 3), ("B", 1, "S", 2), ("A", 1, "S", 1), ("S", 1, "Out", 1)]
    logic = "{inputs: [in], ports: {in: 2}, deviations: {O-DefaultOut1: O-in}}"
    path = written(tmp_path, [A, B, C, block("Sum", "S")], lines, f"{THREE}, S: {logic}")
    assert cut_sets(path) == {"B.lost"}


def test_a_from_takes_all_of_several_gotos(tmp_path):
    blocks = [A, B, block("Goto", "G"), block("Goto", "H"), block("From", "F"), block("Gain", "K")]
    lines = [("A", 1, "G", 1), ("B", 1, "H", 1), ("F", 1, "K", 1), ("K", 1, "Out", 1)]
    parts = f"{SOURCES}, K: {{deviations: {{O-DefaultOut1: ALL(O-DefaultIn1)}}}}"
    path = written(tmp_path, blocks, lines, parts)
    assert cut_sets(path) == BOTH
    assert "sees 2 Gotos" in warnings(path)["guessed-wires"]


@pytest.mark.parametrize(
    ("sender", "taker"),
    [
        (block("Goto", "W", GotoTag="x", TagVisibility="global"), block("From", "R", GotoTag="y")),
        (block("DataStoreWrite", "W", DataStoreName="x"), block("DataStoreRead", "R")),
    ],
)
def test_an_absent_block_may_hold_the_other_end(tmp_path, sender, taker):
    blocks = [A, B, sender, taker, block("Reference", "L", SourceBlock="gone/P")]
    lines = [("A", 1, "W", 1), ("B", 1, "L", 1), ("R", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, blocks, lines)) == BOTH


def chart(name, inside=()):
    return subsystem(name, "u", "y", inside, SFBlockType="Chart")


def with_stateflow(path, key, value):
    with path.with_name("plant.mdl").open("a") as diagram:
        diagram.write(f'Stateflow {{\ndata {{\n{key} "{value}"\n}}\n}}\n')
    return path


def test_charts_may_share_any_data_store(tmp_path):
    blocks = [A, B, C, chart("P"), chart("Q"), block("DataStoreWrite", "W")]
    lines = [("A", 1, "P", 1), ("B", 1, "Q", 1), ("C", 1, "W", 1), ("Q", 1, "Out", 1)]
    path = written(tmp_path, blocks, lines, THREE)
    assert cut_sets(path) == {"B.lost"}
    assert cut_sets(with_stateflow(path, "scope", "DATA_STORE_MEMORY_DATA")) == {*BOTH, "C.lost"}
    assert "P, Q" in warnings(path)["guessed-wires"]


def test_a_block_inside_a_chart_may_write_a_store(tmp_path):
    blocks = [A, B, chart("P", [block("DataStoreWrite", "W")]), block("DataStoreRead", "R")]
    assert cut_sets(written(tmp_path, blocks, [("A", 1, "P", 1), ("R", 1, "Out", 1)])) == {"A.lost"}


def function(name):
    inside = [block("TriggerPort", "T", IsSimulinkFunction="on", FunctionName=name)]
    inside += [block("ArgIn", "x"), block("ArgOut", "z"), block("Sum", "S")]
    lines = [("x", 1, "S", 1), ("u", 1, "S", 2), ("S", 1, "z", 1, "y", 1)]
    return subsystem(name, "u", "y", inside, lines)


@each_form
@pytest.mark.parametrize(("end", "wanted"), [("Call", BOTH), ("g", BOTH), ("h", {"C.lost"})])
def test_a_caller_and_its_function_reach_each_other(tmp_path, form, end, wanted):
    caller = block("FunctionCaller", "Call", FunctionPrototype="[z] = plant.g(x)")
    lines = [("A", 1, "Call", 1), ("B", 1, "g", 1), ("C", 1, "h", 1), (end, 1, "Out", 1)]
    blocks = [A, B, C, caller, function("g"), function("h")]
    assert cut_sets(written(tmp_path, blocks, lines, THREE, form)) == wanted


def test_a_chart_may_call_a_function_that_it_names(tmp_path):
    lines = [("A", 1, "P", 1), ("B", 1, "g", 1), ("P", 1, "Out", 1)]
    path = written(tmp_path, [A, B, chart("P"), function("g")], lines)
    assert cut_sets(path) == {"A.lost"}
    assert cut_sets(with_stateflow(path, "labelString", "y = g(u);")) == BOTH


@each_form
def test_states_are_written_and_read(tmp_path, form):
    writer = block("StateWriter", "W", StateOwnerBlock="../../Delay")
    blocks = [A, B, block("UnitDelay", "Delay")]
    blocks += [subsystem("S", "u", "", [writer], [("u", 1, "W", 1)])]
    blocks += [block("StateReader", "R", StateOwnerBlock="plant/Delay")]
    lines = [("A", 1, "Delay", 1), ("B", 1, "S", 1), ("R", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, blocks, lines, form=form)) == BOTH


def test_a_probe_reads_its_block(tmp_path):
    probe = block("SimscapeProbe", "R", BoundBlock="3", Ports="[0, 1]")
    lines = [("A", 1, "P", 1), ("R", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, [A, B, physical("P", 1), probe], lines, form="slx")) == {
        "A.lost"
    }
    with pytest.raises(ModelError, match="reaches into a block that is not found"):
        load(written(tmp_path, [A, B, probe], lines[1:], form="slx"))


@pytest.mark.parametrize(("mask", "wanted"), [({}, {"B.lost"}), ({"MaskVariables": "k=@1;"}, BOTH)])
def test_a_mask_around_a_link_may_overrule_its_label(tmp_path, mask, wanted):
    chosen = variant(VariantControlMode="label", LabelModeActiveChoice="one")
    inner = block("Reference", "L", SourceBlock="parts/V", LabelModeActiveChoice="two")
    lines = [("a", 1, "L", 1), ("b", 1, "L", 2), ("L", 1, "y", 1)]
    around = subsystem("W", "ab", "y", [inner], lines, **mask)
    save(tmp_path, "mdl", [chosen, around], [], name="parts")
    link = block("Reference", "V", SourceBlock="parts/W")
    assert cut_sets(written(tmp_path, [A, B, link], THROUGH_V)) == wanted


def test_the_warning_of_all_variants_says_that_a_not_reverses_it(tmp_path):
    path = written(tmp_path, [A, B, variant(("n == 1", "n == 2"))], THROUGH_V)
    assert (
        "negates a deviation from these blocks can come out too low"
        in warnings(path)["all-variants"]
    )


@pytest.mark.parametrize("kind", ["ForIterator", "WhileIterator"])
def test_what_sets_the_number_of_iterations_reaches_the_outputs(tmp_path, kind):
    inside = [block(kind, "Loop", Ports="[1]"), block("Goto", "To"), block("From", "Fro")]
    lines = [("a", 1, "y", 1), ("b", 1, "To", 1), ("Fro", 1, "Loop", 1)]
    repeated = subsystem("V", "ab", "y", inside, lines)
    assert cut_sets(written(tmp_path, [A, B, repeated], THROUGH_V)) == BOTH


@each_form
def test_a_toolbox_sends_the_tag_that_a_parameter_names(tmp_path, form):
    toolbox = {"SourceBlock": "powerlib/Meter", "SourceProductName": "Power", "Ports": "[1]"}
    meters = [block("Reference", name, LabelV=f"V{name}", **toolbox) for name in "PQ"]
    lines = [("A", 1, "P", 1), ("B", 1, "Q", 1), ("Fro", 1, "Out", 1)]
    path = written(tmp_path, [A, B, *meters, block("From", "Fro", GotoTag="VP")], lines, form=form)
    assert cut_sets(path) == {"A.lost"}


@pytest.mark.parametrize(
    ("option", "wanted"),
    [
        ({}, {"A.lost"}),
        ({"ShareAcrossModelInstances": "on"}, BOTH),
        ({"DataStoreReference": "on"}, {*BOTH, "C.lost"}),
    ],
)
def test_a_store_may_reach_beyond_its_referenced_model(tmp_path, option, wanted):
    writer = block("DataStoreWrite", "Write")
    lane = [block("Inport", "u"), block("Outport", "y"), writer, block("DataStoreRead", "Read")]
    lane.append(block("DataStoreMemory", "Memory", **option))
    save(tmp_path, "mdl", lane, [("u", 1, "Write", 1), ("Read", 1, "y", 1)], name="lane")
    blocks = [A, B, C, writer, block("DataStoreMemory", "Memory")]
    blocks += [block("ModelReference", name, ModelNameDialog="lane") for name in "PQ"]
    lines = [("A", 1, "P", 1), ("B", 1, "Q", 1), ("C", 1, "Write", 1), ("P", 1, "Out", 1)]
    assert cut_sets(written(tmp_path, blocks, lines, THREE)) == wanted
