"""`check` on types and alternatives that the system does not use."""

import pytest

from hiphops_nc.errors import ModelError
from hiphops_nc.studies.check.validation import check
from tests.written_models import model_of

SYSTEM = "malfunctions: [a]\nhazards: {H: a}\n"


@pytest.mark.parametrize(
    ("types", "code"),
    [
        ("T: {outputs: [out], deviations: {O-out: TRUE AND}}", "syntax"),
        ("T: {outputs: [out], deviations: {O-out: O-in}}", "unknown-port"),
        ("T: {malfunctions: {f: {rate: 8 h}}}", "bad-quantity"),
        ("T: {malfunctions: {f: {rate: 1, probability: 1}}}, U: {type: T}", "bad-failure-data"),
        ("T: {components: {P: {type: Missing}}}", "unknown-type"),
        ("T: {type: U}, U: {type: T}", "type-cycle"),
        ("T: {conditions: {c: NOT c}}", "loop-through-negation"),
    ],
)
def test_a_mistake_is_an_error_in_a_library_and_a_warning_in_a_model(types, code):
    library = f"types: {{{types}}}\n"
    with pytest.raises(ModelError) as refused:
        check(model_of(library))
    assert [error.code for error in refused.value.errors] == [code]
    assert [warning.code for warning in check(model_of(library + SYSTEM))] == ["unused-part"]


def test_a_type_may_wait_for_its_wires_values_and_derived_types():
    model = model_of("""
        types:
          Base: {parameters: {k: unknown}, conditions: {c: "ATLEAST(k, O-in)"}}
          Voter: {type: Base, inputs: [in], conditions: {d: "ATLEAST(2, O-in)"}}
    """)
    assert check(model) == ()


def test_a_name_that_may_come_from_outside_is_no_error():
    library = "types: {T: {conditions: {c: fire}}}\n"
    [warning] = check(model_of(library))
    assert "'fire'" in warning.message
    assert check(model_of(library + SYSTEM)) == ()


def test_an_alternative_is_checked():
    text = "components: {A: {alternatives: {x: {malfunctions: {f: {rate: -1}}}}}}\n"
    [warning] = check(model_of(text + SYSTEM))
    assert "negative" in warning.message


GROUPS = {
    "modes": "malfunctions: {a: {rate: 1e-4 * s}, b: {rate: 1e-4}}, exclusive: [a, b]",
    "common cause": "parameters: {r: 1e-4 * s}, malfunctions: {a: {rate: r}, b: {rate: 1e-4}}, "
    "common_causes: {G: {members: [a, b], beta: 0.1}}",
    "members": "malfunctions: {a: {rate: 1e-4 * s}, b: {rate: 1e-4 * s}}, "
    "common_causes: {G: {members: [a, b], beta: 0.1}}",
}


@pytest.mark.parametrize(
    "phases", ["", "phases: {p: {duration: 1, set: {s: 1}}, q: {duration: s}}"]
)
@pytest.mark.parametrize("place", ["alternatives: {x: {type: T}}", ""])
@pytest.mark.parametrize("keys", GROUPS.values(), ids=list(GROUPS))
def test_a_group_may_take_its_data_from_outside(keys, place, phases):
    types = f"types: {{T: {{{keys}, conditions: {{c: a AND {'DURING(p)' if phases else 'b'}}}}}}}"
    model = model_of(f"""
        {types}
        {phases}
        parameters: {{s: 1}}
        components: {{Rack: {{components: {{A: {{cost: s, {place}}}}}}}}}
        malfunctions: [f]
        hazards: {{H: f}}
    """)
    assert check(model, strict=True) == ()
    [warning] = check(model_of(types.replace("DURING(p)", "b")))[:1]
    assert "'s' is neither" in warning.message


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("{a: {probability: 0.3 * r}, b: {probability: 0.5}}, exclusive: [a, b]", "add up to 1.1"),
        ("{a: {probability: 0.1 * s}}", "the phases change more"),
    ],
)
def test_an_alternative_is_checked_with_the_values_around_it(keys, said):
    model = model_of(f"""
        parameters: {{s: 1}}
        phases: {{p: {{duration: 1, set: {{s: 2}}}}, q: {{duration: 1}}}}
        components:
          Rack:
            parameters: {{r: 2}}
            components: {{A: {{cost: r * s, alternatives: {{x: {{malfunctions: {keys}}}}}}}}}
        malfunctions: [f]
        hazards: {{H: f}}
    """)
    [warning] = check(model)
    assert said in warning.message
