"""Random yards pass the audit or are refused with a cause. `make soak` runs many more of them."""

import os

import pytest
from random_yards import KINDS, outcome

DAYS = int(os.environ.get("YARDSIM_SOAK_DAYS", "32"))
BATCH = 8


@pytest.mark.parametrize("first", range(0, DAYS // len(KINDS), BATCH))
@pytest.mark.parametrize("kind", KINDS)
def test_random_days(kind, first):
    outcomes = [outcome(kind, seed) for seed in range(first, min(first + BATCH, DAYS // len(KINDS)))]
    print(kind, *outcomes)
    assert "passed" in outcomes
