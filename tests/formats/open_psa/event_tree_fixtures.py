"""Event trees as text, random ones, and their sequences by enumeration."""

import itertools
import math
from collections import defaultdict
from pathlib import Path

from lxml import etree

import hiphops_nc as hh
from tests.formats.xml_fixtures import floats, tag

EVENTS = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}
FAULT_TREE = """<define-fault-tree name="Plant">
<define-gate name="F"><or><event name="a"/><gate name="Shared"/></or></define-gate>
<define-gate name="G"><or><event name="b"/><gate name="Shared"/><event name="k"/></or></define-gate>
<define-gate name="H"><and><event name="d"/><not><event name="a"/></not></and></define-gate>
<define-gate name="Shared"><and><event name="c"/><event name="h"/></and></define-gate>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-house-event name="k"><constant value="false"/></define-house-event>
{}</define-fault-tree>""".format(
    "".join(
        f'<define-basic-event name="{name}">{floats(q)}</define-basic-event>'
        for name, q in EVENTS.items()
    )
)


def named(kind, name, *content):
    return f'<{kind} name="{name}">{"".join(content)}</{kind}>'


def fork(event, **paths):
    inner = "".join(f'<path state="{state}">{rest}</path>\n' for state, rest in paths.items())
    return f'<fork functional-event="{event}">\n{inner}</fork>'


def failed(gate):
    return tag("collect-formula", named("gate", gate))


def works(gate):
    return tag("collect-formula", tag("not", named("gate", gate)))


def weight(value):
    return tag("collect-expression", value if isinstance(value, str) else floats(value))


def setting(house_event, value):
    return named("set-house-event", house_event, f'<constant value="{str(value).lower()}"/>')


def end(sequence):
    return named("sequence", sequence)


def tree(name, start, more="", sequences=("S", "T", "U")):
    parts = [named("define-functional-event", event) for event in "ABC"]
    parts += [named("define-sequence", sequence) for sequence in sequences]
    return named("define-event-tree", name, *parts, more, tag("initial-state", start))


def plant(start, more="", inside="", fault_tree=FAULT_TREE):
    initiator = '<define-initiating-event name="I" event-tree="Main"/>'
    return tag("opsa-mef", initiator, tree("Main", start, inside), more, fault_tree)


def loaded(text, **options):
    return hh.load(Path("model.xml"), read=lambda _: text.encode(), **options)


def figures(model, *hazards):
    settings = hh.Settings(only=("probability",), hazards=hazards or ["*/*"])
    return {each.name: each.unavailability for each in hh.analyse(model, settings).hazards}


def random_plant(random, *, formulas, weights):
    """Forks, a named branch, a rule, tests, house events and a link, to few sequences."""

    def instruction():
        house_event = setting(random.choice("hk"), random.random() < 0.5)
        own = house_event if formulas and random.random() < 0.7 else named("rule", "R")
        test = random.choice(
            ['<test-functional-event name="A" state="p1"/>', named("test-initiating-event", "J")]
        )
        return random.choice(["", "", own, tag("if", test, tag("block", own))])

    def branch(events, ends):
        if not events or random.random() < 0.2:
            return random.choice(ends)
        gate = random.choice("FGH")
        if formulas and (not weights or random.random() < 0.5):
            collected = [works(gate), failed(gate)]
        else:
            shares = random.choice([(0.9, 0.1), (0.2, 0.3), (0.5, 0.3, 0.2), (0.7,), (0, 1)])
            collected = [weight(share) for share in shares]
        paths = (own + instruction() + branch(events[1:], ends) for own in collected)
        return fork(events[0], **{f"p{number}": rest for number, rest in enumerate(paths)})

    ends = [end("S"), end("T"), end("Link")]
    inside = named("define-sequence", "Link", named("event-tree", "Other"))
    inside += named("define-branch", "Late", branch("C", ends))
    rule = named("define-rule", "R", weight(0.5) if weights else setting("k", True))
    other = tree("Other", instruction() + branch("AB", [end("S"), end("V")]), sequences=["V"])
    second = '<define-initiating-event name="J" event-tree="Main"/>'
    start = (weight(0.9) if weights else failed("F")) + instruction()
    start += branch("AB", [*ends, *[named("branch", "Late")] * 2])
    return plant(start, rule + other + second, inside)


def enumerated(text):
    """Walks every path in every state of the events. Paths with true formulas are added up."""
    root = etree.fromstring(text)
    defined = {(e.tag, e.get("name")): e for e in root.iter() if e.tag.startswith("define-")}
    totals = defaultdict(float)

    def holds(node, state):
        inner, name = [holds(child, state) for child in node], node.get("name")
        if name:
            return state[name] if name in state else holds(defined["define-gate", name][0], state)
        return {"and": all(inner), "or": any(inner), "not": not any(inner)}[node.tag]

    def walk(nodes, state, chance, initiator, forks):
        node, *rest = nodes
        name = node.get("name")
        if node.tag == "fork":
            for path in node:
                chosen = forks | {node.get("functional-event"): path.get("state")}
                walk(list(path), state, chance, initiator, chosen)
            return
        if node.tag == "sequence" and not len(defined["define-sequence", name]):
            totals[f"{initiator}/{name}"] += chance
            return
        if node.tag == "collect-formula":
            chance *= holds(node[0], state)
        elif node.tag == "collect-expression":
            chance *= float(node[0].get("value"))
        elif node.tag == "set-house-event":
            state = state | {name: node[0].get("value") == "true"}
        elif node.tag == "if":
            test = node[0].get("name")
            is_met = test == initiator or forks.get(test, "") == node[0].get("state")
            rest = [*(node[1] if is_met else ()), *rest]
        elif node.tag == "event-tree":
            rest, forks = list(defined["define-event-tree", name].find("initial-state")), {}
        else:
            rest = [*defined[f"define-{node.tag}", name], *rest]
        walk(rest, state, chance, initiator, forks)

    for values in itertools.product((False, True), repeat=len(EVENTS)):
        state = dict(zip(EVENTS, values, strict=True))
        chance = math.prod(q if state[name] else 1 - q for name, q in EVENTS.items())
        for each in root.iter("define-initiating-event"):
            link = etree.Element("event-tree", name=each.get("event-tree"))
            walk([link], state | {"h": True, "k": False}, chance, each.get("name"), {})
    return dict(totals)
