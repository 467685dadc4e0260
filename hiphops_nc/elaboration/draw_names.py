"""The name of each written distribution, which is drawn once a sample for all its instances."""

from collections.abc import Hashable, Mapping
from functools import cached_property

from hiphops_nc.elaboration.system import join
from hiphops_nc.model.definitions import Distribution, Model
from hiphops_nc.model.located_text import place_of


class DrawNames:
    """Called with a distribution, gives the path of the parameter at which it is first written."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def __call__(self, distribution: Distribution) -> str:
        return self.by_identity[identity_of(distribution)]

    @cached_property
    def by_identity(self) -> dict[Hashable, str]:
        """The name of every distribution in the model, be it used or not."""
        names: dict[Hashable, str] = {}
        taken, seen = set(), set()
        pending = [("", self._model.system), *self._model.types.items()]
        for path, component in pending:  # the list grows as it is read
            if id(component) in seen:
                continue
            seen.add(id(component))
            for parameter, value in component.parameters.items():
                if isinstance(value, Mapping) and identity_of(value) not in names:
                    name = join(path, parameter)
                    while name in taken:  # a type and a component can have one name
                        name += "'"
                    taken.add(name)
                    names[identity_of(value)] = name
            inner = *component.components.items(), *component.alternatives.items()
            pending += ((join(path, name), part) for name, part in inner)
        return names


def identity_of(distribution: Distribution) -> Hashable:
    """What is equal for two distributions just if they are one draw."""
    # A YAML alias is read again, into another object with the same place.
    return place_of(*distribution) or id(distribution)
