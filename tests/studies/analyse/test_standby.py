"""Standby, order and reliability in every command, against closed forms."""

from dataclasses import replace
from math import exp, gamma, inf

import pytest

from hiphops_nc import (
    ModelError,
    Settings,
    allocate,
    analyse,
    diff,
    explain,
    explore,
    export,
    load,
    verify,
)
from hiphops_nc.studies.analyse.analysis import analyse_reusing
from hiphops_nc.studies.analyse.cache import Cache

COLD = """
mission_time: 1000 h
malfunctions:
  duty: {rate: 1e-3}
  spare: {rate: 1e-3, active: duty, dormancy: 0}
hazards: {H: duty AND spare}
"""
THREE = "mission_time: 1 h\nmalfunctions: {a: {rate: 1}, b: {rate: 1}, c: {rate: 1}}\n"
OF_COLD, FAILED = 1 - 2 * exp(-1), 1 - exp(-1)
RELIABILITY = Settings(reliability=True)


def read(text):
    return load("model.yaml", read=lambda _: text.encode())


def three(logic):
    return read(f"{THREE}hazards: {{H: '{logic}'}}")


def hazard(model, settings=RELIABILITY):
    return analyse(read(model) if isinstance(model, str) else model, settings).hazard("H")


def test_a_cold_spare_and_its_cause_have_their_own_probabilities():
    analysis = analyse(read(COLD))
    [cause], found = analysis.hazard("H").causes.listed, analysis.hazard("H")
    assert cause.orders == (("duty", "spare"),)
    for q in (cause, found.implicants.listed[0]):
        assert q.probability == pytest.approx(OF_COLD)
    assert analysis.events[1].unavailability == pytest.approx(OF_COLD)
    assert (found.importance["duty"].fussell_vesely, found.importance["duty"].birnbaum) == (1, None)


def test_importance_compares_with_an_event_that_never_happens():
    found, pand = hazard(three("PAND(a, b) OR c")), FAILED**2 / 2
    q = 1 - (1 - pand) * exp(-1)
    assert found.importance["a"].risk_reduction_worth == pytest.approx(q / FAILED)
    assert found.importance["c"].fussell_vesely == pytest.approx(1 - pand / q)


def test_an_order_that_cannot_occur_needs_no_chain_for_the_importance():
    found = hazard(three("b OR c OR PAND(a, NOT a)"))
    assert not found.stopped
    assert found.importance["b"].risk_reduction_worth == pytest.approx((1 - exp(-2)) / FAILED)


@pytest.mark.parametrize(
    ("logic", "orders"),
    [
        ("PAND(a, b) AND c", {"abc", "acb", "cab"}),
        ("POR(a, b) AND b", {"ab"}),
        ("PAND(a, b) OR PAND(b, a)", None),
        ("PAND(a, b) AND PAND(b, a) OR a AND b AND c", set()),
    ],
)
def test_orders_of_a_cause(logic, orders):
    [cause] = hazard(three(logic)).causes.listed
    assert (None if cause.orders is None else set(map("".join, cause.orders))) == orders


@pytest.mark.parametrize("settings", [Settings(), Settings(top=1), Settings(only=["probability"])])
def test_a_cause_that_no_order_brings_about_is_left_out(settings):
    text = COLD.replace("{H: duty AND spare}", "{H: 'PAND(spare, duty) OR duty AND x AND y'}")
    model = read(text.replace("hazards", "  x: {rate: 1e-3}\n  y: {rate: 1e-3}\nhazards"))
    analysis = analyse(model, settings)
    found = analysis.hazard("H")
    assert (found.impossible_causes, found.min_order) == ((("duty", "spare"),), 3)
    assert found.unavailability == pytest.approx(FAILED**3)
    assert [(w.code, w.is_notice) for w in analysis.warnings] == [("impossible-cause", True)]
    for family in filter(None, (found.causes, found.implicants)):
        assert (family.count, family.by_order) == (1, {3: 1})
        assert ("duty", "spare") not in [each.failed for each in family.listed]
    if analysis.fmea:
        partners = {row.event: row.co_failures.get("H") for row in analysis.fmea}
        assert (partners["duty"], partners["spare"]) == (("x", "y"), None)
        assert "refuted" not in [check.outcome for check in verify(model).checks]


