"""Many states of a schedule's slots at once, as columns of 64-bit words.

The last row is a tag. Its lowest two bits say whether the outcome is still `OPEN`, or is `CERTAIN`
or `UNKNOWN`, and then the slots are all 0. `CHANGED` marks a pair of states, before and after, in
which one event has changed. The bits from `PATTERN` up number the pattern that a state came from.
"""

import numpy as np
from numpy.typing import NDArray

from hiphops_nc.diagrams.arrays import Flags, Floats

Words = NDArray[np.uint64]
Indices = NDArray[np.intp]

OPEN, CERTAIN, UNKNOWN, STATUS, CHANGED = map(np.uint64, (0, 1, 2, 3, 4))
PATTERN = np.uint64(3)
TAG_BITS = STATUS | CHANGED
_MIXER, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


def is_open(states: Words) -> Flags:
    """Which states have no outcome yet."""
    return np.asarray(states[-1] & STATUS == OPEN)


def close(states: Words, which: Flags, status: np.uint64) -> None:
    """Give some open states their outcome."""
    states[:-1, which] = 0
    states[-1, which] |= status


def distinct(states: Words) -> tuple[Words, Indices]:
    """The different states, and the position of each given one among them.

    They are sorted by a hash and then compared in full, so a collision only leaves a repeat.
    """
    key = np.zeros(states.shape[1], dtype=np.uint64)
    for row in states:
        key += row
        key ^= key >> _HALF
        key *= _MIXER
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


def coarse(priority: Floats) -> NDArray[np.int32]:
    """Whole numbers in the same order, without the last digits, in which processors differ."""
    return (priority.view(np.int64) >> 32).astype(np.int32)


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
    kept = ~dropped
    tags, among = np.unique(states[-1, dropped] | UNKNOWN, return_inverse=True)
    unknown = np.zeros((len(states), len(tags)), dtype=np.uint64)
    unknown[-1] = tags
    position = kept.cumsum() - 1
    position[dropped] = np.count_nonzero(kept) + among
    return np.concatenate([states.compress(kept, 1), unknown], axis=1), position


def matches(groups: Indices, others: Indices, count: int) -> tuple[Indices, Indices]:
    """Every pair of positions at which the two arrays hold the same of `count` groups."""
    order = others.argsort(kind="stable")
    sizes = np.bincount(others, minlength=count)
    repeats = sizes[groups]
    first = np.repeat(np.arange(len(groups)), repeats)
    shift = (sizes.cumsum() - sizes)[groups] - (repeats.cumsum() - repeats)
    return first, order[np.arange(len(first)) + shift[first]]
