"""Plans and routes: legal turns, geometry, heights, and the router against NetworkX."""

import itertools
import math
import random

import networkx as nx
import pytest
from small_yards import Bench, scenario_of

import yardsim
from yardsim.files import Source
from yardsim.track import router_pool
from yardsim.track.junctions import infer_legs
from yardsim.track.plan import Plan
from yardsim.track.plan_tables import read_parts, write_parts
from yardsim.track.routing import REVERSAL_COST_M, Router


@pytest.mark.parametrize(("kind", "passages"), [("diamond", 2), ("single-slip", 3), ("slip", 4)])
def test_passages_through_a_crossing(kind, passages):
    segments = [f"{leg},x,{leg},{leg}e,,100" for leg in ("a1", "b1", "a2", "b2")]
    plan = scenario_of(segments, ["a1,running"], [f"x,{kind}"]).plan
    assert plan.turns.number_of_edges() == 2 * passages
    assert sum(turn > 0 for _, _, turn in plan.turns.edges(data="turn_deg")) == 2 * (passages - 2)


@pytest.mark.parametrize(
    ("bearings", "legs", "kind"),
    [
        ([6, 180, 0], ["b2", "a1", "b1"], "switch"),
        ([0, 180, 6, 186], ["a1", "b1", "a2", "b2"], "slip"),
        ([0, 180, 40, 220], ["a1", "b1", "a2", "b2"], "diamond"),
        ([0, 180, 6, 173], ["a1", "b2", "a2", "b1"], "slip"),  # bent, and still its lines cross
        ([180, 0, 6, -7], ["a1", "b1", "b2", "b3"], "switch"),
    ],
)
def test_legs_follow_from_directions(bearings, legs, kind):
    assert infer_legs(bearings)[:2] == (legs, kind)


@pytest.mark.parametrize("frog", [6, 9, 11])
def test_a_generated_ladder_has_the_textbook_geometry(frog):
    plan = yardsim.load_scenario("flat", {"plan.switch_type": f"1/{frog}", "plan.useful_m": 700}).plan
    useful_m = [plan.tracks[f"S{k}"].useful_m for k in range(2, 9)]
    assert [a - b for a, b in itertools.pairwise(useful_m)] == pytest.approx([2 * 5.3 * frog] * 6)
    assert min(
        track.useful_m for track in plan.with_role("receiving", "sorting", "overflow", "departure")
    ) == pytest.approx(700)
    section = plan.sections[plan.tracks["S3"].section]
    assert section.clear_m[0] * math.sin(math.atan(1 / frog)) == pytest.approx(4.1)


@pytest.mark.parametrize("length_m", [0, 100, 400, 600])
def test_routes_cost_what_networkx_finds_with_every_reversal_spelt_out(length_m):
    changes = {"plan.sorting": 3, "plan.receiving": 2, "plan.departure": 1, "plan.useful_m": 300}
    plan = yardsim.load_scenario("flat", changes).plan
    router = Router(plan)
    passable = [way for way in plan.turns if way >> 1 not in router.standing]

    def weight(way):
        return 2 if plan.section_of(way).role == "main" else 1

    def room_m(way):
        onward = [room_m(other) for other in plan.onward[way] if other in passable]
        return plan.length_m(way) + max(onward, default=0)

    def moves(way, turned):
        for beyond in plan.onward[way]:
            yield (beyond, turned), 0
            if beyond in passable and room_m(beyond) - plan.clear_m(beyond) >= length_m:
                cost_m = REVERSAL_COST_M + weight(beyond) * (length_m + 2 * plan.clear_m(beyond))
                yield from (((back, not turned), cost_m) for back in plan.onward[beyond ^ 1] if back != way ^ 1)

    stands = [way for way in plan.turns if way not in passable]
    found = 0
    for start in stands:
        graph = nx.MultiDiGraph()
        graph.add_node("start")
        graph.add_weighted_edges_from(("start", *move) for move in moves(start, False))
        for way in passable:
            for turned in (False, True):
                own_m = plan.length_m(way) * weight(way)
                graph.add_weighted_edges_from(((way, turned), to, own_m + m) for to, m in moves(way, turned))
        cheapest_m = nx.single_source_dijkstra_path_length(graph, "start")
        for goal in stands:
            for turned in (False, True):
                route = router.route(start, goal, length_m, turned)
                assert (route and route.cost_m) == pytest.approx(cheapest_m.get((goal, turned)))
                if route:
                    found += 1
                    assert all(nx.is_path(plan.turns, leg) for leg in route.legs)
    assert found > 20


def test_a_limit_on_the_cost_hides_only_dearer_routes():
    plan = yardsim.load_scenario("district").plan
    whole, limited, dice, hidden = Router(plan), Router(plan), random.Random(1), 0
    for _ in range(1500):
        ends = dice.sample(range(2 * len(plan.sections)), 2)
        move, within_m = (*ends, dice.uniform(17, 400), dice.choice([None, False, True])), dice.uniform(0, 3000)
        route, found = whole.route(*move), limited.route(*move, within_m=within_m)
        assert found == route or (route.cost_m > within_m and (found is None or found.cost_m > within_m))
        hidden += found != route
    assert hidden > 20


