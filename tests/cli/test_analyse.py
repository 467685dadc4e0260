"""What `analyse` and `check` print, and how they end."""

import json
import math
import os
import signal
from dataclasses import replace

import pytest
from click.testing import CliRunner

from hiphops_nc import analyse, load, to_json
from hiphops_nc.cli.main import main
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.results import Stop, Verdict
from tests.commands import ROOT, run, start

STANDBY = ROOT / "systems" / "standby.yaml"
MODEL = """\
parameters: {p: 0.5}
malfunctions: {a: {probability: p}, b: {probability: 0.25}, c: {probability: 0.125}}
hazards:
  Top: a AND NOT b OR b AND c
"""


@pytest.fixture
def write(tmp_path):
    def write(text=MODEL):
        path = tmp_path / "modèle 1.yaml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def test_standby_example_prints_the_papers_results():
    shown = {line.split(" ", 2)[-1] for line in lines(run("analyse", STANDBY))}
    assert shown >= {
        *("A1.failed · M.failed", "A1.failed · A2.failed", "Input.failed", "S1.failed · S2.failed"),
        *("S1.failed · ¬Input.failed · ¬S2.failed", "S2.failed · ¬Input.failed · ¬S1.failed"),
        *("S1.biased", "S2.biased"),
    }


def test_overrides_reach_the_numbers(write):
    result = run("analyze", write(), "--set", "p=0.25", "--time", "2 d", "--json")
    data = json.loads(result.stdout)
    assert data["mission_time"] == 48
    assert data["hazards"][0]["unavailability"] == 0.25 * 0.75 + 0.25 * 0.125


def test_only_leaves_other_parts_null(write):
    data = json.loads(run("analyse", write(), "--only", "probability", "--json").stdout)
    [hazard] = data["hazards"]
    assert hazard["unavailability"] == 0.40625
    assert [hazard["implicants"], hazard["importance"], data["fmea"]] == [None] * 3


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "mission time 8760 h (assumed"),
        (["--top", "1"], "Only the 1 most probable"),
        (["--max-order", "1"], "INCOMPLETE: orders above 1"),
        (["--cut-sets"], "2 minimal cut sets"),
        (["--method", "consensus"], "2 0.0625 a · c (hidden)"),
        (["--coherent-approximation"], "Ignoring NOT, Q would be 0.5156"),
        (["--tree"], "│ └─ NOT"),
    ],
)
def test_tables_say_what_they_hold(write, flags, words):
    assert words in "\n".join(lines(run("analyse", write(), *flags)))


@pytest.mark.parametrize(
    "flags",
    [
        *(["--top", "-1"], ["--only", "speed"], ["--set", "p"], ["--set", "q=1"]),
        *(["--time", "soon"], ["--time-limit", "nan"], ["--memory-limit", "500"]),
        *(["--hazard", "Tip"], ["--jobs", "0"], ["--tree", "--json"]),
    ],
)
def test_bad_flags(write, flags):
    result = run("analyse", write(), *flags)
    assert (result.exit_code, result.stdout) == (2, "")


@pytest.mark.parametrize(("limit", "status", "word"), [(0.6, 0, "met"), (0.49999, 1, "MISSED")])
def test_targets_set_the_status(write, limit, status, word):
    path = write(MODEL + f"  Limited: {{logic: a, target: {{unavailability: {limit}}}}}\n")
    result = run("analyse", path)
    assert result.exit_code == status
    assert lines(result)[-1] == f"Limited peak unavailability ≤ {limit} 0.5 {word}"


def test_a_limit_gives_status_three_and_says_so(write):
    result = run("analyse", write(), "--time-limit", "1e-9")
    assert result.exit_code == 3
    assert "STOPPED" in result.stdout
    assert "Single points of failure: a" in lines(result)
    assert "c ? ? ? Top" in lines(result)
    assert lines(result)[-1].startswith("INCOMPLETE")


