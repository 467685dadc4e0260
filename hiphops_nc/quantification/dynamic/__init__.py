"""Standby and order: Markov chains for the events whose history matters."""
