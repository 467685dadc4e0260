"""A hazard's causes: its minimal cut sets, each with what would mask it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from hiphops_nc.budget import Budget
from hiphops_nc.errors import LimitError
from hiphops_nc.implicants.by_order import Logic, Search
from hiphops_nc.implicants.family import Family
from hiphops_nc.implicants.implicant import Implicant
from hiphops_nc.implicants.listed_sets import Events, ListedSets, order_without
from hiphops_nc.studies.analyse.results import Cause, Causes

_MOST_MASKS = 20
# Steps, and not seconds, so that every run lists the same.
_STEPS_FOR_A_CAUSE = 60_000
# For all the listed causes: where they stand beside the prime implicants, and in their place.
STEPS_BESIDE, STEPS_IN_PLACE = 150_000, 2_000_000
# An order takes many times as long as the last, so it is not begun without this much time.
_TIME_FOR_THE_NEXT_ORDER = 4


@dataclass(frozen=True)
class CutSets:
    """All minimal cut sets up to `complete_to_order`, or all if that is None.

    `stopped_by` is the limit that kept a higher order out.
    """

    sets: Family | ListedSets
    complete_to_order: int | None = None
    stopped_by: LimitError | None = None


def cut_sets_by_order(
    logic: Logic,
    most: int | None,
    budget: Budget,
    progress: Callable[[int], None],
    *,
    lowest_only: bool = False,
) -> CutSets:
    """The minimal cut sets of one order after another, up to `most` or until the budget ends."""

    def up_to(
        sets: Collection[Events], order: int | None, stop: LimitError | None = None
    ) -> CutSets:
        return CutSets(ListedSets(sets, logic.names, logic.free), order, stop)

    lone = logic.lone_events
    if () in lone or not logic.names:
        return up_to(lone, None)
    if most == 0 and not logic.free:
        return up_to((), 0)
    # With free events, not even order 0 is known without a search.
    found, order, seconds = (set(), -1, 0.0) if logic.free else (lone, 1, 0.0)
    excluded = {event for (event,) in lone}
    order_of = order_without(logic.free)
    try:
        while (most is None or order < most) and not (lowest_only and found and order > 0):
            progress(order)
            if order > 0 and budget.remaining < _TIME_FOR_THE_NEXT_ORDER * seconds:
                raise budget.out_of_time()
            started = budget.now()
            search = Search(logic, order + 1, budget.spend, excluded, logic.free)
            found, order = search.changes(logic.rest), order + 1
            found |= {events for events in lone if order_of(events) <= order}
            if (not search.is_cut and lone <= found) or order >= len(logic.names):
                return up_to(found, None)
            seconds = budget.now() - started
    except (LimitError, MemoryError) as error:
        return up_to(found, order, budget.stop(error))
    return up_to(found, order)


class _OutOfStepsError(Exception):
    pass


class Masks:
    """Finds the sets of further failures that clear a hazard, and keeps them for the next run."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._known: dict[tuple[object, ...], tuple[list[Events], bool, int]] = {}

    def causes(
        self, cut_sets: Sequence[Implicant], steps: float, budget: Budget
    ) -> tuple[Cause, ...]:
        """The cut sets with their masks, for as far as `steps` reach. Infinite steps list all."""
        causes = []
        for cut_set in cut_sets:
            allowed = steps if math.isinf(steps) else min(steps, _STEPS_FOR_A_CAUSE)
            key = cut_set.failed, allowed
            if key not in self._known:
                try:
                    self._known[key] = self._search(cut_set.failed, allowed, budget)
                except LimitError:
                    steps = 0
            found, has_more, spent = self._known.get(key, ([], True, 0))
            steps -= spent
            names = (tuple(sorted(self._logic.names[e] for e in events)) for events in found)
            masks = sorted(names, key=lambda mask: (len(mask), mask))
            shown = masks if math.isinf(allowed) else masks[:_MOST_MASKS]
            has_more |= len(shown) < len(masks)
            causes.append(
                Cause(
                    cut_set.failed,
                    cut_set.probability,
                    tuple(shown),
                    has_more,
                    cut_set.circumstances,
                )
            )
        return tuple(causes)

    def _search(
        self, failed: Sequence[str], allowed: float, budget: Budget
    ) -> tuple[list[Events], bool, int]:
        """All masks up to some order, whether there may be more, and the steps taken."""
        spent = 0

        def spend(steps: int) -> None:
            nonlocal spent
            spent += steps
            budget.spend(steps)
            if spent > allowed:
                raise _OutOfStepsError

        found: list[Events] = []
        try:
            spend(1)
            state = self._logic.state(tuple(self._logic.numbers[name] for name in failed), spend)
            groups = (g for g in self._logic.circuit.exclusive if not set(failed).isdisjoint(g))
            rivals = {self._logic.numbers.get(mode, 0) for group in groups for mode in group}
            order = 1
            while len(found) <= _MOST_MASKS or math.isinf(allowed):
                search = Search(self._logic, order, spend, rivals)
                found = list(search.changes(state))
                if not search.is_cut or order >= len(self._logic.names):
                    return found, False, spent
                order += 1 + order // 2
        except _OutOfStepsError:
            pass
        return found, True, spent


def causes_of(
    cut_sets: CutSets,
    listed: Sequence[Implicant],
    masks: Masks | None,
    steps: float,
    budget: Budget,
) -> Causes:
    """The cut sets as they are reported. A hazard with no `masks` is coherent."""
    plain = (
        Cause(each.failed, each.probability, circumstances=each.circumstances) for each in listed
    )
    return Causes(
        count=cut_sets.sets.count(),
        by_order=cut_sets.sets.by_order(),
        complete_to_order=cut_sets.complete_to_order,
        listed=masks.causes(listed, steps, budget) if masks else tuple(plain),
    )
