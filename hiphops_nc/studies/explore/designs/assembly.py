"""Builds the model of one design, or one model in which selector events choose among many."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from hiphops_nc.errors import ModelError
from hiphops_nc.model.definitions import Component, Malfunction, Model
from hiphops_nc.model.expressions import quote
from hiphops_nc.studies.explore.designs.design_space import CURRENT, DesignSpace, Option

_OPTION = re.compile(r"__option_(\d+)_(\d+)\.?")
_SELECTOR = re.compile(r"__selector_(\d+)_(\d+)$")


def assemble(space: DesignSpace, design: Sequence[int], selectable: Collection[int] = ()) -> Model:
    """The model of `design`, except that each `selectable` choice keeps all its options."""
    changes: dict[int, dict[str, Component]] = defaultdict(dict)
    options: dict[int, dict[int, Component]] = defaultdict(dict)
    for index, part in reversed(list(enumerate(space.parts))):
        components = {**part.written.components, **changes.pop(index, {})}
        built = replace(part.written, components=components, alternatives={})
        if part.option:
            choice, option = part.option
            if choice in selectable:
                options[choice][option] = built
                if option:
                    continue
                built = _switch(space, choice, options.pop(choice))
            elif option != max(design[choice], 0):
                continue
        changes[part.parent][part.name] = built
    return replace(space.model, system=changes[-1][""])


def _switch(space: DesignSpace, index: int, options: dict[int, Component]) -> Component:
    """A component that feeds every option, and shows the deviations of the selected one.

    The first true selector wins and the last option has none, so that every state of the
    selectors is a design and the compiled hazard holds nothing else.
    """
    choice = space.choices[index]
    names = [f"__option_{index}_{option}" for option in range(len(options))]
    selectors = [f"__selector_{index}_{option}" for option in range(len(options) - 1)]
    guards = [
        [*(f"NOT {earlier}" for earlier in selectors[:option]), *selectors[option : option + 1]]
        for option in range(len(options))
    ]
    # Without backticks, a class that is really called O would be read as Omission.
    classes = [f"`{name.replace('`', '``')}`" for name in space.classes]
    return Component(
        inputs=choice.inputs,
        outputs=choice.outputs,
        malfunctions={selector: Malfunction(probability=0.5) for selector in selectors},
        components={name: options[option] for option, name in enumerate(names)},
        connections=[
            f"{port} -> {name}.{port}" for port in map(quote, choice.inputs) for name in names
        ],
        deviations={
            f"{kind}-{port}": " OR ".join(
                " AND ".join([*guard, f"{kind}-{name}.{port}"])
                for guard, name in zip(guards, names, strict=True)
            )
            for kind in classes
            for port in map(quote, choice.outputs)
        },
    )


def options_around(path: str) -> tuple[Option, ...]:
    """The options that a name in a model with selectors lies inside, outermost first."""
    return tuple((int(choice), int(option)) for choice, option in _OPTION.findall(path))


def selected_by(event: str) -> Option | None:
    """The option that this event selects, if it is a selector."""
    match = _SELECTOR.search(event)
    return (int(match[1]), int(match[2])) if match else None


def own_name(path: str) -> str:
    """The name that something in a model with selectors has in an ordinary design."""
    return _OPTION.sub("", path)


def in_design(error: ModelError, space: DesignSpace, design: Sequence[int]) -> ModelError:
    """The same errors, saying which design has them."""
    named = space.named(design).items()
    changes = ", ".join(f"{path}={name}" for path, name in named if name != CURRENT)
    suffix = f" (in the design {changes})" if changes else ""
    return ModelError(replace(each, message=each.message + suffix) for each in error.errors)
