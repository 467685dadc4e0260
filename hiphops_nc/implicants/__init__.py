"""Prime implicants and minimal cut sets."""