def test_an_impossible_cause_is_no_single_point():
    assert hazard(three("PAND(a, b) AND PAND(b, a)")).is_impossible
    found = hazard(three("POR(a, TRUE) OR b AND c"))
    assert (found.single_points, found.min_order) == ((), 2)


@pytest.mark.parametrize(
    "duty", ["{rate: 1e-3, mttr: 100}", "{rate: 1e-3, test_interval: 300}", "{}"]
)
def test_a_cause_that_a_repair_can_put_in_order_is_kept(duty):
    text = COLD.replace("{rate: 1e-3}", duty).replace("duty AND spare", "'PAND(spare, duty)'")
    [cause] = (found := hazard(text)).causes.listed
    assert (cause.orders, found.min_order, found.impossible_causes) == ((), 2, ())
    assert found.unavailability != 0


def test_an_unknown_dormancy_rules_out_no_order():
    text = "parameters: {d: unknown}" + COLD.replace("dormancy: 0", "dormancy: d")
    assert hazard(text).causes.listed[0].orders is None
    assert hazard(text.replace("duty AND spare", "'PAND(spare, duty)'")).min_order == 2


def test_a_cold_spare_alone_is_kept_and_its_lfm_is_not_judged():
    logic = "{logic: spare, asil: B, target: {lfm: 0.9}}"
    found = hazard(COLD.replace("duty AND spare", logic))
    assert (found.single_points, found.causes.listed[0].orders) == (("spare",), ())
    assert not found.targets[0].met and "must come before spare" in found.targets[0].reason
    warm = hazard(COLD.replace("duty AND spare", logic).replace("dormancy: 0", "dormancy: 0.1"))
    assert "lfm" not in warm.not_judged


def test_the_words_are_names_without_a_bracket():
    text = "malfunctions: {pand: &p {probability: 0.5}, POR: *p}\nhazards: {H: pand AND POR}"
    assert hazard(text).unavailability == 0.25


def test_a_negated_order_never_passes_for_impossible():
    logic = "a AND b AND c AND NOT PAND(a, b)"
    text = f"{THREE}hazards: {{H: {{logic: '{logic}', asil: D, target: {{min_order: 9}}}}}}"
    analysis = analyse(read(text))
    assert analysis.hazard("H").unavailability == pytest.approx(FAILED**3 / 2)
    assert not analysis.targets_met
    assert [warning.code for warning in analysis.warnings] == ["negated-order"]
    with pytest.raises(ModelError, match="negates a PAND"):
        allocate(read(text))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", dormancy: 0", "", "no `dormancy`"),
        (", active: duty", "", "no `active`"),
        ("dormancy: 0", "dormancy: 2", "2"),
        ("spare: {rate: 1e-3", "spare: {probability: 0.1", "need a `rate`"),
        ("duty: {rate: 1e-3", "duty: {weibull: {shape: 2, scale: 9}", "Weibull"),
        ("duty: {rate: 1e-3", "duty: {frequency: 1e-3", "frequency"),
        (
            "duty: {rate: 1e-3",
            "duty: {rate: 1e-3, test_interval: 9, test_duration: 1",
            "test_duration",
        ),
        ("mission_time: 1000 h", "phases: {one: {duration: 1}, two: {duration: 1}}", "`phases`"),
        ("duty AND spare", "'PAND(spare)'", "two or more"),
    ],
)
def test_refused_by_name(old, new, words):
    with pytest.raises(ModelError, match=words):
        analyse(read(COLD.replace(old, new)))


def test_exports():
    assert hazard(export(read(COLD), "yaml")).unavailability == pytest.approx(OF_COLD)
    assert "PAND" in export(three("PAND(a, b, c)"), "dot")
    with pytest.raises(ModelError, match="`active` and `dormancy` of 'spare'"):
        export(read(COLD), "open-psa")


