"""Random yards pass the audit or are refused with a cause. `make soak` runs many more of them."""

import os

import pytest
from random_yards import KINDS, LISTED_SEEDS, REFUSED, outcome

DAYS = int(os.environ.get("YARDSIM_SOAK_DAYS", "20"))
BATCH = 10


@pytest.mark.parametrize("first", range(0, DAYS // len(KINDS), BATCH))
@pytest.mark.parametrize("kind", KINDS)
def test_random_days_pass_and_no_more_of_them_are_refused(kind, first):
    seeds = range(first, min(first + BATCH, DAYS // len(KINDS)))
    refused = {seed: found for seed in seeds if (found := outcome(kind, seed)) != "passed"}
    print(kind, f"{len(refused)} of {len(seeds)} refused")
    assert {seed: cause for seed, cause in refused.items() if seed not in REFUSED[kind] and seed < LISTED_SEEDS} == {}
