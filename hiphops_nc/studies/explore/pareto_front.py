"""The Pareto front over a model's alternatives."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from hiphops_nc.elaboration.system import System
from hiphops_nc.errors import Diagnostic, LimitError, ModelError, refusal
from hiphops_nc.messages import some
from hiphops_nc.model.definitions import Model
from hiphops_nc.quantification.events.laws import has_intensity, is_periodic
from hiphops_nc.quantification.figures import OF_INTENSITY
from hiphops_nc.studies.analyse.choice import chosen_hazards, with_offered
from hiphops_nc.studies.analyse.settings import Settings, check_settings
from hiphops_nc.studies.check.validation import check
from hiphops_nc.studies.explore.designs.assembly import assemble, in_design
from hiphops_nc.studies.explore.designs.design_space import DesignSpace
from hiphops_nc.studies.explore.designs.discovery import design_space
from hiphops_nc.studies.explore.designs.families import DesignFamily, families
from hiphops_nc.studies.explore.findings import Findings, as_a_limit, first_stop, ranked_by, shown
from hiphops_nc.studies.explore.notices import initiators, missing_amounts, missing_levels
from hiphops_nc.studies.explore.results import Design, Exploration
from hiphops_nc.studies.explore.search.batches import Found, Search
from hiphops_nc.studies.explore.search.evaluation import TOTALS, Evaluator
from hiphops_nc.studies.explore.search.problem import Problem
from hiphops_nc.studies.explore.search.selectable import Effort
from hiphops_nc.studies.explore.single_analysis import Analyst, analyses_per_batch
from hiphops_nc.studies.workers.cluster import workers
from hiphops_nc.studies.workers.deadline import Deadline
from hiphops_nc.studies.workers.processes import Workers
from hiphops_nc.synthesis.preparation import prepare

EXHAUSTIVE_LIMIT = 1_000_000
GENERATIONS, POPULATION = 100, 200

# After an interrupt, this long is spent confirming the front so far.
_GRACE_SECONDS = 3.0
# The search's share of a time limit, which is smaller if the front must then be confirmed.
_TIME_TO_SEARCH, _TIME_TO_SEARCH_AND_CONFIRM = 0.95, 0.8
# Confirming gets this share of what is left then. The rest is for judging at least some designs.
_TIME_TO_SETTLE = 0.8
_ANALYSES_PER_BATCH = 4
_MOST_NAMED = 12


def explore(
    model: Model,
    *,
    objectives: Sequence[str] | None = None,
    exhaustive_limit: int = EXHAUSTIVE_LIMIT,
    generations: int = GENERATIONS,
    seed: int = 0,
    strict: bool = False,
    precision: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Exploration:
    """The designs that meet every target, and that no other such design beats.

    `objectives` are among "cost", "weight" and the hazards' names or patterns, and all if None.
    A space of more than `exhaustive_limit` designs is searched by NSGA-II, which proves nothing.
    Where figures have only bounds, it gives every design that they cannot rule out. Bounds within
    the `precision`, a share of the figure, count as done.
    Ctrl-C or the `time_limit`, in seconds, ends the search with the front so far.
    `memory_limit`, in bytes, holds for each process.
    Raises ModelError if any design is invalid or cannot be quantified.
    """
    check_settings(Settings(precision=precision))
    progress, deadline = progress or (lambda message: None), Deadline.after(time_limit)
    model = with_offered(
        model, [n for n in objectives or () if n.removeprefix("hazard:") not in TOTALS]
    )
    system, network = prepare(model, strict=strict)
    space = design_space(model)
    warnings = _check_options(space, strict)
    names = _objectives(system, objectives)
    divided = families(space, progress, deadline)
    # A family holds every option, so it has the levels that only an alternative states.
    has_levels = any(family.system.event_integrity for family in divided)
    with_levels = tuple(str(n) for n, h in system.hazards.items() if h.has_level and has_levels)
    hazards, columns = _columns(system, names, [n for n in with_levels if _has_data(divided, n)])
    progress("Compiling the hazards")
    exhaustive = space.size <= max(exhaustive_limit, 1)
    searched = space.size if exhaustive else POPULATION * generations
    effort = Effort.of_a_search(searched, precision, time_limit)
    evaluator = Evaluator(space, divided, hazards, effort, deadline.budget(memory_limit))
    periodic = evaluator.having(is_periodic)
    unsure = _unsure(system, hazards, periodic, with_levels)
    problem = Problem(space, evaluator, columns, *unsure, Analyst(precision, memory_limit))
    at_once = analyses_per_batch(len(network.nodes), _ANALYSES_PER_BATCH)
    search = Search(problem, at_once, progress, deadline)
    written = search.as_written()
    _refuse_hopeless(written.findings, evaluator, system)
    progress("Starting the search")
    evolution = None if exhaustive else (generations, seed)
    has_reached_all, cut_short = _run(search, evolution, jobs, scheduler)
    front = search.front()
    is_whole = has_reached_all and search.has_judged_all
    stop = first_stop(each.findings for each in (written, *front))
    if cut_short and (stop or not is_whole):
        stop = cut_short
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
        periodic=periodic,
        targets={name: dict(t) for name in hazards if (t := system.hazards[name].target)},
        current=_design(problem, written),
        pareto=tuple(sorted((_design(problem, each) for each in front), key=_cheapest_first)),
        stopped=str(stop) if stop else None,
        warnings=(
            *warnings,
            *missing_amounts(space, names),
            *(missing_levels(space) if with_levels else ()),
            *initiators(evaluator, names, system),
        ),
        time_unit=model.time_unit,
        ranked_by=ranked_by(system),
        with_levels=with_levels,
        stopped_by=stop.reason if stop else None,
        precision=precision,
        is_whole=is_whole,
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
    """A hazard's name as an objective, which must differ from "cost" and "weight"."""
    return f"hazard:{hazard}" if hazard in TOTALS else str(hazard)


