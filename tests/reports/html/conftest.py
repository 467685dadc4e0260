"""Chromium for the tests of this folder."""

import shutil

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("there is no chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    faults, requests, opened = [], [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(directory):
        opened.append((directory / "index.html").as_uri())
        page.goto(opened[-1])
        return page

    yield open_report
    page.close()
    assert faults == []
    assert requests == opened
