"""What a model is, and whether it makes sense."""
