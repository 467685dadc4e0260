"""Each standard's figure is judged inside its conditions, and nowhere else."""

from math import exp, expm1

import pytest

from hiphops_nc import Settings, analyse, explore
from hiphops_nc.elaboration.system import BasicEvent
from hiphops_nc.model.laws import Exponential, Fixed
from hiphops_nc.quantification.measures import Bounds
from hiphops_nc.studies.analyse.verdicts.conditions import Subject, not_judged
from tests.forced_bounds import no_diagram
from tests.hazard_results import result_with
from tests.written_models import errors_of, model_of


def result(malfunctions, hazard, more="mission_time: 10000 h"):
    text = f"{more}\nmalfunctions: {{{malfunctions}}}\nhazards: {{H: {{{hazard}}}}}"
    return analyse(model_of(text)).hazards[0]


def metrics(components, logic, more=""):
    hazards = f"hazards: {{H: {{logic: {logic}, asil: D}}}}"
    text = f"mission_time: 8000 h\ncomponents: {{{components}}}\n{more}\n{hazards}"
    return analyse(model_of(text)).hazards[0].hardware_metrics


@pytest.mark.parametrize("rate", [1e-9, 2.5e-5, 1e-2, 10])
def test_the_pfh_of_one_part_is_its_rate(rate):
    found = result(f"a: {{rate: {rate}}}", "logic: a, demand: high")
    assert found.pfh == pytest.approx(rate, rel=1e-6)
    assert found.mean_intensity == pytest.approx(-expm1(-rate * 1e4) / 1e4, rel=1e-6)


def test_a_hazard_at_the_start_counts_in_pfh_and_pmhf():
    data = "welded: {probability: 0.5}, dead: {rate: 1e-5}"
    found = result(data, "logic: welded OR dead, demand: high, asil: D")
    ever, free = 1 - 0.5 * exp(-0.1), 0.5 * -expm1(-0.1) / 1e-5
    assert found.pfh == pytest.approx(ever / free, rel=1e-6)
    assert found.hardware_metrics.pmhf == pytest.approx(ever / 1e4, rel=1e-6)
    assert found.sil == 0


def test_a_hazard_that_is_always_present_has_no_band():
    found = result("a: {rate: 1e-9, initial: 1}", "logic: a, demand: high, target: {pfh: 1}")
    assert (found.sil, found.targets[0].met) == (0, False)


@pytest.mark.parametrize(
    "surge", ["frequency: 1e-4", "frequency: 1e-4, failure: false", "frequency: unknown"]
)
def test_no_pfd_with_an_initiating_event(surge):
    hazard = "logic: surge AND valve, demand: low, target: {sil: 1, mean_unavailability: 1}"
    found = result(f"surge: {{{surge}}}, valve: {{rate: 1e-4}}", hazard)
    assert found.sil is found.risk_reduction_factor is None
    assert all("leave surge" in verdict.reason and not verdict.met for verdict in found.targets)


@pytest.mark.parametrize(
    ("data", "logic", "hazard", "is_judged"),
    [
        ("rate: 1e-9", "a", "demand: low, target: {sil: 1}", False),
        ("probability: 1e-3", "a", "demand: low, target: {sil: 1}", True),
        ("rate: 1e-9", "a OR b", "demand: high, target: {sil: 1}", True),
        ("rate: 1e-9", "a AND b", "demand: high, target: {pfh: 1}", False),
        ("rate: 1e-9, initial: 1e-6", "a OR b", "demand: high, target: {sil: 1}", False),
        ("rate: 1e-9", "a AND b", "asil: B, target: {pmhf: 1}", False),
        ("rate: 1e-9", "a AND b", "asil: B, target: {spfm: 0.9}", True),
        ("rate: 1e-9, mttr: 1", "a AND b", "asil: B, target: {lfm: 0.9}", True),
        ("rate: 1e-9, test_interval: 10", "a AND b", "asil: B, target: {lfm: 0.9}", False),
        ("rate: 1e-9, test_interval: 10", "a AND c", "asil: B, target: {lfm: 0.4}", False),
        ("rate: 1e-9, mttr: 1, test_interval: 1e4", "a", "demand: high, target: {sil: 1}", True),
        ("weibull: {shape: 2, scale: 1e9}", "a OR c", "demand: high, target: {sil: 1}", False),
        ("frequency: 1e-9", "a", "asil: B, target: {pmhf: 1}", True),
        ("frequency: 1e-9, probability: 0.1", "a", "asil: B, target: {pmhf: 1}", False),
    ],
)
def test_an_assumed_mission_judges_only_what_does_not_depend_on_it(data, logic, hazard, is_judged):
    events = f"a: &a {{{data}}}, b: *a, c: {{rate: 1e-9}}"
    [verdict] = result(events, f"logic: {logic}, {hazard}", "").targets
    assert (verdict.met, "mission" in (verdict.reason or "")) == (is_judged, not is_judged)


