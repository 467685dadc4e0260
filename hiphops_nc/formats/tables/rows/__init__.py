"""Lines of cells as failure data: what the headings, the units and the numbers mean."""
