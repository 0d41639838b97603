"""Inputs of the kinds that have broken other rail simulators."""

import os
import subprocess
import sys

import numpy as np
import pytest
from small_yards import LOCO_M, Bench, fork, scenario_of
from support import REFERENCE, ROOT, cli

import yardsim
from yardsim.files import Source
from yardsim.physics import forces
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import integrate
from yardsim.sim.navigation import Goal
from yardsim.stock.vehicles import LENGTH, MASS, wagon
from yardsim.track.routing import Router

TOE_M = 15.5  # half a 1/9 switch


def day_of(wagon_rows, **plan):
    """One day of a generated yard with a timetable of (train, arrival, destination, count) rows."""
    trains = dict.fromkeys(f"{train},{arrival}" for train, arrival, _, _ in wagon_rows)
    wagons = [f"{train},{to},{count},4,80,14" for train, _, to, count in wagon_rows]
    files = {
        "t": Source("t.csv", "\n".join(["train,arrival", *trains]).encode()),
        "w": Source("w.csv", "\n".join(["train,destination,count,axles,mass_t,length_m", *wagons]).encode()),
    }
    data = {"run": {"warmup_days": 0}, "traffic": {"timetable": "t", "wagon_list": "w"}, "plan": plan}
    result = yardsim.run(yardsim.Scenario(data, files=files))
    assert yardsim.audit(result).passed
    return result


def test_a_consist_longer_than_the_lead_is_worked_in_portions():
    result = day_of([("1", "1:00", "East", 10), ("1", "1:00", "West", 11)], lead_m=250, leads=1)
    runs = result.table("halfruns")
    draws = runs[runs.step == "draw"]
    assert sorted(draws.wagons) == [10, 11]
    assert result.table("wagons").sorted_s.notna().all()


def test_a_consist_longer_than_the_lead_never_reverses_on_the_switch():
    bench = Bench(fork(["Lead,end,,1,toe,300"], lead_useful_m=250))
    bench.place("A", 20)
    with pytest.raises(yardsim.MovementError, match=r"L1 with 20 wagons .* no route from A to B"):
        bench.run(bench.carry("A", 20, "B"))


@pytest.mark.parametrize(("extra_m", "fits"), [(0.1, True), (0, True), (-0.1, False)])
def test_a_lead_exactly_as_long_as_the_consist(extra_m, fits):
    bench = Bench(fork(["Lead,end,,1,toe,340"], lead_useful_m=20 * 14 + LOCO_M + extra_m))
    bench.place("A", 20)
    if fits:
        bench.run(bench.carry("A", 20, "B"))
    else:
        with pytest.raises(yardsim.MovementError):
            bench.run(bench.carry("A", 20, "B"))
    assert bench.stands["B"].count == 20 * fits


@pytest.mark.parametrize("spurs", [False, True])
def test_a_lead_of_several_edges_takes_a_reversal(spurs):
    rows = ["Lead,end,,j,,200", "Lead,j,,k,,200", "Lead,k,,1,toe,20"]
    if spurs:
        rows = ["Lead,end,,j,straight,200", "Lead,j,toe,k,straight,200", "Lead,k,toe,1,toe,20"]
        rows += [",j,side,j2,,60", ",k,side,k2,,60"]
    bench = Bench(fork(rows))
    bench.place("A", 20)
    bench.run(bench.carry("A", 20, "B"))
    assert bench.stands["B"].count == 20


def test_one_wagon_on_a_long_lead_only_clears_the_switch():
    bench = Bench(fork())
    bench.place("A", 1)
    pull = next(run for run in bench.run(bench.carry("A", 1, "B")) if run.wagons)
    far_end_m = bench.stands["A"].limits_m(bench.stands["A"].ways[0])[0] + 14
    assert pull.length_m == pytest.approx(far_end_m + TOE_M, abs=0.01)


def test_two_reversals_keep_length_and_order():
    segments = [
        "A,1,straight,a,,400",
        ",w,,1,toe,400",
        ",1,side,2,side,100",
        ",2,toe,e,,400",
        ",2,straight,3,toe,60",
        "B,3,straight,b,,400",
        ",3,side,4,side,60",
        ",4,toe,y,,200",
        "P,4,straight,p,,100",
    ]
    scenario = scenario_of(segments, ["A,sorting", "B,sorting", "P,parking"])
    bench = Bench(scenario)
    wagons, a, b = bench.place("A", 5), bench.stands["A"], bench.stands["B"]
    consist_m = 5 * 14 + LOCO_M
    goal = Goal((b.ways[0],), None, 200)

    def steps():
        yield from bench.loco.fetch(a, a.ways[0], 5)
        yield from bench.loco.go_to([goal], "deliver")
        yield from bench.loco.uncouple(5, b)

    working = [run for run in bench.run(steps()) if run.wagons]
    assert [run.length_m for run in working] == pytest.approx(
        [a.limits_m(a.ways[0])[0] + 70 + TOE_M, 2 * TOE_M + 100 + consist_m, TOE_M + 60 + 200], abs=0.01
    )
    assert working[0].direction == working[2].direction != working[1].direction
    assert b.wagons(b.ways[0]) == wagons[::-1]  # hauled in, so the wagon next to the locomotive is deepest
    assert scenario.plan.onward[a.ways[0] ^ 1] == [3]  # from a leg of switch 1 there is only its toe


