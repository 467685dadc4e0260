"""Collected expressions as events, so that a sequence has implicants and importances.

The paths of a fork are the outcomes of one choice. If their weights add up to 1, the path of
success is the outcome in which none of the others' events is present.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from hiphops_nc.formats.files.xml_tree import Node
from hiphops_nc.formats.open_psa.event_trees.paths import Fork, Stretch
from hiphops_nc.formats.open_psa.stochastic import Stochastic
from hiphops_nc.formats.open_psa.values import Value
from hiphops_nc.model.definitions import Malfunction
from hiphops_nc.model.expressions import quote
from hiphops_nc.model.located_text import Text
from hiphops_nc.model.varied import at_other_draws

_SUCCESS = re.compile(r"succe.*|ok|work.*|[sw]", re.IGNORECASE)
_FAILURE = re.compile(r"fail.*|f", re.IGNORECASE)
_ROUNDING = 1e-15
# A smaller weight would lose its digits as 1 less the others.
_LEAST_COMPLEMENT = 1e-6


class NoChoiceError(Exception):
    """Weights that events cannot stand for. Holds where they are, and why."""

    def __init__(self, node: Node, reason: str) -> None:
        self.node, self.reason = node, reason


class Weights:
    """`terms` has the operand that stands for the factors of a stretch, and `own` its event."""

    def __init__(self, initiator: str, numbers: Stochastic, name: Callable[[str, Node], Text]):
        self.terms: dict[Stretch, str] = {}
        self.own: dict[Stretch, Text] = {}
        self.events: dict[str, Malfunction] = {}
        self.exclusive: list[list[Text]] = []
        self._initiator, self._numbers, self._name = initiator, numbers, name

    def add_paths(self, start: Stretch, forks: Sequence[Fork], *, has_formulas: bool) -> None:
        """Make the events. Each fork comes after all that it leads to."""
        meetings = _meetings(forks, has_formulas)
        if start.factors:
            self.terms[start] = quote(self._event(self._initiator, start, _weight(start)))
        for fork in sorted(forks, key=lambda fork: fork.node.place.line):
            self._choice(fork, meetings[fork])

    def add_sums(self, start: Stretch, forks: Sequence[Fork], ends: dict[str, Node]) -> list[Text]:
        """In place of that, make one event of each sequence: the sum over its paths."""
        sums: dict[Fork | str, Value] = {start.end: _weight(start)}
        for fork in reversed(forks):
            for path in fork.paths:
                here, weight, before = sums[fork], _weight(path), sums.get(path.end, Value(0.0))
                varies = here.varies or weight.varies or before.varies
                sums[path.end] = Value(before.number + here.number * weight.number, varies)
        for sequence, node in ends.items():
            if (total := sums[sequence].number) > 1 + len(forks) * _ROUNDING:
                reason = f"a sequence whose paths add up to {total:g}, which is no probability,"
                raise node.unsupported(reason)
        names = [self._name(f"{self._initiator}/{name}", node) for name, node in ends.items()]
        for name, (sequence, node) in zip(names, ends.items(), strict=True):
            total_of = sums[sequence]
            value = total_of if total_of.number <= 1 else total_of._replace(number=1.0)
            self.events[name] = self._numbers.data_of(value, node)
        return names

    def describe(self, path: Stretch, text: str) -> None:
        """Give a description to the event of a stretch, if it has one."""
        if name := self.own.get(path):
            self.events[name] = replace(self.events[name], description=text)

    def _choice(self, fork: Fork, meetings: list[tuple[str, list[Stretch]]]) -> None:
        weights = {path: _weight(path) for path in fork.paths if path.factors}
        numbers = [weight.number for weight in weights.values()]
        fits = math.fsum(numbers) <= 1 + _ROUNDING
        must_exclude = False
        for sequence, paths in meetings:
            if fits and all(path in weights for path in paths):
                must_exclude = True
            elif not all(path.formulas for path in paths):
                reason = f"paths to '{sequence}' whose weights are not those of one choice"
                raise NoChoiceError(fork.node, reason)
        usual = min(fork.paths, key=_rank) if len(fork.paths) > 1 else None
        rest = None
        if usual in weights and len(weights) > 1 and _add_up_to_one(numbers):
            is_precise = not 0 < weights[usual].number < _LEAST_COMPLEMENT
            rest = usual if is_precise else max(weights, key=lambda path: weights[path].number)
            del weights[rest]
        is_group = len(weights) > 1 and (must_exclude or rest is not None)
        names = []
        for path, weight in weights.items():
            # The rates of exclusive modes compete, whereas weights are taken as they stand.
            value = weight._replace(data=None) if is_group else weight
            title = f"{self._initiator}/{fork.name}={path.state}"
            names.append(self._event(title, path, value, is_usual=path is usual))
            self.terms[path] = quote(names[-1])
        if rest:
            self.terms[rest] = " AND ".join(f"NOT {quote(name)}" for name in names)
        if is_group:
            self.exclusive.append(names)

    def _event(self, title: str, path: Stretch, weight: Value, *, is_usual: bool = False) -> Text:
        node = path.factors[0].node
        if weight.number > 1:
            raise NoChoiceError(node, f"a weight of {weight.number:g}, which is no probability,")
        name = self.own[path] = self._name(title, node)
        data = self._numbers.data_of(weight, node)
        self.events[name] = replace(data, failure=False) if is_usual else data
        return name


def _weight(path: Stretch) -> Value:
    values = [factor.value for factor in path.factors]
    if len(values) == 1:
        return values[0]
    return Value(math.prod((v.number for v in values), start=1.0), any(v.varies for v in values))


def _rank(path: Stretch) -> int:
    """Where no state says which is success, it is the first, as event trees are drawn."""
    return 0 if _SUCCESS.fullmatch(path.state) else 2 if _FAILURE.fullmatch(path.state) else 1


def _add_up_to_one(numbers: list[float]) -> bool:
    """In the samples too."""
    sums = math.fsum(numbers), math.fsum(at_other_draws(numbers))
    return all(abs(total - 1) <= _ROUNDING for total in sums)


def _meetings(
    forks: Sequence[Fork], has_formulas: bool
) -> dict[Fork, list[tuple[str, list[Stretch]]]]:
    """For each fork, the sequences that several of its paths reach, some of them with a weight."""
    # Whether a weight lies on a way from the fork to each sequence.
    reached: dict[Fork, dict[str, bool]] = {}
    meetings = {}
    for fork in forks:
        paths_to: dict[str, list[Stretch]] = defaultdict(list)
        weighted = reached[fork] = defaultdict(bool)
        for path in fork.paths:
            onward = reached[path.end] if isinstance(path.end, Fork) else {path.end: False}
            for sequence, is_weighted in onward.items():
                paths_to[sequence].append(path)
                weighted[sequence] |= is_weighted or bool(path.factors) or not has_formulas
        meetings[fork] = [(s, paths) for s, paths in paths_to.items() if paths[1:] and weighted[s]]
    return meetings
