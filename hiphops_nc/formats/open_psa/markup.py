"""Text and attributes of an Open-PSA file that the reader would otherwise pass over."""

from hiphops_nc.errors import Diagnostic
from hiphops_nc.formats.files.xml_tree import Node

_FREE_TEXT = ("label", "attributes")
_ATTRIBUTES = {"name", "role", "unit", "model"}
_OWN_ATTRIBUTES = {
    **dict.fromkeys(("float", "int", "bool", "constant"), ("value",)),
    **dict.fromkeys(("atleast", "cardinality"), ("min", "max")),
    **dict.fromkeys(("event", "gate", "basic-event", "house-event"), ("type",)),
    "define-phase": ("time-fraction",),
    "factor": ("level",),
    **dict.fromkeys(("define-initiating-event", "define-initiating-event-group"), ("event-tree",)),
    **dict.fromkeys(("path", "test-functional-event"), ("state",)),
    "fork": ("functional-event",),
    "set-house-event": ("direction",),
}


def check_markup(root: Node) -> list[Diagnostic]:
    """Refuse text between the elements, and give a notice of each unknown attribute."""
    notes: dict[str, Diagnostic] = {}
    pending = [root]
    for node in pending:
        tag = node.tag
        if tag in _FREE_TEXT:
            continue
        children = node.children()
        if node.element.text or children:
            node.refuse_text()
        pending += children
        for name in map(str, node.element.keys()):
            if name in _ATTRIBUTES or name in _OWN_ATTRIBUTES.get(tag, ()) or name[0] == "{":
                continue
            message = f"the attribute '{name}' of <{tag}> is not known, and is left out"
            hint = "check that the results do not depend on it"
            notes.setdefault(message, Diagnostic("unknown-attribute", message, node.place, hint))
    return list(notes.values())
