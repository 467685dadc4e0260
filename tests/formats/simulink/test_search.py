"""Where linked files are found, and what stands for those that are not."""

import json
import subprocess
import threading
import zipfile

import pytest

from hiphops_nc import ModelError, analyse, check, init, load, load_version, watch
from tests.commands import ROOT, run
from tests.formats.simulink_fixtures import (
    FORMS,
    SOURCES,
    A,
    B,
    block,
    cut_sets,
    save,
    subsystem,
    warnings,
    written,
)

BOTH = {"A.lost", "B.lost"}
LINES = [("A", 1, "L", 1), ("B", 1, "L", 2), ("L", 1, "Out", 1)]


def library(folder, port="u", form="mdl", name="parts"):
    """Its block P passes on one input alone, so the cut sets show which file was read."""
    folder.mkdir(parents=True, exist_ok=True)
    part = subsystem("P", "uv", "y", lines=[(port, 1, "y", 1)])
    return save(folder, form, [part], [], name=name)


def user(folder, source="parts/P", parts=SOURCES):
    folder.mkdir(parents=True, exist_ok=True)
    link = block("Reference", "L", SourceBlock=source, Ports="[2, 1]")
    return written(folder, [A, B, link], LINES, parts)


@pytest.mark.parametrize("mark", ["plant.prj", ".git"])
def test_the_enclosing_project_or_repository_is_searched(tmp_path, monkeypatch, mark):
    library(tmp_path / "top" / "libs" / "deep")
    library(tmp_path / "top" / "slprj", "v")
    library(tmp_path / "outside", "v")
    path = user(tmp_path / "top" / "models")
    assert cut_sets(path) == BOTH
    (tmp_path / "top" / mark).touch()
    assert cut_sets(path) == {"A.lost"}
    monkeypatch.chdir(path.parent)
    assert load("model.yaml").sources[-1].path.replace("\\", "/") == "../libs/deep/parts.mdl"


def test_the_nearest_place_wins(tmp_path):
    (tmp_path / ".git").mkdir()
    library(tmp_path / "other", "v")
    library(tmp_path / "project" / "libs")
    (tmp_path / "project" / "plant.prj").touch()
    path = user(tmp_path / "project" / "models")
    assert cut_sets(path) == {"A.lost"}
    assert cut_sets(path, search=tmp_path / "other") == {"B.lost"}
    library(path.parent, "v")
    assert cut_sets(path) == {"B.lost"}


def test_two_files_of_one_name_are_an_error(tmp_path):
    one, two = library(tmp_path / "one"), library(tmp_path / "two", "v", "slx")
    path = user(tmp_path / "models")
    assert cut_sets(path, search=[one.parent, one.parent]) == {"A.lost"}
    (tmp_path / ".git").mkdir()
    for search in ([], [one.parent, two.parent]):
        with pytest.raises(ModelError, match="several files are called 'parts'") as caught:
            load(path, search=search)
        assert str(one) in str(caught.value)
        assert str(two) in str(caught.value)


def test_init_writes_the_folders_into_the_model(tmp_path):
    library(tmp_path / "libs")
    diagram = user(tmp_path / "models").with_name("plant.mdl")
    result = run("init", tmp_path / "safety", "--from", diagram, "--search", tmp_path / "libs")
    assert result.exit_code == 0, result.output
    path = tmp_path / "safety" / "model.yaml"
    assert "search: [../libs]" in path.read_text()
    assert "absent-library" not in warnings(path)
    assert "absent-library: 'parts'" in init(tmp_path, architecture=diagram).read_text()


def test_the_commands_take_the_folders(tmp_path):
    library(tmp_path / "libs")
    path = user(tmp_path / "models")
    result = run("analyse", path, "--search", tmp_path / "libs", "--json")
    assert json.loads(result.stdout)["hazards"][0]["unavailability"] == pytest.approx(0.1)
    assert "was not found" in run("diff", path, path).output
    assert "was not found" not in run("diff", path, path, "--search", tmp_path / "libs").output


