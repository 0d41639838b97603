"""Pure functions from a train and a path to time, fuel and energy."""
