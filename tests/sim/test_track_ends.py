"""Two locomotives on one track, each with the end that it has claimed."""

from math import inf

import pytest
from small_yards import Bench

import yardsim
from yardsim.sim.claims import APART_M, End


@pytest.fixture
def track():
    """An empty track with both ends open, its two ways, and the claims of its yard."""
    bench = Bench(yardsim.load_scenario("flat"))
    return bench, bench.stands["S1"], *bench.stands["S1"].ways


def test_two_ends_are_granted_only_if_they_stay_apart(track):
    bench, stand, west, east = track
    claims = bench.yard.claims
    claims.take("A", [End(stand, west, 600)])
    left_m = stand.length_m - 600 - APART_M
    assert claims.is_free(End(stand, east, left_m), "B")
    assert not claims.is_free(End(stand, east, left_m + 1), "B")
    assert not claims.is_free(End(stand, west, 100), "B")
    assert not claims.is_free(stand, "B")
    assert bench.yard.vacant([stand], "B") == []

    claims.take("B", [End(stand, east, 300)])
    assert not claims.is_free(stand, "A")
    assert claims.deepen("A", stand, west, inf) == stand.length_m - 300 - APART_M
    assert (claims.hinders("B", End(stand, west, 100)), claims.hinders("B", stand)) == (False, True)
    claims.hide({"A": stand})
    assert claims.is_free(stand, "B")
    claims.show()
    assert not claims.is_free(stand, "B")
    claims.release("A", [stand])
    assert (claims.holder[stand], claims.held_by("A"), claims.is_free(stand, "B")) == ("B", [], True)
    claims.release("B", [stand])
    assert claims.is_free(stand)


def test_a_whole_track_includes_its_ends_and_can_be_narrowed_to_one(track):
    bench, stand, west, east = track
    claims = bench.yard.claims
    claims.take("A", [stand, End(stand, west, 100)])
    assert not claims.is_free(End(stand, east, 100), "B")
    claims.narrow("A", End(stand, west, 100))
    assert claims.is_free(End(stand, east, 100), "B")


def test_the_room_for_more_wagons_counts_those_that_must_be_shoved(track):
    bench, stand, west, east = track
    mouth_m = stand.limits_m(west)[0]
    bench.place("S1", 2)
    far = bench.place("S2", 3)
    stand.put(west, mouth_m + 100, far)  # 28 m of wagons at the mouth, a window of 72 m, and 42 m more
    assert stand.packed_m(west, 50) == pytest.approx(mouth_m + 50 + 28)
    assert stand.packed_m(west, 80) == pytest.approx(mouth_m + 80 + 28 + 42)
    assert stand.room_within_m(west, mouth_m + 120) == pytest.approx(72)
    assert stand.room_within_m(west, mouth_m + 200) == pytest.approx(200 - 28 - 42)
    assert stand.room_within_m(west, inf) == pytest.approx(stand.free_m)
    assert End.to_fetch(stand, west, 3).depth_m == pytest.approx(mouth_m + 114)
    assert End.to_fetch(stand, east, 1).depth_m == pytest.approx(stand.length_m - mouth_m - 128)


def test_a_locomotive_leaves_by_its_own_end(track):
    bench, stand, west, _ = track
    loco, claims = bench.loco, bench.yard.claims
    bench.place("S1", 2)
    claims.take(loco.name, [End.to_fetch(stand, west, 2)])
    bench.run(loco.fetch(stand, west, 2))
    assert [start.loco_leads for start in loco.starts()] == [True]
    claims.take(loco.name, [stand])
    assert len(loco.starts()) == 2
