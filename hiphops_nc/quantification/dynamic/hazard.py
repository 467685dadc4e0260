"""A hazard with standby or order: a chain for each group, and the usual forms for the rest."""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.diagrams.arrays import TINY, Floats, Indices
from hiphops_nc.diagrams.circuits.circuit import Circuit
from hiphops_nc.errors import LimitError
from hiphops_nc.model.laws import Fixed, Law, Scaled, Weibull, parts_of, unscaled
from hiphops_nc.quantification.data_sets import DataSets
from hiphops_nc.quantification.dynamic.exploration import Chain, Explorer
from hiphops_nc.quantification.dynamic.groups import Group, signal_name, split
from hiphops_nc.quantification.dynamic.readings import Reading
from hiphops_nc.quantification.dynamic.ways import tests_of, ways_of
from hiphops_nc.quantification.encoding import Encoding
from hiphops_nc.quantification.figures import OF_INTENSITY, Figures, Question, finite_or_none
from hiphops_nc.quantification.measures import Importance, Importances
from hiphops_nc.quantification.mission.timeline import flight_starts, schedules_in

CHAIN = "Markov chain"
# The states of each chain at each try. Where exact values are sought, the first few are all made.
SIZES, _FOR_EXACT_VALUES = (1000, 4000, 16_000, 64_000, 256_000, 1_000_000), 16_000
# A smaller try comes first if its states, times the nodes and the parts, are this many already.
_SMALLER_SIZES, _CELLS_WORTH_A_TRY = (4, 16, 64, 250), 5_000_000
# Bounds that are closer than this are a value: they differ by less than its rounding.
NEGLIGIBLE = 1e-12
# Far more than rounding leaves in the other bounds, as a share of them.
_ROUNDING = 1e-11
# Exploring gets this share of the time, which leaves the rest to solve the last chains.
_TIME_TO_EXPLORE = 0.6
# The chains get this share of the patience, as the bounds of any other hazard do.
_PATIENCE_FOR_CHAINS = 0.65
# A sample keeps its states at each test, and about so many matrices if its chain is dense.
_CELLS_OF_ALL_SAMPLES, _MATRICES_OF_A_SAMPLE, _DENSE_STATES = 10_000_000, 20, 64
# Compiled forms of the rest: the last sizes, with and without the intensity.
_MOST_FORMS_KEPT = 4
_Q = "unavailability"


class Static(Protocol):
    """A compiled hazard whose variables are independent."""

    def figures(self, data: DataSets, question: Question, budget: Budget) -> Figures: ...

    def copy(self) -> "Static": ...

    def start_afresh(self) -> None: ...


class _Model(NamedTuple):
    """The rest of the logic, over the readings of some chains."""

    static: Static
    readings: Sequence[Reading]


