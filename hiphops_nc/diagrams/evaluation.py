"""What a circuit does in many states at once, as the bits of integers, with no diagram."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import xor

import numpy as np

from hiphops_nc.diagrams.arrays import Flags
from hiphops_nc.diagrams.circuits.circuit import Cell, Circuit
from hiphops_nc.walks import in_batches

_STATES_AT_ONCE = 8192


def gate_value(cell: Cell, values: Mapping[int, int], always: int = 1) -> int:
    """A gate's value from those of its inputs' nodes. Each bit of `always` is a state."""
    if cell.kind == "and":
        result = always
        for literal in cell.inputs:  # long integers are slower to work with when negative
            result &= always ^ values[literal >> 1] if literal & 1 else values[literal >> 1]
        return result
    inputs = [always ^ values[i >> 1] if i & 1 else values[i >> 1] for i in cell.inputs]
    return reduce(xor, inputs, 0) if cell.kind == "xor" else at_least(cell.k, inputs, always)


def at_least(k: int, inputs: Iterable[int], always: int) -> int:
    """The states in which k or more of the inputs are true.

    >>> f"{at_least(2, [0b1100, 0b1010, 0b0011], always=0b1111):04b}"
    '1010'
    """
    reached = [always] + [0] * k
    for states in inputs:
        for count in range(k, 0, -1):
            reached[count] |= reached[count - 1] & states
    return reached[k]


def add_gate_values(
    circuit: Circuit, cone: Iterable[int], values: dict[int, int], always: int = 1
) -> None:
    """Add the value of each gate of a cone to those of its events."""
    for node in cone:
        if (cell := circuit.cells[node]).inputs:
            values[node] = gate_value(cell, values, always)


class Overlay(dict[int, int]):
    """The values of some nodes. Any other has its value of `others` in each state of `always`."""

    def __init__(self, others: Mapping[int, int], always: int = 1) -> None:
        self._others, self._always = others, always

    def __missing__(self, node: int) -> int:
        return self._others[node] and self._always


def values_in(
    circuit: Circuit,
    cone: Sequence[int],
    states: Sequence[Iterable[int]],
    others: Mapping[int, int] | None = None,
) -> Iterator[bool]:
    """The value of the cone's last node in each state, which is given by its failed events.

    Thousands of states share each pass over the cone, as the bits of an integer. With the values
    of the `others`, the cone may leave out the nodes that none of these events reaches.
    """
    for batch in in_batches(states, _STATES_AT_ONCE):
        always = (1 << len(batch)) - 1
        values = {} if others is None else Overlay(others, always)
        values.update(dict.fromkeys(cone, 0))
        for bit, failed in enumerate(batch):
            for event in failed:
                values[event] = values.get(event, 0) | 1 << bit
        add_gate_values(circuit, cone, values, always)
        yield from (digit == "1" for digit in f"{values[cone[-1]]:0{len(batch)}b}"[::-1])


def as_integers(rows: Flags) -> list[int]:
    """Each row as an integer, with its first column as the lowest bit."""
    packed = np.packbits(np.ascontiguousarray(rows), axis=1, bitorder="little")
    return [int.from_bytes(row, "little") for row in map(bytes, packed)]


def as_flags(rows: Sequence[int], columns: int) -> Flags:
    """The reverse of `as_integers`."""
    size = columns // 8 + 1
    packed = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, size), axis=1, count=columns, bitorder="little")
    return bits.view(bool)