@pytest.mark.parametrize("table", [None, "event,rate\nspare,1e-3 /h\n"])
def test_a_table_keeps_the_standby(table):
    files = {"m.yaml": COLD, "t.csv": table or export(read(COLD), "table")}
    model = load("m.yaml", data="t.csv", read=lambda path: files[path.name].encode())
    assert hazard(model).unavailability == pytest.approx(OF_COLD)


EDITS = [
    (COLD, COLD.replace("dormancy: 0", "dormancy: 0.1")),
    (COLD, COLD.replace("active: duty", "active: TRUE")),
    (COLD, COLD.replace(", active: duty, dormancy: 0", "")),
    (f"{THREE}hazards: {{H: 'PAND(a, b)'}}", f"{THREE}hazards: {{H: a AND b}}"),
    (f"{THREE}hazards: {{H: 'POR(a, b, c)'}}", f"{THREE}hazards: {{H: 'POR(a, b)'}}"),
    # The event whose rate changes is in no implicant.
    (
        f"{THREE}hazards: {{H: 'POR(a, b)'}}",
        f"{THREE.replace('b: {rate: 1', 'b: {rate: 0.5')}hazards: {{H: 'POR(a, b)'}}",
    ),
]


@pytest.mark.parametrize(("better", "worse"), EDITS)
def test_diff_and_the_cache_see_a_change_that_no_implicant_shows(better, worse):
    assert diff(read(better), read(worse)).hazard("H").worse
    gain = diff(read(worse), read(better)).hazard("H")
    assert (gain.status, gain.worse, gain.unjudged) == ("changed", (), ())
    assert diff(read(better), read(better)).hazard("H").status == "unchanged"
    cache = Cache()
    for text in (better, worse):
        assert analyse_reusing(cache, read(text), Settings()).hazards == analyse(read(text)).hazards


@pytest.mark.parametrize(("better", "worse"), EDITS)
def test_diff_passes_no_such_change_where_data_are_unknown(better, worse):
    old, new = (
        read(text.replace("a: {rate: 1}", "a: {}").replace("duty: {rate: 1e-3}", "duty: {}"))
        for text in (better, worse)
    )
    assert diff(old, new).hazard("H").unjudged


def test_samples_draw_the_dormancy():
    text = (
        COLD.replace("dormancy: 0", "dormancy: d") + "parameters: {d: {uniform: {low: 0, high: 1}}}"
    )
    spread = hazard(text, Settings(samples=400)).uncertainty.unavailability
    for found, d in ((spread.p5, 0.05), (spread.p50, 0.5), (spread.p95, 0.95)):
        assert found == pytest.approx(1 - exp(-1) * (1 + -(exp(-d) - 1) / d), rel=0.03)


def test_explore_takes_choices_inside_a_chain():
    text = """
    mission_time: 1000 h
    types:
      Unit:
        parameters: {rate: 1e-3}
        outputs: [out]
        malfunctions: {failed: {rate: rate}}
        deviations: {O-out: failed}
    components:
      Duty: {type: Unit, alternatives: {good: {type: Unit, cost: 1, parameters: {rate: 5e-4}}}}
    malfunctions: {spare: {rate: 1e-3, active: O-Duty.out, dormancy: 0}}
    hazards: {H: O-Duty.out AND spare}
    """
    found = [design.unavailability["H"] for design in explore(read(text)).pareto]
    assert found == pytest.approx([OF_COLD, (1 - exp(-0.5)) ** 2])
    limited = text.replace(
        "O-Duty.out AND spare",
        "{logic: O-Duty.out AND spare, target: {mean_time_to_failure: 2500 h}}",
    )
    assert [design.cost for design in explore(read(limited)).pareto] == [1]


def test_explain_takes_the_failures_in_order():
    assert explain(three("PAND(a, b)"), ["a", "b"]).hazards == ("H",)
    assert explain(three("PAND(a, b)"), ["b", "a"]).hazards == ()
    assert explain(three("POR(a, b)"), ["b", "a"]).hazards == ()
    assert [each.code for each in explain(read(COLD), ["spare", "duty"]).warnings] == [
        "impossible-order"
    ]


