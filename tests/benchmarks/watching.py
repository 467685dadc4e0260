"""How long `watch` takes, from the save of a changed rate to the printed difference."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

from tests.benchmarks.models import stages
from tests.commands import ROOT, serving

COMPONENTS = 1000
RATES = ("1.1e-5", "1.2e-5", "1.3e-5", "1.4e-5", "1.5e-5")


def measure() -> dict[str, float]:
    """Seconds to the first result, and the median seconds from a save to its result."""
    text = stages(COMPONENTS)
    saves = [re.sub(r"\brate: [\d.][\d.e+-]*", f"rate: {rate}", text, count=1) for rate in RATES]
    first, *delays = seconds_of_saves([text, *saves])
    return {"first result": first, "changed rate": statistics.median(delays)}


def seconds_to_the_page() -> float:
    """The median from a save of the standby system until Chromium shows its change."""
    from playwright.sync_api import sync_playwright

    text, delays = (ROOT / "systems" / "standby.yaml").read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        model = Path(folder, "model.yaml")
        model.write_text(text, encoding="utf-8")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with serving(model) as address:
            page.goto(address)
            for hours in range(501, 506):
                time.sleep(0.5)
                started = time.perf_counter()
                saved = re.sub(r"mission_time: .*", f"mission_time: {hours} h", text)
                model.write_text(saved, encoding="utf-8")
                page.wait_for_selector(f"#summary >> text=mission of {hours} h")
                page.wait_for_load_state()
                delays.append(time.perf_counter() - started)
    return statistics.median(delays)


def seconds_to_open(report: Path) -> float:
    """The median until Chromium has run the page's script and painted it."""
    from playwright.sync_api import sync_playwright

    delays = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(3):
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            started = time.perf_counter()
            page.goto(report.as_uri())
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            delays.append(time.perf_counter() - started)
            assert page.locator(".current .tree .gate").count()
            page.close()
    return statistics.median(delays)


def seconds_of_saves(texts: list[str], *flags: str) -> list[float]:
    """From the start to the result for the first text, and from saving each other to its own."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.yaml")
        model.write_text(texts[0], encoding="utf-8")
        command = [sys.executable, "-m", "hiphops_nc", "watch", str(model), *flags]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            try:
                _next_result(process.stdout)
                first = time.perf_counter() - started
                return [first, *(_time_a_save(model, text, process.stdout) for text in texts[1:])]
            finally:
                process.terminate()


def _time_a_save(model: Path, text: str, output: IO[bytes]) -> float:
    time.sleep(0.5)
    started = time.perf_counter()
    model.write_text(text, encoding="utf-8")
    result = _next_result(output)
    seconds = time.perf_counter() - started
    assert re.search(rb"(component|connection) +(changed|added)", result), result.decode()
    return seconds


def _next_result(output: IO[bytes]) -> bytes:
    result = b""
    for line in output:
        if line.startswith(b"Watching"):
            return result
        result += line
    raise RuntimeError(f"watch ended early:\n{result.decode()}")
