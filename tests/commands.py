"""Running the command line from tests."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from click.testing import CliRunner

from hiphops_nc.cli.main import main

ROOT = Path(__file__).parents[1]


def run(*arguments):
    """The command's result, from this process. A traceback fails the test."""
    arguments = [str(argument) for argument in arguments]
    return CliRunner().invoke(main, arguments, catch_exceptions=False, env={"COLUMNS": "120"})


def start(*arguments, **environment):
    """The command as a process of its own, with pipes for its output."""
    return subprocess.Popen(
        [sys.executable, "-m", "hiphops_nc", *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@contextmanager
def serving(model):
    """The address of `watch --serve`, which runs in a process of its own."""
    with start("watch", model, "--serve") as process:
        try:
            yield process.stderr.readline().decode().split()[-1]
        finally:
            process.kill()
