"""How a flat yard is worked: both leads, portions, the depth of a push, the oldest wagons first, and kicks."""

from itertools import pairwise

import pytest

import yardsim
from yardsim.operations.sorting.push_back import good_portions
from yardsim.sim.wagons import Wagon
from yardsim.stock.vehicles import wagon


def flat(days=1, **changes):
    keys = {"traffic.day_variation": 0, "run.warmup_days": 0.5}
    result = yardsim.run("flat", days=days, changes=keys | {key.replace("__", "."): v for key, v in changes.items()})
    assert yardsim.audit(result).passed, yardsim.audit(result).problems
    return result


@pytest.fixture(scope="module")
def busy():
    return flat(2, locomotives__count=4, traffic__wagons_per_day=900)


def test_both_leads_sort_and_the_yard_keeps_up_with_900_wagons(busy):
    leads = busy.table("activities").query("kind == 'lead' and operation == 'sorting'").place.value_counts()
    assert min(leads) > 0.4 * sum(leads)
    assert busy.summary["trains_queued_at_end"] <= 1


def test_two_locomotives_move_on_one_track_at_once(busy):
    pushes = busy.table("halfruns").query("step in ('push-back', 'shove')")
    pairs = pushes.merge(pushes, on="to_track").query("loco_x != loco_y and start_s_x < start_s_y < end_s_x")
    assert len(pairs) > 5


def test_the_speed_limit_holds_on_the_sorting_tracks_only_if_it_is_set(busy):
    inside = "from_track == to_track and from_track.str.startswith('S')"
    assert busy.table("halfruns").query(inside).max_speed_kmh.max() == pytest.approx(15, abs=0.01)
    assert not any(segment.speed_kmh for segment in yardsim.Scenario({}).plan.parts.segments)


def test_a_portion_ends_between_two_cuts():
    train = [Wagon("", wagon(), name, 0.0) for name in "AAAABBBBBCCC"]
    assert good_portions(train, 9) == [4, 9, 6]  # the even half, which splits the B's, comes last
    assert good_portions(train, 7) == [6]
    assert good_portions(train, 20) == [12]


def one_train(tmp_path, wagons, arrivals=("01:00",), **changes):
    (tmp_path / "t.csv").write_text("\n".join(["train,arrival", *(f"{k},{at}" for k, at in enumerate(arrivals, 1))]))
    (tmp_path / "w.csv").write_text("\n".join(["train,destination,count,axles,mass_t,length_m", *wagons]))
    keys = {"traffic.timetable": str(tmp_path / "t.csv"), "traffic.wagon_list": str(tmp_path / "w.csv")}
    return flat(**keys, run__warmup_days=0, **changes)


def test_a_cut_is_left_just_in_the_clear(tmp_path):
    result = one_train(tmp_path, ["1,A,3,4,80,14", "1,B,2,4,80,14"], plan__leads=1)
    plan, tracks = result.scenario.plan, result.table("tracks").query("wagons > 0").groupby("track").layout.last()
    for name in ("S1", "S2"):
        clear_m = plan.clear_m(plan.tracks[name].ways[0])
        assert float(tracks[name].split()[0]) == pytest.approx(clear_m + 17.22 + 1, abs=0.1)  # and a locomotive


@pytest.mark.parametrize("leads", [1, 2])
def test_no_wagon_misses_two_trains(tmp_path, leads):
    """Seven wagons come at a time and five leave, so on a stub the first two would stay at the far end for hours."""
    rows, arrivals = [f"{k},A,7,4,80,14" for k in range(1, 7)], [f"{1 + 3 * k:02}:00" for k in range(6)]
    wagons = one_train(tmp_path, rows, arrivals, plan__leads=leads, traffic__outbound_wagons=5).table("wagons")
    trains = wagons[wagons.departed_s.notna()].groupby("outbound_train").agg({"departed_s": "max", "sorted_s": "max"})
    assert len(trains) == 8
    for one in wagons.fillna({"departed_s": 1e9}).itertuples():
        assert ((trains.sorted_s > one.sorted_s) & (trains.departed_s < one.departed_s)).sum() <= (leads == 1)


def test_a_train_is_finished_before_the_next_is_begun():
    bars = flat(2, plan__leads=1).table("activities").query("kind == 'loco' and operation == 'sorting'")
    order = list(bars.sort_values("from_s").subject)
    assert len(set(order)) > 15
    assert 1 + sum(a != b for a, b in pairwise(order)) == len(set(order))


@pytest.fixture(scope="module")
def kicks():
    return flat(2, sorting__method="kick")


def test_serial_kicks_let_several_cuts_go_in_one_half_run(kicks):
    single = flat(2, sorting__method="kick", rolling__kicks_in_series=1)
    per_run = [r.summary["rolling"]["cuts"] / (r.table("halfruns").step == "kick").sum() for r in (kicks, single)]
    assert per_run[0] > 1.2
    assert per_run[1] == pytest.approx(1, abs=0.02)
    assert kicks.summary["rolling"]["missorts"] == 0


def test_a_high_notch_kicks_as_many_cuts(kicks):
    high = flat(2, sorting__method="kick", locomotives__notch=8)
    assert high.summary["rolling"]["cuts"] > 0.85 * kicks.summary["rolling"]["cuts"]
