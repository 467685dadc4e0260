"""Files, roots, refusals and commands."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from hiphops_nc import AadlOptions, ModelError, analyse, load, load_version, watch
from hiphops_nc.errors import Place
from hiphops_nc.formats.aadl.architecture import read_architecture
from hiphops_nc.formats.aadl.core.packages import Packages
from hiphops_nc.formats.aadl.emv2.libraries import Libraries
from tests.commands import ROOT, run
from tests.formats.aadl.writing import UNIT, analysed, composite, write

EXAMPLE = ROOT / "systems" / "pitch-trim.aadl"
TEXT = EXAMPLE.read_text("utf-8")


def figures(model):
    return [hazard.unavailability for hazard in analyse(model).hazards]


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.upper().encode(),
        TEXT.replace("end Vane;", "annex other {** -- ) **}; end Vane;").encode(),
        TEXT.replace("with EMV2;", "with EMV2, Missing;").encode(),
    ],
    ids=["utf-16", "windows", "capitals", "other annex", "missing package"],
)
def test_other_spellings(tmp_path, data):
    (tmp_path / "trim.txt").write_bytes(data)
    assert figures(load(tmp_path / "trim.txt")) == pytest.approx(figures(load(EXAMPLE)))


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("port left.angle", "port left.angel", "unknown-port"),
        ("port left.angle -> voter.left", "port voter.left -> left.angle", "bad-connection"),
        ("device Motor;", "device Engine;", "unknown-type"),
        ("left: device Vane;", "left: device Vane[2];", "unsupported"),
        ("reference (computer)", "reference (computor)", "unknown-component"),
        ("applies to voter", "applies to votre", "unknown-name"),
        ("Jammed -[]", "Jamed -[]", "unknown-name"),
        ("Jammed -[]-> motion", "Jammed -[]-> moton", "unknown-name"),
        ("source angle {BadValue}", "source angle {BadValu}", "unknown-name"),
        ("2 ormore", "4 ormore", "bad-vote"),
        ("2 ormore", "all - 3", "bad-vote"),
        ("2 ormore", "2 or more", "syntax"),
        ("with 0.1", "with 1.1", "bad-quantity"),
        ("1.0e-3", "1.0e-3 hr", "bad-quantity"),
        ("1.0e-3", "Rates::Icing", "unknown-name"),
    ],
)
def test_a_mistake_is_an_error_at_its_line(tmp_path, old, new, code):
    (tmp_path / "trim.aadl").write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(ModelError) as caught:
        load(tmp_path / "trim.aadl")
    error = caught.value.errors[0]
    assert error.code == code
    assert error.place.line == TEXT[: TEXT.index(old)].count("\n") + 1


def test_only_what_a_chosen_hazard_reaches_is_refused(tmp_path):
    (tmp_path / "trim.aadl").write_text(TEXT.replace("2 ormore", "4 ormore"), "utf-8")
    result = run("analyse", tmp_path, "--hazard", "MOTION{serviceomission}", "--json")
    assert [h["name"] for h in json.loads(result.stdout)["hazards"]] == ["motion{ServiceOmission}"]


def test_deep_nesting_is_refused(tmp_path):
    with pytest.raises(ModelError, match="nesting"):
        analysed(tmp_path, UNIT, composite("all (" * 5000 + "a.FailStop" + ")" * 5000, ""))


@pytest.mark.parametrize(
    ("first", "level"),
    [
        ("system", "system implementation d{0}.i subcomponents a: {2}; b: {2}; end d{0}.i;"),
        ("feature group", "feature group g{0} features a: {3}; b: {3}; end g{0};"),
    ],
)
def test_a_model_that_doubles_is_refused_before_it_is_built(tmp_path, first, level):
    lines = [f"system d{n} end d{n};" for n in range(41)]
    lines += ["system implementation d0.i end d0.i; feature group g0 end g0;"]
    lines += [
        level.format(n, "", f"system d{n - 1}.i", f"feature group g{n - 1}") for n in range(1, 41)
    ]
    inner = "system d40.i" if first == "system" else "device wide"
    lines += ["device wide features g: feature group g40; end wide;"] * (first != "system")
    with pytest.raises(ModelError, match=r"has over [\d,]+ (components and )?features"):
        analysed(tmp_path, *lines, composite("a.FailStop", f"a: {inner};"), root="s.i")


def test_several_roots_are_listed(tmp_path):
    other = "system implementation s.j extends s.i end s.j;"
    with pytest.raises(ModelError, match=r"p::s\.i, p::s\.j"):
        analysed(tmp_path, UNIT, composite("a.FailStop", "a: device unit;"), other)


def test_modes_of_a_part_are_warned_of(tmp_path):
    analysis = analysed(tmp_path, UNIT, composite("a.FailStop", "a: device unit in modes (m);"))
    assert [warning.code for warning in analysis.warnings] == ["modes-ignored"]


def test_a_value_for_nothing_is_warned_of(tmp_path):
    (tmp_path / "trim.aadl").write_text(TEXT.replace("applies to iced", "applies to icd"), "utf-8")
    assert [note.code for note in load(tmp_path).notes] == ["unused-value"]


def test_flags_for_aadl_are_refused_elsewhere():
    with pytest.raises(ModelError, match="AADL models only"):
        load(ROOT / "systems" / "standby.yaml", aadl=AadlOptions(root="s.i"))


def test_watch_and_git_follow_other_packages(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model/parts").mkdir(parents=True)
    Path("model/broken.aadl").write_text("package unrelated public ???")
    parts = write(Path("model/parts"), UNIT, name="parts")
    file = write(Path("model"), composite("a.FailStop", "a: device parts::unit;"))
    for arguments in ("init", "add .", "-c user.name=a -c user.email=a@b commit -m first"):
        subprocess.run(["git", *arguments.split()], check=True, capture_output=True)
    updates = watch(file)
    assert next(updates).analysis.hazards[0].unavailability == pytest.approx(0.1)
    parts.write_text(parts.read_text().replace("0.1", "0.2"))
    assert next(updates).analysis.hazards[0].unavailability == pytest.approx(0.2)
    updates.close()
    assert figures(load_version("HEAD:model/p.aadl")) == pytest.approx([0.1])
    Path("model/broken.aadl").unlink()
    assert {Path(source.path) for source in load("model").sources} == {file, parts}


def test_gates_lead_back_to_their_lines():
    voter = load(EXAMPLE).system.components["voter"]
    lines = {key: TEXT.splitlines()[key.place.line - 1] for key in voter.deviations}
    assert "2 ormore" in lines["ItemValueError-command"]
    assert "halted" in lines["ServiceOmission-command"]


def test_the_plain_architecture():
    root = read_architecture([(str(EXAMPLE), EXAMPLE.read_bytes())], None, [])
    voter = root.components["voter"]
    assert (voter.type, voter.inputs) == ("Voter", ("left", "centre", "right"))
    assert "voter.command -> motor.command" in root.connections


@pytest.mark.skipif("HIPHOPS_NC_CORPUS" not in os.environ, reason="needs the corpus")
def test_the_corpus_parses_and_the_standard_types_are_the_published_ones():
    folder = Path(os.environ["HIPHOPS_NC_CORPUS"], "aadl")
    files = [(str(path), path.read_bytes()) for path in folder.rglob("*.aadl")]
    packages = Packages([], files, [])
    published, built_in = Libraries(packages), Libraries(Packages([], [], []))
    for file, _ in files:
        for package in packages.in_file(file).values():
            for owner in (package, *package.classifiers.values()):
                published.annexes(owner.node)

    def ancestry(kind):
        return [kind.name, *ancestry(kind.parent)] if kind else []

    (annex,) = published.annexes(packages.find("ErrorLibrary", Place("")).node)
    for node in annex.one("library").parts:
        meanings = [library.named(node.name, ()) for library in (published, built_in)]
        assert list(map(ancestry, meanings[0])) == list(map(ancestry, meanings[1]))
