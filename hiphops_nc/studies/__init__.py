"""Whole analyses, which give plain result objects."""
