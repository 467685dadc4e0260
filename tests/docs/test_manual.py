"""Follows the tutorial and the README, block by block, as a reader would.

A `yaml` block whose first line is `# NAME.yaml` is saved under that name, and any other must be
a model. A `diff` block edits the file that it names. In a `console` block, the lines under a
command must be in its output, in order, with `...` for what is left out. A command must succeed,
unless `echo $?` follows it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hiphops_nc import check, load

ROOT = Path(__file__).parents[2]
SET_UP = re.compile(r"\b(make|pip|pipx|venv|git clone|activate)\b|^cd ")

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")


def shell(line, folder):
    program = f'hiphops-nc() {{ {shlex.quote(sys.executable)} -m hiphops_nc "$@"; }}\n{line}'
    return execute(["bash", "-c", program], folder)


def execute(arguments, folder):
    environment = os.environ | {"COLUMNS": "100", "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    return subprocess.run(
        arguments, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=300
    )


def assert_shown(expected, output):
    remaining = (line.split() for line in output.splitlines())
    for line in expected:
        assert line.strip() in ("", "...") or line.split() in remaining, (
            f"{line}\nis not in\n{output}"
        )


def run_console(text, folder):
    steps = [step.splitlines() for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    for (line, *expected), following in zip(steps, [*steps[1:], [""]], strict=True):
        if line == "echo $?" or SET_UP.search(line.partition(" #")[0]):
            continue
        result = shell(line, folder)
        status = int(following[1]) if following[0] == "echo $?" else 0
        assert result.returncode == status, f"{line}\n{result.stderr}"
        assert_shown(expected, result.stderr + result.stdout)


def run_script(text, folder):
    run_console("".join(f"$ {line}\n" for line in text.splitlines() if line.strip()), folder)


def run_python(text, folder):
    result = execute([sys.executable, "-c", text], folder)
    assert result.returncode == 0, result.stderr


def save_model(text, folder):
    named = re.match(r"# (\S+\.yaml)\n", text)
    path = folder / (named[1] if named else "example.yaml")
    path.write_text(text, encoding="utf-8")
    assert check(load(path)) == ()


def edit(text, folder):
    heading, *lines = text.splitlines()
    path = folder / heading.removeprefix("--- ")
    old, new = ("".join(f"{line[1:]}\n" for line in lines if line[:1] != sign) for sign in "+-")
    content = path.read_text(encoding="utf-8")
    assert content.count(old) == 1
    path.write_text(content.replace(old, new), encoding="utf-8")


ACTIONS = {
    "console": run_console,
    "sh": run_script,
    "bash": run_script,
    "python": run_python,
    "yaml": save_model,
    "diff": edit,
}


def follow(page, folder):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```(\w*)\n(.*?)^```$", text, flags=re.MULTILINE | re.DOTALL)
    runnable = [(language, block) for language, block in blocks if language in ACTIONS]
    assert runnable
    for language, block in runnable:
        ACTIONS[language](block, folder)


def test_tutorial_from_an_empty_folder(tmp_path):
    follow("docs/tutorial.md", tmp_path)
    assert "No cooling" in (tmp_path / "report" / "index.html").read_text(encoding="utf-8")


def test_readme_from_a_checkout(tmp_path):
    shutil.copytree(ROOT / "systems", tmp_path / "systems")
    follow("README.md", tmp_path)


def test_example_of_the_library_page(tmp_path):
    follow("docs/library.md", tmp_path)


def test_standards_page_from_a_checkout(tmp_path):
    shutil.copytree(ROOT / "systems", tmp_path / "systems")
    follow("docs/standards.md", tmp_path)


def test_standby_page_from_an_empty_folder(tmp_path):
    follow("docs/standby.md", tmp_path)


def test_modes_page_from_an_empty_folder(tmp_path):
    follow("docs/modes.md", tmp_path)
