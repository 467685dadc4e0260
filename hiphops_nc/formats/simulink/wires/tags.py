"""Wires for Goto tags and data stores, which blocks share by name."""

from collections import defaultdict

from hiphops_nc.formats.simulink.blocks import Block, End
from hiphops_nc.formats.simulink.ports import number_ports
from hiphops_nc.formats.simulink.sections import Section
from hiphops_nc.formats.simulink.wires.routes import hidden, route, taken, within_model

# What a name belongs to, how far the name is seen, and the name.
_Key = tuple[Block | Section | None, str, str]


def add_tags_and_stores(blocks: list[Block]) -> None:
    """Wire each Goto to its Froms, and each writer of a data store to its readers."""
    names = _Names(blocks)
    _add_tags(names)
    _add_stores(names)


class _Names:
    """The blocks that use tags and stores, and the scopes of those."""

    def __init__(self, blocks: list[Block]) -> None:
        self.of_kind: dict[str, list[Block]] = defaultdict(list)
        for block in blocks:
            self.of_kind[block.kind].append(block)
        self.declared = {
            (block.parent, kind, _label(block)): block
            for kind in ("GotoTagVisibility", "DataStoreMemory")
            for block in self.of_kind[kind]
        }
        self.charts = [block for block in blocks if block.is_chart and _may_use_stores(block)]
        self._absent = [block for block in blocks if "absent-library" in block.guesses]

    def absent(self, label: str) -> list[Block]:
        """The blocks with an unknown inside that may use a name."""
        return [block for block in self._absent if block.may_hide(label)]

    def tags(self, block: Block, label: str) -> dict[str, _Key]:
        """The tags of a name that a block sees, the nearest first."""
        scopes = (
            o for o in within_model(block) if (o, "GotoTagVisibility", label) in self.declared
        )
        owners = {
            "local": block.parent,
            "scoped": next(scopes, None),
            "global": within_model(block)[-1],
        }
        return {reach: (owner, reach, label) for reach, owner in owners.items() if owner}

    def store(self, block: Block, label: str) -> _Key:
        """The store of a name that a block sees."""
        leaves_model = False
        for outer in block.outwards():
            if memory := self.declared.get((outer, "DataStoreMemory", label)):
                if memory.parameter("DataStoreReference") == "on":
                    leaves_model = True
                elif memory.parameter("ShareAcrossModelInstances") == "on":
                    # All instances of a model have the one section.
                    return memory.section, "store", label
                else:
                    return outer, "store", label
            if outer.kind == "ModelReference" and not leaves_model:
                break
        return None, "store", label


def _may_use_stores(chart: Block) -> bool:
    """Its code may, or the blocks of a Simulink function or state inside it."""
    sections = [chart.definition]
    for section in sections:
        sections += section.children
    kinds = {section.get("BlockType") for section in sections if section.kind == "Block"}
    return chart.document.charts_use_stores or bool(kinds & {"DataStoreRead", "DataStoreWrite"})


def _add_tags(names: _Names) -> None:
    senders: dict[_Key, list[Block]] = defaultdict(list)
    for block in names.of_kind["Goto"]:
        reach, tags = block.parameter("TagVisibility") or "local", names.tags(block, _label(block))
        if reach == "scoped" and reach not in tags:
            block.guess("guessed-wires", "a scoped Goto with no scope, taken as global")
            reach = "global"
        if reach not in tags:
            raise block.refuse(f"has the visibility '{reach}'", "it is local, scoped or global")
        senders[tags[reach]].append(block)
    heard: set[_Key | None] = set()
    for block in names.of_kind["From"]:
        label, name = _label(block), f"Goto_{_label(block)}"
        key = next((key for key in names.tags(block, label).values() if key in senders), None)
        gotos = senders[key] if key else []
        heard.add(key)
        target = End(block, "1")
        if len(gotos) != 1:
            block.guess("guessed-wires", f"a From that sees {len(gotos)} Gotos of '{label}'")
            target = _as_part(block)
        for goto in gotos:
            route(goto, taken(goto), block, target, name)
        for absent in [] if gotos else names.absent(label):
            if within_model(absent)[-1] is within_model(block)[-1]:
                route(absent, [hidden(absent, is_input=False)], block, target, name)
    for key, gotos in senders.items():
        for absent in names.absent(key[2]) if key[1] != "local" and key not in heard else ():
            for goto in gotos if key in names.tags(absent, key[2]).values() else ():
                route(goto, taken(goto), absent, hidden(absent, is_input=True), f"Goto_{key[2]}")


def _as_part(block: Block) -> End:
    """Make a From a component, so that a vote does not take several Gotos for redundancy."""
    assert block.parent
    block.kind, block.outputs = "Unmatched From", {}
    number_ports(block, 1, 1)
    output = End(block, block.outputs["1"])
    block.parent.wires = [
        wire._replace(source=output) if wire.source.block is block else wire
        for wire in block.parent.wires
    ]
    return End(block, block.inputs["1"])


def _add_stores(names: _Names) -> None:
    writers: dict[_Key, list[Block]] = defaultdict(list)
    readers: dict[_Key, list[Block]] = defaultdict(list)
    for users, kind in ((writers, "DataStoreWrite"), (readers, "DataStoreRead")):
        for block in names.of_kind[kind]:
            users[names.store(block, _label(block))].append(block)
    for key in dict.fromkeys([*writers, *readers]):
        name = f"Store_{key[2]}"
        unseen = [*names.charts, *(() if writers[key] and readers[key] else names.absent(key[2]))]
        unseen = [block for block in unseen if names.store(block, key[2]) == key]
        for reader in readers[key]:
            # It stays a component, so that a vote does not take several writers for redundancy.
            target = End(reader, reader.inputs.setdefault("store", "store"))
            for writer in writers[key]:
                route(writer, taken(writer), reader, target, name)
            for block in unseen:
                route(block, [hidden(block, is_input=False)], reader, target, name)
        for writer in writers[key]:
            for block in unseen:
                route(writer, taken(writer), block, hidden(block, is_input=True), name)
    for chart in names.charts:
        chart.guess("guessed-wires", "a chart or function that may use any data store")
        for other in names.charts:
            if other is not chart:
                target = hidden(other, is_input=True)
                route(chart, [hidden(chart, is_input=False)], other, target, "Store")


def _label(block: Block) -> str:
    key = "DataStoreName" if block.kind.startswith("DataStore") else "GotoTag"
    return (block.parameter(key) or "A").strip()
