"""Probability, importance and intensity."""
