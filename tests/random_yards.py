"""Random scenarios for the property tests: each must pass the audit or be refused with a cause."""

import json
import random
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from random_stations import random_station

import yardsim
from yardsim.scenario.scenario import Scenario
from yardsim.track.parts import Node, Segment
from yardsim.track.plan_tables import write_parts

KINDS = ("push-back", "kick", "hump", "passenger", "station")
# Of the first seeds of each kind, those whose plans cannot be worked. The others must run.
LISTED_SEEDS = 80
REFUSED = json.loads(Path(__file__).with_name("refused_seeds.json").read_text())


def random_scenario(kind, seed):
    dice = random.Random(f"{kind} {seed}")
    data = {
        "run": {"seed": seed, "days": 1, "warmup_days": dice.choice([0, 0.25, 1])},
        "plan": {
            "switch_type": dice.choice(["1/9", "1/11", "1/6"]),
            "useful_m": dice.choice([150, 300, 550, 850, 1050]),
            "lead_m": dice.choice([60, 150, 300, 450, 900]),
            "default_grade_permille": dice.choice([0, 0, 0.5, -0.5]),
        },
        "locomotives": {
            "count": dice.randint(1, 6),
            "notch": dice.choice([0, 0, 0, 1, 4, 8]),
            "hold": dice.choice(["blend", "step"]),
            "refuel_after_kg": dice.choice([100, 3000]),
            "approach_unready_routes": dice.random() < 0.4,
            "unplanned_stop_share": dice.choice([0, 0, 0.2]),
        },
        "times": dict.fromkeys(("couple_s", "uncouple_s", "reverse_s", "set_route_s"), 0)
        if dice.random() < 0.15
        else {},
    }
    if kind == "passenger":
        return _passenger(dice, data)
    if kind == "station":
        return random_station(dice, data)
    destinations = dice.randint(1, 12)
    data["plan"] |= {
        "receiving": dice.randint(1, 5),
        "sorting": destinations + dice.choice([0, 0, 1, 4]),
        "overflow": dice.randint(0, 2),
        "departure": dice.randint(1, 4),
        "leads": dice.randint(1, 2),
    }
    data["sorting"] = {"method": kind, "resort_wagons": dice.choice([1, 10, 40])}
    data["traffic"] = {
        "wagons_per_day": dice.choice([20, 200, 500, 1200, 2500]),
        "inbound_wagons": dice.choice([3, 20, 45, 70]),
        "outbound_wagons": dice.choice([2, 20, 45, 70]),
        "mean_cut_wagons": dice.choice([1, 2, 4, 20]),
        "loaded_share": dice.choice([0, 0.6, 1]),
        "eight_axle_share": dice.choice([0, 0.1, 1]),
        "no_hump_share": dice.choice([0, 0.02, 0.3]),
        "max_accumulation_h": dice.choice([3, 24, 240]),
    }
    data["destinations"] = [
        {"name": f"To {k}", "share": dice.choice([1, 3, 20]), "groups": list("ABCDEFG"[: dice.choice([0, 0, 0, 2, 6])])}
        for k in range(destinations)
    ]
    if data["plan"]["sorting"] > destinations and dice.random() < 0.5:
        data["destinations"][0]["tracks"] = ["S1", "S2"]
    data["rolling"] = {
        "headwind_m_s": dice.choice([0, 0, 12, -12]),
        "speed_error_kmh": dice.choice([0, 0.5, 3]),
        "throw_s": dice.choice([1, 1, 8]),
    }
    data["hump"] = {"speed_kmh": dice.choice([3, 5, 9]), "upper_retarder_m": dice.choice([0, 2, 2])}
    return _rebuilt(dice, data) if dice.random() < 0.4 else Scenario(data)


