"""An oracle for `random_models`: every state, tried on the architecture as it was written.

It uses none of the product's parsing, synthesis or diagrams. A truth table has one axis for each
event, on which 1 is failed.
"""

import math
import re
from functools import reduce
from itertools import product

import networkx as nx
import numpy as np


def parse(text):
    """A fully bracketed expression as nested tuples of an operator and its operands."""
    tokens = re.findall(r"[\w.-]+|[(),]", text)[::-1]

    def term():
        token = tokens.pop()
        if token == "NOT":
            return ("NOT", term())
        if token not in ("(", "ALL", "ATLEAST", "EXACTLY"):
            return token
        if token != "(":
            tokens.pop()
        operator, operands = token, [term()]
        while (separator := tokens.pop()) != ")":
            operator = token if separator == "," else separator
            operands.append(term())
        return operands[0] if operator == "(" else (operator, *operands)

    return term()


def join(path, name):
    return f"{path}.{name}" if path else name


class Architecture:
    """The truth table of every deviation and hazard."""

    def __init__(self, model):
        self.components, self.sources, self.malfunctions = {}, {}, {}
        self._collect("", model.system)
        self.events = sorted(self.malfunctions)
        self.false = np.zeros((2,) * len(self.events), dtype=bool)
        self.values = dict(zip(self.events, np.indices(self.false.shape) == 1, strict=True))
        self.loops = []
        self._solve(model.system.loops)
        self.hazards = {
            name: self._value(self._resolve("", parse(hazard.logic)))
            for name, hazard in model.hazards.items()
        }

    def _collect(self, path, component):
        self.components[path] = component
        for name, malfunction in component.malfunctions.items():
            self.malfunctions[join(path, name)] = malfunction
        for wire in component.connections:
            source, target = (join(path, port) for port in wire.split(" -> "))
            self.sources.setdefault(target, set()).add(source)
        for name, inner in component.components.items():
            self._collect(join(path, name), inner)

    def _origins(self, port):
        """The output ports that a port's value comes from."""
        if port.endswith(".out"):
            return {port}
        return set().union(*map(self._origins, self.sources.get(port, ())))

    def _terms(self, path, operand):
        if isinstance(operand, tuple):
            return [self._resolve(path, operand)]
        if "-" in operand:
            kind, port = operand.split("-")
            return [f"{kind}-{origin}" for origin in self._origins(join(path, port))] or [("OR",)]
        return [operand if operand == "shared" else join(path, operand)]

    def _resolve(self, path, formula):
        """The formula over events and output deviations, named by their paths."""
        if isinstance(formula, str):
            return ("OR", *self._terms(path, formula))
        operator, *operands = formula
        if operator in ("ATLEAST", "EXACTLY"):
            operator = (operator, int(operands.pop(0)))
        elif operator != "ALL":
            return (operator, *(self._resolve(path, operand) for operand in operands))
        return (operator, *(term for operand in operands for term in self._terms(path, operand)))

    def _value(self, formula):
        if isinstance(formula, str):
            return self.values[formula]
        operator, *operands = formula
        count = sum(map(self._value, operands), self.false.astype(int))
        match operator:
            case "OR":
                return count > 0
            case "AND" | "ALL":
                return count == len(operands)
            case "XOR":
                return count % 2 == 1
            case "NOT":
                return count == 0
            case ("ATLEAST", k):
                return count >= k
            case ("EXACTLY", k):
                return count == k

    def _solve(self, settings):
        formulas = {}
        for path, component in self.components.items():
            for deviation, text in component.deviations.items():
                kind = deviation[0]
                wired = self.sources.get(f"{path}.out", ())
                passed = [f"{kind}-{port}" for source in wired for port in self._origins(source)]
                formulas[f"{kind}-{path}.out"] = ("OR", self._resolve(path, parse(text)), *passed)
        graph = nx.DiGraph({name: set(_names(f)) & set(formulas) for name, f in formulas.items()})
        groups = nx.condensation(graph)
        for group in reversed(list(nx.topological_sort(groups))):
            members = sorted(groups.nodes[group]["members"])
            setting = settings[members[0][0]]
            if len(members) > 1:
                self.loops.append(setting)
            self.values |= dict.fromkeys(members, self.false | (setting == "greatest"))
            for _ in range(len(members)):
                self.values |= {name: self._value(formulas[name]) for name in members}


def _names(formula):
    if isinstance(formula, str):
        return [formula]
    return [name for operand in formula[1:] for name in _names(operand)]


def prime_implicants(table, events):
    """Each prime as (failed, working), from trying every product of literals."""
    implies = table
    for axis in range(table.ndim):
        implies = np.concatenate([implies, implies.all(axis=axis, keepdims=True)], axis=axis)
    prime = implies.copy()
    for axis in range(table.ndim):
        without = implies.take([2], axis=axis)
        prime &= np.concatenate([~without, ~without, np.ones_like(without)], axis=axis)
    return {(_chosen(events, cube, 1), _chosen(events, cube, 0)) for cube in np.argwhere(prime)}


def minimal_cut_sets(table, events):
    """The smallest sets of failed events among the states in which the hazard is present."""
    states = [frozenset(_chosen(events, state, 1)) for state in np.argwhere(table)]
    return {(tuple(sorted(s)), ()) for s in states if not any(other < s for other in states)}


def _chosen(events, states, wanted):
    return tuple(event for event, state in zip(events, states, strict=True) if state == wanted)


def cofactors(table, axis):
    """The table with one event failed, and with it working."""
    return (np.broadcast_to(table.take([state], axis=axis), table.shape) for state in (1, 0))


def probability(table, q):
    """The summed probability of the states in the table."""
    weights = reduce(np.multiply.outer, ([1 - value, value] for value in q), np.ones(()))
    return float(weights[table].sum())


def table_of(function, count):
    """The truth table of a Python function of this many events."""
    values = [bool(function(*state)) for state in product((0, 1), repeat=count)]
    return np.reshape(values, (2,) * count)


def state_at(malfunction, time):
    """q, w and v by the textbook's formulas."""
    if malfunction.probability is not None:
        return malfunction.probability, malfunction.frequency or 0, malfunction.frequency or 0
    if malfunction.weibull:
        shape, scale = malfunction.weibull["shape"], malfunction.weibull["scale"]
        p = math.exp(-((time / scale) ** shape))
        return 1 - p, shape / scale * (time / scale) ** (shape - 1) * p, 0
    rate, repair = malfunction.rate, malfunction.repair_rate or 0
    if malfunction.test_interval:
        time = time % malfunction.test_interval or malfunction.test_interval
    steady = rate / (rate + repair)
    q = steady + ((malfunction.initial or 0) - steady) * math.exp(-(rate + repair) * time)
    return q, rate * (1 - q), repair * q
