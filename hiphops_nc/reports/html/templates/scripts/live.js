// Loads the page again after each save, and puts the reader back where they were.

const RETRY_MILLISECONDS = 2000;
const hasReport = typeof whatIf !== "undefined";

// Elements by keys that outlast an edit: their hazard or section, and their number in it.
function keyed(selector) {
  const counts = new Map();
  return new Map([...document.querySelectorAll(selector)].map((element) => {
    const scope = element.closest(".hazard, section[id], aside");
    const name = scope?.dataset.name ?? `#${scope?.id}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return [JSON.stringify([name, counts.get(name)]), element];
  }));
}

const rowText = (row) => row.cells[1].textContent;
const chosenRow = (table) => table.querySelector("[aria-current]");

// For each kind of element, how to read its state and how to give it back, in this order.
const KEPT = {
  "#what-if": [() => [whatIf.failures, whatIf.phase?.value], (_, [failures, phase]) => {
    if ([...whatIf.phase?.options ?? []].some(({ value }) => value === phase)) whatIf.phase.value = phase;
    const known = failures.filter((event) => whatIf.events.some(({ name }) => name === event));
    known.forEach((event) => whatIf.toggle(event));
  }],
  "input[type=search]": [({ value }) => value, (input, value) => {
    input.value = value;
    input.dispatchEvent(new Event("input"));
  }],
  ".sortable th": [({ ariaSort }) => ariaSort, (heading, direction) => {
    while (heading.ariaSort !== direction) sortTable(heading.closest("table"), heading);
  }],
  ".implicants, .causes": [(table) => chosenRow(table) && rowText(chosenRow(table)), (table, text) => {
    [...table.tBodies[0].rows].find((row) => rowText(row) === text)?.click();
  }],
  ".viewer": [({ viewer }) => viewer?.sheets.length && [viewer.sheets[viewer.index].title, viewer.x, viewer.y, viewer.scale],
    ({ viewer }, [title, ...place]) => {
      const index = viewer?.sheets.findIndex((sheet) => sheet.title === title) ?? -1;
      if (index < 0) return;
      viewer.show(index);
      viewer.place(...place);
    }],
  details: [({ open }) => open, (details) => { details.open = true; }],
  ".scroll, .events": [({ scrollTop }) => scrollTop, (box, top) => { box.scrollTop = top; }],
  "a, button, input, select, summary, [tabindex]": [
    (element) => element === document.activeElement, (element) => element.focus({ preventScroll: true })],
};
const LANDMARKS = "main > section, .hazard.current, .hazard.current h3";

function readPlace() {
  const landmarks = [...keyed(LANDMARKS)].filter(([, element]) => element.offsetParent);
  const [key, element] = landmarks.findLast(([, each]) => each.getBoundingClientRect().top <= 0) ?? landmarks[0];
  return {
    hazard: document.querySelector(".hazard.current")?.dataset.name,
    filled: eventTables.map((table) => !table.querySelector("noscript")),
    seen: [...opened].map((index) => articles[index].dataset.name),
    landmark: [key, element.getBoundingClientRect().top],
    states: Object.entries(KEPT).map(([selector, [read]]) =>
      [...keyed(selector)].map(([name, each]) => [name, read(each)]).filter(([, state]) => state)),
  };
}

function returnTo({ hazard, seen, filled, landmark: [key, top], states }) {
  eventTables.filter((_, at) => filled[at]).forEach(fill);
  for (const name of [...seen, hazard]) {
    const index = articles.findIndex(({ dataset }) => dataset.name === name);
    if (index >= 0) showHazard(index);
  }
  Object.entries(KEPT).forEach(([selector, [, restore]], kind) => {
    const elements = keyed(selector);
    for (const [name, state] of states[kind]) if (elements.has(name)) restore(elements.get(name), state);
  });
  scrollBy(0, (keyed(LANDMARKS).get(key)?.getBoundingClientRect().top ?? top) - top);
}

async function awaitNextSave(version) {
  for (;;) {
    const latest = await fetch(`version?${version}`).then((answer) => answer.text()).catch(() => null);
    document.querySelector("#live .lost").hidden = latest !== null;
    if (latest === null) await new Promise((wake) => { setTimeout(wake, RETRY_MILLISECONDS); });
    else if (latest !== version) return;
  }
}

addEventListener("DOMContentLoaded", () => {
  const saved = awaitNextSave(document.getElementById("version").value);
  saved.then(() => {
    if (hasReport) sessionStorage.setItem("place", JSON.stringify(readPlace()));
    history.scrollRestoration = "manual";
    history.replaceState(null, "", location.pathname);
    location.reload();
  });
  const place = JSON.parse(sessionStorage.getItem("place"));
  sessionStorage.removeItem("place");
  if (place && hasReport) returnTo(place);
});
