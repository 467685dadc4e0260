"""Failing events on the page, against `explain`."""

import random

import pytest

from hiphops_nc import explain, load
from tests import report_models as models
from tests.commands import ROOT
from tests.written_models import model_of

ORDERED = """
malfunctions:
  {a: {rate: 1e-3}, b: {rate: 1e-3}, c: {rate: 1e-3}, d: {probability: 0.1},
   spare: {rate: 1e-3, active: a, dormancy: 0}, up: {rate: 1e-3}, down: {rate: 1e-3}}
exclusive: [up, down]
conditions: {first: "POR(a, b, c)", chain: "PAND(d, b XOR up, c)"}
hazards: {P: "PAND(a, b, c)", Q: first AND NOT chain, R: chain OR spare AND down, S: NOT first}
"""
# Ticks the events, opens every explanation, and reads the page.
READ = """async ([events, phase]) => {
  const root = document.getElementById("what-if");
  root.querySelector(".reset").click();
  if (phase) root.querySelector(".phase").value = phase;
  const boxes = [...root.querySelectorAll(".events input")];
  for (const event of events) boxes.find((box) => box.value === event).click();
  const texts = (node, selector) => [...node.querySelectorAll(selector)].map((n) => n.textContent);
  const paths = [...root.querySelectorAll(".present details")].map((details) => {
    details.dispatchEvent(new Event("toggle"));
    return [texts(details, "summary strong")[0], texts(details, "li")];
  });
  const failed = texts(root, ".failures span").map((text) => text.slice(2));
  return [failed, Object.fromEntries(paths), !root.querySelector(".impossible").hidden];
}"""


def sentence(link):
    reasons = [*link.causes, *(f"NOT {name}" for name in link.absent)]
    return f"{'' if link.present else 'NOT '}{link.name} ← {', '.join(reasons) or 'always'}"


@pytest.mark.parametrize("name", ["standby", "ring-supply", "phased-flight", "ordered"])
def test_random_failures_give_what_explain_gives(visit, tmp_path, name):
    model = model_of(ORDERED) if name == "ordered" else load(ROOT / "systems" / f"{name}.yaml")
    page = visit(models.write_report(model, tmp_path, only=["causes"]))
    events = page.locator(".events input").evaluate_all("boxes => boxes.map(box => box.value)")
    phases, chance, seen = page.locator(".phase option").all_text_contents(), random.Random(1), 0
    for _ in range(40 if name == "ordered" else 12):
        ticked = chance.sample(events, chance.randint(1, min(6, len(events))))
        phase = chance.choice(phases or [None])
        failed, paths, is_impossible = page.evaluate(READ, [ticked, phase])
        assert ticked[-1] in failed and (failed == ticked or name != "standby")
        found = explain(model, failed, phase=phase)
        assert paths == {h: list(map(sentence, links)) for h, links in found.paths.items()}
        assert is_impossible == any(each.code == "impossible-order" for each in found.warnings)
        seen += len(paths)
    assert seen


def test_by_keyboard_a_second_failure_clears_a_hazard(visit, tmp_path):
    page = visit(models.write_report(models.standby(), tmp_path))
    page.press("#what-if [data-path=S1]", "Enter")
    assert page.locator(".events label").all_text_contents() == ["S1.biased", "S1.failed"]
    page.press(".events [value='S1.failed']", "Space")
    assert "Brought on: Wrong output." in page.inner_text("#what-if .outcome")
    assert set(page.locator("#what-if .carried").all_text_contents()) == {"Omission", "Value"}
    page.fill(".choices input", "s2")
    page.press(".events [value='S2.failed']", "Space")
    assert "Brought on: No output. Cleared: Wrong output." in page.inner_text("#what-if .outcome")
    assert set(page.locator("#what-if .carried").all_text_contents()) == {"Omission"}
    page.press(".current .implicants tbody tr >> nth=0", "Enter")
    page.press(".current .try", "Enter")
    chosen = page.locator(".current [aria-current] .failed").all_text_contents()
    assert page.locator(".failures .failed").all_text_contents() == chosen
