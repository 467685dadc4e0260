"""Open-PSA's event trees, as a hazard for each sequence."""
