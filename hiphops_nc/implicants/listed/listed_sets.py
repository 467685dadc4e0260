"""Families of small sets of events, listed one by one and cut off at an order."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from hiphops_nc.budget import Budget
from hiphops_nc.implicants.implicant import Implicant, marked
from hiphops_nc.implicants.ranking import Probabilities, ranked, with_probability
from hiphops_nc.implicants.roles import Roles
from hiphops_nc.walks import in_batches

# Events by number, in ascending order.
Events = tuple[int, ...]
# Told how many steps have been taken, and raises an error to end the work.
Spend = Callable[[int], None]

_STEPS_AT_ONCE = 4096
# A set of up to this many events has so few subsets that looking them all up is always quick.
_FEW_EVENTS = 6


def holds_any(events: Events, others: set[Events], sizes: Iterable[int]) -> bool:
    """Whether one of `others`, which have these sizes, lies within `events`."""
    if len(events) > _FEW_EVENTS and len(others) < 2 ** len(events):
        return any(map(set(events).issuperset, others))
    for size in sizes:  # noqa: SIM110  (a generator would take most of the time)
        if not others.isdisjoint(combinations(events, size)):
            return True
    return False


def minimal(sets: Collection[Events], spend: Spend) -> set[Events]:
    """The sets that hold no other, by looking up each one's subsets.

    >>> sorted(minimal([(1,), (1, 2), (2, 3)], lambda steps: None))
    [(1,), (2, 3)]
    """
    # The steps are spent first, so that no time goes into a family that they do not last for.
    spend(len(sets))
    by_size = defaultdict(list)
    for events in sets:
        by_size[len(events)].append(events)
    kept: set[Events] = set()
    sizes: list[int] = []
    for size, group in sorted(by_size.items()):
        fresh = []
        for batch in in_batches(group, _STEPS_AT_ONCE):
            spend(0)  # for a time limit
            fresh += [s for s in batch if not holds_any(s, kept, sizes)] if sizes else batch
        kept.update(fresh)
        sizes += [size] if fresh else []
    return kept


def order_without(free: Collection[int]) -> Callable[[Events], int]:
    """What gives a set's order, in which the `free` events do not count."""
    return (lambda events: sum(event not in free for event in events)) if free else len


def unions(
    large: Collection[Events],
    small: Collection[Events],
    order: int,
    order_of: Callable[[Events], int],
    spend: Spend,
) -> tuple[set[Events], bool]:
    """Each union of one set of each family up to `order`, and whether any is of a higher one.

    Sets that are too large together fit only if they overlap, which an index by event finds.
    To share k of a set's n events, another must hold one of the n − k + 1 rarest of them.

    >>> unions([(1, 2), (3, 4)], [(1,)], 2, len, lambda steps: None)
    ({(1, 2)}, True)
    """
    by_size, holding = defaultdict(list), defaultdict(list)
    wanted = {event for events in small for event in events}
    for events in large:
        by_size[size := order_of(events)].append(events)
        for event in wanted.intersection(events):
            holding[size, event].append(events)
    spend(len(large))
    found: set[Events] = set()
    is_cut = False
    for events in small:
        room = order - order_of(events)
        partners: set[Events] = set()
        for size, group in by_size.items():
            if size <= room:
                partners.update(group)
            elif (enough := len(events) - (size - room) + 1) > 0:
                holders = sorted((holding[size, event] for event in events), key=len)
                partners.update(*holders[:enough])
        spend(1 + len(partners))
        joined = [tuple(sorted({*events, *other})) for other in partners]
        fitting = [union for union in joined if order_of(union) <= order]
        found.update(fitting)
        is_cut |= len(fitting) < len(large)
    return found, is_cut


@dataclass(frozen=True)
class ListedSets:
    """Minimal cut sets, with the methods of a `Family`. `names` has the name of each number.

    The `free` events do not count in an order.
    """

    sets: Collection[Events]
    names: Mapping[int, str]
    free: Collection[int] = ()

    def count(self) -> int:
        """How many there are."""
        return len(self.sets)

    def by_order(self, budget: Budget | None = None) -> dict[int, int]:
        """How many there are of each order."""
        return dict(sorted(Counter(map(order_without(self.free), self.sets)).items()))

    def listed(
        self, top: int | None, probabilities: Probabilities | None, budget: Budget | None = None
    ) -> tuple[Implicant, ...]:
        """The most probable, or without data those of the lowest order."""
        chosen = heapq.nsmallest(
            len(self.sets) if top is None else top, self._ranked(probabilities)
        )
        free = {self.names[event] for event in self.free}
        implicants = (marked(Implicant(self._named(events)), free) for _, events in chosen)
        return ranked(with_probability(implicant, probabilities) for implicant in implicants)

    def roles(self, probabilities: Probabilities | None) -> Roles:
        """The events that are cut sets alone, and the likeliest co-failures of the others."""
        best: dict[int, tuple[float, Events]] = {}
        alone = set()
        for entry in self._ranked(probabilities):
            failures = sum(event not in self.free for event in entry[1])
            for event in entry[1]:
                if failures == (event not in self.free):
                    alone.add(self.names[event])
                elif event not in best or entry < best[event]:
                    best[event] = entry
        others = {
            self.names[event]: self._named([e for e in events if e != event and e not in self.free])
            for event, (_, events) in best.items()
        }
        return Roles(frozenset(alone), others)

    def _ranked(self, known: Probabilities | None) -> Iterable[tuple[float, Events]]:
        if known is None or not all(name in known for name in self.names.values()):
            return zip(map(order_without(self.free), self.sets), self.sets, strict=True)
        chance = {number: known[name][0] for number, name in self.names.items()}.__getitem__
        return ((-math.prod(map(chance, events)), events) for events in self.sets)

    def _named(self, events: Sequence[int]) -> tuple[str, ...]:
        return tuple(sorted(self.names[event] for event in events))
