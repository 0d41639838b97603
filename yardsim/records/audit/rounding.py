"""How far a written figure can be from the true one. Every allowance of the audit comes from here."""

TIME_S = 0.011  # between two times that are each written to 0.01 s
LENGTH_M = 0.1  # between two lengths that are each written to 0.1 m or finer

# The time of a sample is `start_s`, written to 0.01 s, plus `time_s`, written to 0.1 s. It is held against
# another time that is written to 0.01 s.
SAMPLE_S = 0.005 + 0.05 + 0.005

# A place is `head_m`, written to 0.01 m, plus `travelled_m` or the start of a rake, written to 0.1 m. The lengths of
# sections and of groups of wagons are written to 1 mm, and 90 of them may be added up.
PLACE_M = 0.005 + 0.05 + 90 * 0.0005

SPEED_KMH = 0.05  # speeds are written to 0.1 km/h or finer


def half_unit(decimals: int) -> float:
    """How far a figure is moved by being rounded to some decimals, with a trace more for binary arithmetic."""
    return 0.5 * 10.0**-decimals * (1 + 1e-6)
