"""The claims that a result makes of one hazard, each held against the hazard's function."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError
from hiphops_nc.messages import counted
from hiphops_nc.verification import cut_sets, primes, probability
from hiphops_nc.verification.function import NONE, Cube, Events, Function, RefutedError

Json = Mapping[str, Any]
# The most sets that are gathered to check a count, and states times gates that are enumerated.
MOST_CUT_SETS, MOST_PRIMES, _MOST_ENUMERATED = 50_000, 2_000, 1 << 33
_TOLERANCE = 1e-9


class Finding(NamedTuple):
    """What became of a claim that was not refuted."""

    outcome: Literal["proven", "tested", "unchecked"]
    detail: str
    interval: tuple[float, float] | None = None


_TOO_MANY = Finding(
    "unchecked", "too many primes to count, or to confirm that the listed rank first"
)


def is_never(difference: Function, random: np.random.Generator) -> Finding:
    """That the tree and the forward propagation differ in no state."""
    count, densities = 4096, (0.5, 0.2, 0.05, 2 / (len(difference.parts) + 2))
    message = "the fault tree and the components' equations disagree"
    for density in densities if difference.parts else ():
        chances = (np.array([1 - density] + [density / len(p)] * len(p)) for p in difference.parts)
        failed, _ = probability.draw(difference, chances, count, random, {})
        if found := difference.present(failed, count):
            state = frozenset(name for name, bits in failed.items() if bits & found & -found)
            raise RefutedError(message, state)
    try:
        difference.budget = difference.budget.by_default(5)
        if (further := cut_sets.missing(difference, [], None)) is not None:
            raise RefutedError(message, further)
    except (LimitError, ImportError):
        return Finding("tested", f"agrees with the equations in {4 * count:,} random states")
    return Finding("proven", "equals the equations in every state")


def events(stated: Sequence[Json], data: probability.Data, recomputed: int) -> Finding:
    """That each event has the probability of its law."""
    for event in stated:
        q, true = event.get("unavailability"), data.get(event["name"], [None])[0]
        if q is not None and (true is None or abs(q - true) > _TOLERANCE * true + 1e-300):
            raise RefutedError(f"{event['name']} has the probability {true}, not {q}")
    if not recomputed:
        return Finding("unchecked", "none has a law that the checker can work out")
    return Finding("proven", f"worked out afresh for {counted(recomputed, 'event')}")


def lowest_order(phases: Sequence[Function], order: int | None, above: int | None) -> Finding:
    """That `order` failures cause the hazard in some phase, and no fewer; or none up to `above`."""
    below = above if order is None else order - 1
    for function in phases if below != -1 else ():
        if (state := cut_sets.missing(function, [], below)) is not None:
            raise RefutedError(
                f"{Cube(state)} causes the hazard, and has order {function.order(state)}", state
            )
    if order is None:
        return Finding("proven", "it is impossible" if above is None else f"it is above {above}")
    if all(f.state(True, Cube(NONE), f.at_most(order)) is None for f in phases):
        raise RefutedError(f"nothing of order {order} causes the hazard")
    return Finding("proven", f"it is {order}")


def single_points(phases: Sequence[Function], stated: Sequence[str]) -> Finding:
    """That just these events bring the hazard on alone, in some phase."""
    true: set[str] = set()
    for function in phases:
        if not function.circumstances.isdisjoint(function.events):
            sets, is_all = cut_sets.all_cut_sets(function, [], [], 1, MOST_CUT_SETS)
            if not is_all:
                return Finding("unchecked", "there are too many cut sets of order 1")
            true.update(*(events - function.circumstances for events in sets))
        elif not any(function.unsettled(True, [Cube(NONE, free=NONE)])):
            alone = (Cube(frozenset([name]), free=NONE) for name in function.events)
            true.update(*(cube.failed for _, cube in function.unsettled(True, alone)))
    for name in sorted(true ^ set(stated)):
        message = f"{name} is {'' if name in true else 'not '}a single point of failure"
        raise RefutedError(message, frozenset([name]))
    return Finding("proven", f"exactly {len(true):,}")


def coherence(phases: Sequence[Function], stated: bool) -> Finding:
    """That further failures can never clear the hazard, or that they can."""
    state = next((s for f in phases if (s := f.cleared_by_failures()) is not None), None)
    words = f"{'no' if state is None else 'some'} further failures clear the hazard"
    if stated != (state is None):
        raise RefutedError(words, state)
    return Finding("proven", words)


@dataclass
class Claims:
    """Each method returns a finding, or raises `RefutedError`.

    `hints` gives the engine's primes, or cut sets up to an order. They only save searching.
    `slack` is the absolute error that the events' probabilities may carry. The `data` of the
    `waiting` events are those at their full rates, which rank a list and give no probability.
    """

    function: Function
    data: probability.Data
    hints: Callable[[bool, int | None, Budget], list[Cube]]
    slack: float = 0.0
    waiting: frozenset[str] = frozenset()
    _covers: dict[int | None, list[Events]] = field(default_factory=dict)

    def listed(self, family: Json) -> Finding:
        """That each listed implicant or cause is one, and has the stated probability."""
        terms, is_prime = _terms(family), family.get("kind") == "prime"
        if twice := [term for term, times in Counter(terms).items() if times > 1]:
            raise RefutedError(f"{twice[0]} is listed twice")
        if not is_prime and (odd := [term for term in terms if term.working]):
            raise RefutedError(f"the cut set {odd[0]} has working events")
        sets, function = [term.failed for term in terms], self.function
        for _, fault in (
            primes.faults(function, terms) if is_prime else cut_sets.faults(function, sets)
        ):
            raise fault
        for term, entry in zip(terms, family["listed"], strict=True):
            if set(entry.get("circumstances") or ()) != term.failed & function.circumstances:
                raise RefutedError(f"the circumstances of {term} are not those that it names")
            stated, true = entry.get("probability"), probability.of_term(function, term, self.data)
            stated = stated if self.waiting.isdisjoint(term.failed | term.working) else None
            if stated is not None and (true is None or not self._meet(stated, stated, true, true)):
                raise RefutedError(f"{term} has the probability {true or 'unknown'}, not {stated}")
        kind = "implies the hazard and is prime" if is_prime else "causes the hazard and is minimal"
        return Finding("proven", f"{len(terms):,} listed: each {kind}")

    def counted(self, family: Json, order: int | None) -> Finding:
        """That the counts up to an order are right, and that the listed ones rank first."""
        terms, by_order = (
            _terms(family),
            {int(n): c for n, c in (family.get("by_order") or {}).items() if c},
        )
        beyond = Counter(self._order(term) for term in terms) - Counter(by_order)
        if beyond or sum(by_order.values()) != family["count"]:
            raise RefutedError("the count, the counts by order and the list do not agree")
        if order is not None and max(by_order, default=0) > order:
            raise RefutedError(f"some are counted above order {order}")
        count, reach = family["count"], order
        # The primes of a coherent hazard are its minimal cut sets.
        if family.get("kind") == "prime" and self.function.cleared_by_failures() is not None:
            is_short = len(terms) < count or order is not None
            is_few = count <= MOST_PRIMES
            hints = self.hints(True, None, self.function.budget) if is_short and is_few else []
            if is_short and not 0 < len(hints) <= MOST_PRIMES:
                return _TOO_MANY
            most = count if order is None else max(count, MOST_PRIMES)
            found, is_all = primes.all_primes(self.function, terms, hints, most)
            found = [term for term in found if order is None or self._order(term) <= order]
        else:
            while count > max(MOST_CUT_SETS, len(terms)):
                reach = max(by_order) - 1
                count -= by_order.pop(reach + 1)
            sets, is_all = self._cut_sets([term.failed for term in terms], reach, count)
            found = [Cube(events) for events in sets]
        known = set(terms)
        unlisted = [term for term in found if term not in known]
        if len(found) > count:
            top = max(unlisted, key=lambda t: probability.of_term(self.function, t, self.data) or 0)
            raise RefutedError(f"there are more than {count:,}: {top} is not listed", top.failed)
        if not is_all:
            return _TOO_MANY
        if (true := dict(sorted(Counter(self._order(term) for term in found).items()))) != by_order:
            raise RefutedError(f"the counts by order are {true}, not {by_order}")
        self._require_ranked(terms, unlisted)
        scope = "in all" if reach is None else f"up to order {reach}"
        rest = "" if reach == order else "; higher orders have too many, and are not checked"
        return Finding("proven", f"exactly {count:,} {scope}{rest}")

    def _order(self, term: Cube) -> int:
        return self.function.order(term.failed)

    def _cut_sets(
        self, listed: list[Events], order: int | None, count: int
    ) -> tuple[list[Events], bool]:
        if order in self._covers:
            return self._covers[order], True
        listed = [
            events for events in listed if order is None or self.function.order(events) <= order
        ]
        hints = (
            [term.failed for term in self.hints(False, order, self.function.budget)]
            if len(listed) < count
            else []
        )
        sets, is_all = cut_sets.all_cut_sets(self.function, listed, hints, order, count)
        if is_all:
            self._covers[order] = sets
        return sets, is_all

    def _require_ranked(self, listed: Sequence[Cube], unlisted: Sequence[Cube]) -> None:
        """The list is of the most probable; or of the lowest order, where data are lacking."""
        self.function.budget.spend(10 * (len(listed) + len(unlisted)))
        chance = {t: probability.of_term(self.function, t, self.data) for t in (*listed, *unlisted)}
        least = min((chance[term] or 0 for term in listed), default=1)
        highest = max((self._order(term) for term in listed), default=0)
        likelier = [
            t for t in unlisted if (chance[t] or 0) > least * (1 + 1e-6) + self.slack + 1e-300
        ]
        lower = [term for term in unlisted if self._order(term) < highest]
        has_data = self.function.events.keys() <= self.data.keys()
        if wrong := likelier if has_data else (likelier or None in chance.values()) and lower:
            raise RefutedError(
                f"{wrong[0]} ranks above one that is listed, and is left out", wrong[0].failed
            )

    def masks(self, causes: Json) -> Finding:
        """That each `unless` clears its cause and is minimal, and that whole lists are whole."""
        whole = 0
        for cause in causes["listed"]:
            base, sets = frozenset(cause["failed"]), [frozenset(s) for s in cause["unless"]]
            for _, fault in cut_sets.faults(self.function, sets, False, base):
                raise fault
            if not cause["more_unless"]:
                whole += 1
                if (absent := cut_sets.missing(self.function, sets, None, False, base)) is not None:
                    message = f"{Cube(absent)} masks {Cube(base)}, and is not listed"
                    raise RefutedError(message, base | absent)
        lists = counted(whole, "whole list")
        return Finding("proven", f"each mask is minimal, and none is missing from {lists}")

    def unavailability(
        self, low: float, high: float, random: np.random.Generator, risk: float
    ) -> Finding:
        """That Q is between two numbers, which are equal for a Q that is stated exactly."""
        function = self.function
        stated = f"{low:.10g}" if low == high else f"between {low:.10g} and {high:.10g}"
        if not 0 <= low <= high <= 1 + _TOLERANCE:
            raise RefutedError(f"no probability is {stated}")
        if lacking := sorted(function.events.keys() - self.data.keys()):
            return Finding("unchecked", f"the checker has no probability for {lacking[0]}")
        states = math.prod(len(part) + 1 for part in function.parts)
        if is_exact := states * (function.size + 100) <= _MOST_ENUMERATED:
            least = most = probability.enumerated(function, self.data)
            words = f"all {states:,} states add up to {least:.10g}"
        else:
            cover = self._cover()
            cost = function.size + sum(map(len, cover[0])) // 128
            count = 8 * max(1 << 13, min(1 << 17, (1 << 25) // cost))
            least, most = probability.sampled(function, self.data, cover, count, random, risk)
            words = f"{count:,} samples put it between {least:.4g} and {most:.4g}"
        if not self._meet(low, high, least, most):
            raise RefutedError(f"it is not {stated}: {words}")
        if not is_exact and least < low / 2:
            return Finding("unchecked", f"{words}, so half of it would pass too", (least, most))
        return Finding("proven" if is_exact else "tested", words, (least, most))

    def _cover(self) -> tuple[list[Events], int | None]:
        """The cut sets that are proven to the highest order. With none yet, some are sought."""
        budget = self.function.budget
        self.function.budget = budget.share(0.5).by_default(10)
        try:
            for order in () if self._covers else (2, None):
                self._cut_sets([], order, MOST_CUT_SETS)
        except (LimitError, ImportError):
            pass
        self.function.budget = budget
        order = None if None in self._covers else max((n or 0 for n in self._covers), default=-1)
        return self._covers.get(order, []), order

    def _meet(self, low: float, high: float, true_low: float, true_high: float) -> bool:
        margin = self.slack + 1e-300
        return (
            low <= true_high * (1 + _TOLERANCE) + margin
            and high >= true_low * (1 - _TOLERANCE) - margin
        )


def _terms(family: Json) -> list[Cube]:
    return [Cube(frozenset(e["failed"]), frozenset(e.get("working", ()))) for e in family["listed"]]