class ChainedHazard:
    """A literal of a circuit with `ties`. `compile` makes the form of one that has none."""

    def __init__(
        self, circuit: Circuit, top: int, compile: Callable[[Circuit, int], Static]
    ) -> None:
        self._groups, self._rest, self._top = split(circuit, top)
        self._compile = compile
        self._is_rising = bool(circuit.ties and circuit.ties.is_rising)
        self._tied = {name for g in self._groups for part in g.ties.parts for name in part}
        names = (self._rest.names.get(node, "\0signal") for node in self._rest.cone(self._top))
        self._untied = [name for name in names if not name.startswith("\0signal")]
        self.variables = tuple(sorted({*self._tied, *self._untied}))
        self._whole: dict[object, Chain] = {}
        self._static: dict[object, Static] = {}
        self._last: list[Chain] = []

    def copy(self) -> "ChainedHazard":
        """One whose further work leaves this one as it is."""
        other = copy(self)
        other._whole = dict(self._whole)
        other._static = {key: each.copy() for key, each in self._static.items()}
        return other

    def start_afresh(self) -> None:
        """Forget what other data, or a limit of an earlier run, made necessary."""
        self._last = []
        for each in self._static.values():
            each.start_afresh()

    def figures(self, data: DataSets, question: Question, budget: Budget) -> Figures:
        """What is asked, as far as the budget lasts."""
        found = Figures(data.count)
        if not data.covers(self.variables):
            return found
        if not question.is_enough:
            seconds = max(_PATIENCE_FOR_CHAINS * question.patience, 1)
            budget = budget.by_default(seconds * data.count)
        batches = list(self._alike(data))
        for sets, own in batches:
            part = Figures(own.count)
            try:
                self._narrow(part, own, question, budget)
            except (LimitError, MemoryError) as error:
                part.stops[CHAIN] = budget.stop(error)
            if len(batches) == 1 and own.count == data.count:
                return part
            found.narrow(part.ranges, sets)
            found.stops |= part.stops
        return found

    def importance(
        self, encoding: Encoding, data: DataSets, question: Question, budget: Budget
    ) -> Importances:
        """The two measures that compare Q with what it would be if an event never happened."""
        question = question.at_the_end()
        budget = budget.by_default(_PATIENCE_FOR_CHAINS * question.patience)
        events = [e for e in encoding.events_behind(self.variables) if e not in self._tied]
        cases = [replace(data, held=encoding.held_in_turn(events))]
        for event in sorted(self._tied):
            cases.append(replace(data, laws={**data.laws, event: _never(data.laws[event])}))
        if self._groups and not self._last:
            return Importances(None)
        try:
            model = self._model(self._last, data, question, budget)
            found = [self._figures(model, case, question, budget, data) for case in cases]
        except (LimitError, MemoryError) as error:
            return Importances(None, False, budget.stop(error))
        if late := next((each for each in found if _Q not in each.ranges), None):
            return Importances(None, False, late.stopped_by)
        lower, upper = np.concatenate([each.ranges[_Q] for each in found], axis=1)
        with np.errstate(all="ignore"):
            shares, worths = map(finite_or_none, (1 - lower[1:] / lower[0], lower[0] / lower[1:]))
        events += sorted(self._tied)
        rows = {
            event: Importance(fussell_vesely=share, risk_reduction_worth=worth)
            for event, share, worth in zip(events, shares, worths, strict=True)
        }
        return Importances(dict(sorted(rows.items())), bool(upper[0] > lower[0]))

    def _alike(self, data: DataSets) -> Iterator[tuple[Indices, DataSets]]:
        """The sets that can share their chains, and that fit in memory together."""
        tied, everyone = sorted(self._tied), np.arange(data.count)
        if held := [name for name in tied if name in data.held]:
            yield from self._held_alike(data, held)
        elif data.numbers.have_own_instants(data.laws_of(tied)):
            for position in range(data.count):
                yield everyone[[position]], data.alone(position, list(data.laws))
        elif data.numbers.width > 1:
            tests = sum(data.time / step for _, step in schedules_in(data.laws_of(tied)))
            states = max((chain.size + 1 for chain in self._last), default=SIZES[0])
            rows = tests + _MATRICES_OF_A_SAMPLE * min(states, _DENSE_STATES)
            batches = math.ceil(data.count * states * rows / _CELLS_OF_ALL_SAMPLES) or 1
            for sets in np.array_split(everyone, min(data.count, batches)):
                yield sets, data.some(sets)
        else:
            yield everyone, data

    def _held_alike(self, data: DataSets, held: list[str]) -> Iterator[tuple[Indices, DataSets]]:
        """The same where tied events are held. A chain takes a held probability as a fixed law."""
        table = np.nan_to_num(np.array([data.held[name] for name in held]).T, nan=-1)
        rows, row_of = np.unique(table, axis=0, return_inverse=True)
        for number, row in enumerate(rows.tolist()):
            own = data.some(sets := np.flatnonzero(row_of.ravel() == number))
            fixed = {name: Fixed(q) for name, q in zip(held, row, strict=True) if q >= 0}
            others = {name: q for name, q in own.held.items() if name not in self._tied}
            own = replace(own, laws={**own.laws, **fixed}, held=others)
            for some, batch in self._alike(own):
                yield sets[some] if own.count > 1 else sets, batch

    def _narrow(self, found: Figures, data: DataSets, question: Question, budget: Budget) -> None:
        """Explore until Q is close enough, and then on until the mission's figures are too."""
        explorers: dict[int, Explorer] = {}
        at_the_end = question.at_the_end()
        exploring, is_answered = budget.share(_TIME_TO_EXPLORE), False

        def add(chains: list[Chain], asked: Question, share: Budget) -> None:
            own = self._figures(self._model(chains, data, asked, share), data, asked, share)
            found.narrow(own.ranges)
            found.curves, found.stops, self._last = own.curves, own.stops, chains

        def is_close(asked: Question, size: int) -> bool:
            if not asked.is_enough and size < _FOR_EXACT_VALUES:
                return found.meets(asked)
            return found.meets(replace(asked, is_enough=True))

        stop = LimitError(f"it has over {SIZES[-1]:,} states")
        for size in (sizes := sizes_for(self._groups)):
            try:
                chains = [
                    self._chain(n, data, size, explorers, exploring)
                    for n in range(len(self._groups))
                ]
                is_whole = all(chain.is_whole for chain in chains)
                if not is_whole:
                    add(chains, at_the_end, exploring)
                    is_answered = not question.needs_the_mission
            except (LimitError, MemoryError) as error:
                if size == sizes[0]:
                    raise
                stop = budget.stop(error)
                break
            if is_whole or (is_close(at_the_end, size) and not is_answered):
                add(chains, question, budget)
                is_answered = True
            if is_whole or found.stops or (is_answered and is_close(question, size)):
                stop = budget.out_of_time()
                break
        if not is_answered:
            add(self._last, question, budget)
        if not (found.stops or found.meets(question)):
            found.stops[CHAIN] = stop

    def _chain(
        self, number: int, data: DataSets, size: int, explorers: dict[int, Explorer], budget: Budget
    ) -> Chain:
        group = self._groups[number]
        ways, laws = ways_of(group, data.laws)
        kinds = tests_of(laws, data.time).kinds
        if chain := self._whole.get((number, ways, kinds)):
            return chain
        if number not in explorers:
            explorers[number] = Explorer(group, ways, laws, kinds, data.time, budget)
        chain = explorers[number].chain(size, budget)
        # A larger one would give a later run more than a first run has at the same step.
        if chain.is_whole and size <= SIZES[0]:
            self._whole[number, ways, kinds] = chain
        return chain

    def _model(
        self, chains: Sequence[Chain], data: DataSets, question: Question, budget: Budget
    ) -> _Model:
        has_intensity = not OF_INTENSITY.isdisjoint(question.gaps)
        circuit, readings = Circuit(), []
        signals: dict[str, int] = {}
        circuit.silent = set(self._rest.silent)
        for number, (group, chain) in enumerate(zip(self._groups, chains, strict=True)):
            reading = Reading(
                chain,
                tests_of(ways_of(group, data.laws)[1], data.time),
                data.time,
                budget,
                with_moves=has_intensity,
                with_jumps=has_intensity and not self._is_rising,
            )
            literals = reading.add_to(circuit, _prefix(number))
            signals |= {signal_name(number, at): literal for at, literal in enumerate(literals)}
            readings.append(reading)
        top = circuit.add_copy(self._rest, self._top, signals)
        key = tuple(circuit.cells), top, tuple(circuit.names.values()), frozenset(circuit.silent)
        if key not in self._static:
            self._static = dict(list(self._static.items())[1 - _MOST_FORMS_KEPT :])
            self._static[key] = self._compile(circuit, top)
        return _Model(self._static[key], readings)

    def _figures(
        self,
        model: _Model,
        data: DataSets,
        question: Question,
        budget: Budget,
        usual: DataSets | None = None,
    ) -> Figures:
        """`usual` are the data that the chains were explored for, if these do without an event."""
        laws, unexplored = {name: data.laws[name] for name in self._untied}, np.zeros((2, 1))
        for number, (group, reading) in enumerate(zip(self._groups, model.readings, strict=True)):
            own = _laws_of(group, data, usual)
            laws |= reading.laws(_prefix(number), own)
            unexplored = unexplored + reading.unexplored(own, data.numbers)
        found = model.static.figures(replace(data, laws=laws), question, budget)
        if unexplored.any():
            self._widen(found, np.minimum(unexplored, 1), data)
        return found

    def _widen(self, found: Figures, unexplored: Floats, data: DataSets) -> None:
        """Outside the explored states, the hazard may be present and come on at every change."""
        most = self._at_most(found, data)
        for measure, (lower, upper) in found.ranges.items():
            lost = unexplored[int(measure != "initial_unavailability")]
            with np.errstate(invalid="ignore"):
                extra = np.where(lost > 0, lost * most.get(measure, 1), 0)
            wider = np.array([lower * (1 - lost - _ROUNDING), (upper + extra) * (1 + _ROUNDING)])
            wider = np.clip(wider, 0, 1 if measure.endswith("availability") else math.inf)
            is_slight = (extra <= NEGLIGIBLE * lower) & (lost <= NEGLIGIBLE)
            found.ranges[measure] = np.where(is_slight, found.ranges[measure], wider)
        found.add_rates(data.time)
        if found.gaps(_Q).any():
            found.curves = None

    def _at_most(self, found: Figures, data: DataSets) -> dict[str, float]:
        """What each measure that is no probability would be if every change were an onset."""
        laws = data.numbers.at_their_highest(data.laws_of(self.variables))
        pace = sum(_most_changes(law, self._is_rising) for law in parts_of(laws))
        onsets = pace * data.time
        if not self._is_rising:
            onsets += sum(data.time / step + 1 for _, step in schedules_in(laws))
        flights = len(flight_starts(data.time, data.flight_time))
        absent = max(1 - found.ranges.get(_Q, np.zeros(1)).max(), TINY)
        return {
            "failure_intensity": pace,
            "peak_intensity": pace,
            "conditional_intensity": pace / absent,
            "expected_failures": onsets,
            "per_flight_hour": (onsets + flights) / (data.time or 1),
        }


