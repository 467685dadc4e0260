"""One diagram, saved in each of the ways in which Simulink saves it."""

import io
import zipfile
from itertools import count
from xml.sax.saxutils import escape, quoteattr

from hiphops_nc import Settings, analyse, check, load

FORMS = ("mdl", "slx", "slx in parts", "mdl in parts")


def block(kind, name, inside=None, lines=(), data=None, **parameters):
    """A line is `(source, port, target, port, target, port, …)`."""
    return kind, name, inside, lines, data, parameters


def subsystem(name, inputs, outputs, inside=(), lines=(), **more):
    ports = [
        block(kind, port, **({"Port": number} if number > 1 else {}))
        for kind, names in (("Inport", inputs), ("Outport", outputs))
        for number, port in enumerate(names, 1)
    ]
    return block("SubSystem", name, [*reversed(ports), *inside], lines, **more)


def failure_data(events=(), deviations=None, kind="Both"):
    """An annotation. Each event has a probability of 0.1."""
    formula = "<Fixed><Unavailability>0.1</Unavailability></Fixed>"
    listed = "".join(
        f"<BasicEvent><Name>{name}</Name>"
        f"<UnavailabilityFormula>{formula}</UnavailabilityFormula></BasicEvent>"
        for name in events
    )
    outputs = "".join(
        f"<OutputDeviation><Name>{name}</Name>"
        f"<FailureExpression>{logic}</FailureExpression></OutputDeviation>"
        for name, logic in (deviations or {}).items()
    )
    return (
        "<HiPHOPS_ComponentFailureData><RiskTime>0</RiskTime><Implementations><Current>"
        f"<Name>First</Name><HBlockType>{kind}</HBlockType>"
        "<SubsystemLocation>FromCurrentModel</SubsystemLocation>"
        f"<FailureData><BasicEvents>{listed}</BasicEvents><PotentialCCFs></PotentialCCFs>"
        f"<OutputDeviations>{outputs}</OutputDeviations></FailureData>"
        "</Current></Implementations></HiPHOPS_ComponentFailureData>"
    )


def model_parameters(logic, name="Top"):
    return (
        f"<HiP-HOPS_Model_Parameters><RiskTime>1000</RiskTime><Hazards><Hazard><Name>{name}</Name>"
        "<SafetyRequirement>3</SafetyRequirement><Causes><Cause>"
        f"<FailureLogic>{logic}</FailureLogic></Cause></Causes></Hazard></Hazards>"
        "<AdvancedParameters></AdvancedParameters></HiP-HOPS_Model_Parameters>"
    )


def save(folder, form, blocks, lines, description="", name="plant"):
    path = folder / f"{name}.{form[:3]}"
    if form == "mdl":
        head = [_entry("Name", name), _entry("Description", description)]
        head.append(_entry("SavedCharacterEncoding", "windows-1252"))
        path.write_bytes(_section("Model", *head, _mdl_system(blocks, lines)).encode("cp1252"))
        return path
    parts = {}
    system = _xml_system(blocks, lines, count(1), parts if "parts" in form else None)
    parts["simulink/blockdiagram.xml"] = (
        f"<ModelInformation><Model>{_p('Description', description)}{system}</Model>"
        "</ModelInformation>"
    )
    parts = {part: f'<?xml version="1.0" encoding="utf-8"?>\n{xml}' for part, xml in parts.items()}
    if form == "mdl in parts":
        body = "".join(f"__MWOPC_PART_BEGIN__ /{part}\n{xml}\n\n" for part, xml in parts.items())
        head = "# MathWorks OPC Text Package\nModel {\n}\n__MWOPC_PACKAGE_BEGIN__ R2022a\n"
        path.write_text(f"{head}{body}__MWOPC_PACKAGE_END__\n", "utf-8")
        return path
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for part, xml in parts.items():
            archive.writestr(part, xml)
    path.write_bytes(zipped.getvalue())
    return path


