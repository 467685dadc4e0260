"""A hazard with standby or order, by simulating whole missions on the model's own equations.

Each input of a PAND or POR is stamped with the step at which it last became true. Half the missions
have their rare failures made likelier, and each is weighted by its probability over that under the
mixture, so no weight is above 2.
"""

from typing import Any, NamedTuple

import networkx
import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.elaboration.system import Logic, Symbol, System, Term, symbols_in
from hiphops_nc.model.laws import PeriodicTest, Scaled, own_law, unscaled
from hiphops_nc.verification.circuit import loop_setting
from hiphops_nc.verification.claims import Finding
from hiphops_nc.verification.function import RefutedError
from hiphops_nc.verification.probability import Data, Floats, bernstein, none_of

_MISSIONS_AT_ONCE, _MOST_BATCHES, _STEPS_OF_ALL = 20_000, 8, 1_500_000
_STEPS_OF_A_PASS, _STEPS_OF_A_CELL = 8, 0.004
# About this many failures are forced into a mission.
_FORCED = 2.5
_CAPS = [4.0**power for power in range(-80, 1)] + [2.0]
_AN_INSTANT = 1e-12


class _Mode(NamedTuple):
    """With no `name`, it is the share of a part's failures that the model leaves out."""

    name: str | None
    rate: float
    at_first: float
    repair_rate: float
    test: PeriodicTest | None
    active: Symbol | None
    dormancy: float


