"""Scenarios proposed from maps."""
