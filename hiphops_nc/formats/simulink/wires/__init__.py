"""The wires between blocks, drawn or not."""