def test_an_assumed_mission_gives_no_verdict_on_the_flights():
    found = result("a: {rate: 1e-9}", "logic: a, target: {per_flight_hour: 1}", "flight_time: 876")
    assert "mission time" in found.targets[0].reason


def test_plain_probabilities_give_no_verdict_on_any_intensity():
    intensities = {"failure_intensity", "peak_intensity", "mean_intensity", "expected_failures"}
    found = result("a: {probability: 0.1}", "logic: a, demand: high, asil: D")
    assert found.not_judged.keys() == {*intensities, "pfh", "sil", "pmhf"}


RATE, CHANCE, SURGE = Exponential(1e-9), Fixed(0.1), Fixed(0.0, 1e-3)
SOME, PERHAPS = Bounds(0.1, 0.2), Bounds(0, 0.2)
SERIES = {"demand": "high", "coherent": True, "single_points": ("0",)}


@pytest.mark.parametrize(
    ("laws", "known", "measure", "is_judged"),
    [
        ([SURGE], {"peak_unavailability": PERHAPS}, "unavailability", True),
        ([SURGE], {"peak_unavailability": 0.0, "single_points": ()}, "unavailability", True),
        ([SURGE], {"asil": "D", "initial_unavailability": PERHAPS}, "pmhf", False),
        ([RATE], {**SERIES, "initial_unavailability": PERHAPS}, "pfh", False),
        ([RATE], {"asil": "D"}, "lfm", True),
        *(
            ([RATE, CHANCE], {present: q, onsets: w}, "mean_intensity", is_judged)
            for present in ("peak_unavailability", "unavailability")
            for onsets in ("expected_failures", "mean_intensity", "peak_intensity")
            for q, w, is_judged in ((SOME, PERHAPS, False), (PERHAPS, 0, False), (SOME, SOME, True))
        ),
        *(
            (laws, {"peak_unavailability": q, "mean_intensity": PERHAPS}, "mean_intensity", judged)
            for laws, q, judged in (
                ([RATE, CHANCE], 0.0, True),
                ([RATE], PERHAPS, True),
                ([RATE], Bounds(0, 1), False),
            )
        ),
    ],
)
def test_the_conditions_on_bounds(laws, known, measure, is_judged):
    events = [BasicEvent(str(number), law, "", None, None) for number, law in enumerate(laws)]
    subject = Subject(result_with(**known), events, is_time_assumed=True, may_not_matter=True)
    assert (measure not in not_judged(subject)) == is_judged


def test_a_test_after_the_mission_gets_a_notice():
    text = """
        mission_time: 1 year
        malfunctions: {a: {rate: 1e-7, test_interval: 10 year}}
        hazards: {H: {logic: a, demand: low}}
    """
    warnings = analyse(model_of(text), Settings(strict=True)).warnings
    assert [warning.code for warning in warnings] == ["new-system"]


def test_hardware_fault_tolerance_and_the_band_that_it_allows():
    data = "a: &a {rate: 1e-9}, b: *a, missed: {probability: 1e-3}"
    group = "mission_time: 1000\ncommon_causes: {g: {members: [a, b], beta: 0.1}}"
    for logic, demand, wanted in [
        ("a AND b", "low", (1, 3, True)),
        ("a AND missed", "low", (0, 2, False)),
        ("a AND missed", "high", (0, 1, False)),
    ]:
        hazard = f"logic: {logic}, demand: {demand}, target: {{hardware_fault_tolerance: 1}}"
        found = result(data, hazard, group)
        figures = found.hardware_fault_tolerance, found.sil_by_fault_tolerance
        assert (*figures, found.targets[0].met) == wanted