def test_the_intensity_at_the_end_needs_no_integral(write):
    text = "mission_time: 4\nmalfunctions: {a: {weibull: {shape: 0.01, scale: 4}}}\nhazards: {T: a}"
    result = run("analyse", write(text), "--json")
    [hazard] = json.loads(result.stdout)["hazards"]
    assert (result.exit_code, hazard["expected_failures"]) == (3, None)
    assert hazard["failure_intensity"] == pytest.approx(0.01 / 4 / math.e)
    assert hazard["conditional_intensity"] == pytest.approx(0.01 / 4)
    assert "--time-limit" not in result.stderr


def test_a_list_chosen_by_order_is_not_called_the_most_probable(write):
    path = write("""
malfunctions: {rare: {probability: 1e-9}, a: &half {probability: 0.5}, b: *half, open: {}}
hazards: {Top: rare OR a AND (b OR open)}
""")
    assert "Only the 1 of lowest order" in run("analyse", path, "--top", "1").stdout


def test_bounds_are_rounded_outwards(write, monkeypatch):
    analysis = analyse(load(write()))
    hazard = replace(
        analysis.hazards[0],
        unavailability=None,
        bounds=Bounds(0.12349, 0.50001),
        stopped=(Stop("decision diagram", "the time limit"),),
        targets=(Verdict("unavailability", 0.2, None, False, "a limit stopped the work"),),
    )
    stopped = replace(analysis, hazards=(hazard,))
    monkeypatch.setattr(
        "hiphops_nc.studies.analyse.analysis.analyse_reusing", lambda *_, **__: stopped
    )
    result = run("analyse", write())
    assert result.exit_code == 3
    assert "between 0.1234 and 0.5001" in result.stdout
    assert "NOT JUDGED" in result.stdout


def test_counts_of_thousands_of_digits_are_exact_in_json():
    assert f'"count": 1{"0" * 5000}' in to_json({"count": 10**5000})


def test_json_is_strict():
    assert json.loads(to_json({"w": [float("inf"), float("nan")]})) == {"w": [None, None]}


def test_a_deep_tree_keeps_every_event_and_short_lines(write):
    steps = "".join(f"  g{i}: e{i} OR g{i + 1}\n" for i in range(100))
    events = ", ".join(f"e{i}" for i in range(101))
    path = write(f"malfunctions: [{events}]\nconditions:\n{steps}  g100: e100\nhazards: {{T: g0}}")
    shown = run("analyse", path, "--tree", "--only", "probability").stdout
    tree = shown.partition("Fault tree")[2].splitlines()
    assert {line.split()[-1] for line in tree if line} >= set(events.split(", "))
    assert max(map(len, tree)) < 80


def test_names_are_not_markup_or_escapes(write):
    result = run("analyse", write(MODEL + '  "[/red]:fire:\\e[2J": a\n'))
    assert "Hazard: [/red]:fire:\\x1b[2J" in result.stdout
    assert "\x1b" not in result.output


def test_check_counts_notices_apart(write, tmp_path):
    path = write("malfunctions: [a]\nhazards: {Top: a}\n")
    (tmp_path / "t.csv").write_text("event,rate\na,1e-6\nother,1e-6\n")
    result = run("check", path, "--strict", "--data", str(tmp_path / "t.csv"), "--skip-unmatched")
    assert (result.exit_code, result.stdout) == (0, f"{path}: no errors, 0 warnings, 1 notice\n")


def test_check_lists_warnings_and_strict_refuses_them(write):
    path = write("malfunctions: [a, spare]\nhazards: {Top: a}\n")
    result = run("check", path)
    assert (result.exit_code, result.stdout) == (0, f"{path}: no errors, 1 warning\n")
    assert f"{path}:1:19: warning:" in result.stderr
    strict = run("check", path, "--strict", "--json")
    assert strict.exit_code == 2
    assert [error["line"] for error in json.loads(strict.stdout)["errors"]] == [1]