def sizes_for(groups: Sequence[Group]) -> list[int]:
    """The states at each try. Where each is costly, smaller tries come first."""
    cells = max((len(group.nodes) * len(group.ties.parts) for group in groups), default=0)
    return [*(size for size in _SMALLER_SIZES if size * cells > _CELLS_WORTH_A_TRY), *SIZES]


def _prefix(group: int) -> str:
    return f"\0chain {group}"


def _laws_of(group: Group, data: DataSets, usual: DataSets | None) -> tuple[Law, ...]:
    """The laws of the ways that the `usual` data give, less the events that these do without."""
    ways, laws = ways_of(group, (usual or data).laws)
    if usual is None:
        return laws
    is_gone = [way.event and data.laws[way.event] is not usual.laws[way.event] for way in ways]
    own = (_never(law) if gone else law for law, gone in zip(laws, is_gone, strict=False))
    return *own, *laws[len(ways) :]


def _never(law: Law) -> Law:
    return Scaled(unscaled(law)[0], 0.0)


def _most_changes(law: Law, is_rising: bool) -> float:
    """The highest rate at which an event can bring a hazard on."""
    if isinstance(law, Weibull):
        return law.shape / law.scale if law.shape >= 1 else math.inf
    keys = ("rate", "frequency") + ("repair_rate", "frequency") * (not is_rising)
    return sum(getattr(law, key, None) or 0.0 for key in keys)