@pytest.mark.parametrize("skid", ["frequency: 1 /year", "probability: 0.1, failure: false"])
def test_what_is_no_fault_leaves_the_cut_sets_and_the_total(skid):
    ecu = "wrong: &r {rate: 5 FIT}, silent: *r, spare: *r, harmless: {rate: 5 FIT, safe: true}"
    components = f"Road: {{malfunctions: {{skid: {{{skid}}}}}}}, E: {{malfunctions: {{{ecu}}}}}"
    assert metrics(components, "E.wrong OR Road.skid AND E.silent").spfm == pytest.approx(0.5)
    found = metrics(components, "Road.skid AND E.silent AND E.spare")
    assert (found.spfm, found.lfm) == pytest.approx((1, 0.5))


def test_a_common_cause_counts_only_the_members_that_it_works_through():
    ecu = "{malfunctions: {f: {rate: 2 FIT}, g: {rate: 98 FIT}}}"
    group = "common_causes: {chip: {members: [A.f, B.f, C.f], beta: 0.01}}"
    components = f"A: &e {ecu}, B: *e, C: *e"
    found = metrics(components, "A.f OR B.f AND B.g AND C.g", group)
    assert (found.spfm, found.total_rate) == pytest.approx((0.98, 1e-7))
    assert metrics(components, "A.f AND B.f AND C.f", group).total_rate == pytest.approx(299.96e-9)


def test_the_sums_behind_the_metrics():
    faults = """
        ok: {rate: 100 FIT, safe: true}, never: {rate: 0}, residual: {rate: 1 FIT},
        covered: {rate: 99 FIT, revealed: 1}, mechanism: {rate: 10 FIT, revealed: 80 %}"""
    logic = "E.never OR E.residual OR E.covered AND E.mechanism"
    found = metrics(f"E: {{malfunctions: {{{faults}}}}}", logic)
    sums = found.total_rate, found.single_point_rate, found.latent_rate
    assert sums == pytest.approx((210e-9, 1e-9, 2e-9), rel=1e-9, abs=0)
    assert (found.spfm, found.lfm) == pytest.approx((1 - 1 / 210, 1 - 2 / 209))


@pytest.mark.parametrize(("alone", "other"), ["ab", "ba"])
def test_a_fault_that_suffices_in_one_circumstance_is_a_single_point(alone, other):
    faults = "a: &r {rate: 5 FIT}, b: *r, skid: {probability: 0.1, failure: false}"
    found = metrics(f"E: {{malfunctions: {{{faults}}}}}", f"E.{alone} AND (E.skid OR E.{other})")
    assert found.classes == {f"E.{alone}": "single_point", f"E.{other}": "multiple_point"}


def test_the_common_cause_of_a_safe_fault_counts_in_the_total():
    parts = "A: &e {malfunctions: {f: {rate: 1 FIT}, g: {rate: 10 FIT, safe: true}}}, B: *e"
    found = metrics(parts, "A.f", "common_causes: {c: {members: [A.g, B.g], beta: 0.5}}")
    assert found.spfm == pytest.approx(10 / 11)


@pytest.mark.parametrize(
    ("a", "b", "logic", "latent"),
    [
        # Its data are those of B, which is not in the logic. They count only if A's differ.
        ("", "", "A.f", 0.1),
        (", mttr: 1", "", "A.f", 0.8),
        (", test_interval: 10", ", test_interval: 1e5", "A.f", 0.8),
        (", mttr: 1", "", "(A.f OR D.f)", 0.8),
    ],
)
def test_a_common_cause_is_as_latent_as_the_members_that_it_works_through(a, b, logic, latent):
    data = {"A": f"0.9{a}", "B": f"0.2{b}", "C": "1", "D": "0.9"}
    parts = (f"{n}: {{malfunctions: {{f: {{rate: 1e-7, revealed: {data[n]}}}}}}}" for n in data)
    group = "common_causes: {g: {members: [A.f, B.f, D.f], beta: 0.5, like: B.f}}"
    found = metrics(", ".join(parts), f"{logic} AND C.f", group)
    assert found.latent_rates["g"] == pytest.approx(5e-8 * latent, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("logic", "reason"), [("NOT E.a", "with nothing failed"), ("E.a AND E.b", "share, for E.b")]
)
def test_metrics_that_do_not_exist_say_why(logic, reason):
    found = metrics("E: {malfunctions: {a: {rate: 1e-7}, b: {probability: 0.1}}}", logic)
    assert (found.spfm, found.lfm, reason in found.reason) == (None, None, True)