def _passenger(dice, data):
    sets = dice.randint(0, 25)
    data["plan"] |= {"useful_m": dice.choice([300, 550, 850]), "lead_m": dice.choice([200, 450, 900])}
    data["locomotives"]["train_brakes"] = dice.random() < 0.5
    data["passenger"] = {
        "sets": sets,
        "through": dice.randint(0, 30),
        "mail": dice.randint(0, 20),
        "repair": dice.randint(0, sets),
        "wash": dice.randint(0, sets),
        "day_shift_share": dice.choice([0.3, 0.6, 1]),
        "set_coaches": dice.randint(2, 10),
        "train_coaches": dice.randint(2, 6),
        **{f"{role}_tracks": dice.randint(1, 8) for role in ("platform", "stabling", "mail", "depot", "repair")},
    }
    return _rebuilt(dice, data) if dice.random() < 0.4 else Scenario(data)


def _rebuilt(dice, data):
    """The generated plan as tables, after an engineer has been at it: roles swapped, tracks cut, crossovers laid."""
    parts = Scenario(data).plan.parts
    nodes = {node.name: node for node in parts.nodes}
    for node in parts.nodes:
        node.kind = node.kind if node.kind in ("entry", "crest") else ""
    for track in parts.tracks:
        track.useful_m = None
    for k in range(dice.randint(1, 4)):
        first, second = dice.sample(parts.tracks, 2)
        pieces = [
            max((s for s in parts.segments if s.track == t.name), key=lambda s: s.length_m) for t in (first, second)
        ]
        change = dice.choice(["swap", "free", "cut", "crossover", "crossover", "slow"])
        if change == "swap":
            first.role, second.role = second.role, first.role
        elif change == "free":
            first.role = dice.choice(["running", "lead", "parking"])
        elif change == "slow":
            pieces[0].speed_kmh = dice.choice([3, 10])
        else:
            link = [f"cut {k}", f"join {k}"]
            for name, piece in zip(link, pieces[: 1 if change == "cut" else 2], strict=False):
                share, (a, b) = dice.uniform(0.1, 0.9), (nodes[piece.start], nodes[piece.end])
                nodes[name] = Node(name, a.x_m + share * (b.x_m - a.x_m), a.y_m + share * (b.y_m - a.y_m))
                rest = replace(piece, name=name, start=name, length_m=(1 - share) * piece.length_m, shape=())
                piece.end, piece.length_m, piece.shape = name, share * piece.length_m, ()
                piece.end_leg, rest.start_leg = dice.sample(["a1", "b1"], 2)
                if change == "cut":
                    nodes[link[1]] = replace(nodes[name], name=link[1])
                    rest.start = link[1]
                parts.segments.append(rest)
            if change == "crossover":
                parts.segments.append(Segment(f"link {k}", *link, dice.uniform(0, 90), "b2", "b2", 0.0))
    parts.nodes = list(nodes.values())
    with tempfile.TemporaryDirectory() as folder:
        write_parts(parts, Path(folder))
        tables = {name: f"{name}.csv" for name in ("nodes", "segments", "tracks")}
        return Scenario(data | {"plan": data["plan"] | tables}, folder=Path(folder))


def outcome(kind, seed):
    """Gives "passed", or why the day was refused; anything else raises."""
    try:
        result = yardsim.run(random_scenario(kind, seed))
    except yardsim.InputError as error:
        assert error.cause
        assert error.remedy
        return str(error)
    assert yardsim.audit(result).passed, yardsim.audit(result).problems
    assert_wagons_stand_apart(result)
    return "passed"


def assert_wagons_stand_apart(result):
    length_m = {t["name"]: result.plan["sections"][t["ways"][0] // 2]["length_m"] for t in result.plan["tracks"]}
    for row in result.rows["tracks"]:
        rakes = [rake.split() for rake in row.layout.split("|") if rake]
        ends_m = [(float(r[0]), float(r[0]) + sum(float(group.split(":")[2]) for group in r[1:])) for r in rakes]
        marks_m = [0, *(at_m for ends in ends_m for at_m in ends), length_m[row.track]]
        assert all(a <= b + 0.11 for a, b in pairwise(marks_m)), row