def test_a_move_goes_through_an_empty_track_but_round_an_occupied_one():
    segments = ["P,p,,1,toe,100", "Short,1,straight,2,straight,300", "Long,1,side,2,side,900", "A,2,toe,a,,300"]
    for wagons, length_m in ((0, 300), (1, 900)):
        bench = Bench(scenario_of(segments, ["P,parking", "Short,sorting", "A,sorting"]))
        bench.place("A", 1)
        if wagons:
            bench.place("Short", wagons)
        (run,) = bench.run(bench.loco.approach(bench.stands["A"], bench.stands["A"].ways[0]))
        assert run.length_m == pytest.approx(15.5 + length_m + 15.5 + 18.22)


def test_surveyed_heights_give_grades_even_through_a_switch_without_one():
    segments = ["A,w,,1,toe,300", "B,1,straight,j,,100,5", "B,j,,e,,200", "C,1,side,c,,250"]
    plan = scenario_of(segments, ["A,running"], ["w,,100", "e,,101.5"]).plan
    grades = [piece.grade_permille for section in plan.sections for piece in section.pieces]
    assert grades == pytest.approx([2, 5, 2, 0], abs=1e-3)


def test_heights_that_contradict_a_grade_are_refused():
    with pytest.raises(yardsim.InputError, match=r"segments.csv, row 2.*rise 1.00 m in 100 m, against its grade of 2"):
        _ = scenario_of(["A,w,,e,,100,2"], ["A,running"], ["w,,10", "e,,11"]).plan


def test_a_default_grade_tilts_the_whole_plan_one_way():
    plan = yardsim.load_scenario("flat", {"plan.default_grade_permille": 2}).plan
    for section in plan.sections:
        rise_m = sum(piece.grade_permille * piece.length_m for piece in section.pieces) / 1000
        assert rise_m == pytest.approx(0.002 * (section.points[-1][0] - section.points[0][0]), abs=0.01)


@pytest.mark.parametrize("name", ["flat", "hump"])
def test_a_plan_survives_its_tables(name, tmp_path):
    plan = yardsim.load_scenario(name).plan
    write_parts(plan.parts, tmp_path)
    again = Plan(read_parts(*(Source.read(tmp_path / f"{table}.csv") for table in ("nodes", "segments", "tracks"))))
    assert again.onward == plan.onward
    assert [t.useful_m for t in again.tracks.values()] == pytest.approx(
        [t.useful_m for t in plan.tracks.values()], abs=0.05
    )


@pytest.mark.parametrize(
    ("segments", "tracks", "nodes", "message"),
    [
        (["A,1,,a,,9", "B,1,,b,,9", "C,1,,c,,9"], ["A,sorting"], [], "row 2: no leg is given at '1'"),
        (["A,1,toe,a,,9", "B,1,toe,b,,9", "C,1,side,c,,9"], ["A,sorting"], [], "two segments claim leg"),
        (["A,1,,a,,90"], ["AA,sorting"], [], "no segment is on track 'AA'. Did you mean 'A'"),
        (["A,1,,a,,90"], ["A,sortng"], [], "column role: 'sortng' is not known. Did you mean 'sorting'"),
        (["A,1,,a,,90"], ["A,sorting,91"], [], "useful_m 91 is more than"),
        (["A,1,,a,,-9"], ["A,sorting"], [], "row 2, column length_m: -9 is not plausible"),
        (["A,1,,a,,90"], ["A,sorting"], ["1,switch"], "'1' is a switch but has 1 segment"),
        (["A,1,,a,,90", "A,2,,b,,90"], ["A,lead"], [], "do not form one line"),
    ],
)
def test_a_bad_plan_is_refused_with_its_place(segments, tracks, nodes, message):
    with pytest.raises(yardsim.InputError, match=message):
        _ = scenario_of(segments, tracks, nodes).plan


def test_a_run_is_the_same_with_the_routes_of_an_earlier_run(monkeypatch):
    def run(**keys):
        return yardsim.run("hump", changes={"run.warmup_days": 0, "traffic.wagons_per_day": 300} | keys).rows

    monkeypatch.setattr(router_pool, "_spare", {})
    alone = run()
    router_pool._spare.clear()
    run(**{"run.seed": 7})
    (router,) = router_pool._spare.values()
    assert run() == alone
    run(**{"plan.useful_m": 955})
    assert next(iter(router_pool._spare.values())) is router and len(router_pool._spare) == 2


def test_the_routes_of_an_interrupted_run_are_not_used_again(monkeypatch):
    monkeypatch.setattr(router_pool, "_spare", {})
    yardsim.check("flat")
    assert router_pool._spare
    with pytest.raises(ZeroDivisionError):
        yardsim.run("flat", changes={"run.warmup_days": 0}, on_day=lambda day: day / 0)
    assert not router_pool._spare