def test_a_latent_rate_is_given_though_another_is_unknown():
    found = metrics("E: {malfunctions: {a: {rate: 1e-7}, b: {}}}", "E.a AND E.b")
    assert found.latent_rates == {"E.a": 1e-7, "E.b": None}


def test_the_system_is_no_element():
    data = "sensor: {rate: 8 FIT}, radio: {rate: 2000 FIT}, spare: {rate: 24 FIT, safe: true}"
    assert result(data, "logic: sensor, asil: D").hardware_metrics.spfm == pytest.approx(0.75)


@pytest.mark.parametrize(("test", "lfm"), [("1000", 1), ("8000", 0.5), ("1e5, revealed: 1", 1)])
def test_only_a_test_inside_the_mission_reveals(test, lfm):
    data = f"a: {{rate: 1e-7, revealed: 1}}, b: {{rate: 1e-7, test_interval: {test}}}"
    assert metrics(f"E: {{malfunctions: {{{data}}}}}", "E.a AND E.b").lfm == pytest.approx(lfm)


def test_circumstances_alone_are_a_notice_and_no_single_point():
    text = """
        malfunctions: {flood: {probability: 0.01, failure: false}, pump: {probability: 0.1}}
        hazards: {H: flood OR pump}
    """
    analysis = analyse(model_of(text), Settings(strict=True))
    assert (analysis.hazards[0].min_order, analysis.hazards[0].single_points) == (0, ("pump",))
    assert [warning.code for warning in analysis.warnings] == ["hazard-by-circumstance"]


def test_a_circumstance_is_an_event_of_its_own():
    assert "failure" in errors_of("malfunctions: {a: {state: true, failure: false}}")[0].hint


def test_a_hazard_is_named_in_any_letter_case():
    model = model_of("malfunctions: [a]\nhazards: {No braking: a, Other: a}")
    assert analyse(model, Settings(hazards=["no BRAKING"])).hazards[0].name == "No braking"


def test_a_test_at_the_very_start_reveals_nothing():
    events = (
        "wrong: {rate: 100 FIT, revealed: 1}, dog: {rate: 100 FIT, first_test: 0, test_interval: ?}"
    )
    for interval, lfm in (("15 year", 0.5), ("100 h", 1)):
        parts = f"E: {{malfunctions: {{{events.replace('?', interval)}}}}}"
        assert metrics(parts, "E.wrong AND E.dog").lfm == lfm


@pytest.mark.parametrize(
    "hazard",
    [
        "logic: surge AND valve, target: {mean_unavailability: 1e-3}",
        "logic: surge AND valve, target: {unavailability: 1e-3}",
        "logic: surge AND valve OR rare, demand: low, target: {unavailability: 1e-3}",
    ],
)
def test_a_hazard_that_lasts_no_time_meets_no_limit_on_its_unavailability(hazard):
    data = "surge: {frequency: 1e-4}, valve: {rate: 1e-4}, rare: {rate: 1e-9}"
    (verdict,) = result(data, hazard).targets
    assert not verdict.met
    assert "lasts no time" in verdict.reason


def codes(malfunctions, hazard):
    text = f"mission_time: 10 year\nmalfunctions: {{{malfunctions}}}\nhazards: {{H: {{{hazard}}}}}"
    return [warning.code for warning in analyse(model_of(text)).warnings]


