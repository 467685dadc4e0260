"""Layers with fewer edges, which give the same masses for any weights.

A run keeps apart all states whose slots differ. Once it has ended, more can be seen: within a
segment, many states lead to the same outcomes by the same weights, and many others have the same
mass whatever the weights are. Merging the first kind from the end, and then the second from the
start, leaves about a quarter of the inner edges of the benchmark's vehicle.

Here the weights 0 and 1 lead from a pattern to two states, and weight 2 from both to one outcome.

>>> first = layer_of(np.array([0, 0]), np.array([0, 1]), np.array([0, 1]), size=2)
>>> second = layer_of(np.array([0, 1]), np.array([0, 0]), np.array([2, 2]), size=1)
>>> outer = layer_of(np.array([0]), np.array([0]), np.array([0]), size=1)
>>> layers = Layers([Segment(1, [first, second], [outer])], np.array([0]), np.array([], int))
>>> fewer = compacted(layers, 3, Budget())
>>> layers.edges, fewer.edges, fewer.masses(np.array([[0.25, 0.5, 0.5, 1]]), Budget()).item(0)
(5, 4, 0.375)
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import Indices, Rows
from hiphops_nc.quantification.bounds.layers import Layer, Layers, Segment, joined, layer_of
from hiphops_nc.quantification.bounds.states import Words, distinct

_STEPS_OF_AN_EDGE, _STEPS_OF_A_LAYER = 0.1, 120
# The class of a state that no edge reaches.
_UNREACHED = -1
# The constants of SplitMix64 (Steele, Lea and Flood, 2014), with two of its increments as seeds.
_SEEDS = np.array([[0x9E3779B97F4A7C15], [0x3C6EF372FE94F82A]], dtype=np.uint64)
_ROUNDS = ((30, np.uint64(0xBF58476D1CE4E5B9)), (27, np.uint64(0x94D049BB133111EB)))
_LAST_SHIFT, _BITS_OF_A_WEIGHT = 31, 32


def compacted(layers: Layers, one: int, budget: Budget) -> Layers:
    """`one` is the position of the weight 1."""
    segments = (_compacted(segment, budget) for segment in layers.segments)
    return replace(layers, segments=joined(segments, one))


def _compacted(segment: Segment, budget: Budget) -> Segment:
    if not segment.inner:
        return segment
    edges = sum(len(layer.source) for layer in segment.inner)
    budget.spend(_STEPS_OF_AN_EDGE * edges + _STEPS_OF_A_LAYER * len(segment.inner))
    count = segment.inner[-1].size
    outcomes = np.full(count, _UNREACHED)
    for layer in segment.outer:
        outcomes[layer.weight] = layer.weight
    backwards, _ = _merged(_reversed(segment.inner, segment.patterns), outcomes)
    # No two patterns share an outcome, so none have merged, and each still has the mass 1.
    inner, classes = _merged(_reversed(backwards, count), np.zeros(backwards[-1].size, np.intp))
    outer = [replace(each, weight=classes.astype(np.int32)[each.weight]) for each in segment.outer]
    return Segment(1, inner, outer)


def _reversed(layers: Sequence[Layer], first_size: int) -> list[Layer]:
    sizes = [first_size, *(layer.size for layer in layers[:-1])]
    pairs = zip(layers, sizes, strict=True)
    return [Layer(layer.target, layer.source, layer.weight, size) for layer, size in pairs][::-1]


def _merged(layers: Sequence[Layer], classes: Indices) -> tuple[list[Layer], Indices]:
    """Layers between classes of states, from the classes of the first states to those of the last.

    States are of one class if their edges come from the same classes with the same weights.
    """
    merged = []
    for layer in layers:
        source = classes.take(layer.source)
        edges = np.flatnonzero(source != _UNREACHED)
        source, target, weight = source[edges], layer.target[edges], layer.weight[edges]
        prints = _fingerprints(source, target, weight, layer.size)
        reached = np.flatnonzero(np.bincount(target, minlength=layer.size))
        kinds, kind_of = distinct(prints.take(reached, 1))
        classes = np.full(layer.size, _UNREACHED)
        classes[reached] = kind_of
        # One state of each class keeps its edges.
        keeper = np.empty(kinds.shape[1], dtype=np.intp)
        keeper[kind_of] = reached
        class_of_target = classes.take(target)
        kept = np.flatnonzero(keeper.take(class_of_target) == target)
        merged.append(layer_of(source[kept], class_of_target[kept], weight[kept], len(keeper)))
    return merged, classes


def _fingerprints(source: Indices, target: Rows, weight: Rows, size: int) -> Words:
    """For each state, 128 bits that stand for its edges in any order.

    Among a million states, two that differ share them with a chance of about 1e-27.
    """
    mixed = (source << _BITS_OF_A_WEIGHT | weight).astype(np.uint64) * _SEEDS + _SEEDS
    for shift, multiplier in _ROUNDS:
        mixed ^= mixed >> shift
        mixed *= multiplier
    mixed ^= mixed >> _LAST_SHIFT
    sums = np.zeros((len(_SEEDS), size), dtype=np.uint64)
    for row, values in zip(sums, mixed, strict=True):
        np.add.at(row, target, values)
    return sums
