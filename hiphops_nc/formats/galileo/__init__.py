"""Dynamic fault trees in Galileo's text format."""
