"""The designer's check of a hump with a bad and a good runner, and the choice of the aim for its cuts."""
