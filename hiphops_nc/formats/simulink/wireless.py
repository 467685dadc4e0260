"""Wires for what a diagram does not draw: tags, data stores, bound blocks and control inputs."""

from collections import defaultdict

from hiphops_nc.formats.simulink.blocks import BOUND, CONTROLS, Block, End, Wire
from hiphops_nc.formats.simulink.links import called, steps_of
from hiphops_nc.formats.simulink.ports import number_ports, unused
from hiphops_nc.model.located_text import Text

# The subsystem that a name belongs to, how far the name is seen, and the name.
_Key = tuple[Block | None, str, str]
# The ports for what a block may share by means that cannot be seen.
_HIDDEN_IN, _HIDDEN_OUT = "hidden_in", "hidden_out"


def add_wireless(blocks: list[Block]) -> None:
    """Wire each Goto to its Froms, each writer of a data store to its readers, and the like."""
    active = [block for block in blocks if block.section.get("Commented") != "through"]
    names = _Names(active)
    _add_tags(names)
    _add_stores(names)
    for block in active:
        if block.kind in BOUND:
            _add_bound(block)


def add_control_wires(owner: Block) -> None:
    """Whatever enables, triggers, resets or writes to a subsystem affects all its outputs."""
    controls = [block.name for block in owner.blocks if block.kind in CONTROLS]
    if "written" in owner.inputs:
        controls.append(Text(owner.inputs["written"], owner.name.place))
    for name in controls:
        outputs = owner.outputs.values()
        owner.wires += [Wire(End(None, name), End(None, port), name.place) for port in outputs]


class _Names:
    """The blocks that use tags and stores, and the scopes of those."""

    def __init__(self, blocks: list[Block]) -> None:
        self.of_kind: dict[str, list[Block]] = defaultdict(list)
        for block in blocks:
            self.of_kind[block.kind].append(block)
        self.declared = {
            (block.parent, kind, _label(block))
            for kind in ("GotoTagVisibility", "DataStoreMemory")
            for block in self.of_kind[kind]
        }
        self.charts = [b for b in blocks if b.is_chart and b.document.charts_use_stores]
        # A toolbox, whose blocks name their product, knows nothing of a model's tags and stores.
        self.absent = [
            block
            for block in blocks
            if "absent-library" in block.guesses and not block.parameter("SourceProductName")
        ]

    def tags(self, block: Block, label: str) -> dict[str, _Key]:
        """The tags of a name that a block sees, the nearest first."""
        owners = {
            "local": block.parent,
            "scoped": self._scope(block, "GotoTagVisibility", label),
            "global": _within_model(block)[-1],
        }
        return {reach: (owner, reach, label) for reach, owner in owners.items() if owner}

    def store(self, block: Block, label: str) -> _Key:
        """The store of a name that a block sees."""
        return self._scope(block, "DataStoreMemory", label), "store", label

    def _scope(self, block: Block, kind: str, label: str) -> Block | None:
        return next((o for o in _within_model(block) if (o, kind, label) in self.declared), None)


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
            _route(goto, _taken(goto), block, target, name)
        for absent in [] if gotos else names.absent:
            if _within_model(absent)[-1] is _within_model(block)[-1]:
                _route(absent, [_hidden(absent, is_input=False)], block, target, name)
    for key, gotos in senders.items():
        for absent in names.absent if key[1] != "local" and key not in heard else ():
            for goto in gotos if key in names.tags(absent, key[2]).values() else ():
                _route(goto, _taken(goto), absent, _hidden(absent, is_input=True), f"Goto_{key[2]}")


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
        unseen = [*names.charts, *(() if writers[key] and readers[key] else names.absent)]
        unseen = [block for block in unseen if names.store(block, key[2]) == key]
        for reader in readers[key]:
            # It stays a component, so that a vote does not take several writers for redundancy.
            target = End(reader, reader.inputs.setdefault("store", "store"))
            for writer in writers[key]:
                _route(writer, _taken(writer), reader, target, name)
            for block in unseen:
                _route(block, [_hidden(block, is_input=False)], reader, target, name)
        for writer in writers[key]:
            for block in unseen:
                _route(writer, _taken(writer), block, _hidden(block, is_input=True), name)
    for chart in names.charts:
        chart.guess("guessed-wires", "a chart or function that may use any data store")
        for other in names.charts:
            if other is not chart:
                target = _hidden(other, is_input=True)
                _route(chart, [_hidden(chart, is_input=False)], other, target, "Store")


