"""Sheets hold the whole tree, and nothing on them overlaps."""

import random
from collections import defaultdict
from itertools import pairwise

import pytest
from lxml import etree

from hiphops_nc import Component, Hazard, Model
from hiphops_nc.elaboration.elaborate import elaborate
from hiphops_nc.reports.drawings.architecture import ArchitectureDrawing
from hiphops_nc.reports.drawings.charts import Series, line_chart
from hiphops_nc.reports.drawings.fault_tree import TreeDrawing
from hiphops_nc.reports.drawings.folding import FoldedTrees
from hiphops_nc.reports.drawings.nets import shared_resources
from hiphops_nc.reports.drawings.svg_document import stack
from hiphops_nc.reports.drawings.transfers import cut_into_sheets
from hiphops_nc.synthesis.network import Event, Gate, Network
from tests.report_models import stage


def tree_of(nodes):
    return Network(tuple(nodes), {"H": len(nodes) - 1}, {}).tree("H")


def random_tree(seed):
    chance = random.Random(seed)
    nodes = [Event(f"e{number}") for number in range(25)]
    for number in range(40):
        inputs = chance.choices(range(len(nodes)), k=chance.choice([1, 2, 2, 2, 3, 4, 23]))
        name = chance.choice([None, f"g{number}"])
        nodes.append(Gate(chance.choice(["and", "or", "xor"]), tuple(inputs), name=name))
    return tree_of([*nodes, Gate("or", (62, 63, 64), name="H")])


@pytest.mark.parametrize("seed", range(20))
def test_the_sheets_give_back_every_gate_once_with_all_its_inputs(seed):
    tree = random_tree(seed)
    symbols = [
        symbol for sheet in cut_into_sheets(FoldedTrees(tree.network), tree.top) for symbol in sheet
    ]

    nodes = tree.network.nodes
    named = {node.name: index for index, node in enumerate(nodes)}
    folded = set()

    def inputs(symbol):
        for below in symbol.inputs:
            chain = [*map(named.get, below.through), below.node]
            folded.update((gate, (child,)) for gate, child in pairwise(chain))
            yield from inputs(below.target) if below.role == "more" else chain[:1]

    drawn = [(s.node, tuple(inputs(s))) for s in symbols if s.role == "whole" and s.inputs]
    written = [(n, nodes[n].inputs) for n in tree.network.cone([tree.top]) if n >= 25]
    assert sorted([*drawn, *folded]) == written
    for symbol in symbols:
        if symbol.target:
            assert symbol.target in symbols and symbol.target.node == symbol.node


@pytest.mark.parametrize("seed", range(8))
def test_no_boxes_or_buses_overlap(seed):
    for sheet in TreeDrawing(FoldedTrees(random_tree(seed).network), "H").sheets():
        boxes, buses = defaultdict(list), defaultdict(list)
        positions = {}
        root = etree.fromstring(f"<svg>{sheet.body}</svg>")
        for node in root.iterfind(".//g[@class='node']"):
            above = node.getparent().getparent()
            across, down = map(int, node.get("transform")[10:-1].split())
            x, y = positions.get(above, (0, 0))
            positions[node] = x + across, y + down
            boxes[y + down].append((x + across - 63, x + across + 63))
            buses[above] += [x, x + across]
        rows = defaultdict(list)
        for gate in buses.keys() - {None}:
            rows[positions[gate][1]].append((min(buses[gate]), max(buses[gate])))
        for spans in (*boxes.values(), *rows.values()):
            assert all(left[1] < right[0] for left, right in pairwise(sorted(spans)))
        assert all(0 < left < right < sheet.width for row in boxes.values() for left, right in row)


def test_a_very_deep_shared_tree_is_drawn_in_linear_space():
    depth = 3000
    gates = (Gate("and", (n, n), name=f"g{n}") for n in range(depth))
    drawing = TreeDrawing(FoldedTrees(tree_of([Event("e"), *gates]).network), "H")
    document = etree.fromstring(stack("H", drawing.sheets(), len(drawing)))
    assert len(document.xpath("//*[@href='#hh-and']")) == depth


def test_a_log_chart_spaces_decades_evenly_and_owns_up_to_zero():
    series = Series("Q", [0, 1, 2, 3], [0, 1e-6, 1e-4, 1e-2], points=True)
    chart = etree.fromstring(line_chart([series], x_label="t", y_label="Q", y_log=True))
    low, middle, high = map(float, chart.xpath("//*[local-name()='circle']/@cy"))
    assert low - middle == pytest.approx(middle - high) and low > high
    assert "Not drawn: 1 value" in "".join(chart.itertext())


def test_a_narrow_log_axis_has_marks_between_its_decades():
    chart = line_chart([Series("Q", [1, 2], [0.02, 0.06])], x_label="t", y_label="Q", y_log=True)
    assert {"0.01", "0.02", "0.05", "0.1"} <= set(etree.fromstring(chart).itertext())


def lanes(count, length):
    """A bus feeds the head of each chain of parts."""
    parts = [f"P{lane}_{place}" for lane in range(count) for place in range(length)]
    wires = [f"Bus.out -> {part}.in" for part in parts[::length]]
    wires += [f"{a}.out -> {b}.in" for a, b in pairwise(parts) if not b.endswith("_0")]
    components = dict.fromkeys(["Bus", *parts], stage())
    system = Component(components=components, connections=wires)
    return elaborate(Model(system=system, hazards={"H": Hazard(logic="O-P0_0.out")}))


def test_a_level_too_large_for_a_sheet_is_cut_only_at_its_nets():
    system = lanes(20, 9)
    sheets = ArchitectureDrawing(system).sheets()
    assert len(sheets) == 4
    assert sum(sheet.body.count("data-path=") for sheet in sheets) == 181
    assert sum(sheet.body.count("data-wires=") for sheet in sheets) == len(system.wires)
    assert not any("stub" in sheet.body for sheet in sheets)


def test_a_resource_that_hangs_twice_on_another_has_a_row():
    users = [f"U{number}" for number in range(12)]
    twice = Component(inputs=["a", "b"], outputs=["out"], deviations={"O-out": "O-a AND O-b"})
    components = {"Bus": stage(), "Computer": twice} | dict.fromkeys(users, stage())
    wires = ["Bus.out -> Computer.a, Computer.b", "U0.out -> Bus.in"]
    wires += [f"{'Bus' if n % 2 else 'Computer'}.out -> U{n}.in" for n in range(12)]
    system = Component(components=components, connections=wires)
    model = Model(system=system, hazards={"H": Hazard(logic="O-U1.out")})
    (level,) = shared_resources(elaborate(model), 60)
    assert level.functions["Computer"] == {"Bus": ["a", "b"]}
    assert level.by_input("Bus") == {"in": ["Computer"]}


def test_each_lane_into_one_port_of_a_voter_counts():
    components = dict.fromkeys(["A", "B", *(f"U{n}" for n in range(12)), "Voter"], stage())
    wires = [f"{'A' if n < 8 else 'B'}.out -> U{n}.in" for n in range(12)]
    wires += [f"U{n}.out -> Voter.in" for n in (0, 1, 11)]
    system = Component(components=components, connections=wires)
    model = Model(system=system, hazards={"H": Hazard(logic="O-Voter.out")})
    (level,) = shared_resources(elaborate(model), 60)
    assert level.functions["Voter"] == {
        "A": ["in (from U0.out)", "in (from U1.out)"],
        "B": ["in (from U11.out)"],
    }
    assert level.leading(2) == ["U0", "Voter"]
