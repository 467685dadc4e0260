"""Whole processes, timed."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    status: int
    output: bytes

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"

    @property
    def hazards(self):
        return json.loads(self.output)["hazards"]


def timed(*command):
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(map(str, command), stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return Run(seconds, kilobytes / 1024, process.returncode, output.read())


def ours(model, *flags):
    return timed(sys.executable, "-m", "hiphops_nc", "analyse", model, *flags)