def test_folders_that_would_do_nothing_are_refused(tmp_path):
    with pytest.raises(ModelError, match="cannot search"):
        load(user(tmp_path), search=tmp_path / "typo")
    with pytest.raises(ModelError, match="for the links of a Simulink model"):
        load(init(tmp_path / "plain"), search=ROOT / "systems")


def test_watch_follows_a_file_that_was_found(tmp_path):
    library(tmp_path / "libs")
    stop = threading.Event()
    updates = watch(user(tmp_path / "models"), stop=stop, search=tmp_path / "libs")
    assert next(updates).analysis.hazards[0].implicants.listed[0].failed == ("A.lost",)
    library(tmp_path / "libs", "v")
    assert next(updates).analysis.hazards[0].implicants.listed[0].failed == ("B.lost",)
    stop.set()
    assert list(updates) == []


def test_a_revision_is_searched_as_it_was(tmp_path, monkeypatch):
    old = library(tmp_path / "old")
    user(tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    for words in ("init -q", "add .", "-c user.name=a -c user.email=a@b commit -qm first"):
        subprocess.run(["git", *words.split()], check=True)
    old.unlink()
    library(tmp_path / "new", "v")
    assert cut_sets("models/model.yaml") == {"B.lost"}
    hazard = analyse(load_version("HEAD:models/model.yaml")).hazards[0]
    assert [each.failed for each in hazard.implicants.listed] == [("A.lost",)]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "link",
    [
        block("Reference", "L", SourceBlock="slpidlib/PID Controller"),
        block("Reference", "L", SourceBlock="plant/Gone"),
        block("ModelReference", "L", ModelNameDialog="gone.slx"),
        block("SubSystem", "L", ReferencedSubsystem="gone"),
    ],
)
def test_an_absent_block_passes_everything_on(tmp_path, form, link):
    path = written(tmp_path, [A, B, link], LINES, form=form)
    assert cut_sets(path) == BOTH
    assert ": L ('" in warnings(path)["absent-library"]


def test_logic_settles_an_absent_block(tmp_path):
    logic = "L: {deviations: {O-DefaultOut1: O-DefaultIn1 AND O-DefaultIn2}}"
    path = user(tmp_path, parts=f"{SOURCES}, {logic}")
    assert cut_sets(path) == {"A.lost B.lost"}
    assert check(load(path), strict=True) == ()


def test_a_link_with_more_ports_than_its_library_is_one_part(tmp_path):
    save(tmp_path, "mdl", [subsystem("P", "u", "y", lines=[("u", 1, "y", 1)])], [], name="parts")
    path = user(tmp_path)
    assert cut_sets(path) == BOTH
    assert "too few ports" in warnings(path)["absent-library"]


def test_a_link_within_its_own_library(tmp_path):
    first, second = (
        subsystem(name, "uv", "y", lines=[(port, 1, "y", 1)])
        for name, port in (("Q ", "u"), ("Q", "v"))
    )
    link = block("Reference", "P", SourceBlock="$bdroot/Q")
    save(tmp_path, "mdl", [first, second, link], [], name="parts")
    assert cut_sets(user(tmp_path)) == {"B.lost"}
    assert cut_sets(user(tmp_path, "parts/Q ")) == {"A.lost"}


@pytest.mark.parametrize("form", ["mdl", "slx"])
def test_a_block_that_has_moved_is_forwarded(tmp_path, form):
    library(tmp_path, name="newer")
    old = save(tmp_path, form, [], [], name="parts")
    if form == "mdl":
        table = 'ForwardingTableString "||__slOldName__||parts/P||__slNewName__||newer/P"'
        old.write_text(old.read_text().replace("{", "{\n" + table, 1))
    else:
        entry = "<Entry><OldBlock>parts/P</OldBlock><NewBlock>newer/P</NewBlock></Entry>"
        with zipfile.ZipFile(old, "a") as parts:
            parts.writestr("simulink/forwardingTable.xml", f"<Table>{entry}</Table>")
    assert cut_sets(user(tmp_path)) == {"A.lost"}