def test_a_pfd_that_takes_credit_for_a_circumstance_says_so():
    data = "call: {probability: 1e-4, failure: false}, valve: {rate: 1e-4}"
    assert codes(data, "logic: call AND valve, demand: low") == ["circumstance-in-pfd"]


@pytest.mark.parametrize(
    ("schedule", "is_together"),
    [
        ("test_interval: 1 year", True),
        ("test_interval: 3 year", True),
        ("test_interval: 1 year, first_test: 8764 h", True),
        ("test_interval: 1 year, first_test: 8768 h", False),
    ],
)
def test_channels_that_are_bypassed_at_one_time_are_named(schedule, is_together):
    both = "rate: 1e-7, test_duration: 8 h"
    data = f"a: {{{both}, test_interval: 1 year}}, b: {{{both}, {schedule}}}"
    assert codes(data, "logic: a AND b, demand: low") == ["bypassed-together"] * is_together


def sampled(text, samples=2000):
    return analyse(model_of(text), Settings(samples=samples)).hazards[0].uncertainty


def test_each_sample_decides_whether_its_test_falls_inside_the_mission():
    found = sampled("""
    mission_time: 8000 h
    parameters: {T: {uniform: {low: 1000, high: 14000}}}
    components:
      E: {malfunctions: {a: {rate: 1e-7, revealed: 1}, b: {rate: 1e-7, test_interval: T}}}
    hazards: {H: {logic: E.a AND E.b, asil: D, target: {lfm: 0.9}}}
    """, 300)  # fmt: skip
    assert found.targets["lfm"] == pytest.approx(7 / 13, abs=0.09)


def test_each_sample_decides_which_member_of_a_common_cause_reveals_least():
    found = sampled("""
    mission_time: 8000 h
    parameters: {c: {uniform: {low: 0.94, high: 0.96}}, d: {uniform: {low: 0.902, high: 1}}}
    components:
      A: {malfunctions: {f: {rate: 1e-7, revealed: c}}}
      B: {malfunctions: {f: {rate: 1e-7, revealed: d}}}
      C: {malfunctions: {f: {rate: 1e-12, revealed: 1}}}
    common_causes: {g: {members: [A.f, B.f], beta: 1}}
    hazards: {H: {logic: A.f AND B.f AND C.f, asil: D, target: {lfm: 0.93}}}
    """)
    assert found.targets["lfm"] == pytest.approx(0.07 / 0.098, abs=0.03)


def test_samples_in_which_the_hazard_is_always_present_miss_their_pfh():
    found = sampled("""
    mission_time: 1 h
    parameters: {r: {uniform: {low: 0, high: 1}}}
    malfunctions: {a: {rate: 1e-9}, p: {probability: 1.25 * r}}
    hazards: {H: {logic: a OR p, demand: high, target: {pfh: 1}}}
    """)
    # The PFH is p / (1 - p), which is 1 at p = 0.5.
    assert (found.pfh, found.targets["pfh"]) == (None, pytest.approx(0.4, abs=0.04))


def test_a_phased_hazard_keeps_its_mission_failure_where_it_may_be_certain():
    text = """
    phases: {takeoff: {duration: 10 h}, cruise: {duration: 9 h}}
    parameters: {f: {uniform: {low: 0.01, high: 0.21}}}
    malfunctions: {s: {frequency: f}, t: {frequency: 0.01}}
    hazards: {H: DURING(takeoff) AND (s OR t)}
    """
    found = analyse(model_of(text), Settings(samples=2000)).hazards[0]
    assert found.range_of("mission_failure").upper == 1
    assert found.mission_shares == pytest.approx({"s": 11 / 12, "t": 1 / 12})
    assert found.uncertainty.ranked_by == "mission_failure"
    assert found.uncertainty.mission_failure.p5 == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(
    ("logic", "is_judged"),
    [
        ("(a AND b AND r) OR (a AND c AND NOT r) OR (a AND b AND c) OR (a AND (b XOR c))", False),
        ("(a AND r) OR (b AND c) OR (a AND b)", True),
    ],
)
def test_a_rate_that_cannot_matter_gives_no_intensity_without_a_diagram(
    logic, is_judged, monkeypatch
):
    """The first logic is `a AND (b OR c)`, whatever `r` does."""
    model = model_of(f"""
        mission_time: 100 h
        malfunctions:
          a: {{probability: 0.1}}
          b: {{probability: 0.1}}
          c: {{probability: 0.1}}
          r: {{rate: 1e-9}}
        hazards:
          H: {{logic: {logic}, target: {{failure_intensity: 1e-6}}}}
    """)
    assert analyse(model).targets_met == is_judged
    no_diagram(monkeypatch)
    assert analyse(model).targets_met == is_judged
    no_diagram(monkeypatch, width=1)  # the lower bound on Q is 0
    assert is_judged or not analyse(model).targets_met