def test_a_locomotive_sent_to_an_occupied_track_couples_gently():
    bench = Bench(fork())
    bench.place("A", 3)
    stand = bench.stands["A"]
    goal = Goal((stand.ways[0],), None, stand.face_m(stand.ways[0]), closing=True)
    last = bench.loco.schedule(bench.loco.legs(bench.loco.choose([goal]), ""))[0][-1].run
    assert last.speed_at_m_s(np.linspace(last.length_m - 5, last.length_m)).max() * 3.6 <= 3 + 1e-9
    bench.run(bench.loco.fetch(stand, stand.ways[0], 3))
    assert len(bench.loco.wagons) == 3
    assert bench.yard.recorder.rows["halfruns"][-1].length_m == pytest.approx(last.length_m, abs=0.01)


def test_after_setting_wagons_down_the_consist_is_lighter_and_shorter():
    bench = Bench(fork())
    bench.place("A", 37)
    loco, a, b = bench.loco, bench.stands["A"], bench.stands["B"]

    def steps():
        yield from loco.fetch(a, a.ways[0], 37)
        yield from loco.draw_onto(bench.yard.leads([a, b])[0])
        yield from loco.set_down(10, b)
        assert loco.position.length_m == pytest.approx(27 * 14 + LOCO_M)
        yield from loco.set_down(27, a)

    working = [run for run in bench.run(steps()) if run.wagons]
    assert [(run.wagons, run.mass_t) for run in working] == [(37, 3083), (37, 3083), (27, 2283), (27, 2283)]
    assert working[2].length_m == pytest.approx(b.limits_m(b.ways[0])[0] + 50 + TOE_M, abs=0.01)


def test_two_locomotives_need_one_lead_from_opposite_sides():
    segments = ["Lead,1,toe,2,toe,300"]
    for side, (track, stub) in (("1", "AP"), ("2", "BQ")):
        segments += [f"{track},{side},straight,{track}e,,400", f"{stub},{side},side,{stub}e,,100"]
    bench = Bench(scenario_of(segments, ["Lead,lead", "A,sorting", "B,sorting", "P,parking", "Q,parking"]))
    goals = [Goal((bench.stands[name].ways[0],), None, 100) for name in "BA"]
    first, second = bench.run(*(loco.go_to([goal], "") for loco, goal in zip(bench.locos, goals, strict=True)))
    assert (first.to_track, second.to_track) == ("B", "A")
    held = bench.yard.recorder.rows["switches"]
    assert second.start_s >= max(row.to_s for row in held if row.holder == "L1") > first.start_s
    assert [wait.who for wait in bench.yard.recorder.rows["waits"]] == ["L2"]


@pytest.mark.parametrize("overflow", [0, 1])
def test_two_long_cuts_for_one_short_track(overflow):
    result = day_of(
        [("1", "1:00", "X", 29), ("2", "1:01", "X", 29)], useful_m=600, leads=1, sorting=1, overflow=overflow
    )
    tracks = result.table("tracks")
    assert tracks[tracks.track == "S1"].used_m.max() <= 600
    assert (tracks[tracks.track == "O1"].wagons.max() > 0) == bool(overflow)
    assert result.table("wagons").sorted_s.notna().all()


def test_a_circular_wait_names_the_waiters():
    bench = Bench(fork())
    claims, env = bench.yard.claims, bench.yard.env

    def grab(who, first, second):
        yield from claims.wait_for(who, [bench.stands[first]])
        yield env.timeout(1)
        yield from claims.wait_for(who, [bench.stands[second]])

    with pytest.raises(yardsim.DeadlockError, match="L2 waits for track A, held by L1; L1 waits for track B") as error:
        bench.run(grab("L1", "A", "B"), grab("L2", "B", "A"))
    assert error.value.exit_code == 3


