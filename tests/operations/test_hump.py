"""Rolling by hand, and days of the hump and of kicks."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import yardsim
from yardsim.operations.sorting.ordering import chains, next_track, pull_outs
from yardsim.operations.station import Station
from yardsim.physics.alignment import Alignment
from yardsim.physics.rolling import Course, Retarder, Runner, sample_resistance
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import wagon
from yardsim.track.hump_profile import HumpProfile, lay_hump
from yardsim.track.parts import Node
from yardsim.track.plan import Plan
from yardsim.track.plan_tables import write_parts

HUMP = Alignment([(-100, 10), (0, -40), (30, -12), (100, -0.6)])
G_REDUCED = 9.81 * 80 / (80 + 4 * 0.42)
FALL_AT_400_M = 1.2 + 0.84 + 0.18


def course(length_m, track=HUMP, resistance=1.5, retarders=(), **air):
    """One 80 t wagon whose centre starts on the crest."""
    return Course(Runner([wagon()], resistance, **air), track, 7, length_m, retarders)


def test_a_cut_has_the_speed_of_its_energy_height():
    roll = course(400).roll(1.4)
    assert roll.speed_m_s**2 / (2 * G_REDUCED) == pytest.approx(1.4**2 / (2 * G_REDUCED) + FALL_AT_400_M - 0.6)


def test_a_bad_runner_stops_where_its_energy_height_is_used_up():
    roll = course(2000, resistance=4).roll(1.4)
    left_m = 1.4**2 / (2 * G_REDUCED) + 2.04 - 0.4
    assert (roll.arrived, roll.distance_m) == (False, pytest.approx(100 + 1000 * left_m / 3.4))


def test_time_on_an_even_grade():
    roll = course(300, Alignment([(0, -11.5)])).roll(0.0)
    assert roll.trace[1, -1] == pytest.approx(math.sqrt(2 * 300 / (G_REDUCED * 0.010)))


def test_air_and_curves_slow_a_cut_exponentially():
    level = Alignment(curves=[(0, 500, 40)])
    roll = course(500, level, resistance=0, drag_m2=12, temperature_c=-13).roll(6.0)
    w_per_v2 = 17.8 * 12 / (260 * 80) + 0.23 * 40 / 500
    assert roll.speed_m_s == pytest.approx(6 * math.exp(-G_REDUCED * w_per_v2 / 1000 * 500), rel=1e-4)


def test_a_tailwind_as_fast_as_the_cut_does_nothing():
    assert course(200, Alignment(), 0, drag_m2=12, headwind_m_s=-5).roll(5.0).speed_m_s == pytest.approx(5)


def test_a_retarder_meets_its_aim_within_its_power_and_no_further():
    strong, weak = (
        course(400, retarders=[Retarder(150, 175, height_m)]).roll(1.4, aim_m_s=1.2) for height_m in (3.0, 0.5)
    )
    assert strong.speed_m_s == pytest.approx(1.2, abs=0.01)
    assert weak.speed_m_s**2 == pytest.approx(1.4**2 + 2 * G_REDUCED * (FALL_AT_400_M - 0.6 - 0.5))
    assert weak.retarder_mj == pytest.approx(80 * 9.81 * 0.5 / 1000)


@pytest.mark.parametrize(("mass_t", "mean", "sd"), [(22, 1.75, 0.67), (50, 1.40, 0.50), (90, 1.23, 0.35)])
def test_resistance_is_gamma_distributed_by_mass(mass_t, mean, sd):
    dice = np.random.default_rng(1)
    draws = np.array([sample_resistance([wagon(4, mass_t)], dice) for _ in range(20_000)])
    assert (draws.mean(), draws.std()) == pytest.approx((mean, sd), rel=0.02)
    assert ((draws - mean) ** 3).mean() / sd**3 == pytest.approx(2 * sd / mean, abs=0.08)


def test_the_generated_profile_is_the_one_asked_for():
    scenario = yardsim.load_scenario("hump")
    yard = Yard(scenario)
    routes = Station(yard).sorting.sorter.routes
    for feed in routes.feeds.values():
        for line in feed.lead.fan.values():
            heights_m = [line.alignment.height_m(feed.crest_m + at_m) for at_m in (0, -60, 30, 100, 350, 850)]
            assert np.subtract(heights_m[0], heights_m[1:]) == pytest.approx([0.6, 1.2, 2.04, 2.665, 2.965], abs=0.03)
            assert [height_m for _, _, height_m in line.retarders] == [2.0, 1.2]
    again = Plan(lay_hump(scenario.plan.parts, HumpProfile()))
    assert sum(bool(s.retarder_m) for s in again.parts.segments) == 1 + 23


@pytest.fixture(scope="module")
def hump():
    return yardsim.run("hump", days=2, changes={"run.warmup_days": 1})


def test_the_bundled_hump_keeps_up_and_passes_the_audit(hump):
    assert yardsim.audit(hump).passed
    assert hump.summary["wagons_out"] == pytest.approx(4000, rel=0.1)
    assert not hump.summary["saturated"]
    operations = set(hump.table("halfruns").operation)
    assert {"humping", "trimming", "re-sorting", "forming", "ordering"} <= operations


def test_the_summary_of_rolling_is_that_of_the_cuts(hump):
    cuts, rolling = hump.table("cuts"), hump.summary["rolling"]
    assert rolling["windows"] == cuts.coupling_kmh.isna().sum() == (cuts.gap_m > 0).sum() > 0
    closing_kmh = cuts.catch_up_kmh.dropna()
    assert (rolling["catch_ups"], rolling["hard_catch_ups"]) == (len(closing_kmh), (closing_kmh > 5).sum())
    assert 0 < rolling["hard_catch_ups"] < rolling["catch_ups"]
    beyond = [((kmh / 3.6) ** 2 - (5 / 3.6) ** 2).clip(lower=0) for kmh in (cuts.coupling_kmh, cuts.catch_up_kmh)]
    assert rolling["impact_mj"] == pytest.approx(sum((cuts.mass_t * v2).sum() for v2 in beyond) / 2000, abs=0.001)
    assert rolling["share_above_5_kmh"] == pytest.approx((cuts.coupling_kmh.dropna() > 5).mean(), abs=1e-4)


def test_a_track_takes_cuts_while_a_train_is_formed_at_its_far_end(hump):
    runs, cuts = hump.table("halfruns").query("operation == 'forming'"), hump.table("cuts")
    came = runs[runs.step == "approach"].groupby("job").agg({"end_s": "max", "to_track": "last"})
    left = runs[runs.step == "deliver"].groupby("job").start_s.min()
    both = came.join(left).merge(cuts, left_on="to_track", right_on="track")
    assert both.time_s.between(both.end_s, both.start_s).sum() > 3


def test_one_trip_trims_several_tracks(hump):
    moved = hump.table("halfruns").query("operation == 'trimming' and step in ('shove', 'draw down')")
    assert moved.groupby("job").to_track.nunique().max() in (2, 3)


def test_wagons_carry_their_motion_over_the_crest(hump):
    pushes = hump.table("halfruns").query("step == 'hump' and wagons > 35")
    whole = pushes.loc[pushes.released_mj.idxmax()]
    assert whole.released_mj == pytest.approx((whole.mass_t - 123) * 1.025 * (5 / 3.6) ** 2 / 2000, rel=0.02)


def small_hump(**changes):
    base = {"traffic.wagons_per_day": 500, "run.warmup_days": 0, "traffic.no_hump_share": 0}
    result = yardsim.run("hump", changes=base | {key.replace("__", "."): value for key, value in changes.items()})
    assert yardsim.audit(result).passed
    return result


def test_with_perfect_knowledge_cuts_couple_at_the_aim():
    cuts = small_hump(rolling__speed_error_kmh=0, rolling__resistance_error_n_kn=0, rolling__aim_kmh=4).table("cuts")
    assert cuts.coupling_kmh.median() == pytest.approx(4, abs=0.1)


def test_slow_switches_cause_missorts_and_the_strays_are_fetched():
    quick, slow = (small_hump(rolling__throw_s=s, hump__spacing=False).summary["rolling"]["missorts"] for s in (0, 8))
    assert slow > quick + 10


def test_barred_wagons_never_roll():
    result = small_hump(traffic__no_hump_share=1, traffic__wagons_per_day=150)
    assert result.summary["rolling"]["cuts"] == 0 < result.summary["rolling"]["set_down"]
    assert result.table("wagons").sorted_s.notna().sum() > 90


def test_kicks_pass_the_audit_and_save_locomotive_time():
    kicks, pushes = (
        yardsim.run("flat", days=3, changes={"sorting.method": m, "run.warmup_days": 0}) for m in ("kick", "push-back")
    )
    assert yardsim.audit(kicks).passed
    assert kicks.summary["rolling"]["cuts"] > 150
    assert kicks.table("halfruns").query("step == 'kick'").released_mj.min() > 0
    assert kicks.summary["utilization"] < pushes.summary["utilization"]


def fewest_chains(order):
    """By definition: one more than the times that the next wanted wagon stands before the last."""
    return 1 + sum(order.index(k + 1) < order.index(k) for k in range(len(order) - 1))


def test_ordering_takes_the_logarithm_of_the_fewest_chains():
    dice = random.Random(1)
    for _ in range(150):
        ranks = [dice.randrange(5) for _ in range(dice.randint(1, 6))]
        numberings = (
            p
            for p in itertools.permutations(range(len(ranks)))
            if sorted(ranks) == [r for _, r in sorted(zip(p, ranks, strict=True))]
        )
        chain_of = chains(ranks)
        assert pull_outs(chain_of) == math.ceil(math.log2(min(map(fewest_chains, numberings))))
        tracks = {-1: list(zip(ranks, chain_of, strict=True))}
        for pulled in range(-1, pull_outs(chain_of)):
            for rank, chain in tracks.pop(pulled, []):
                tracks.setdefault(next_track(chain, pulled), []).append((rank, chain))
        assert [rank for rank, _ in tracks[None]] == sorted(ranks)


def test_a_multi_group_train_leaves_in_station_order(hump):
    wagons = hump.table("wagons").query("outbound_destination == 'Local'").sort_values("outbound_position")
    trains = ["".join(train.group) for _, train in wagons.groupby("outbound_train")]
    assert trains
    assert all("".join(sorted(train)) in (train, train[::-1]) and len(set(train)) > 2 for train in trains)


@pytest.mark.parametrize("behind_switch_m", [120, -15])
def test_a_small_hump_beside_its_receiving_tracks(tmp_path, behind_switch_m):
    """The crest lies on the lead, so that trains are drawn back over it, or between the lead and the ladder."""
    parts = yardsim.load_scenario("flat", {"plan.leads": 1, "plan.lead_m": 600, "plan.sorting": 4}).plan.parts
    pieces = [s for s in parts.segments if s.start == "W1" and s.start_leg == "b1"]
    piece = max((s for s in parts.segments if s.track == "Lead W"), key=lambda s: s.length_m)
    piece, at_m = (piece, behind_switch_m) if behind_switch_m > 0 else (pieces[0], -behind_switch_m)
    start = next(node for node in parts.nodes if node.name == piece.start)
    parts.nodes.append(Node("Top", start.x_m - behind_switch_m, start.y_m, "crest"))
    parts.segments.append(replace(piece, name="rest", start="Top", start_leg="", length_m=piece.length_m - at_m))
    piece.end, piece.end_leg, piece.length_m = "Top", "", at_m
    write_parts(lay_hump(parts, HumpProfile(descent=((30, 25), (100, 5)))), tmp_path)
    tables = {name: f"{name}.csv" for name in ("nodes", "segments", "tracks")}
    keys = {"plan": tables, "sorting": {"method": "hump"}, "traffic": {"destinations": 4}, "run": {"warmup_days": 1}}
    result = yardsim.run(yardsim.Scenario(keys, folder=tmp_path))
    assert yardsim.audit(result).passed
    assert result.summary["rolling"]["cuts"] > 60
    assert result.summary["wagons_out"] > 300


def test_a_kicking_locomotive_stays_behind_its_cut():
    moves = yardsim.run(
        "flat", changes={"sorting.method": "kick", "run.warmup_days": 0, "rolling.kicks_in_series": 1}
    ).table("moves")
    cuts, locos = moves[moves.kind == "cut"], moves[(moves.kind == "loco") & (moves.time_s != "0.0")]
    assert len(cuts) > 50
    for cut in cuts.itertuples():
        pushes = locos[(locos.ways == cut.ways) & (locos.start_s <= cut.start_s)]
        speeds = np.array(pushes.speed_kmh.iloc[-1].split(), dtype=float)
        assert speeds.max() <= float(cut.speed_kmh.split()[0]) + 0.15