def test_a_misspelt_command_gets_a_suggestion():
    assert "Did you mean 'analyse'?" in run("analise").stderr


def test_completion():
    words = {"_HIPHOPS_NC_COMPLETE": "bash_complete", "COMP_WORDS": "hiphops-nc analyse --me"}
    result = CliRunner().invoke(main, env=words | {"COMP_CWORD": "2"}, prog_name="hiphops-nc")
    assert result.stdout.split() == ["plain,--method", "plain,--memory-limit"]


def test_an_ascii_console(write):
    process = start("analyse", write(), "--tree", PYTHONIOENCODING="ascii")
    output, errors = process.communicate()
    assert (process.returncode, errors) == (0, b"")
    assert "a * ~b" in output.decode("ascii")


def test_json_is_the_same_on_every_run():
    runs = [start("analyse", STANDBY, "--json", PYTHONHASHSEED=seed) for seed in "12"]
    first, second = (process.communicate()[0] for process in runs)
    assert first == second != b""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_ends_quietly(write, flags):
    with start("analyse", write(), *flags) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_quietly(tmp_path):
    path = tmp_path / "slow.yaml"
    os.mkfifo(path)
    process = start("analyse", path)
    # Opening returns once the command has begun to read.
    with path.open("w"):
        process.send_signal(signal.SIGINT)
    assert (process.communicate(), process.returncode) == ((b"", b""), 130)


def test_an_intensity_target_is_judged_on_its_peak(tmp_path):
    (tmp_path / "m.yaml").write_text("""
        mission_time: 8761 h
        malfunctions: {a: &tested {rate: 1e-5, test_interval: 1 year}, b: *tested}
        hazards: {H: {logic: a AND b, target: {failure_intensity: 1e-8}}}
    """)
    result = run("analyse", tmp_path / "m.yaml")
    assert result.exit_code == 1
    assert "H peak intensity ≤ 1e-8 1.537e-6 MISSED" in " ".join(result.stdout.split())


def test_onsets_at_tests_count_against_an_intensity_target(tmp_path):
    (tmp_path / "m.yaml").write_text("""
        mission_time: 150 h
        malfunctions: {a: {rate: 0.01, test_interval: 100}, b: {probability: 0.5}}
        hazards: {H: {logic: b AND NOT a, target: {failure_intensity: 1e-8}}}
    """)
    (verdict,) = analyse(load(tmp_path / "m.yaml")).hazard("H").targets
    assert verdict.value == pytest.approx(0.5 * (1 - math.exp(-1)) / 150)


def test_an_infinite_worth_is_shown_as_such(tmp_path):
    (tmp_path / "m.yaml").write_text("{malfunctions: {a: {probability: 0.1}}, hazards: {H: a}}")
    assert "∞" in run("analyse", tmp_path / "m.yaml").stdout
    run("report", tmp_path / "m.yaml", "-o", tmp_path)
    assert ">∞<" in (tmp_path / "index.html").read_text("utf-8")


def test_json_gives_each_event_and_a_portable_name_for_each_source(tmp_path):
    (tmp_path / "m.yaml").write_text("""
        mission_time: 100
        libraries: [fluid]
        components: {P: {malfunctions: {a: {mttf: 100}, b: }}}
        hazards: {H: P.a OR P.b}
    """)
    result = json.loads(run("analyse", tmp_path / "m.yaml", "--json").stdout)
    known, unknown = result["events"]
    assert (known["name"], known["failure_data"]) == ("P.a", {"rate": 0.01})
    assert known["unavailability"] == pytest.approx(1 - math.exp(-1))
    assert known["failure_intensity"] == pytest.approx(0.01 * math.exp(-1))
    assert unknown["unavailability"] is unknown["failure_data"] is None
    assert result["sources"][1]["name"] == "hiphops-nc:fluid.yaml"
    assert os.path.isfile(result["sources"][1]["path"])
