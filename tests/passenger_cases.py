"""Random passenger stations: odd layouts, mixed lengths, tangled timetables and too much traffic."""

import random

import yardsim
from yardsim.track.parts import FREIGHT_ROLES, PASSENGER_ROLES
from yardsim.track.plan_tables import write_parts


def random_station(seed, folder):
    pick = random.Random(seed)
    sets = pick.choice([0, 2, 6, 12, 25])
    data = {
        "run": {"seed": seed, "warmup_days": pick.choice([0, 0.5, 1])},
        "plan": {
            "useful_m": pick.choice([300, 500, 800]),
            "lead_m": pick.choice([120, 300, 500]),
            "switch_type": pick.choice(["1/11", "1/9", "1/6"]),
        },
        "locomotives": {
            "count": pick.randint(1, 8),
            "train_brakes": pick.random() < 0.7,
            "approach_unready_routes": pick.random() < 0.7,
            "unplanned_stop_share": pick.choice([0, 0.05, 0.5]),
        },
        "passenger": {
            "sets": sets,
            "through": pick.randint(0, 25),
            "mail": pick.randint(0, 20),
            "repair": pick.randint(0, 2 * sets),
            "wash": pick.randint(0, sets + bool(sets)),
            "day_shift_share": pick.choice([0, 0.3, 0.6, 1]),
            "set_coaches": pick.randint(1, 20),
            "through_coaches": pick.randint(1, 5),
            "repair_h": pick.choice([0, 2.5, 12]),
            "siding_m": pick.choice([60, 200]),
            **{f"{role}_tracks": pick.randint(1, 5) for role in PASSENGER_ROLES},
        },
    }
    if pick.random() < 0.7:
        _shuffle_roles(pick, data, folder)
    if pick.random() < 0.4:
        _tangled_timetable(pick, data, folder)
    return yardsim.Scenario(data, folder=folder)


def _shuffle_roles(pick, data, folder):
    """Put the roles anywhere on a passenger station or on a flat yard, whose sorting tracks may be stubs."""
    drawn = data
    if pick.random() < 0.5:
        plan = {**data["plan"], "leads": pick.randint(1, 2), "sorting": pick.randint(5, 10)}
        drawn = {"plan": plan, "locomotives": data["locomotives"]}
    plan = yardsim.Scenario(drawn).plan
    tracks = [track for track in plan.parts.tracks if track.role in (*FREIGHT_ROLES, *PASSENGER_ROLES)]
    for track in tracks:
        track.useful_m = min(plan.tracks[track.name].useful_m - 1, pick.choice([150, 300, 450, 900]))
    platforms = [track for track in tracks if track.role in ("platform", "receiving", "departure")]
    platforms = pick.sample(platforms, pick.randint(1, min(3, len(platforms))))
    others = [track for track in tracks if track not in platforms]
    roles = [*PASSENGER_ROLES[1:], *pick.choices([*PASSENGER_ROLES[1:], "depot", "running"], k=len(others))]
    pick.shuffle(others)
    for track, role in zip([*platforms, *others], ["platform"] * len(platforms) + roles, strict=False):
        track.role = role
    write_parts(plan.parts, folder)
    data["plan"] = {name: f"{name}.csv" for name in ("nodes", "segments", "tracks")}


def _tangled_timetable(pick, data, folder):
    """Any train may leave groups for any other."""
    count, lines = pick.randint(1, 14), []
    for k in range(count):
        home, at_min = pick.random() < 0.4, pick.randrange(1440)
        times = [f"{m // 60}:{m % 60:02}" for m in (at_min, at_min + pick.randint(0, 1800 if home else 60))]
        coaches = pick.randint(1, 5)
        work = [pick.choice(["yes", ""]), pick.randint(0, min(2, coaches))] if home else ["", ""]
        groups = [[pick.randint(1, 2), pick.randrange(count)] if pick.random() < 0.25 else ["", ""] for _ in range(2)]
        lines.append([k, "home" if home else "through", *times, coaches, *work, *groups[0], *groups[1]])
    header = "train,kind,arrival,departure,coaches,wash,repair,through_coaches,through_to,mail_coaches,mail_to"
    (folder / "timetable.csv").write_text("\n".join([header, *(",".join(map(str, line)) for line in lines)]))
    data["passenger"]["timetable"] = "timetable.csv"
