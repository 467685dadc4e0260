"""`watch --serve` and `diff --html`."""

from http.client import HTTPConnection

import pytest
from lxml import html

from hiphops_nc import ModelError
from hiphops_nc.cli import live_server
from tests import report_models as models
from tests.commands import run, serving


def test_a_save_reaches_the_page_and_the_reader_keeps_their_place(browser, tmp_path):
    model, text = tmp_path / "model.yaml", models.STANDBY.read_text(encoding="utf-8")
    model.write_text("hazards: [")
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    with serving(model) as address:
        page.goto(address)
        assert "model.yaml:" in page.inner_text("#live [role=alert]")
        model.write_text(text, encoding="utf-8")
        page.wait_for_selector("#live >> text=follows each save")
        page.wait_for_load_state()
        page.select_option("#hazard-choice", "Wrong output")
        page.click(".current .implicants tr:has(.failed[data-event='S2.biased'])")
        page.fill("#fmea input", "S1")
        page.check(".events [value='S1.failed']")
        top = page.locator("#what-if").bounding_box()["y"]

        model.write_text(text.replace("rate: 3e-6", "rate: 4e-6"), encoding="utf-8")
        page.wait_for_selector("#change")
        page.wait_for_load_state()
        assert "Worse" in page.text_content("#change")
        assert "4e-6" in page.text_content("#fmea")
        assert "S2.biased" in page.inner_text(".current [aria-current]")
        assert page.locator("#fmea tbody tr:not([hidden])").count() < 8
        assert page.inner_text(".failures") == "✕ S1.failed"
        assert page.evaluate("document.activeElement.value") == "S1.failed"
        assert page.locator("#what-if").bounding_box()["y"] == pytest.approx(top, abs=2)

        model.write_text(f"{text}\n'<img src=x>': 1\n", encoding="utf-8")
        assert "<img src=x>" in page.inner_text("#live [role=alert]")
        assert "4e-6" in page.text_content("#fmea")
    page.wait_for_selector("#live .lost")
    page.close()
    assert faults == []
    assert list(tmp_path.iterdir()) == [model]


def test_the_server_gives_its_own_files_to_its_own_host():
    with live_server.serving(0) as server:
        server.publish({"fmea.csv": b"rows"})
        port = server.server_port

        def get(path, host):
            connection = HTTPConnection("127.0.0.1", port)
            connection.request("GET", path, headers={"Host": f"{host}:{port}"})
            with connection.getresponse() as response:
                return response.read() if response.status == 200 else response.status

        assert server.server_address[0] == "127.0.0.1"
        assert get("/fmea.csv", "localhost") == get("/fmea.csv", "127.0.0.1") == b"rows"
        assert get("/fmea.csv", "other.example") == 403
        assert get("/README.md", "localhost") == get("/../README.md", "localhost") == 404
        with pytest.raises(ModelError, match="cannot listen"), live_server.serving(port):
            pass
    assert run("watch", models.STANDBY, "--port", port).exit_code == 2


def test_a_difference_is_marked_on_both_drawings(tmp_path):
    text = """
    types:
      T: {inputs: [in], outputs: [out], malfunctions: {f: {rate: 1e-3}},
          deviations: {O-out: f OR O-in}}
    components: {Tank: {type: T}, Out: {type: T}, %s}
    connections: [%s]
    hazards: {"<b>Dry": O-Out.out}
    """
    old, new, file = (tmp_path / name for name in ("old.yaml", "new.yaml", "change.html"))
    old.write_text(text % ("Gauge: {inputs: [in]}", "Tank.out -> Out.in, Tank.out -> Gauge.in"))
    new.write_text(text % ("Valve: {type: T}", "Tank.out -> Valve.in, Valve.out -> Out.in"))
    assert run("diff", old, new, "--html", file, "--fail-on-worse").exit_code == 1
    page = html.fromstring(file.read_text(encoding="utf-8"))
    after, before = page.xpath("//svg[@class='drawing']")
    for drawing, part, word in ((after, "Valve", "+ added"), (before, "Gauge", "− removed")):
        assert drawing.xpath(".//g[contains(@class, 'marked')]/@data-path") == [part]
        assert drawing.xpath(".//text/text()").count(word) == 3
    assert '"<b>Dry" gained 1 prime implicant' in page.xpath("//h3/text()")
    assert run("diff", old, new, "--html", old).exit_code == 2
