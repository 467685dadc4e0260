"""Small AADL models, written with little ceremony."""

from hiphops_nc import AadlOptions, Settings, analyse, load


def annex(text="", *, behavior=None, **values):
    """An error annex, with a probability for each keyword."""
    use = f"use behavior ErrorLibrary::{behavior};" if behavior else ""
    lines = [value(name.replace("__", "."), number) for name, number in values.items()]
    return (
        f"annex EMV2 {{** use types ErrorLibrary; {use} {text} properties {' '.join(lines)} **}};"
    )


def value(target, number):
    return f"EMV2::OccurrenceDistribution => [ProbabilityValue => {number};] applies to {target};"


def propagations(ins="", outs="o", flows="", kind="ItemOmission"):
    lines = [f"{name}: in propagation {{{kind}}};" for name in ins.split()]
    lines += [f"{name}: out propagation {{{kind}}};" for name in outs.split()]
    return f"error propagations {' '.join(lines)} {flows and 'flows ' + flows} end propagations;"


def conditions(text):
    return f"component error behavior propagations {text} end component;"


def system(body, text, features="", behavior=None):
    """The root, `s.i`."""
    return f"""system s {features and "features " + features} end s;
    system implementation s.i {body} {annex(text, behavior=behavior)} end s.i;"""


def composite(rule, parts):
    text = f"composite error behavior states [{rule}]-> FailStop; end composite;"
    return system(f"subcomponents {parts}", text, behavior="FailStop")


UNIT = f"device unit {annex(behavior='FailStop', Failure=0.1)} end unit;"
SOURCE = f"""device source features o: out data port;
    {annex(propagations(flows="lost: error source o;"), lost=0.1)} end source;"""
RELAY = f"""process relay features i: in data port; o: out data port;
    {annex(propagations("i", flows="f: error path i -> o;"))} end relay;"""


def write(folder, *declarations, name="p"):
    file = folder / f"{name}.aadl"
    file.write_text("\n".join([f"package {name} public", *declarations, f"end {name};"]), "utf-8")
    return file


def analysed(folder, *declarations, **options):
    model = load(write(folder, *declarations), aadl=AadlOptions(**options))
    return analyse(model, Settings(top=None))


def implicants(hazard):
    listed = hazard.implicants.listed
    return {" ".join([*sorted(i.failed), *(f"~{e}" for e in sorted(i.working))]) for i in listed}


def warned(analysis):
    """The codes of the warnings that are no notices."""
    return [warning.code for warning in analysis.warnings if not warning.is_notice]


def part(name, text, features="o: out data port;", *, category="device", **values):
    listed = features and f"features {features}"
    return f"{category} {name} {listed} {annex(text, **values)} end {name};"


def figures(analysis):
    return {hazard.name: hazard.unavailability for hazard in analysis.hazards}
