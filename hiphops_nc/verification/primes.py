"""Prime implicants: that each is one, and that none is missing."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, partial, reduce
from itertools import product
from operator import and_

from hiphops_nc.verification.function import NONE, Cube, Events, Function, RefutedError


def faults(function: Function, terms: Sequence[Cube]) -> Iterator[tuple[int, RefutedError]]:
    """Each term that does not imply the hazard, or has a literal that it does not need.

    A literal is needed if the hazard can be absent once it is reversed and the others hold. The
    reverse of a failure is that its whole part works.
    """
    for place, term in enumerate(terms):
        parts = {mode for name in term.failed for mode in function.part_of.get(name, (name,))}
        if parts & term.working or not function.allows(term.failed):
            yield place, RefutedError(f"{term} says two things of one part")
    for place, state in function.exceptions(True, terms):
        yield place, RefutedError(f"{terms[place]} does not imply the hazard", state)
    pending = [(n, name) for n, t in enumerate(terms) for name in sorted(t.failed | t.working)]
    witnesses: dict[str, Events] = {}
    # A state that showed a literal to be needed in one term often does in others, and saves SAT.
    while pending:
        function.budget.spend(5 * len(pending))
        cubes = (_reverse(function, terms[n], name) for n, name in pending)
        rests = (witnesses.get(name, NONE) for _, name in pending)
        states = map(partial(_state_in, function), cubes, rests)
        unshown, pending = [pending[n] for n, _ in function.unsettled(True, states)], []
        tries = Counter[str]()
        for place, name in unshown:
            tries[name] += 1
            if tries[name] > 1 + len(unshown) // 1000:
                pending.append((place, name))
            elif (found := function.state(False, _reverse(function, terms[place], name))) is None:
                yield place, RefutedError(f"{terms[place]} is not prime: it holds without {name}")
            else:
                witnesses[name] = found


def _state_in(function: Function, cube: Cube, rest: Events) -> Cube:
    """One state of the cube, with those of the `rest` failed that it allows."""
    rivals = (mode for name in cube.failed for mode in function.part_of.get(name, ()))
    return Cube(cube.failed | rest.difference(cube.working, rivals), free=NONE)


def _reverse(function: Function, term: Cube, name: str) -> Cube:
    if name in term.failed:
        return Cube(term.failed - {name}, term.working.union(function.part_of.get(name, ())))
    return Cube(term.failed | {name}, term.working - {name})


def missing(function: Function, primes: Sequence[Cube]) -> Cube | None:
    """A prime that is not among these.

    By Blake's theorem there is none if they cover the hazard and absorb all their consensus terms.
    """
    wire = function.events
    outside = [
        [-wire[e] for e in sorted(p.failed)] + [wire[e] for e in sorted(p.working)] for p in primes
    ]
    state = function.state(True, Cube(NONE), outside)
    term = _new_consensus(function, primes) if state is None else _whole(function, state)
    if term is None:
        return None
    for name in sorted(term.failed):
        wider = _reverse(function, term, name)
        if not any(function.exceptions(True, [wider])):
            term = Cube(wider.failed, wider.working - {name})
    for name in sorted(term.working):
        if not any(function.exceptions(True, [_reverse(function, term, name)])):
            term = Cube(term.failed, term.working - {name})
    return term


def _whole(function: Function, state: Events) -> Cube:
    working = (name for part in function.parts if state.isdisjoint(part) for name in part)
    return Cube(state, frozenset(working))


def _new_consensus(function: Function, primes: Sequence[Cube]) -> Cube | None:
    """A consensus of two primes that no prime absorbs.

    A term is a number with a bit for each state of a part that it rules out: working, then each
    mode. A spare bit follows each part, and takes a carry if all its states are ruled out.
    """
    bit: dict[str, int] = {}
    field: dict[tuple[str, ...], int] = {}
    lows = spares = 0
    for part in function.parts:
        low = 1 << spares.bit_length()
        bit |= {name: low << n for n, name in enumerate(part, 1)}
        field[part] = (low << len(part) + 1) - low
        lows, spares = lows | low, spares | low << len(part) + 1
    terms = [
        sum(field[function.part_of[e]] - bit[e] for e in p.failed) + sum(bit[e] for e in p.working)
        for p in primes
    ]

    @cache
    def fitting(start: int, piece: int) -> int:
        """The terms, as bits, that rule out no more than `piece` in the 16 bits from `start`."""
        function.budget.spend(len(terms) / 6)
        return sum(1 << n for n, term in enumerate(terms) if not term >> start & 0xFFFF & ~piece)

    def is_absorbed(term: int) -> bool:
        starts = range(0, spares.bit_length(), 16)
        function.budget.spend(1 + len(starts) / 3)
        return bool(reduce(and_, (fitting(start, term >> start & 0xFFFF) for start in starts)))

    for mask in field.values():
        seen: set[int] = set()
        kinds = sorted({term & mask for term in terms})
        for a, b in product(kinds, kinds):
            # No term can say "this mode or that one", so one of the two must allow working.
            if a >= b or a & b in (a, b) or a & b & lows:
                continue
            firsts, seconds = ([t & ~mask for t in terms if t & mask == k] for k in (a, b))
            for first in firsts:
                function.spend(spares.bit_length(), 2 * len(seconds))
                for both in {first | second | a & b for second in seconds} - seen:
                    seen.add(both)
                    if not (both + lows) & spares and not is_absorbed(both):
                        is_failed = {e: both & lows & field[p] for e, p in function.part_of.items()}
                        return Cube(
                            frozenset(e for e in bit if is_failed[e] and not both & bit[e]),
                            frozenset(e for e in bit if not is_failed[e] and both & bit[e]),
                        )
    return None


def all_primes(
    function: Function, proven: list[Cube], hints: list[Cube], most: int
) -> tuple[list[Cube], bool]:
    """The primes, and whether that is all. It stops past `most`. Hints are proven before use."""
    known = set(proven)
    hints = [term for term in dict.fromkeys(hints) if term not in known]
    wrong = {place for place, _ in faults(function, hints)}
    primes = [*proven, *(term for place, term in enumerate(hints) if place not in wrong)]
    while len(primes) <= most:
        if (absent := missing(function, primes)) is None:
            return primes, True
        primes.append(absent)
    return primes, False
