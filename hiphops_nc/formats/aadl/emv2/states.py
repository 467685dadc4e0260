"""The logic of error states, and of the conditions on transitions and propagations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from hiphops_nc.errors import Place, refusal
from hiphops_nc.formats.aadl.core.instances import Instance
from hiphops_nc.formats.aadl.core.wiring import Port
from hiphops_nc.formats.aadl.emv2.error_types import NO_ERROR, ErrorType, narrowed
from hiphops_nc.formats.aadl.emv2.events import Events
from hiphops_nc.formats.aadl.emv2.formulas import (
    Definitions,
    Deviation,
    Formula,
    Gate,
    Named,
    all_of,
    any_of,
    negated,
)
from hiphops_nc.formats.aadl.emv2.numbers import Numbers
from hiphops_nc.formats.aadl.emv2.paths import Paths
from hiphops_nc.formats.aadl.emv2.properties import OCCURRENCE
from hiphops_nc.formats.aadl.syntax import Node, unsupported
from hiphops_nc.messages import suggestion
from hiphops_nc.model.located_text import Text


class StateLogic(ABC):
    """Works backwards from what is asked for. `finish` defines all that has been named.

    `derived` has the elements that have causes, so that a value on them is not used.
    """

    def __init__(self, paths: Paths, numbers: Numbers, exclusive_or: bool) -> None:
        self.paths = paths
        self.numbers = numbers
        self.behaviours = paths.behaviours
        self.types = paths.behaviours.types
        self.warn = numbers.packages.warn
        self.definitions = Definitions(paths.wiring)
        self.events = Events(numbers, self.definitions)
        self.derived: set[tuple[Instance, str]] = set()
        self.exclusive_or = exclusive_or
        self._warned_of_or = False
        self._asked: set[Named | Deviation] = set()
        self._pending: list[tuple[Named | Deviation, Callable[[], Formula], Place]] = []

    @abstractmethod
    def propagation(self, port: Port, kind: ErrorType) -> Formula:
        """That a type of error passes a port."""

    def define(self, item: Named | Deviation, work: Callable[[], Formula], place: Place) -> None:
        """Have something defined once. It is put off, so that chains and loops need no stack."""
        if item not in self._asked:
            self._asked.add(item)
            self._pending.append((item, work, place))

    def finish(self) -> None:
        """Define all that is asked for, and all that this leads to."""
        for item, work, place in self._pending:
            self.definitions.formulas[item] = work(), place
        self._pending.clear()

    def present(self, port: Port, kind: ErrorType) -> Formula:
        """The same as `propagation`, but a product also holds when all its factors pass."""
        found = self.propagation(port, kind)
        if kind.factors and all(narrowed(k, self.declared(port)) for k in kind.factors):
            return any_of([found, all_of([self.propagation(port, k) for k in kind.factors])])
        return found

    def ignore_code(self, node: Node) -> None:
        """Say so if a declaration has an `if` that names code, which cannot be run here."""
        for guard in (*node.all("guard"), *node.all("condition_text")):
            if code := guard.find("code"):
                message = f"the condition '{code.name}' on '{node.name}' is taken to hold"
                self.warn("condition-ignored", message, code.place, "only OSATE can run it")

    def own_causes(self, instance: Instance, rules: list[Node]) -> list[str]:
        """What can set off some rules, but for inputs: events, parts' outputs, and bare states."""
        behaviour = self.behaviours.of(instance)
        found, pending = [], list(rules)
        for rule in pending:
            named = (o.key for part in rule.all("condition") for o in operands(part))
            found += [key for key in named if (key, "in") not in behaviour.propagations]
            origin = rule.one("origin")
            if origin.words and not behaviour.state(origin.name).find("initial"):
                earlier = self.into(instance, origin)
                found += [] if earlier else [origin.key]
                pending += [other for other in earlier if other not in pending]
        return found

    def observed(self, instance: Instance, name: Text, types: list[ErrorType]) -> Formula:
        """A state as a hazard or an enclosing component sees it: composite rules come first."""
        behaviour = self.behaviours.reached(instance)
        state = behaviour.state(name)
        if self._into(instance, state, "composite"):
            own = self._into(instance, state, "transition")
            if any(self._counts(instance, rule.one("condition")) for rule, _ in own):
                message = f"the composite rules for '{state.name}' replace the transitions into it"
                hint = "as in OSATE, these are left out; state their causes in a composite rule"
                self.warn("transition-left-out", message, instance.name.place, hint)
            return self._state(instance, state, types, "composite")
        if state.find("initial"):
            self.derived.add((instance, state.key))
            others = [s for s in behaviour.all("state") if s is not state]
            return negated(any_of([self.observed(instance, s.name, []) for s in others]))
        if self._into(instance, state, "transition"):
            return self._state(instance, state, types, "transition")
        return self._state_leaf(instance, state, types)

    def from_state(self, instance: Instance, origin: Node) -> Formula:
        """The state that a transition or a propagation starts from, however it is reached."""
        if not origin.words:
            return True
        behaviour = self.behaviours.reached(instance)
        state, types = behaviour.state(origin.name), self.types(instance, origin)
        if state.find("initial"):
            return True
        kinds = [kind for kind in ("transition", "composite") if self._into(instance, state, kind)]
        if not kinds:
            return self._state_leaf(instance, state, types)
        return any_of([self._state(instance, state, types, kind) for kind in kinds])

    def condition(self, instance: Instance, node: Node, *, composite: bool = False) -> Formula:
        """A condition over events and propagations, or in a composite rule over states."""
        if node.kind == "others":
            rules = self.behaviours.of(instance).all("composite")
            stated = [part for rule in rules for part in rule.all("condition")]
            return negated(any_of([self.condition(instance, c, composite=True) for c in stated]))
        if node.kind in ("operand", "incoming"):
            if not composite or node.kind == "incoming":
                return self._trigger(instance, node)
            part, rest = instance.descend(node.name)
            self.behaviours.reached(part)
            if part is instance or "." in rest:
                hint = suggestion(node.name.partition(".")[0], instance.children)
                raise refusal("unknown-name", f"'{node.name}' is no part's state", node.place, hint)
            return self.observed(part, node.name, self.types(instance, node))
        inputs = [self.condition(instance, part, composite=composite) for part in node.parts]
        if node.kind == "either":
            return self._either(inputs, node.place)
        if node.kind not in ("ormore", "orless", "all_but"):
            return all_of(inputs)
        if not (node.name.isascii() and node.name.isdigit() and len(node.name) < 10):
            raise refusal("bad-vote", f"'{node.name}' is no whole number", node.place)
        k = int(node.name) + (node.kind == "orless")
        if node.kind == "all_but":
            if (k := len(inputs) - k) < 1:
                message = f"`all - {node.name}` leaves none of its {len(inputs)} operands"
                raise refusal("bad-vote", message, node.place)
            if self.exclusive_or:
                return Gate("EXACTLY", tuple(inputs), k)
        if k > len(inputs) and node.kind == "ormore":
            message = f"`{k} ormore` can never hold: it has {len(inputs)} operands"
            raise refusal("bad-vote", message, node.place)
        vote = any_of(inputs) if k == 1 else k <= len(inputs) and Gate("ATLEAST", (*inputs,), k)
        return negated(vote) if node.kind == "orless" else vote

    def port_named(self, instance: Instance, name: Text) -> Port:
        """An own in propagation, or else an out propagation of the component or a part."""
        behaviour = self.behaviours.reached(instance)
        if (name.lower(), "in") in behaviour.propagations:
            return Port(instance, name.lower(), "in")
        part, rest = instance.descend(name)
        if (rest, "out") in self.behaviours.reached(part).propagations:
            return Port(part, rest, "out")
        known = [*behaviour.declared["event"], *(k for k, d in behaviour.propagations if d == "in")]
        message = f"'{name}' is no event and no propagation"
        raise refusal("unknown-name", message, name.place, suggestion(name, known))

    def declared(self, port: Port) -> list[ErrorType]:
        """The types of a port's propagation."""
        return self.types(port.instance, self.paths.declaration(port))

    def into(self, instance: Instance, origin: Node) -> list[Node]:
        """The transitions into the state that a rule starts from."""
        if not origin.words:
            return []
        state = self.behaviours.of(instance).state(origin.name)
        return [rule for rule, _ in self._into(instance, state, "transition")]

    def _either(self, inputs: list[Formula], place: Place) -> Formula:
        if len(inputs) > 1 and self.exclusive_or:
            return Gate("EXACTLY", tuple(inputs), 1)
        if len(inputs) > 1 and not self._warned_of_or:
            self._warned_of_or = True
            message = "`or`, and several types on an operand, are read as at least one"
            hint = "OSATE takes exactly one, as --exclusive-or does; `1 ormore (…)` leaves no doubt"
            self.warn("inclusive-or", message, place, hint)
        return any_of(inputs)

    def _trigger(self, instance: Instance, operand: Node) -> Formula:
        declared, occurs = self._meaning(instance, operand)
        inputs = []
        for kind in self.types(instance, operand) or (None,):
            if kind is None or kind is NO_ERROR:
                some = any_of([occurs(other) for other in declared] or [occurs(None)])
                inputs.append(negated(some) if kind else some)
            else:
                inputs.append(any_of([occurs(k) for k in narrowed(kind, declared) or [kind]]))
        return self._either(list(dict.fromkeys(inputs)), operand.place)

    def _meaning(
        self, instance: Instance, operand: Node
    ) -> tuple[list[ErrorType], Callable[[ErrorType | None], Formula]]:
        """The declared types of an event or a propagation, and the logic of each."""
        event = self.behaviours.of(instance).declared["event"].get(operand.key)
        if not event or operand.kind != "operand":
            port = self.port_named(instance, operand.name)
            return self.declared(port), lambda kind: kind is not None and self.present(port, kind)
        if event.kind == "recovery":
            return [], lambda _: False
        self.ignore_code(event)
        declared = self.types(instance, event)
        return declared, lambda kind: self.events.occurs(
            instance, event, kind if declared else None, declared
        )

    def _into(
        self, instance: Instance, state: Node, kind: str, *, retyping: bool = False
    ) -> list[tuple[Node, Node]]:
        """The rules of a kind that lead to a state from another, each with its target or branch.

        With `retyping`, so do those that give the state another type.
        """
        behaviour = self.behaviours.of(instance)
        found = []
        for rule in behaviour.all(kind):
            for end in rule.all("branch") or rule.all("target"):
                target = end.find("target") or end
                leads_here = target.words and behaviour.state(target.name) is state
                changes = rule.phrase("origin") != state.key or (retyping and target.find("types"))
                if leads_here and changes:
                    found.append((rule, end))
        return found

    def _counts(self, instance: Instance, condition: Node) -> bool:
        """Whether a condition names a propagation, or an event that has data."""
        events = self.behaviours.of(instance).declared["event"]
        return any(
            operand.key not in events or self.numbers.is_given(instance, operand.name)
            for operand in operands(condition)
        )

    def _state_leaf(self, instance: Instance, state: Node, types: list[ErrorType]) -> Formula:
        declared = self.types(instance, state)
        if NO_ERROR in types:
            raise unsupported("{noerror} on a state", state.place)
        kinds = [k for kind in types for k in narrowed(kind, declared) or [kind]] or declared
        if not kinds:
            return self.events.occurs(instance, state, None)
        return any_of([self.events.occurs(instance, state, kind, declared) for kind in kinds])

    def _state(self, instance: Instance, state: Node, types: list[ErrorType], kind: str) -> Formula:
        if all(member.is_in(types) for member in self.types(instance, state)):
            types = []
        rules = self._into(instance, state, kind, retyping=bool(types))
        name = state.name + (f"{{{', '.join(each.name for each in types)}}}" if types else "")
        named = self.definitions.name(instance, (state, kind, *types), name, state.place)

        def causes() -> Formula:
            found = any_of([self._rule(instance, rule, end, types) for rule, end in rules])
            if found is False:
                return self._state_leaf(instance, state, types)
            self.derived.add((instance, state.key))
            if kind == "transition" and instance.parent:
                self._warn_if_value_is_lost(instance, state, [rule for rule, _ in rules])
            return any_of([found, *(self._failed_recovery(instance, *r, types) for r in rules)])

        self.define(named, causes, rules[0][0].place)
        return named

    def _warn_if_value_is_lost(self, instance: Instance, state: Node, rules: list[Node]) -> None:
        """With no event behind it, a part's value on a state is its only word on its own faults."""
        properties = self.numbers.properties
        for stated in properties.all(instance, OCCURRENCE, state.name):
            if not self.own_causes(instance, rules):
                properties.used.add((stated.holder, stated.target))
                message = f"the value for '{state.name}' is left out, as transitions lead to it"
                hint = "they name only inputs; give the value to an error event, with a transition"
                self.warn("causes-left-out", message, stated.target.place, hint)

    def _rule(self, instance: Instance, rule: Node, end: Node, types: list[ErrorType]) -> Formula:
        """That a rule leads to its state, with one of `types` if any are asked for."""
        given = self.types(instance, end.find("target") or end)
        if types and given and not any(narrowed(kind, given) for kind in types):
            return False
        if types and not given:
            trigger = self._passing_on(instance, rule, end, types)
        else:
            composite = rule.kind == "composite"
            trigger = self.condition(instance, _condition_of(rule), composite=composite)
        if trigger is False or rule.kind == "composite":
            return trigger
        inputs = [self.from_state(instance, rule.one("origin")), trigger]
        if end.kind == "branch":
            inputs.append(self.events.branch(instance, rule, end))
        return all_of(inputs)

    def _failed_recovery(
        self, instance: Instance, rule: Node, end: Node, types: list[ErrorType]
    ) -> Formula:
        """That a recovery, which is taken to be tried, takes its branch to an error state."""
        if end.kind != "branch":
            return False
        recoveries = {event.key for event in self.behaviours.of(instance).all("recovery")}
        given = self.types(instance, end.one("target"))
        is_other = types and given and not any(narrowed(kind, given) for kind in types)
        if is_other or any(each.key not in recoveries for each in operands(rule.one("condition"))):
            return False
        origin = self.from_state(instance, rule.one("origin"))
        return all_of([origin, self.events.branch(instance, rule, end)])

    def _passing_on(
        self, instance: Instance, rule: Node, end: Node, types: list[ErrorType]
    ) -> Formula:
        """The condition of a rule that names no type for its state. A lone trigger gives it."""
        condition, target = _condition_of(rule), end.find("target") or end
        if rule.kind == "transition" and condition.parts[0].kind == "operand":
            declared, occurs = self._meaning(instance, condition.parts[0])
            own = self.types(instance, condition.parts[0]) or declared
            allowed = self.types(instance, self.behaviours.of(instance).state(target.name))
            if own and all(kind.is_in(allowed) for kind in own):
                return any_of([occurs(k) for kind in types for k in narrowed(kind, own)])
        found = self.condition(instance, condition, composite=rule.kind == "composite")
        if found is not False:
            message = f"this rule names no type for '{target.name}', so it is taken to give each"
            self.warn("type-assumed", message, target.place, f"write {target.name}{{Type}}")
        return found


def _condition_of(rule: Node) -> Node:
    return rule.find("others") or rule.one("condition")


def operands(condition: Node) -> Iterator[Node]:
    """The events and propagations that a condition names."""
    if condition.kind == "operand":
        yield condition
    else:
        for part in condition.parts:
            yield from operands(part)
