// Which gates, components and wires take part in a hazard or in one of its implicants.

const NO_TRACE = { nodes: new Set(), components: new Set(), ports: new Set(), states: new Map() };

class Network {
  constructor(rows) {
    this.nodes = rows.map(([kind, component, label, inputs = [], k]) => (
      { kind, component, label, inputs, k }
    ));
  }

  // Each node's value when just these events have failed. Inputs come before their gates.
  values(failed) {
    const values = [];
    for (const { kind, label, inputs, k } of this.nodes) {
      const count = inputs.filter((input) => values[input]).length;
      values.push({
        event: failed.has(label), true: true, false: false,
        and: count === inputs.length, or: count > 0, not: count === 0,
        xor: count % 2 === 1, atleast: count >= k, exactly: count === k,
      }[kind]);
    }
    return values;
  }

  // Whether a gate's input helps to give it its value, through an event of the implicant.
  explains({ failed, working }) {
    const values = this.values(failed);
    const touched = [];
    for (const { kind, label, inputs } of this.nodes) {
      const named = kind === "event" && (failed.has(label) || working.has(label));
      touched.push(named || inputs.some((input) => touched[input]));
    }
    const monotone = (gate) => ["and", "or", "atleast"].includes(this.nodes[gate].kind);
    return (gate, input) => touched[input] && (!monotone(gate) || values[input] === values[gate]);
  }

  trace(top, implicant) {
    const follows = implicant ? this.explains(implicant) : () => true;
    const reached = new Set([top]);
    for (const gate of reached) {
      for (const input of this.nodes[gate].inputs) if (follows(gate, input)) reached.add(input);
    }
    const trace = { nodes: reached, components: new Set(), ports: new Set(), states: new Map() };
    for (const index of reached) {
      const { kind, component, label } = this.nodes[index];
      if (component === undefined) continue;
      const paths = enclosing(component);
      for (const path of paths) trace.components.add(path);
      if (kind !== "event") {
        trace.ports.add(portKey(component, label));
      } else if (implicant) {
        const state = implicant.failed.has(label) ? "failed" : "working";
        for (const key of [index, ...paths]) {
          if (trace.states.get(key) !== "failed") trace.states.set(key, state);
        }
      }
    }
    return trace;
  }
}

function enclosing(path) {
  return path.split(".").map((_, depth, names) => names.slice(0, depth + 1).join("."));
}

function portKey(component, port) {
  return JSON.stringify([component, port]);
}

function light(element, trace) {
  const { node, path, wires } = element.dataset;
  if (wires) {
    const carries = ([from, output, to, input]) =>
      trace.ports.has(portKey(from, output)) && trace.ports.has(portKey(to, input));
    element.classList.toggle("lit", JSON.parse(wires).some(carries));
    return;
  }
  const key = node === undefined ? path : Number(node);
  const state = trace.states.get(key);
  element.classList.toggle("lit", (node === undefined ? trace.components : trace.nodes).has(key));
  for (const name of ["failed", "working"]) element.classList.toggle(name, state === name);
  const mark = element.querySelector(".state");
  if (mark) mark.textContent = { failed: "✕", working: "✓" }[state] ?? "";
}

