"""Putting wagons in station order with the fewest pull-outs.

A *chain* is a stretch of the wanted order that already comes in order. Chain k goes by the binary digits of k:
first to the working track of its lowest 1, from there to that of its next, and at last to the train's own
track. The working tracks are pulled out once each, in turn, so c chains take ⌈log₂ c⌉ pull-outs.
"""

from __future__ import annotations

from collections.abc import Sequence


def chains(ranks: Sequence[int]) -> list[int]:
    """The chain of each wagon, given the rank of its group in the order of rolling in. Their count is least."""
    chain_of, chain, last = [0] * len(ranks), 0, -1
    for rank in sorted(set(ranks)):
        places = [k for k, own in enumerate(ranks) if own == rank]
        early = [k for k in places if k < last]
        for k in places:
            chain_of[k] = chain + (k < last)
        chain, last = (chain + 1, early[-1]) if early else (chain, places[-1])
    return chain_of


def pull_outs(chain_of: Sequence[int]) -> int:
    return max(chain_of, default=0).bit_length()


def next_track(chain: int, after: int) -> int | None:
    """The working track to which a chain goes when track `after` is pulled (-1 at first); None is the train's."""
    return next((track for track in range(after + 1, chain.bit_length()) if chain >> track & 1), None)
