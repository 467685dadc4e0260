"""What needs the whole mission: its spans, its integrals and its peaks."""
