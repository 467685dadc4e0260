"""Failure laws and common causes, against the formulas that define them."""

import pytest

from hiphops_nc import Settings, analyse, explore
from hiphops_nc.model.laws import Exponential, Fixed, PeriodicTest, Scaled, Weibull
from tests.written_models import assert_means, errors_of, model_of, network_of, system_of


def one_event(data):
    return f"malfunctions: {{a: {{{data}}}}}\nhazards: {{H: a}}"


def group(factors, data="probability: 0.01", members="a, b, c"):
    return f"""
        malfunctions: {{a: &data {{{data}}}, b: *data, c: *data, d: {{probability: 0.5}}}}
        common_causes: {{g: {{members: [{members}], {factors}}}}}
        hazards: {{H: a AND NOT b}}
    """


@pytest.mark.parametrize(
    ("data", "law"),
    [
        ("probability: 0.1", Fixed(0.1, 0)),
        ("probability: 0.1, frequency: 2", Fixed(0.1, 2)),
        ("probability: 0.1, frequency: unknown", Fixed(0.1, None)),
        ("mttf: 4", Exponential(0.25)),
        ("rate: 2, mttr: 30 min, initial: 0.5", Exponential(2, 2, 0.5)),
        ("weibull: {shape: 2, scale: 1 d, location: 3}", Weibull(2, 24, 3)),
        ("rate: 2, test_interval: 1 d", PeriodicTest(2, 24, 24)),
        ("rate: 2, test_interval: 9, first_test: 1, mttr: 4", PeriodicTest(2, 9, 1, 0.25)),
        ("rate: 2, share: 0.5", Scaled(Exponential(2), 0.5)),
        ("rate: 2, mttr: unknown", None),
        ("description: No data", None),
    ],
)
def test_laws(data, law):
    assert system_of(one_event(data)).events["a"].law == law


@pytest.mark.parametrize(
    "data",
    [
        "rate: 1, probability: 0.1",
        "rate: 1, mttf: 1",
        "mttr: 8",
        "rate: 1, first_test: 1",
        "rate: 1, initial: 0.1, test_interval: 5",
        "state: true, rate: 1",
        "weibull: {shape: 2}",
        "mttf: 0",
        "rate: 8 h",
    ],
)
def test_other_data_is_refused_at_its_line(data):
    [error] = errors_of(one_event(data))
    assert error.place.line == 1


@pytest.mark.parametrize("state", [True, False])
def test_a_house_event_is_a_constant(state):
    network = network_of(f"malfunctions: {{a: {{}}, h: {{state: {state}}}}}\nhazards: {{H: a & h}}")
    assert list(network.events) == ["a"]
    assert_means(network, "H", ["a"], lambda a: a and state)


@pytest.mark.parametrize(
    ("factors", "single", "pair", "triple"),
    [
        ("beta: 0.1", 0.9, None, 0.1),
        ("mgl: [0.1, 0.2]", 0.9, 0.1 * 0.8 / 2, 0.1 * 0.2),
        ("alpha: [0.9, 0.07, 0.03]", 0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13),
        ("phi: [0.9, 0.07, 0.03]", 0.9, 0.07, 0.03),
    ],
)
def test_shares_of_a_group_of_three(factors, single, pair, triple):
    shares = {"a": single, "b": single, "c": single, "g": triple, "d": 50}
    if pair:
        shares |= dict.fromkeys(["g[a, b]", "g[a, c]", "g[b, c]"], pair)
    events = system_of(group(factors)).events
    assert {name: e.law.probability / 0.01 for name, e in events.items()} == pytest.approx(shares)


def test_a_member_stands_for_its_common_causes_under_not_too():
    events = ["a", "b", "g", "g[a, b]", "g[a, c]", "g[b, c]"]
    assert_means(
        network_of(group("mgl: [0.1, 0.2]")),
        "H",
        events,
        lambda a, b, g, ab, ac, bc: (a or ac) and not (b or g or ab or bc),
    )


def test_the_split_is_of_the_rate_unless_asked():
    data = "rate: 4, repair_rate: 8"
    assert system_of(group("beta: 0.25", data)).events["g"].law == Exponential(1, 8)
    scaled = system_of(group("beta: 0.25, split: probability", data))
    assert scaled.events["a"].law == Scaled(Exponential(4, 8), 0.75)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (group("beta: 0.1", members="a, d"), "different data"),
        (group("beta: 0.1", members="a, a"), "two or more"),
        (group("beta: 0.1", members="a, e"), "no basic event"),
        (group("beta: 0.1, mgl: [0.1]"), "exactly one"),
        (group("mgl: [0.1, 0.1, 0.1]"), "3 factors"),
        (group("phi: [0.5, 0.1]"), "add up"),
        (group("beta: 0.1", "weibull: {shape: 2, scale: 9}"), "Weibull"),
        (group("beta: 0.6}, h: {members: [a, b], beta: 0.5"), "take 1.1 of its failures"),
        (group("mgl: [0.1, 0.1]}, h: {members: [a, b], beta: 0.1"), "both have `beta`"),
        (
            group("beta: 0.1}, h: {members: [a, b], beta: 0.1, split: probability", "rate: 1"),
            "another `split`",
        ),
        (group("beta: 0.5}, h: {members: [g, c], beta: 0.1"), "'g' is no basic event"),
    ],
)
def test_bad_groups(text, cause):
    [error] = errors_of(text)
    assert cause in error.message


def test_a_frequency_alone_is_an_initiating_event():
    model = model_of("""
        mission_time: 1000
        malfunctions: {demand: {frequency: 1 /year}, spare: {probability: 0.01}}
        hazards: {H: demand AND spare}
    """)
    hazard = analyse(model).hazard("H")
    assert hazard.unavailability == 0
    assert hazard.failure_intensity == pytest.approx(0.01 / 8760)
    assert hazard.expected_failures == pytest.approx(10 / 8760)
    assert "initiating-event" in [warning.code for warning in explore(model).warnings]


def test_a_tiny_test_interval_is_said_and_never_exceeded():
    text = "{mission_time: 1e6, malfunctions: {a: {rate: 1, test_interval: 1e-9}}, hazards: {H: a}}"
    result = analyse(model_of(text), Settings(only=["probability"]))
    assert [warning.code for warning in result.warnings] == ["tiny-test-interval"]
    assert result.hazard("H").unavailability == pytest.approx(1e-9)


def test_parameters_in_a_circle_are_shown():
    errors = errors_of("{parameters: {z: x, x: y, y: x}, malfunctions: {a: {rate: z}}}")
    assert {error.message for error in errors} == {"parameters form a circle: x -> y -> x"}
