"""A table's file, and what its user says about reading it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# The heading that stands for each key. The key `ignore` may have several.
Columns = Mapping[str, str | Sequence[str]]


@dataclass(frozen=True)
class TableOptions:
    """`--column` and `--skip-unmatched`, or the same under `data`."""

    columns: Columns = field(default_factory=dict)
    skip_unmatched: bool = False

    def __bool__(self) -> bool:
        return bool(self.columns) or self.skip_unmatched

    def headings(self) -> list[tuple[str, str]]:
        """Each key with each of its headings."""
        return [
            (key, heading)
            for key, given in self.columns.items()
            for heading in ([given] if isinstance(given, str) else given)
        ]

    def overridden_by(self, other: "TableOptions") -> "TableOptions":
        """These options, with the other's headings in place of their own."""
        ignored = [text for key, text in (*self.headings(), *other.headings()) if key == "ignore"]
        columns = {**self.columns, **other.columns, **({"ignore": ignored} if ignored else {})}
        return TableOptions(columns, self.skip_unmatched or other.skip_unmatched)


class Table(NamedTuple):
    """A file's name and bytes, with the options that hold for it alone."""

    file: str
    content: bytes
    options: TableOptions = TableOptions()