def _add_bound(block: Block) -> None:
    """Wire a block to the one whose state, parameter or variables it reads or writes."""
    if not (owner := _bound_to(block)):
        hint = "choose that block again in Simulink, or comment this one out"
        raise block.refuse("reaches into a block that is not found", hint, "unsupported")
    name = f"Bound_{block.name}"
    if block.kind.endswith("Writer"):
        port = owner.inputs.setdefault("written", unused("written", owner.port_names))
        _route(block, _taken(block), owner, End(owner, port), name)
    else:
        sources = [End(owner, port) for port in owner.outputs.values()]
        target = End(block, block.inputs.setdefault("read", "read"))
        _route(owner, sources or [_hidden(owner, is_input=False)], block, target, name, "bound")


def _bound_to(block: Block) -> Block | None:
    """The block that it names: by a path from itself or from its model, or by a SID."""
    written, model = block.parameter(BOUND[block.kind]), _within_model(block)[-1]
    if block.kind == "SimscapeProbe":
        assert block.parent
        sid = written.rpartition(":")[2]
        same = [b for b in block.parent.parts if b.section.get("SID").rpartition(":")[2] == sid]
        return same[0] if sid and len(same) == 1 else None
    steps = steps_of(written)
    found, steps = (block, steps) if steps[:1] == [".."] else (model, steps[1:])
    for step in steps:
        inside = {each.section: each for each in found.parts}
        options = [found.parent] if step == ".." else map(inside.get, called(step, list(inside)))
        if len(nearer := list(filter(None, options))) != 1:
            return None
        found = nearer[0]
    return found if found.parent and found not in (block, *block.outwards()) else None


def _label(block: Block) -> str:
    key = "DataStoreName" if block.kind.startswith("DataStore") else "GotoTag"
    return (block.parameter(key) or "A").strip()


def _within_model(block: Block) -> list[Block]:
    """The subsystems around a block, up to its model: names do not leave a referenced one."""
    outwards = block.outwards()
    last = next(n for n, outer in enumerate(outwards) if outer.kind in ("Model", "ModelReference"))
    return outwards[: last + 1]


def _taken(sender: Block) -> list[End]:
    """What a Goto or a writer sends. Further inputs choose the elements that it writes."""
    ports = sender.inputs if sender.is_junction else sender.outputs
    if not sender.is_junction and not ports:
        ports["1"] = "written"
    return [End(sender, port) for port in ports.values()]


def _hidden(block: Block, *, is_input: bool) -> End:
    ports, name = (block.inputs, _HIDDEN_IN) if is_input else (block.outputs, _HIDDEN_OUT)
    return End(block, ports.setdefault(name, unused(name, block.port_names)))


def _route(
    sender: Block, sources: list[End], receiver: Block, target: End, name: str, use: str = "from"
) -> None:
    """Lead a wire up and down the hierarchy, through a new port of each subsystem on its way."""
    up, down = sender.outwards(), receiver.outwards()
    common = next(outer for outer in up if outer in down)
    place, key = receiver.name.place, f"{use} {sender.path}"

    def port_of(owner: Block, ports: dict[str, str]) -> str:
        if key not in ports:
            ports[key] = Text(unused(name, owner.port_names), sender.name.place)
        return ports[key]

    for inner in down[: down.index(common)]:
        port = port_of(inner, inner.inputs)
        inner.wires.append(Wire(End(None, port), target, place))
        target = End(inner, port)
    for inner in up[: up.index(common)]:
        port = port_of(inner, inner.outputs)
        inner.wires += [Wire(source, End(None, port), sender.name.place) for source in sources]
        sources = [End(inner, port)]
    common.wires += [Wire(source, target, place) for source in sources]