class Missions:
    """What one hazard depends on. `data` are the events' probabilities at the mission's end."""

    def __init__(self, system: System, hazard: str, data: Data) -> None:
        self._system, self._data, self._top = system, data, Symbol("hazard", "", hazard)
        rivals = {mode: group for group in system.exclusive for mode in group}
        needs: networkx.DiGraph[Symbol] = networkx.DiGraph()
        needs.add_node(self._top)
        waiting, ordered = [], []
        for symbol in (pending := [self._top]):
            if symbol.kind == "event":
                parts = [Symbol("event", "", mode) for mode in rivals.get(symbol.name, ())]
                if (event := system.events[symbol.name]).active and event.dormancy != 1:
                    parts.append(event.active)
                    waiting.append(symbol)
            else:
                found = list(symbols_in(system.equations[symbol].term))
                parts = [part for part, _ in found]
                ordered += [part for part, above in found if above & {"pand", "por"}]
            pending += [part for part in dict.fromkeys(parts) if part not in needs]
            needs.add_edges_from((symbol, part) for part in parts)
        for first in waiting + ordered:
            needs.add_edge(Symbol("phase", "", ""), first)
        tied = networkx.descendants(needs, Symbol("phase", "", "")) if waiting + ordered else set()
        self.is_dynamic = bool(tied)
        self.events = sorted(symbol.name for symbol in pending if symbol.kind == "event")
        groups = sorted({rivals.get(name, (name,)) for name in self.events})
        self._tied = [group for group in groups if Symbol("event", "", group[0]) in tied]
        self._untied = [group for group in groups if Symbol("event", "", group[0]) not in tied]
        stages = networkx.condensation(needs.subgraph(s for s in pending if s.kind != "event"))
        self._stages = [
            (members, len(members) > 1 or needs.has_edge(members[0], members[0]))
            for stage in reversed(list(networkx.topological_sort(stages)))
            for members in [sorted(stages.nodes[stage]["members"])]
        ]

    def unavailability(
        self, budget: Budget, low: float, high: float, random: np.random.Generator, risk: float
    ) -> Finding:
        """That Q is between two numbers, which are equal for a Q that is stated exactly."""
        if lacking := [name for name in self.events if name not in self._data]:
            return Finding("unchecked", f"the checker has no probability for {lacking[0]}")
        before, batches = budget.steps, [self._batch(random, budget)]
        # The number of batches must not depend on what they show, so the first only sets it.
        count = min(_MOST_BATCHES, int(_STEPS_OF_ALL / (budget.steps - before)))
        batches = [self._batch(random, budget) for _ in range(count)] or batches
        values = np.concatenate(batches)
        least = max(0.0, *(bernstein(values, cap, risk / 2 / len(_CAPS))[0] for cap in _CAPS))
        most = min(1.0, bernstein(values, 2.0, risk / 2)[1])
        words = f"{len(values):,} simulated missions put it between {least:.4g} and {most:.4g}"
        if low > most or high < least or not 0 <= low <= high:
            stated = f"{low:.10g}" if low == high else f"between {low:.10g} and {high:.10g}"
            raise RefutedError(f"it is not {stated}: {words}")
        if least < low / 2:
            return Finding("unchecked", f"{words}, so half of it would pass too", (least, most))
        return Finding("tested", words, (least, most))

    def _batch(self, random: np.random.Generator, budget: Budget) -> Floats:
        """Each mission's weight where it ends with the hazard, and 0 elsewhere."""
        count, end = _MISSIONS_AT_ONCE, self._system.mission_time
        parts = [self._modes(group) for group in self._tied]
        modes = [mode for part in parts for mode in part]
        share = _FORCED / (len(modes) + sum(map(len, self._untied)))
        is_forced, log_ratio = random.random(count) < 0.5, np.zeros(count)
        values: dict[Any, Any] = {}

        def drawn(chances: list[float], works: float) -> list[Any]:
            usual = np.array([*chances, works])
            forced = np.where(usual > 0, np.maximum(usual, min(share, 0.5)), 0)
            usual, forced = usual / usual.sum(), forced / forced.sum()
            picks = [random.choice(len(usual), count, p=each) for each in (forced, usual)]
            pick = np.where(is_forced, *picks)
            log_ratio[:] += np.log(forced[pick] / usual[pick])
            budget.spend(count / 10)
            return [pick == number for number in range(len(chances))]

        for group in self._untied:
            states = drawn([self._data[name][0] for name in group], none_of(group, self._data))
            values |= {Symbol("event", "", n): each for n, each in zip(group, states, strict=True)}
        starts = ([mode.at_first for mode in part] for part in parts)
        failed = np.array([each for own in starts for each in drawn(own, max(1 - sum(own), 0))])
        part_of = np.repeat(np.arange(len(parts)), list(map(len, parts)))
        # When a test will find each hidden failure. It is infinite for any other.
        found_at, now = np.full(failed.shape, np.inf), np.zeros(count)
        stamps: dict[Logic, Any] = {}
        weights, missions = np.zeros(count), np.arange(count)
        for step in range(1, 1 << 62):
            budget.spend(
                (_STEPS_OF_A_PASS + _STEPS_OF_A_CELL * len(now)) * (len(values) + 20 * len(modes))
            )
            values |= {
                Symbol("event", "", m.name): failed[i] for i, m in enumerate(modes) if m.name
            }
            present = self._propagate(values, stamps, step, len(now))
            works = np.array([~failed[part_of == part].any(axis=0) for part in range(len(parts))])
            usual, forced = np.zeros((2, *failed.shape))
            for i, mode in enumerate(modes):
                factor = np.where(values[mode.active], 1, mode.dormancy) if mode.active else 1
                mending = mode.repair_rate * (failed[i] & np.isinf(found_at[i]))
                failing = mode.rate * factor * works[part_of[i]]
                usual[i] = failing + mending
                forced[i] = np.where(failing > 0, np.maximum(failing, share / end), 0) + mending
            rates = np.cumsum(np.where(is_forced, forced, usual), axis=0)
            with np.errstate(divide="ignore"):
                change = now + random.exponential(size=len(now)) / rates[-1]
            later = np.minimum(np.minimum(change, found_at.min(axis=0)), end)
            log_ratio -= (forced - usual).sum(axis=0) * (later - now)
            is_over, now = later >= end * (1 - _AN_INSTANT), later
            weights[missions[is_over]] = (2 * present / (1 + np.exp(np.minimum(log_ratio, 700))))[
                is_over
            ]
            chosen = (rates < random.random(len(now)) * rates[-1]).sum(axis=0)
            failed = failed.copy()
            for i, mode in enumerate(modes):
                is_found, turns = (
                    found_at[i] <= now * (1 + _AN_INSTANT),
                    (chosen == i) & (change == now),
                )
                log_ratio[turns] += np.log(forced[i, turns] / usual[i, turns])
                failed[i] ^= turns | (is_found & (not mode.repair_rate))
                found_at[i, is_found] = np.inf
                if test := mode.test:
                    tests = np.maximum(np.ceil((now - test.first_test) / test.interval), 0)
                    found_at[i] = np.where(
                        turns & failed[i], test.first_test + tests * test.interval, found_at[i]
                    )
            if is_over.all():
                break
            if is_over.any():
                kept = np.flatnonzero(~is_over)
                failed, found_at, now = failed[:, kept], found_at[:, kept], now[kept]
                is_forced, log_ratio, missions = is_forced[kept], log_ratio[kept], missions[kept]
                values = {s: each[kept] for s, each in values.items() if s.kind == "event"}
                stamps = {gate: each[:, kept] for gate, each in stamps.items()}
        return weights

    def _modes(self, group: tuple[str, ...]) -> list[_Mode]:
        def mode(name: str | None, like: str, share: float) -> _Mode:
            event = self._system.events[like]
            assert event.law is not None
            law = own_law(event.law)
            at_first = getattr(law, "probability", 0) + getattr(law, "initial", 0)
            return _Mode(
                name,
                share * getattr(law, "rate", 0),
                share * at_first,
                getattr(law, "repair_rate", None) or 0.0,
                law if isinstance(law, PeriodicTest) else None,
                event.active if event.dormancy != 1 else None,
                event.dormancy,
            )

        laws = {name: law for name in group if (law := self._system.events[name].law)}
        modes = [mode(name, name, unscaled(law)[1]) for name, law in laws.items()]
        if isinstance(laws[group[0]], Scaled):
            rest = mode(None, group[0], max(0, 1 - sum(unscaled(law)[1] for law in laws.values())))
            waits = {
                (m.active and self._system.equations[m.active].term, m.dormancy) for m in modes
            }
            modes.append(rest if len(waits) == 1 else rest._replace(active=None))
        return modes

    def _propagate(
        self, values: dict[Any, Any], stamps: dict[Logic, Any], step: int, count: int
    ) -> Any:
        """Give every symbol its value, and the inputs of ordered gates their stamps."""
        fresh: dict[Logic, Any] = {}

        def value(term: Term) -> Any:
            if not isinstance(term, Logic):
                return np.full(count, term) if isinstance(term, bool) else values[term]
            inputs = np.array([value(part) for part in term.terms])
            if term.operator not in ("pand", "por"):
                return _static(term, inputs)
            old = stamps.get(term, np.zeros((len(inputs) + 1, count)))
            since = np.where(inputs, np.where(old[:-1] > 0, old[:-1], step), 0)
            is_first = np.where(since[0] == step, ~old[1:-1].any(axis=0), old[-1] > 0)
            fresh[term] = np.vstack([since, is_first])
            if term.operator == "por":
                return inputs[0] & is_first
            return inputs.all(axis=0) & (np.diff(since, axis=0) >= 0).all(axis=0)

        for symbols, is_loop in self._stages:
            is_greatest = is_loop and any(
                loop_setting(s, self._system) == "greatest" for s in symbols
            )
            values |= dict.fromkeys(symbols, np.full(count, is_greatest))
            while True:
                before = [values[symbol] for symbol in symbols]
                for symbol in symbols:
                    values[symbol] = value(self._system.equations[symbol].term)
                if not is_loop or np.array_equal(before, [values[symbol] for symbol in symbols]):
                    break
        stamps |= fresh
        return values[self._top]


def _static(gate: Logic, inputs: Any) -> Any:
    true = inputs.sum(axis=0)
    if gate.operator == "xor":
        return true % 2 == 1
    if gate.operator in ("not", "exactly"):
        return true == gate.k
    return true >= {"or": 1, "and": len(inputs)}.get(gate.operator, gate.k)
