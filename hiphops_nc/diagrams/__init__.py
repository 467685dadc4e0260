"""From a fault tree to decision diagrams."""