def _objectives(system: System, asked: Sequence[str] | None) -> tuple[str, ...]:
    """The objectives that these names and patterns mean. A pattern matches only hazards."""
    hazards = list(map(str, system.hazards))
    known = [*TOTALS, *map(_label, hazards)]
    meant: set[str] = set()
    for text in asked or known:
        try:
            meant.update([text] if text in known else map(_label, chosen_hazards(hazards, [text])))
        except ModelError:
            message = f"there is no objective '{text}'"
            hint = f"the objectives are {some([*map(repr, known)], _MOST_NAMED)}"
            raise refusal("unknown-objective", message, hint=hint) from None
    return tuple(name for name in known if name in meant)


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
    return all(event.law for n in networks for event in n.events_of(hazard))


def _unsure(
    system: System, hazards: Sequence[str], periodic: Sequence[str], with_levels: Sequence[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The hazards that screening cannot judge, and those of them that need their logic analysed."""
    written = {name: system.hazards[name] for name in hazards}
    by_analysis = [*(n for n, each in written.items() if each.demand or each.asil), *with_levels]
    has_figures = system.flight_time or system.phases
    timed = [n for n, each in written.items() if each.target or n in periodic or has_figures]
    return tuple(dict.fromkeys([*timed, *by_analysis])), tuple(by_analysis)


def _refuse_hopeless(written: Findings, evaluator: Evaluator, system: System) -> None:
    """Refuse a target on an intensity that no design has, before every design is analysed."""
    with_intensity = evaluator.having(has_intensity)
    intensities = OF_INTENSITY - {"per_flight_hour"}
    for hazard in (name for name in evaluator.hazards if name not in with_intensity):
        if any(v.measure in intensities and v.value is None for v in written[hazard].missed):
            raise refusal(
                "unquantifiable-design",
                f"no design can meet the target of '{hazard}': none of its events has an intensity",
                system.hazards[hazard].place,
                "give its malfunctions a rate or a frequency, or limit its unavailability",
            )


def _run(
    search: Search, evolution: tuple[int, int] | None, jobs: int, scheduler: str | None
) -> tuple[bool, LimitError | None]:
    """Gives whether every design was reached, and what broke into the work, if anything did."""
    whole, has_reached_all = search.deadline, False
    try:
        with workers(search.problem, jobs, scheduler) as pool:
            share = _TIME_TO_SEARCH_AND_CONFIRM if search.problem.to_confirm else _TIME_TO_SEARCH
            search.deadline = whole.share(share)
            if evolution:
                from hiphops_nc.studies.explore.search.nsga2 import evolve

                evolve(search, pool, POPULATION, *evolution)
            else:
                search.cover(pool)
            search.deadline, has_reached_all = whole.share(_TIME_TO_SETTLE), True
            search.settle(pool)
    except (KeyboardInterrupt, LimitError) as stop:
        has_grace = isinstance(stop, KeyboardInterrupt) or whole.ends_at is None
        is_brief = has_grace and not whole.is_within(_GRACE_SECONDS)
        search.deadline = Deadline.after(_GRACE_SECONDS) if is_brief else whole
        with suppress(KeyboardInterrupt, LimitError):
            search.settle(Workers(search.problem), in_a_hurry=True)
        return has_reached_all, as_a_limit(stop)
    return True, None


def _design(problem: Problem, found: Found) -> Design:
    fields = shown(found.findings, problem.evaluator.hazards)
    # With phases, the peak can be unknown where the mission failure is not.
    known = {name: q for name, q in fields.pop("unavailability").items() if q is not None}
    return Design(
        choices=problem.space.named(found.design),
        # Sums of decimal amounts are shown without their binary rounding.
        cost=float(f"{found.cost:.14g}"),
        weight=float(f"{found.weight:.14g}"),
        unavailability=fields["ranked"] | known,
        may_be_beaten=found.may_be_beaten,
        **fields,
    )


def _cheapest_first(design: Design) -> tuple[object, ...]:
    # Mirror-image designs differ only in their rounding, which must not decide their order.
    rounded = [float(f"{value:.10g}") for value in design.ranked.values()]
    return design.cost, design.weight, rounded, list(design.choices.items())
