// The state that some failures leave, and why each hazard is present in it, as `explain` finds them.

class Scenario {
  // `failures` are in the order in which they happen.
  constructor(network, failures, phase) {
    this.network = network;
    this.failed = new Set(failures);
    // The nodes that the phase or the order decides, whatever their inputs are.
    this.fixed = new Map(network.during.map(([node, name]) => [node, name === phase]));
    this.isPossible = true;
    if (network.orders.length || network.cold.size) this.replay(failures);
    this.values = network.values(this.failed, this.fixed);
    this.atRest = network.values(new Set(), this.fixed);
  }

  replay(failures) {
    const { orders, ordered, cold, decidedAtFirst } = this.network;
    const later = failures.filter((event) => !decidedAtFirst.has(event));
    const instants = [failures.filter((event) => decidedAtFirst.has(event)), ...later.map((event) => [event])];
    const failed = new Set();
    // For each ordered gate and each of its later inputs, whether that one came too early.
    const early = orders.map(() => []);
    let values = null;
    for (const instant of instants) {
      for (const event of instant) {
        if (values && cold.has(event) && !values[cold.get(event)]) this.isPossible = false;
        failed.add(event);
      }
      values = this.network.values(failed, this.fixed);
      orders.forEach(([kind, inputs], number) => {
        const [first, ...others] = inputs.map((input) => values[input]);
        early[number] = kind === "por"
          ? [first ? early[number][0] : others.includes(true)]
          : others.map((value, at) => value && (!values[inputs[at]] || early[number][at]));
      });
      for (const [gate, number] of ordered) {
        if (early[number].includes(true)) this.fixed.set(gate, false);
        else this.fixed.delete(gate);
      }
    }
  }

  // The inputs that give a gate its value.
  deciding(gate) {
    const { kind, inputs } = this.network.nodes[gate];
    if (this.fixed.has(gate)) return [];
    const allCount = ["not", "xor", "exactly"].includes(kind);
    return inputs.filter((input) => allCount || this.values[input] === this.values[gate]);
  }

  // The nearest named nodes among those.
  reasons(gate) {
    const reached = new Set(this.deciding(gate));
    const { nodes } = this.network;
    for (const node of reached) {
      if (nodes[node].name === null) this.deciding(node).forEach((input) => reached.add(input));
    }
    return [...reached].filter((node) => nodes[node].name !== null).sort((a, b) => a - b);
  }

  // From the failed events up to a hazard: what is present, or has been taken away, and why.
  links(top) {
    const { nodes } = this.network;
    const reasons = new Map([[top, this.reasons(top)]]);
    for (const below of reasons.values()) {
      for (const node of below) {
        const matters = nodes[node].isGate && (this.values[node] || this.atRest[node]);
        if (matters && !reasons.has(node)) reasons.set(node, this.reasons(node));
      }
    }
    // A solved loop holds several copies of a deviation, which make one link.
    const links = new Map();
    for (const gate of [...reasons.keys()].sort((a, b) => a - b)) {
      const [name, present] = [nodes[gate].name, this.values[gate]];
      const key = JSON.stringify([name, present, gate === top]);
      if (!links.has(key)) links.set(key, { name, present, causes: new Set(), absent: new Set() });
      for (const node of reasons.get(gate)) {
        links.get(key)[this.values[node] ? "causes" : "absent"].add(nodes[node].name);
      }
    }
    return [...links.values()];
  }

  // What the drawing shows: the failed parts, and the classes of deviation on each wire.
  trace() {
    const trace = { nodes: new Set(), components: new Set(), states: new Map() };
    for (const { kind, name, component } of this.network.nodes) {
      if (kind !== "event" || !this.failed.has(name)) continue;
      for (const path of enclosing(component)) {
        trace.states.set(path, "failed");
        trace.components.add(path);
      }
    }
    for (const { component, port, gates } of this.network.ports.values()) {
      if (!gates.some((gate) => this.values[gate])) continue;
      if (this.network.isInput(component, port)) continue;
      trace.components.add(component);
      if (!trace.states.has(component)) trace.states.set(component, "deviating");
    }
    trace.classesOn = ([from, output]) => this.network.classesAt(from, output, (gate) => this.values[gate]);
    return trace;
  }
}
