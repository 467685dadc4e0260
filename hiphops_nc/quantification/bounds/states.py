"""Many states of a schedule's slots at once, as the columns of an array of words.

Each slot is a bit. The last row is a *tag*, which says whether the outcome is still `OPEN`, or is
`CERTAIN` or `UNKNOWN`, and then the slots are all 0. `CHANGED` marks a pair of states, before and
after, in which one event has changed. The rest of the tag numbers the pattern that it came from.

Here are four open states of three slots. Two are equal, and at a width of 2 the least probable of
the other three becomes unknown.

>>> states = np.array([[0b101, 0b011, 0b101, 0b110], [OPEN] * 4], dtype=np.uint64)
>>> states, position = distinct(states)
>>> mass = np.bincount(position, [0.4, 0.2, 0.3, 0.1])
>>> states, position = narrowed(states, mass, width=2)
>>> mass = np.bincount(position, mass).round(6)
>>> sorted(zip(mass.tolist(), states[0].tolist(), is_unknown(states).tolist()))
[(0.1, 0, True), (0.2, 3, False), (0.7, 5, False)]
"""

import numpy as np
from numpy.typing import NDArray

from hiphops_nc.diagrams.arrays import Flags, Floats, Indices

Words = NDArray[np.uint64]

SLOTS_OF_A_WORD = 64
# A tag has the outcome in its lowest two bits, then the mark of a change, and then the pattern.
OPEN, CERTAIN, UNKNOWN, _OUTCOME_BITS, CHANGED = map(np.uint64, (0b00, 0b01, 0b10, 0b11, 0b100))
ALL_BUT_THE_PATTERN, _PATTERN_SHIFT = _OUTCOME_BITS | CHANGED, np.uint64(3)
# The multiplier of Fibonacci hashing, which is 2⁶⁴ divided by the golden ratio.
_MIXER, _HALF_A_WORD = np.uint64(0x9E3779B97F4A7C15), 32
# Fewer states than this are sooner sorted.
_WORTH_A_TABLE = 4096


def words_for(slots: int) -> int:
    """The rows that so many slots get."""
    return slots // SLOTS_OF_A_WORD + 1


def is_open(states: Words) -> Flags:
    """Which states have no outcome yet."""
    return np.asarray(states[-1] & _OUTCOME_BITS == OPEN)


def is_unknown(states: Words) -> Flags:
    """Which states were given up."""
    return np.asarray(states[-1] & _OUTCOME_BITS == UNKNOWN)


def has_changed(states: Words) -> Flags:
    """In which pairs an event has changed."""
    return np.asarray(states[-1] & CHANGED != 0)


def patterns_of(states: Words) -> Indices:
    """The number of the pattern that each state came from."""
    return np.asarray(states[-1] >> _PATTERN_SHIFT, dtype=np.intp)


def set_patterns(states: Words, numbers: Indices) -> None:
    """Give each state the number of its pattern."""
    states[-1] = states[-1] & ALL_BUT_THE_PATTERN | numbers.astype(np.uint64) << _PATTERN_SHIFT


def close(states: Words, which: Flags, status: np.uint64) -> None:
    """Give some open states their outcome."""
    states[:-1, which] = 0
    states[-1, which] |= status


def distinct(states: Words) -> tuple[Words, Indices]:
    """The different states, and the position of each given one among them.

    Each state is compared in full with the last one whose hash has the same place in a table. Only
    those that differ from it are sorted, which takes far longer for each.
    """
    count = states.shape[1]
    if count < _WORTH_A_TABLE:
        return _distinct_by_sorting(states)
    # At most half of the table is used. The high bits of a product are the best mixed.
    bits, everyone = count.bit_length() + 1, np.arange(count, dtype=np.int32)
    place = (_hashes(states) >> np.uint64(SLOTS_OF_A_WORD - bits)).view(np.int64)
    table = np.empty(1 << bits, dtype=np.int32)
    table[place] = everyone
    last = table.take(place).astype(np.intp)
    clashing = np.flatnonzero((states.take(last, 1) != states).any(axis=0))
    others, among_others = _distinct_by_sorting(states.take(clashing, 1))
    lasts = np.flatnonzero(last == everyone)
    position = _positions_among(lasts, count).take(last)
    position[clashing] = len(lasts) + among_others
    return _followed_by(states, lasts, others), position


