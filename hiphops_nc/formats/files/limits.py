"""Limits on input, far above real use. Past one, a file is refused at once."""

from hiphops_nc.machine import MEBIBYTE

MAX_FILE_BYTES = 256 * MEBIBYTE
MAX_UNZIPPED_BYTES = 256 * MEBIBYTE
# Levels of maps and lists in a YAML file. A level of components takes two.
MAX_YAML_DEPTH = 1000
# Values in a YAML file, counting an alias as all that it stands for.
MAX_YAML_VALUES = 5_000_000
MAX_LIBRARIES = 1000
# Characters in the arguments of one Open-PSA <cardinality>.
MAX_CARDINALITY_TEXT = 1_000_000
# Instructions, forks and copied gates' inputs along the paths of Open-PSA event trees.
MAX_EVENT_TREE_STEPS = 300_000
# One file of failure data: its rows that hold anything, those above a header, the lines of a text
# with the empty ones, and its cells.
MAX_TABLE_ROWS = 250_000
MAX_TITLE_ROWS = 1000
MAX_TABLE_LINES = 2_000_000
MAX_TABLE_CELLS = 5_000_000