@pytest.mark.parametrize("law", ["rate: 1e-9", "weibull: {shape: 0.5, scale: 1e9}"])
@pytest.mark.parametrize(
    ("logic", "is_judged"),
    [
        ("a OR r AND DURING(first) AND DURING(last)", False),
        ("a AND DURING(first, last) OR a AND r", False),
        ("a AND DURING(last) OR r AND DURING(first) AND DURING(last)", False),
        ("DURING(first) AND r OR NOT DURING(last)", False),
        ("a OR r AND DURING(first)", True),
        ("a AND NOT r AND DURING(last)", True),
    ],
)
def test_a_rate_must_matter_in_some_phase(logic, is_judged, law, monkeypatch):
    """With each phase put in, the first four do not depend on `r`."""
    model = model_of(f"""
        phases: {{first: {{duration: 50 h}}, last: {{duration: 50 h}}}}
        malfunctions: {{a: {{probability: 0.1}}, r: {{{law}}}}}
        hazards:
          H: {{logic: '{logic}', target: {{expected_failures: 5}}}}
    """)
    assert analyse(model).targets_met == is_judged
    no_diagram(monkeypatch, width=1)
    assert is_judged or not analyse(model).targets_met


@pytest.mark.parametrize(("logic", "is_judged"), [("a AND NOT r", False), ("a OR r", True)])
def test_a_rate_must_matter_given_that_modes_exclude_each_other(logic, is_judged):
    """A part in the mode `a` is never in the mode `r`, so the first logic is `a`."""
    hazard = f"logic: {logic}, target: {{failure_intensity: 1e-6}}"
    more = "mission_time: 100 h\nexclusive: [a, r]"
    [verdict] = result("a: {probability: 0.1}, r: {rate: 1e-9}", hazard, more).targets
    assert (verdict.met, verdict.reason is None) == (is_judged, is_judged)


@pytest.mark.parametrize("target", ["failure_intensity: 1e-6", "expected_failures: 0.5"])
@pytest.mark.parametrize(
    ("logic", "is_judged"),
    [
        ("(a AND r AND DURING(last)) OR (a AND DURING(last))", False),
        ("r OR a AND DURING(last)", True),
    ],
)
def test_the_start_of_a_phase_does_not_show_that_a_rate_matters(
    logic, is_judged, target, monkeypatch
):
    model = model_of(f"""
        phases: {{first: {{duration: 50 h}}, last: {{duration: 50 h}}}}
        malfunctions: {{a: {{probability: 0.1}}, r: {{rate: 1e-9}}}}
        components: {{Lamp: {{cost: 2, alternatives: {{cheap: {{cost: 1}}}}}}}}
        hazards:
          H: {{logic: {logic}, target: {{{target}}}}}
    """)
    assert analyse(model).targets_met == is_judged
    no_diagram(monkeypatch)
    assert analyse(model).targets_met == is_judged
    assert any(not design.missed for design in explore(model).pareto) == is_judged


@pytest.mark.parametrize(("logic", "is_judged"), [("POR(a, r)", False), ("PAND(a, r)", True)])
def test_an_order_needs_an_onset_to_show_that_a_rate_matters(logic, is_judged):
    """`a` is failed from the start or never, so it always comes before `r`."""
    hazard = f"logic: '{logic}', target: {{failure_intensity: 1e-6}}"
    [verdict] = result("a: {probability: 0.1}, r: {rate: 1e-9}", hazard).targets
    assert (verdict.met, verdict.reason is None) == (is_judged, is_judged)
