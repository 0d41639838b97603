"""Proposing a role for each track of a map."""