def test_verify_refutes_the_static_figure():
    model = read(COLD)
    analysis = analyse(model)
    assert verify(model, analysis).verified
    static = replace(analysis, hazards=(replace(analysis.hazards[0], unavailability=FAILED**2),))
    assert [check.claim for check in verify(model, static).refuted] == ["unavailability"]


@pytest.mark.parametrize(
    ("data", "logic", "wanted"),
    [
        ("a: {weibull: {shape: 0.5, scale: 10}}, b: {rate: 0}", "a OR b", 10 * gamma(3)),
        ("a: {rate: 1e-9}, b: {rate: 0.01}", "a OR b", 1 / (0.01 + 1e-9)),
        ("a: {rate: 1}, b: {probability: 0.5}", "a AND b", inf),
        ("a: {rate: 1}, b: {rate: 1}", "PAND(a, b)", inf),
        ("a: {rate: 1e-9, mttr: 1}, b: {rate: 1e-9, mttr: 1}", "a AND b", (1 + 3e-9) / 2e-18),
    ],
)
def test_mean_time_to_failure(data, logic, wanted):
    found = hazard(f"malfunctions: {{{data}}}\nhazards: {{H: '{logic}'}}")
    assert (found.mean_time_to_failure, found.stopped) == (pytest.approx(wanted), ())


def test_a_rival_mode_can_keep_a_hazard_off_for_ever():
    found = hazard(f"{THREE}exclusive: [a, b]\nhazards: {{H: a}}")
    assert found.mission_failure == pytest.approx((1 - exp(-2)) / 2)
    assert found.mean_time_to_failure == inf


def test_too_many_ways_to_begin_give_bounds():
    events = ", ".join(f"e{n}: {{probability: 0.01}}" for n in range(40))
    vote = f"ATLEAST(2, {', '.join(f'e{n}' for n in range(40))})"
    text = f"mission_time: 1\nmalfunctions: {{a: {{rate: 1}}, {events}}}\n"
    found = hazard(f"{text}hazards: {{H: 'PAND({vote}, a)'}}", Settings(only=["probability"]))
    wanted = (1 - 0.99**40 - 0.4 * 0.99**39) * FAILED
    assert 0.8 * wanted < found.bounds.lower < wanted < found.bounds.upper < 1.2 * wanted


def test_reliability_with_no_chain_has_bounds():
    found = hazard(
        "mission_time: 10\n"
        "malfunctions: {a: {weibull: {shape: 2, scale: 50}}, b: {rate: 0.01, mttr: 1}}\n"
        "hazards: {H: a AND b}"
    )
    bounds = found.bounds_on("mission_failure")
    assert (bounds.lower, bounds.upper) == pytest.approx(
        (found.peak_unavailability, found.expected_failures)
    )
    assert [stop.part for stop in found.stopped] == ["reliability"]


@pytest.mark.parametrize(
    ("target", "met"),
    [
        ("mission_failure: 0.27", True),
        ("mission_failure: 0.26", False),
        ("mean_time_to_failure: 1999 h", True),
        ("mean_time_to_failure: 2001 h", False),
    ],
)
def test_a_target_asks_for_its_figure(target, met):
    text = COLD.replace("duty AND spare", f"{{logic: duty AND spare, target: {{{target}}}}}")
    [verdict] = hazard(text, Settings()).targets
    assert (verdict.met, verdict.reason) == (met, None)


def test_the_stock_types():
    text = """
    mission_time: 1000 h
    libraries: [patterns, safety, signals]
    components:
      E: {type: Environment}
      Pair:
        type: StandbyPair
        parameters: {failed_rate: 1e-3, dormancy: 0, stuck_probability: 0.1}
      Part:
        type: LatchingPart
        parameters: {failure_rate: 1e-3, coverage: 1, mechanism_rate: 1e-3}
    connections: ["E.out -> Pair.in, Part.in"]
    hazards: {H: O-Pair.out, Wrong: V-Part.out}
    """
    found = [each.unavailability for each in analyse(read(text)).hazards]
    assert found == pytest.approx([0.9 * OF_COLD + 0.1 * FAILED, FAILED**2 / 2])
