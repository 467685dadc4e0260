"""How long `watch` takes, from the save of a changed rate to the printed difference."""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

from tests.benchmarks.models import stages

COMPONENTS = 1000
RATES = ("1.1e-5", "1.2e-5", "1.3e-5", "1.4e-5", "1.5e-5")


def measure() -> dict[str, float]:
    """Seconds to the first result, and the median seconds from a save to its result."""
    text = stages(COMPONENTS)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.yaml")
        model.write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "hiphops_nc", "watch", str(model)]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            try:
                _next_result(process.stdout)
                first = time.perf_counter() - started
                delays = [_time_a_save(model, text, rate, process.stdout) for rate in RATES]
            finally:
                process.terminate()
    return {"first result": first, "changed rate": statistics.median(delays)}


def _time_a_save(model: Path, text: str, rate: str, output: IO[bytes]) -> float:
    edited, count = re.subn(r"\brate: [\d.][\d.e+-]*", f"rate: {rate}", text, count=1)
    assert count == 1, "the model has no rate to change"
    time.sleep(0.5)
    started = time.perf_counter()
    model.write_text(edited, encoding="utf-8")
    result = _next_result(output)
    seconds = time.perf_counter() - started
    assert b"parameter rate" in result, result.decode()
    return seconds


def _next_result(output: IO[bytes]) -> bytes:
    result = b""
    for line in output:
        if line.startswith(b"Watching"):
            return result
        result += line
    raise RuntimeError(f"watch ended early:\n{result.decode()}")
