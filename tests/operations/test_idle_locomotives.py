"""An idle locomotive waits where it is, and clears the track for whoever wants it."""

import pytest
from small_yards import Bench, fork

import yardsim
from yardsim.operations.dispatch import Dispatcher
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, Task


class Carry(Task):
    """One job for one locomotive, due at a given time."""

    def __init__(self, bench, loco, origin, goal, due_s=0.0):
        self.bench, self.loco, self.tracks, self.due_s, self.name = bench, loco, (origin, goal), due_s, "Carry"

    def urgency(self):
        return 0.0 if self.due_s is not None and self.bench.yard.env.now >= self.due_s else None

    def wagons(self):
        return 1

    def plan(self, loco):
        if loco is not self.loco:
            return NO_LOCOMOTIVE
        return Job("carrying", [self.bench.stands[name] for name in self.tracks], self.steps(loco))

    def steps(self, loco):
        self.due_s = None
        yield from self.bench.carry(self.tracks[0], 1, self.tracks[1], loco)


def waiting_on_b(changes=None):
    """L1 has carried a wagon from A to B, and half an hour has passed."""
    bench = Bench(fork().changed(changes or {}))
    bench.place("A", 2)
    tasks = [Carry(bench, bench.loco, "A", "B")]
    Dispatcher(bench.yard, bench.locos, tasks, 1e6, rule=dict)
    bench.yard.env.run(1800)
    return bench, tasks


def test_it_waits_until_its_time_is_up():
    bench, _ = waiting_on_b({"locomotives.park_after_min": 60})
    assert bench.loco.stand.name == "B"
    bench.yard.env.run(5400)
    assert bench.loco.parked
    assert waiting_on_b({"locomotives.park_after_min": 0})[0].loco.parked


def test_it_clears_the_track_for_another_locomotives_job():
    bench, tasks = waiting_on_b()
    tasks.append(Carry(bench, bench.locos[1], "A", "B"))
    bench.yard.env.run(3600)
    assert bench.loco.parked
    assert bench.stands["B"].count == 2


def test_it_clears_the_track_for_a_train_that_waits_for_it():
    bench, _ = waiting_on_b()
    bench.run(bench.yard.claims.wait_for("train", [bench.stands["B"]]))
    assert bench.yard.env.now < 1801


def test_it_clears_a_track_that_is_said_to_be_wanted():
    bench, _ = waiting_on_b()
    bench.yard.want(bench.stands["A"])
    bench.yard.env.run(2400)
    assert not bench.loco.parked
    bench.yard.want(bench.stands["B"])
    bench.yard.env.run(3000)
    assert bench.loco.parked


@pytest.mark.parametrize("other_track_suits", [True, False])
def test_it_clears_an_empty_track_only_if_the_train_takes_no_other(other_track_suits):
    bench, _ = waiting_on_b()
    yard, a, b = bench.yard, bench.stands["A"], bench.stands["B"]
    for stand in (a, b):
        stand.take(stand.ways[0], 1)
    assert yard.vacant([a, b]) == [a]
    if other_track_suits:
        yard.claims.take("train", [a])
    yard.env.run(2400)
    assert bench.loco.parked != other_track_suits


def test_shift_changes_can_be_staggered():
    def starts_h(stagger_min):
        changes = {"locomotives.shift_stagger_min": stagger_min, "traffic.wagons_per_day": 0, "run.warmup_days": 0}
        rows = yardsim.run("flat", changes=changes).rows["activities"]
        return [(row.place, row.from_s / 3600) for row in rows if row.operation == "shift change"]

    assert starts_h(0) == [("L1", 8), ("L2", 8), ("L1", 20), ("L2", 20)]
    assert starts_h(30) == [("L1", 8), ("L2", 8.5), ("L1", 20), ("L2", 20.5)]


def test_little_of_a_hump_yards_distance_is_run_to_park():
    runs = yardsim.run("hump", changes={"run.warmup_days": 0}).table("halfruns")
    assert runs.length_m[runs.step == "park"].sum() < 0.15 * runs.length_m.sum()
