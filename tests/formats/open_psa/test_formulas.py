"""Parameters and deviates of Open-PSA files, through tables and YAML."""

from dataclasses import replace
from math import expm1

import pytest

from hiphops_nc import Malfunction, ModelError, Settings, analyse, export, load, sweep
from hiphops_nc.formats.export import export_notices


def tag(name, *inside):
    parts = (each if isinstance(each, str) else f'<float value="{each}"/>' for each in inside)
    return f"<{name}>{''.join(parts)}</{name}>"


def named(name):
    return f'<parameter name="{name}"/>'


def defined(kind, entries):
    return "".join(f'<define-{kind} name="{n}">{x}</define-{kind}>' for n, x in entries.items())


TIME = "<system-mission-time/>"
PARAMETERS = {
    "base": tag("add", 1e-4, 0),
    "stress": tag("add", 2),
    "worn-rate": tag("mul", named("base"), tag("sub", named("stress"), tag("sub", 1, 0.5))),
    "wide": tag("lognormal-deviate", named("base"), named("d"), 0.95),
    "d": tag("add", 3),
    "power": tag("add", 2),
    "law": tag("exponential", tag("div", named("base"), 2, named("d")), TIME),
}
EVENTS = {
    "plain": tag("add", 0.01),
    "worn": tag("exponential", named("worn-rate"), TIME),
    "drawn": tag("GLM", 0, named("wide"), 0.1, TIME),
    "twin": tag("mul", 0.5, tag("exponential", named("wide"), TIME)),
    "shared": named("law"),
    "again": named("law"),
    "inline": tag("beta-deviate", 1, 99),
    "fit": tag("exponential", named("in-fit"), TIME),
}
OTHER = {"base": 3e-4, "stress": 5, "worn-rate": 1e-3, "wide": 1e-3, "d": 10, "in-fit": 9e4}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, events=EVENTS):
    gate = "".join(f'<basic-event name="{name}"/>' for name in (*events, "m1", "m2"))
    (folder / "m.xml").write_text(f"""<opsa-mef><define-fault-tree name="T">
        <define-gate name="top"><or>{gate}</or></define-gate>
        <define-parameter name="in-fit" unit="fit"><float value="500"/></define-parameter>
        {defined("parameter", PARAMETERS)}{defined("basic-event", events)}
        <define-CCF-group name="G" model="beta-factor">
          <members><basic-event name="m1"/><basic-event name="m2"/></members>
          <distribution>{tag("exponential", named("base"), TIME)}</distribution>
          <factor>{tag("div", named("stress"), 10)}</factor></define-CCF-group>
        </define-fault-tree></opsa-mef>""")
    for to in ("yaml", "table"):
        (folder / to).write_text(export(load("m.xml"), to), "utf-8")


def figures(*paths, **options):
    model = load(*paths, mission_time=100, **options)
    [found] = analyse(model, Settings(samples=20, only=["probability"])).hazards
    return pytest.approx([found.unavailability, *vars(found.uncertainty.unavailability).values()])


@pytest.mark.parametrize("name", OTHER)
def test_set_and_samples_reach_through_an_export(folder, name):
    write(folder)
    given = {name: OTHER[name]}
    wanted = figures("m.xml", parameters=given).expected
    assert wanted != figures("m.xml")
    assert wanted == figures("yaml", parameters=given)
    assert wanted == figures("m.xml", data="table", parameters=given)


def test_an_exported_table_leaves_out_only_what_no_cell_can_state(folder):
    write(folder)
    [notice] = export_notices(load("m.xml"), "table")
    assert "data of inline," in notice.message
    assert not list(export_notices(load("m.xml"), "yaml"))
    assert load("m.xml", data="table").notes == load("m.xml").notes


def test_a_sweep_and_an_export_follow_a_cell_that_names_a_parameter(folder):
    write(folder, {"worn": EVENTS["worn"]})
    (folder / "t.csv").write_text("event,rate\nworn,3 * base\nm1,0\nm2,0\n")
    model = load("m.xml", data="t.csv", mission_time=100)
    (folder / "yaml").write_text(export(model, "yaml"))
    for each in (model, load("yaml")):
        found = [point.unavailability["top"] for point in sweep(each, "base=1e-3,2e-3").points]
        assert found == pytest.approx([-expm1(-0.3), -expm1(-0.6)])
    lost = [note.message for note in model.notes if note.code == "lost-dependence"]
    assert any("'worn' that depended on the parameter 'worn-rate'" in each for each in lost)
    assert any("'m1', 'm2' that depended on the parameter 'base'" in each for each in lost)


@pytest.mark.parametrize(
    "odd",
    [
        tag("pow", 0.1, named("stress")),
        tag("exponential", named("base"), tag("mul", named("stress"), TIME)),
        tag("ite", tag("lt", named("stress"), 3), tag("exponential", 1e-3, TIME), 0.5),
    ],
    ids=["function", "function of time", "choice of law"],
)
def test_set_never_misses_a_number_that_no_formula_can_state(folder, odd):
    write(folder, {"odd": odd, "worn": EVENTS["worn"]})
    given = {"stress": 5}
    wanted = figures("m.xml", parameters=given).expected
    assert wanted == figures("m.xml", data="table", parameters=given)
    with pytest.raises(ModelError, match="no parameter 'stress'"):
        load("yaml", parameters=given)
    old, new = (analyse(load(each)).hazards[0].unavailability for each in ("m.xml", "yaml"))
    assert new == pytest.approx(old)
    for to in ("yaml", "table"):
        assert "odd" in next(export_notices(load("m.xml"), to)).message


def test_an_edit_is_exported(folder):
    write(folder)
    model = load("m.xml")
    events = {**model.system.malfunctions, "worn": Malfunction(probability=0.25)}
    edited = replace(model, system=replace(model.system, malfunctions=events))
    assert "worn: {probability: 0.25}" in export(edited, "yaml")
