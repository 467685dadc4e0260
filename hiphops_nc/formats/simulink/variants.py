"""Variant subsystems: which choices count, and their wires, which are not drawn."""

from hiphops_nc.formats.simulink.blocks import PHYSICAL_PORT, PORT_BLOCKS, Block, End, Wire
from hiphops_nc.formats.simulink.sections import Section

_CHOICES = ("SubSystem", "Reference", "ModelReference")


def is_variant(block: Block) -> bool:
    """Whether it holds choices, of which one at most is active."""
    return block.definition.get("Variant") == "on"


def without_inactive(owner: Block, placed: list[Section]) -> list[Section]:
    """The blocks of a variant subsystem, but for the choices that the file rules out."""
    controls = {
        each: each.get("VariantControl").strip()
        for each in placed
        if each.get("BlockType") in _CHOICES
    }
    kept = [] if _may_be_switched(owner) else _possible(owner, controls)
    kept = kept or list(controls)
    if kept[1:]:
        owner.guess("all-variants", f"{len(kept)} choices")
    return [each for each in placed if each in kept or each not in controls]


def _possible(owner: Block, controls: dict[Section, str]) -> list[Section]:
    mode = owner.parameter("VariantControlMode").lower()
    # Releases that have no modes name the label as an override.
    label = owner.parameter("OverrideUsingVariant") if mode in ("", "label") else ""
    if mode == "label" or label:
        label = (owner.parameter("LabelModeActiveChoice") or label).strip()
        return [each for each, control in controls.items() if label and control == label]
    certain = [each for each, control in controls.items() if control in ("true", "1")]
    return certain or [
        each
        for each, control in controls.items()
        if control not in ("false", "0") and not control.startswith("%")
    ]


def _may_be_switched(owner: Block) -> bool:
    """Whether a use of a library's block may have another choice than the library shows."""
    if any(link.of_instance("LabelModeActiveChoice") for link in owner.links):
        return False
    is_adjustable = False
    for block in (owner, *owner.outwards()):
        is_adjustable |= any(each.is_adjustable for each in (*block.links, block.definition))
        if block.definition.get("ReferencedSubsystem"):
            if is_adjustable or block.definition.all("InstanceData"):
                return True
        elif block.links and is_adjustable:
            return True
        elif block.kind == "ModelReference":
            break
    return False


def add_choice_wires(owner: Block) -> None:
    """Join each choice's ports to those of the same name, and one with no such port to all."""
    for choice in owner.parts:
        for is_input in (True, False):
            outer, inner = (b.inputs if is_input else b.outputs for b in (owner, choice))
            outer_keys, inner_keys = (_drawn_ports(b, is_input) for b in (owner, choice))
            by_key = {key: name for name, key in inner_keys.items()}
            for key, port in inner.items():
                same = outer_keys.get(by_key.get(key, ""))
                for other in [outer[same]] if same else outer.values():
                    ends = End(None, other), End(choice, port)
                    source, target = ends if is_input else reversed(ends)
                    owner.wires.append(Wire(source, target, choice.name.place))
                if not same and outer:
                    choice.guess("guessed-wires", "a choice whose ports match none by name")


def _drawn_ports(block: Block, is_input: bool) -> dict[str, str]:
    """What lines call each port, by the name that it has in Simulink."""
    kinds = set(PORT_BLOCKS) - {"Outport"} if is_input else {"Outport", PHYSICAL_PORT}
    return {
        each.section.listed("PortName") or each.section.get("Name"): each.port
        for each in block.port_blocks
        if each.port and each.kind in kinds
    }
