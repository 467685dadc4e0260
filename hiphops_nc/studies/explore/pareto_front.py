"""The Pareto front over a model's alternatives."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from hiphops_nc.budget import Budget
from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, LimitError, ModelError, refusal
from hiphops_nc.model.definitions import Model
from hiphops_nc.quantification.laws import Floats
from hiphops_nc.studies.analyse.settings import Settings
from hiphops_nc.studies.analyse.targets import INTENSITIES
from hiphops_nc.studies.check.validation import check
from hiphops_nc.studies.explore.designs.assembly import assemble, in_design
from hiphops_nc.studies.explore.designs.design_space import Designs, DesignSpace
from hiphops_nc.studies.explore.designs.discovery import design_space
from hiphops_nc.studies.explore.designs.families import DesignFamily, families
from hiphops_nc.studies.explore.notices import initiators, missing_amounts, missing_levels
from hiphops_nc.studies.explore.results import Design, Exploration
from hiphops_nc.studies.explore.search.batches import Problem, Search
from hiphops_nc.studies.explore.search.evaluation import TOTALS, Evaluator
from hiphops_nc.studies.explore.single_analysis import Assessment, ranked_by
from hiphops_nc.studies.workers.cluster import workers
from hiphops_nc.studies.workers.processes import Workers
from hiphops_nc.synthesis.preparation import prepare

EXHAUSTIVE_LIMIT = 1_000_000
GENERATIONS = 100

# After an interrupt, this long is spent confirming the front so far.
_GRACE_SECONDS = 3.0


def explore(
    model: Model,
    *,
    objectives: Sequence[str] | None = None,
    exhaustive_limit: int = EXHAUSTIVE_LIMIT,
    generations: int = GENERATIONS,
    seed: int = 0,
    strict: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Exploration:
    """The designs that meet every target, and that no other such design beats.

    `objectives` are among "cost", "weight" and the hazards' names, and all of them if None.
    A space of more than `exhaustive_limit` designs is searched by NSGA-II, which proves nothing.
    Ctrl-C or the `time_limit`, in seconds, ends the search with the front so far.
    `memory_limit`, in bytes, holds for each process.
    Raises ModelError if any design is invalid or cannot be quantified.
    """
    progress = progress or (lambda message: None)
    deadline = None if time_limit is None else time.monotonic() + time_limit
    system, _ = prepare(model, strict=strict)
    space = design_space(model)
    warnings = _check_options(space, strict)
    names = _objectives(system, objectives)
    divided = families(space, progress)
    # A family holds every option, so it has the levels that only an alternative states.
    has_levels = any(family.system.event_integrity for family in divided)
    with_levels = tuple(str(n) for n, h in system.hazards.items() if h.has_level and has_levels)
    hazards, columns = _columns(system, names, [n for n in with_levels if _has_data(divided, n)])
    targets = {name: dict(t) for name in hazards if (t := system.hazards[name].target)}
    progress("Building the diagrams")
    evaluator = Evaluator(space, divided, hazards, Budget(time_limit, memory_limit))
    by_standard = {
        n
        for n, h in system.hazards.items()
        if h.demand or h.has_level or system.flight_time or system.phases
    }
    unsure = {*targets, *evaluator.periodic, *by_standard}
    to_confirm = tuple(dict.fromkeys([*(n for n in hazards if n in unsure), *with_levels]))
    limits = Settings(time_limit=time_limit, memory_limit=memory_limit)
    problem = Problem(space, evaluator, hazards, to_confirm, columns, limits)
    search = Search(problem, progress, deadline)
    current = _as_written(search)
    _refuse_hopeless(current, evaluator, system)
    progress("Starting the search")
    exhaustive = space.size <= max(exhaustive_limit, 1)
    stopped = _run(search, None if exhaustive else (generations, seed), jobs, scheduler)
    front = [
        _design(problem, design, values, search.assessments.get(design.tobytes()))
        for design, values in search.front()
    ]
    return Exploration(
        name=system.name,
        mission_time=system.mission_time,
        designs=space.size,
        evaluated=search.evaluated,
        families=len(divided),
        method="exhaustive" if exhaustive else "nsga2",
        seed=None if exhaustive else seed,
        objectives=names,
        hazards=hazards,
        periodic=evaluator.periodic,
        targets=targets,
        current=current,
        pareto=tuple(sorted(front, key=_cheapest_first)),
        stopped=stopped,
        warnings=(
            *warnings,
            *missing_amounts(space, names),
            *(missing_levels(space) if with_levels else ()),
            *initiators(evaluator, names, system),
        ),
        time_unit=model.time_unit,
        ranked_by=ranked_by(system),
        with_levels=with_levels,
    )


def choose(model: Model, choices: Mapping[str, str]) -> Model:
    """The ordinary model of one design. Components that are not named stay as written."""
    prepare(model)
    space = design_space(model)
    return assemble(space, space.design(choices))


def _check_options(space: DesignSpace, strict: bool) -> tuple[Diagnostic, ...]:
    """The warnings of the model as written, and of a design with each option."""
    warnings = dict.fromkeys(check(space.model, strict=strict))
    for design in space.covering():
        try:
            warnings |= dict.fromkeys(check(assemble(space, design), strict=strict))
        except ModelError as error:
            raise in_design(error, space, design) from None
    if not space.choices:
        message = "no component has alternatives, so the model is its only design"
        hint = "add `alternatives` to a component, or vary parameters with --sweep"
        warnings[Diagnostic("no-alternatives", message, hint=hint)] = None
    return tuple(warnings)


def _label(hazard: str) -> str:
    return f"hazard:{hazard}" if hazard in TOTALS else str(hazard)


def _objectives(system: System, asked: Sequence[str] | None) -> tuple[str, ...]:
    known = [*TOTALS, *map(_label, system.hazards)]
    for name in asked or ():
        if name not in known:
            hint = f"the objectives are {', '.join(map(repr, known))}"
            raise refusal("unknown-objective", f"there is no objective '{name}'", hint=hint)
    return tuple(name for name in known if not asked or name in asked)


def _columns(
    system: System, objectives: Sequence[str], others: Sequence[str]
) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """The hazards that get a column, which include `others`, and the column of each objective."""
    hazards = tuple(
        str(name)
        for name, hazard in system.hazards.items()
        if _label(name) in objectives or hazard.target or name in others
    )
    return hazards, tuple(map([*TOTALS, *map(_label, hazards)].index, objectives))


def _has_data(divided: Sequence[DesignFamily], hazard: str) -> bool:
    networks = (family.network for family in divided)
    return all(event.law for n in networks for event in n.events_below([n.tops[hazard]]))


def _refuse_hopeless(current: Design, evaluator: Evaluator, system: System) -> None:
    """Spare the analysis of every design, where none has what the model as written lacks."""
    for hazard in evaluator.without_intensity:
        if any(
            v.measure in INTENSITIES and v.value is None for v in current.missed.get(hazard, ())
        ):
            raise refusal(
                "unquantifiable-design",
                f"no design can meet the target of '{hazard}': none of its events has an intensity",
                system.hazards[hazard].place,
                "give its malfunctions a rate or a frequency, or limit its unavailability",
            )


def _run(
    search: Search, evolution: tuple[int, int] | None, jobs: int, scheduler: str | None
) -> str | None:
    """Searches, and gives what stopped it early, if anything did."""
    try:
        with workers(search.problem, jobs, scheduler) as pool:
            if evolution:
                from hiphops_nc.studies.explore.search.nsga2 import evolve

                evolve(search, pool, *evolution)
            else:
                search.cover(pool)
            search.confirm(pool)
    except (KeyboardInterrupt, LimitError) as stop:
        search.deadline = time.monotonic() + _GRACE_SECONDS
        with suppress(KeyboardInterrupt, LimitError):
            search.confirm(Workers(search.problem))
        return str(stop) or "interrupted"
    return None


def _as_written(search: Search) -> Design:
    problem = search.problem
    designs = np.array([problem.space.design({})], dtype=np.int32)
    values = problem.evaluate(designs)[0]
    if not problem.to_confirm:
        return _design(problem, designs[0], values, None)
    assessment = problem.assess(designs)[0]
    search.correct(values, assessment)
    return _design(problem, designs[0], values, assessment)


def _design(
    problem: Problem, design: Designs, values: Floats, assessment: Assessment | None
) -> Design:
    cost, weight, *figures, _ = values.tolist()
    ranked = dict(zip(problem.hazards, figures, strict=True))
    analysed = assessment.unavailability if assessment else {}
    return Design(
        choices=problem.space.named(design.tolist()),
        # Sums of decimal amounts are shown without their binary rounding.
        cost=float(f"{cost:.14g}"),
        weight=float(f"{weight:.14g}"),
        unavailability={h: q if (q := analysed.get(h)) is not None else ranked[h] for h in ranked},
        missed=assessment.missed if assessment else {},
        figures=assessment.figures if assessment else {},
        ranked=ranked,
    )


def _cheapest_first(design: Design) -> tuple[object, ...]:
    rounded = [float(f"{value:.10g}") for value in design.ranked.values()]
    return design.cost, design.weight, rounded, list(design.choices.items())
