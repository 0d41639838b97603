"""Random scenarios for the property tests: each must pass the audit or be refused with a cause."""

import random
from itertools import pairwise

import yardsim
from yardsim.scenario.scenario import Scenario

KINDS = ("push-back", "kick", "hump", "passenger")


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
    return Scenario(data, f"{kind} {seed}")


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
    return Scenario(data, "passenger")


def outcome(kind, seed):
    """ "passed" or "refused"; anything else raises."""
    try:
        result = yardsim.run(random_scenario(kind, seed))
    except yardsim.InputError as error:
        assert error.cause
        assert error.remedy
        return "refused"
    assert yardsim.audit(result).passed, yardsim.audit(result).problems
    assert_wagons_stand_apart(result)
    return "passed"


def assert_wagons_stand_apart(result):
    length_m = {section["name"]: section["length_m"] for section in result.plan["sections"]}
    for row in result.rows["tracks"]:
        rakes = [rake.split() for rake in row.layout.split("|") if rake]
        ends_m = [(float(r[0]), float(r[0]) + sum(float(group.split(":")[2]) for group in r[1:])) for r in rakes]
        marks_m = [0, *(at_m for ends in ends_m for at_m in ends), length_m[row.track]]
        assert all(a <= b + 0.11 for a, b in pairwise(marks_m)), row