def test_a_circular_wait_for_switches_names_the_waiters():
    bench = Bench(fork())
    locking, switch = bench.yard.interlocking, bench.yard.lines.switch

    def grab(who, first, second):
        yield from locking.reserve(who, {switch[first]: np.inf}, 0)
        yield bench.yard.env.timeout(1)
        yield from locking.reserve(who, {switch[first]: 5, switch[second]: 5}, 0)

    with pytest.raises(yardsim.DeadlockError, match="L2 waits for switch 1, held by L1; L1 waits for switch 2"):
        bench.run(grab("L1", "1", "2"), grab("L2", "2", "1"))


def test_a_yard_that_cannot_go_on_is_no_success(monkeypatch, tmp_path):
    monkeypatch.setattr("yardsim.operations.trains.departure.Departures.send", lambda *_: (step for step in ()))
    outcome = cli("run", "flat", "--out", tmp_path / "run", "--set", "run.warmup_days=3")
    assert outcome.code == 3
    assert "waits for track departure tracks" in outcome.err
    assert not (tmp_path / "run" / "summary.json").exists()


def test_a_stall_is_an_error_with_its_position(tmp_path):
    (tmp_path / "train.csv").write_text("count,axles,mass_t,length_m\n50,4,100,14\n")
    outcome = cli("halfrun", "--train", tmp_path / "train.csv", "--length", 500, "--grade", 20)
    assert (outcome.code, "stalls at 0 m" in outcome.err) == (3, True)
    with pytest.raises(yardsim.MovementError, match=r"stalls at [5-9]\d\d m"):
        yardsim.halfrun(2000, [wagon(4, 100)] * 50, profile=[(0, 0), (200, 20)])


def test_a_fall_that_the_brake_cannot_hold_is_refused():
    with pytest.raises(yardsim.MovementError, match="brake cannot hold"):
        yardsim.halfrun(500, [wagon()] * 40, grade_permille=-10)
    assert yardsim.halfrun(500, [wagon()] * 40, grade_permille=-10, train_brakes=True).brake_mj > 100


def test_degenerate_moves():
    assert yardsim.halfrun(0)[:4] == (0, 0, 0, 0)
    for train in ([], [wagon()] * 37):
        run = yardsim.halfrun(1, train)
        assert run.time_s > 2
        assert run.fuel_kg > 0
    bench = Bench(fork(["Lead,end,,j,,500", "Lead,j,,k,,0", "Lead,k,,1,toe,500"]))
    goal = Goal((bench.stands["A"].ways[0],), None, 100)
    bench.place("B", 2)
    runs = len(bench.run(bench.loco.approach(bench.stands["B"], bench.stands["B"].ways[0])))
    assert len(bench.run(bench.loco.approach(bench.stands["B"], bench.stands["B"].ways[0]))) == runs
    assert all(run.end_s > run.start_s for run in bench.run(bench.loco.go_to([goal], "")))


def test_a_switch_to_switch_edge_of_no_length():
    segments = [",w,,1,toe,300", "A,1,straight,a,,300", ",1,side,2,toe,0", "B,2,straight,b,,300", "P,2,side,p,,100"]
    bench = Bench(scenario_of(segments, ["A,sorting", "B,sorting", "P,parking"]))
    bench.place("A", 4)
    bench.run(bench.carry("A", 4, "B"))
    assert bench.stands["B"].count == 4


def test_a_balloon_loop_turns_the_consist():
    plan = scenario_of(["A,a,,1,toe,500", ",1,straight,1,side,600"], ["A,sorting"]).plan
    router = Router(plan)
    route = router.route(0, 1, 300, turned=False)  # the end that left first comes back first
    assert [len(leg) for leg in route.legs] == [3]
    assert router.route(0, 1, 590) is None  # it would meet its own tail at the switch


def test_parallel_tracks_between_two_switches_allow_a_run_round():
    segments = ["A,1,straight,2,straight,400", ",1,side,2,side,410", ",w,,1,toe,100", ",2,toe,3,toe,60"]
    segments += ["P,3,straight,p,,100", ",3,side,e,,100"]
    bench = Bench(scenario_of(segments, ["A,sorting", "P,parking"]))
    wagons, stand = bench.place("A", 5), bench.stands["A"]
    near, far = stand.ways[::-1]
    before = len(bench.run(bench.loco.approach(stand, near)))
    runs = bench.run(bench.loco.fetch(stand, far, 2))[before:]
    assert [run.direction for run in runs] == [runs[0].direction, runs[1].direction, runs[0].direction]
    assert runs[0].direction != runs[1].direction
    assert bench.loco.wagons == wagons[:2]