TYPES = """
types:
  Source:
    outputs: [out]
    malfunctions: {lost: {probability: 0.1}}
    deviations: {O-out: lost}
    ports: {out: 1}
  Vote:
    inputs: [in]
    outputs: [out]
    deviations: {O-out: "ATLEAST(2, O-in)"}
  Pair:
    outputs: [out]
    components: {One: {type: Source}, Two: {type: Source}}
    connections: ["One.out, Two.out -> out"]
"""
A, B, C = (block("Constant", name) for name in "ABC")
OUT = block("Outport", "Out")
SOURCES = "A: {type: Source}, B: {type: Source}"


def written(folder, blocks, lines, components=SOURCES, form="mdl"):
    """A YAML model of a diagram, whose hazard is an omission at the port Out."""
    diagram = save(folder, form, [*blocks, OUT], lines)
    text = f"architecture: {diagram.name}{TYPES}components: {{{components}}}\nhazards: {{H: O-Out}}"
    (folder / "model.yaml").write_text(text, "utf-8")
    return folder / "model.yaml"


def cut_sets(path, **options):
    """Those of the first hazard, each as its events with spaces between."""
    hazard = analyse(load(path, **options), Settings(top=None)).hazards[0]
    return {" ".join(sorted(implicant.failed)) for implicant in hazard.implicants.listed}


def warnings(path):
    return {warning.code: warning.message for warning in check(load(path))}


def _entry(key, value):
    text = str(value)
    pieces = [text[start : start + 70] for start in range(0, len(text) or 1, 70)]
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})
    return f"{key}\t" + "\n".join(f'"{piece.translate(escapes)}"' for piece in pieces)


def _section(kind, *entries):
    inside = "".join(f"  {line}\n" for entry in entries for line in entry.splitlines())
    return f"{kind} {{\n{inside}}}\n"


def _mdl_system(blocks, lines):
    entries = []
    for kind, name, inside, wires, data, parameters in blocks:
        own = [f"BlockType\t{kind}", _entry("Name", name)]
        own += [_entry(*pair) for pair in parameters.items()]
        if data:
            annotation = _entry("HiPHOPS_Component_Failure_Data", data)
            own.append(_section("List", "ListType\tRTWdata", annotation))
        if inside is not None:
            own.append(_mdl_system(inside, wires))
        entries.append(_section("Block", *own))
    for source, port, *targets in lines:
        pairs = zip(targets[::2], targets[1::2], strict=True)
        first, *ends = [f"{_entry('DstBlock', name)}\nDstPort\t{to}" for name, to in pairs]
        for end in ends:
            first = _section("Branch", first) + _section("Branch", end)
        entries.append(_section("Line", _entry("SrcBlock", source), f"SrcPort\t{port}", first))
    return _section("System", *entries)


def _p(key, value):
    return f'<P Name="{key}">{escape(str(value))}</P>\n'


def _xml_system(blocks, lines, numbers, parts):
    sids, xml = {}, ""
    for kind, name, inside, wires, data, parameters in blocks:
        sids[name] = f"1::{next(numbers)}"
        xml += f'<Block BlockType="{kind}" Name={quoteattr(name)} SID="{sids[name]}">\n'
        xml += "".join(_p(*pair) for pair in parameters.items())
        if data:
            xml += f'<List ListType="RTWdata">{_p("HiPHOPS_Component_Failure_Data", data)}</List>'
        if inside is not None:
            xml += _xml_system(inside, wires, numbers, parts)
        xml += "</Block>\n"

    def end(key, side, name, port):
        if isinstance(port, str) and "Conn" in port:
            port = f"{port[:5].lower()}:{port[5:]}"
        return _p(
            key, f"{sids.get(name, name)}#{f'{side}:' if isinstance(port, int) else ''}{port}"
        )

    for source, port, *targets in lines:
        ends = [end("Dst", "in", *pair) for pair in zip(targets[::2], targets[1::2], strict=True)]
        branches = "".join(f"<Branch>{each}</Branch>" for each in ends) if ends[1:] else ends[0]
        xml += f"<Line>{end('Src', 'out', source, port)}{branches}</Line>\n"
    if parts is None:
        return f"<System>{xml}</System>"
    reference = f"system_{next(numbers)}"
    parts[f"simulink/systems/{reference}.xml"] = f"<System>{xml}</System>"
    return f'<System Ref="{reference}"/>'
