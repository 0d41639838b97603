"""A study: replications of a scenario over the values of some keys."""