def test_a_limit_holds_until_the_tail_clears_it():
    consist = Consist([wagon()] * 35)
    run = integrate(consist, 1500, Alignment(limits=[(300, 330, 5)]), notch=6, coast_m=0)
    clear_m = 330 + 35 * 14 + LOCO_M
    assert run.speed_at_m_s(np.linspace(300, clear_m)) * 3.6 == pytest.approx(5)
    assert run.speed_at_m_s([280, clear_m + 20]).min() * 3.6 > 5.5


def test_each_wagon_across_a_crest_feels_its_own_grade():
    consist = Consist([wagon(4, 90), wagon(4, 90), wagon(4, 20), wagon(4, 60)], push=True)
    crest = Alignment([(-1000, 10), (-28, -30)])
    table = forces.tabulate(crest, consist.rows, 0.0, 1.0)
    assert table[0, forces.GRADE] == pytest.approx(9.81 * ((20 + 60 + 123) * 0.010 - 180 * 0.030))


def test_the_work_of_gravity_in_each_cell_is_the_rise_of_the_wagons_that_are_still_there():
    dice = np.random.default_rng(1)
    for _ in range(30):
        consist = Consist([wagon(4, mass_t) for mass_t in dice.uniform(22, 94, 12)], push=True)
        path = Alignment([(at_m, dice.uniform(-30, 30)) for at_m in np.sort(dice.uniform(-200, 300, 25))])
        leave_m, lengths_m = np.r_[np.sort(dice.uniform(0, 400, 12)), np.inf], consist.rows[:, LENGTH]
        table = forces.tabulate(path, consist.rows, 0.0, 300.0, leave_m=leave_m)
        centres_m = np.minimum(table[:, [forces.S]], leave_m) - np.cumsum(lengths_m) + lengths_m / 2
        lift_kj = 9.81 * np.vectorize(path.height_m)(centres_m) @ consist.rows[:, MASS]
        assert table[:-1, forces.GRADE] * np.diff(table[:, forces.S]) == pytest.approx(np.diff(lift_kj), abs=1e-6)


def test_one_curve_as_one_edge_and_as_twenty():
    def fuel_kg(curves):
        return integrate(
            Consist([wagon()] * 20), 900, Alignment(curves=curves), notch=6, coast_m=0, limit_kmh=15
        ).fuel_kg

    whole = fuel_kg([(200, 500, 60)])
    assert fuel_kg([(200 + 15 * k, 215 + 15 * k, 3) for k in range(20)]) == pytest.approx(whole, rel=1e-9)
    assert whole > 1.01 * fuel_kg([])


def test_one_seed_gives_identical_files_whatever_the_hash_seed(tmp_path):
    """The runs of this process also come after many others, which have filled every cache."""
    code = "import yardsim\nfor name in 'flat', 'hump', 'passenger':\n"
    code += "    yardsim.run(name, f'{folder}/{name}', changes={'run.warmup_days': 0})"
    exec(code, {"folder": tmp_path / "1"})
    env = os.environ | {"PYTHONHASHSEED": "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"}
    subprocess.run([sys.executable, "-c", f"folder = {str(tmp_path / '2')!r}\n{code}"], check=True, env=env, cwd=ROOT)
    files = sorted(file.relative_to(tmp_path / "1") for file in (tmp_path / "1").rglob("*") if file.is_file())
    assert len(files) > 30
    assert [f for f in files if (tmp_path / "1" / f).read_bytes() != (tmp_path / "2" / f).read_bytes()] == []


@pytest.mark.parametrize("text", ["axles;mass_t;length_m\n4;33,3;14", 'axles,mass_t,length_m\n4,"33,3",14'])
def test_a_decimal_comma(text):
    assert yardsim.read_train(Source("t.csv", text.encode()))[0].mass_t == 33.3


@pytest.mark.parametrize(
    ("key", "nearest"),
    [("locomotives.cuont", "count"), ("hump.speed", "speed_kmh"), ("trafic.wagons_per_day", "traffic")],
)
def test_a_wrong_key_is_refused_with_the_nearest(key, nearest):
    outcome = cli("check", "flat", "--set", f"{key}=5")
    assert (outcome.code, f"Did you mean '{nearest}'?" in outcome.err) == (2, True)


def test_a_column_without_its_unit_is_warned_of_and_one_in_another_unit_refused(caplog):
    text = (REFERENCE / "design-train.csv").read_text()
    plain = yardsim.read_train(Source("t.csv", text.replace("length_m", "length").encode()))
    assert plain == yardsim.read_train(REFERENCE / "design-train.csv")
    assert "length" in caplog.text
    text = text.replace("length_m", "length_ft")
    with pytest.raises(yardsim.InputError, match="length_m"):
        yardsim.read_train(Source("t.csv", text.encode()))
