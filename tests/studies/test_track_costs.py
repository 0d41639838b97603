"""The five cost terms and the curve sums by hand, and the solver against brute force."""

import itertools
import math

import numpy as np
import pytest

import yardsim
from yardsim.sim.lines import Lines
from yardsim.studies.specialization.assignment import Demand, cheapest_assignment
from yardsim.studies.specialization.curve_sums import CurveSums, curve_sums
from yardsim.studies.specialization.saving_check import judged
from yardsim.studies.specialization.track_costs import Flow, Rates, TrackFigures, terms, wear_per_train
from yardsim.track.parts import Node, Parts, Segment
from yardsim.track.plan import Plan

FLOW = Flow(wagons_per_day=120, train_wagons=40, cut_wagons=2, inbound_wagons=5)
TRACK = TrackFigures(0.5, 560, 3, 12, 6, 4, 11, tail=CurveSums(30, 0.1), hump=CurveSums(20, 0.05))
RATES = Rates(2, 0.5, 30, 60, wear_per_deg=0.1, wear_per_km=5, forming_utilization=0.5, finishing_min_per_wagon=0.15)


def test_closing_windows():
    # t = 0.338 + 0.024 − 0.230 − 0.075 + 0.100 = 0.157 min, on 120 wagons at 1 a minute
    assert terms(FLOW, TRACK, RATES).windows == pytest.approx(18.84)


def test_re_sorting():
    # n = 66.7 − 60 + 8.76 + 4.335 + 11 = 30.795 wagons, 10 to a cycle that costs 6 + 6
    assert terms(FLOW, TRACK, RATES).resorting == pytest.approx(36.954)


def test_finishing():
    # 6 min a train: 0.1 h · 120 · (60/40 + 0.5)
    assert terms(FLOW, TRACK, RATES).finishing == pytest.approx(24)


def test_moving_to_departure():
    # 3 trains · (12 of fuel + 7.5 of locomotive + 2.5 of wear), and 120 wagons for 11 min
    assert terms(FLOW, TRACK, RATES).departure == pytest.approx(66 + 11)


def test_hump_throat_wear():
    assert terms(FLOW, TRACK, RATES).hump_wear == pytest.approx(3 * (2 - 0.25))


def test_the_regressions_stop_at_zero():
    found = terms(FLOW, TRACK._replace(falling_permille=2.5, room_m=1050), RATES)
    assert (found.windows, found.resorting) == (0, 0)


def test_two_tracks_share_the_wagons_and_add_their_lengths():
    half = terms(FLOW._replace(tracks=2), TRACK._replace(room_m=280), RATES)
    assert [2 * cost for cost in half] == pytest.approx(list(terms(FLOW, TRACK, RATES)))


def test_the_rates_follow_the_prices():
    rates = Rates.of(yardsim.load_scenario("flat", {"prices.fuel_kg": 40}).settings)
    assert (rates.fuelled_hour, rates.wear_per_deg) == pytest.approx((25 + 22.8 * 40, 2))
    assert wear_per_train(CurveSums(10, math.radians(10)), rates) == pytest.approx(0)  # a radius of 1,000 m
    assert wear_per_train(CurveSums(10, math.radians(10) / 4), rates) == pytest.approx(15)


def test_only_curves_under_a_kilometre_of_radius_are_summed():
    places = {"A": (0, 0), "B": (100, 0), "C": (300, 0), "D": (1150, 5), "E": (1150, -50)}
    segments = [
        Segment("sharp", "A", "B", 100, curve_deg=20),  # 286 m
        Segment("gentle", "B", "C", 200, end_leg="a1", curve_deg=10),  # 1,146 m
        Segment("bent", "C", "D", 850, "b2", curve_deg=math.degrees(math.atan(0.1)), shape=((350, 5),)),
        Segment("on", "C", "E", 850, "b1"),
    ]
    plan = Plan(Parts([Node(name, *at) for name, at in places.items()], segments))
    straight, turning = Lines(plan)[(0, 4)], Lines(plan)[(0, 2)]
    assert curve_sums(plan, straight, 0, 1150) == pytest.approx((20, 0.1))
    assert curve_sums(plan, straight, 75, 1150) == pytest.approx((5, 0.025))
    expected = (20 + 6.34 + 5.71, 0.1 + 0.031 + 0.05025)  # the curve, the switch and the bend
    assert curve_sums(plan, turning, 0, 700) == pytest.approx(expected, rel=1e-3)
    assert curve_sums(plan, turning.back, 450, 1150) == pytest.approx(expected, rel=1e-3)


def cost_of(demand, tracks):
    if not set(demand.pinned) <= set(tracks):
        return math.inf
    return sum(demand.costs[t] + (demand.gathering[tracks[0], t] if t != tracks[0] else 0) for t in tracks)


@pytest.mark.parametrize("counts", [(1, 1, 1), (1, 1, 1, 1, 1, 1), (2, 1, 1), (2, 2, 1), (3, 2), (4, 1)])
def test_the_solver_equals_brute_force(counts):
    random, solved = np.random.default_rng(sum(counts) * 10 + len(counts)), 0
    edges = list(itertools.pairwise(np.cumsum([0, *counts])))
    for _ in range(12):
        demands = []
        for count in counts:
            costs = np.where(random.random(6) < 0.2, np.inf, random.uniform(10, 20, 6))
            pinned = [int(random.integers(6))] * (random.random() < 0.25)
            demands.append(Demand(costs, count, random.uniform(0, 8, (6, 6)), pinned, [int(random.integers(6))]))
        least = min(
            sum(cost_of(demand, order[a:b]) for demand, (a, b) in zip(demands, edges, strict=True))
            for order in itertools.permutations(range(6), sum(counts))
        )
        found = cheapest_assignment(demands)
        assert (found is None) == (least == math.inf)
        if found:
            solved += 1
            assert tuple(map(len, found)) == counts and len(set(itertools.chain(*found))) == sum(counts)
            assert sum(map(cost_of, demands, found)) == pytest.approx(least, rel=1e-9)
    assert solved >= 3


def test_equal_costs_move_nothing():
    demands = [Demand(np.full(5, 7.0), present=[track]) for track in (3, 0, 4)]
    assert cheapest_assignment(demands) == [[3], [0], [4]]


@pytest.mark.parametrize(
    ("predicted", "interval", "verdict"),
    [
        (10, (6, 12), "agrees"),
        (10, (9, 9), "agrees"),
        (10, (-5, 15), "inconclusive"),
        (10, (-2, 2), "disagrees"),
        (10, (20, 30), "disagrees"),
        (10, (-9, -3), "disagrees"),
    ],
)
def test_the_verdict(predicted, interval, verdict):
    found, text = judged(predicted, {"mean": sum(interval) / 2, "low": interval[0], "high": interval[1]})
    assert found == verdict
    assert ("current assignment is the cheaper" in text) == (interval[1] < 0)
