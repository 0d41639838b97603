"""A comparison of two designs of a yard."""
