"""Track plans generated from a few numbers."""