def _positions_among(chosen: Indices, count: int) -> Indices:
    """For each of so many states, its position among the chosen. The others' are left unset."""
    position = np.empty(count, dtype=np.intp)
    position[chosen] = np.arange(len(chosen))
    return position


def _followed_by(states: Words, chosen: Indices, others: Words) -> Words:
    both = np.empty((len(states), len(chosen) + others.shape[1]), dtype=np.uint64)
    for row, target in zip(states, both, strict=True):
        row.take(chosen, out=target[: len(chosen)], mode="clip")  # the default mode makes a copy
    both[:, len(chosen) :] = others
    return both


def _distinct_by_sorting(states: Words) -> tuple[Words, Indices]:
    """They are sorted by a hash and then compared in full, so a collision only leaves a repeat."""
    key = _hashes(states)
    # With each position in the low bits, a plain sort serves, which is far quicker than argsort.
    low = np.uint64((1 << len(key).bit_length()) - 1)
    key &= ~low
    key |= np.arange(len(key), dtype=np.uint64)
    key.sort()
    order = (key & low).view(np.int64)
    ordered = states.take(order, 1)
    starts = np.ones(len(order), dtype=bool)
    np.any(ordered[:, 1:] != ordered[:, :-1], axis=0, out=starts[1:])
    position = np.empty(len(order), dtype=np.intp)
    position[order] = starts.cumsum() - 1
    return ordered.compress(starts, 1), position


def _hashes(states: Words) -> Words:
    key = np.zeros(states.shape[1], dtype=np.uint64)
    for row in states:
        key += row
        key ^= key >> _HALF_A_WORD
        key *= _MIXER
    return key


def coarse(priority: Floats) -> NDArray[np.int32]:
    """Whole numbers in the same order, without the last digits, in which processors differ."""
    return (priority.view(np.int64) >> _HALF_A_WORD).astype(np.int32)


def narrowed(states: Words, priority: Floats, width: int) -> tuple[Words, Indices] | None:
    """The same, once all open states but the `width` of highest priority have become unknown.

    Gives None if there are no more than that.
    """
    if len(priority) <= width:
        return None
    candidates = np.flatnonzero(is_open(states))
    if len(candidates) <= width:
        return None
    dropped = np.zeros(len(priority), dtype=bool)
    ranks = coarse(priority[candidates])
    least = np.partition(ranks, -width)[-width]
    # Which of equal states a partition keeps depends on the processor, so the first ones stay.
    spare = width - np.count_nonzero(ranks > least)
    dropped[candidates[ranks < least]] = dropped[candidates[ranks == least][spare:]] = True
    return without(states, dropped)


def without(states: Words, dropped: Flags) -> tuple[Words, Indices]:
    """Distinct states with some open ones merged into unknown ones, and where each has gone."""
    kept, given_up = np.flatnonzero(~dropped), np.flatnonzero(dropped)
    # A tag is a small number, so counting finds the different ones sooner than sorting.
    tags = (states[-1].take(given_up) | UNKNOWN).view(np.int64)
    counts = np.bincount(tags)
    different = np.flatnonzero(counts)
    unknown = np.zeros((len(states), len(different)), dtype=np.uint64)
    unknown[-1] = different
    position = _positions_among(kept, len(dropped))
    position[given_up] = len(kept) + _positions_among(different, len(counts)).take(tags)
    return _followed_by(states, kept, unknown), position


def matches(groups: Indices, others: Indices, count: int) -> tuple[Indices, Indices]:
    """Every pair of positions at which the two arrays hold the same of `count` groups.

    >>> matches(np.array([1, 0]), np.array([0, 1, 1]), 2)
    (array([0, 0, 1]), array([1, 2, 0]))
    """
    order = others.argsort(kind="stable")
    sizes = np.bincount(others, minlength=count)
    repeats = sizes[groups]
    first = np.repeat(np.arange(len(groups)), repeats)
    # From the place of each pair to that of its partner among the sorted others.
    shift = (sizes.cumsum() - sizes)[groups] - (repeats.cumsum() - repeats)
    return first, order[np.arange(len(first)) + shift[first]]
