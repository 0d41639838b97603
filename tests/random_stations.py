"""Random mixed stations for the property tests: all kinds of train, sidings, closures and crews on edited plans."""

import tempfile
from pathlib import Path

import yardsim
from yardsim.files import Source
from yardsim.scenario.scenario import Scenario
from yardsim.track.plan_tables import write_parts

DAYS = 2


def random_station(dice, data):
    """`data` has the keys that all random yards share."""
    parts, data = _plan(dice, data)
    by_role = {}
    for track in parts.tracks:
        by_role.setdefault(track.role, []).append(track.name)
    lines = list(dict.fromkeys(node.line or node.name for node in parts.nodes if node.kind == "entry"))
    loading = by_role.get("loading", [])
    outbound = [f"To {k}" for k in range(dice.randint(1, max(1, min(3, len(by_role["sorting"]) - 1))))]
    line_of = {name: dice.choice(lines) for name in outbound}
    sidings = [_siding(dice, f"Siding {k}", loading[k::2], outbound) for k in range(min(2, len(loading)))]
    data["destinations"] = [_destination(dice, name, line) for name, line in line_of.items()]
    data["sidings"] = sidings
    bound = outbound + [siding["name"] for siding in sidings]
    timetable, wagons = _trains(dice, lines, line_of, bound, faulty="repair" in by_role)
    data["run"] |= {"days": DAYS}
    data["traffic"] = {
        "timetable": "timetable.csv",
        "wagon_list": "wagons.csv",
        "repeat": dice.random() < 0.7,
        "delay_min": dice.choice([0, 0, 20]),
        "scale": dice.choice([1, 1, 1, 2.5]),
        "bad_order_share": dice.choice([0, 0.03]) * ("repair" in by_role),
    }
    tables = {"timetable.csv": timetable, "wagons.csv": wagons}
    if dice.random() < 0.4:
        places = [name for role in ("sorting", "loading", "receiving", "departure") for name in by_role.get(role, [])]
        rows = [f"{track},{dice.choice(bound)},2,4,70,14" for track in dice.sample(places, 3) for _ in range(2)]
        tables["standing.csv"] = ["track,destination,count,axles,mass_t,length_m", *rows]
        data["traffic"]["initial_wagons"] = "standing.csv"
    switches = [node.name for node in parts.nodes if node.kind == "switch"]
    data["closures"] = [_closure(dice, switches, [t.name for t in parts.tracks]) for _ in range(dice.randint(1, 3))]
    if dice.random() < 0.4:
        data["times"] |= {"coupler": dice.choice(["screw", "dac"]), "securing": True}
        data["crews"] = [{"name": "Gang", "count": dice.randint(1, 2), "hours": dice.choice([[], ["05:00", "23:00"]])}]
        stages = ["arrival", "transit", "departure", "placing", "collecting"]
        data["steps"] = [{"at": at, "name": "Look", "crew": "Gang", "min": 9, "variation": 0.3} for at in stages]
    with tempfile.TemporaryDirectory() as folder:
        write_parts(parts, Path(folder))
        data["plan"] = {name: f"{name}.csv" for name in ("nodes", "segments", "tracks")}
        files = {name: Source(name, "\n".join(rows).encode()) for name, rows in tables.items()}
        return Scenario(data, folder=Path(folder), files=files)


def _plan(dice, data):
    """The district station with some roles changed, or a generated yard that has been given sidings."""
    base = dice.choice(["district", "district", "flat", "flat", "hump", "passenger"])
    data["locomotives"] |= {"count": dice.randint(1, 3), "notch": dice.choice([0, 0, 8])}
    data["sorting"] = {"method": "hump" if base == "hump" else dice.choice(["push-back", "push-back", "kick"])}
    if base == "district":
        parts = yardsim.load_scenario("district").plan.parts
        swaps = {
            "receiving-departure": ["receiving", "departure", "running"],
            "platform": ["running"],
            "lead": ["running"],
        }
        for track in dice.sample(parts.tracks, 8):
            if track.name != "West lead":
                track.role = dice.choice(swaps.get(track.role, [track.role])) if track.role != "engine" else "running"
        return parts, data
    keys = {"sorting": dice.randint(4, 8), "receiving": dice.randint(1, 3), "departure": dice.randint(1, 2)}
    keys |= {"leads": dice.randint(1, 2), "useful_m": 700, "lead_m": dice.choice([200, 450, 800])}
    if base == "passenger":
        data["passenger"] = {"sets": 3, "through": 2, "mail": 2, "repair": 1, "wash": 2, "set_coaches": 6}
        data["passenger"] |= {"platform_tracks": 3, "depot_tracks": 4, "stabling_tracks": 2, "mail_tracks": 2}
    parts = Scenario(data | {"plan": keys, "traffic": {"wagons_per_day": 100}}).plan.parts
    shared = dice.random() < 0.6
    for track in parts.tracks:
        if shared and track.role in ("receiving", "departure") and base != "hump":
            track.role = "receiving-departure"
    sorting = [track for track in parts.tracks if track.role == "sorting"]
    for track, role in zip(sorting[:1:-1], ["loading", "repair", "loading", "engine"], strict=False):
        track.role = role
    return parts, data


def _destination(dice, name, line):
    limits = dice.choice([{}, {"max_mass_t": 900}, {"max_length_m": 300}, {"outbound_wagons": 12}])
    return {"name": name, "to": line, "min_wagons": dice.choice([1, 1, 8]), **limits}


def _siding(dice, name, tracks, outbound):
    hours = dice.choice([[], ["08:00", "17:00"], ["20:00", "06:00"]])
    times = {"handling_min": dice.choice([0, 45]), "handling_min_per_wagon": dice.choice([0, 15])}
    return {"name": name, "tracks": tracks, "hours": hours, "then": dice.choice(outbound), **times}


def _trains(dice, lines, line_of, bound, faulty):
    timetable = ["train,kind,arrival,departure,from,to,wagons,destination"]
    wagons = ["train,destination,count,axles,mass_t,length_m,bad_order"]
    kinds = ["pass"] * dice.choice([0, 5, 30]) + ["stop"] * dice.randint(0, 6) + ["transit"] * dice.randint(0, 6)
    kinds += ["break-up"] * dice.randint(0, 5) + ["exchange"] * dice.randint(1, 3)
    for number, kind in enumerate(kinds, 5000):
        at_min, (start, end), destination = dice.randrange(1440), dice.sample(lines, 2), ""
        if kind == "exchange":
            destination = dice.choice(list(line_of))
            end = line_of[destination]
            start = dice.choice(lines)
        stay_min = {"stop": dice.choice([0, 2, 25]), "transit": 50, "exchange": 100}.get(kind)
        departure = "" if stay_min is None else _clock(at_min + stay_min)
        listed = kind in ("break-up", "exchange")
        count = "" if listed else dice.randint(4, 14) if kind == "stop" else dice.randint(10, 40)
        timetable.append(
            f"{number},{kind},{_clock(at_min)},{departure},{start},{end * (kind != 'break-up')},{count},{destination}"
        )
        for _ in range(dice.randint(1, 7) * listed):
            bad = "yes" if faulty and dice.random() < 0.05 else ""
            wagons.append(f"{number},{dice.choice(bound)},{dice.randint(1, 5)},4,{dice.choice([23, 80])},14,{bad}")
    for line in [line for line in lines if line in line_of.values() and dice.random() < 0.6]:
        named = [name for name in line_of if line_of[name] == line] * dice.randint(0, 2) + [""]
        timetable += [f"P{line}{k},path,,{_clock(dice.randrange(1440))},,{line},,{to}" for k, to in enumerate(named)]
    return timetable, wagons


def _closure(dice, switches, tracks):
    at_min = dice.randrange(1440)
    place = {"switch": dice.choice(switches)} if dice.random() < 0.6 else {"track": dice.choice(tracks)}
    day = {"day": dice.randint(1, DAYS)} if dice.random() < 0.8 else {}
    return {**place, **day, "from": _clock(at_min), "to": _clock(at_min + dice.choice([20, 240, 600]))}


def _clock(minutes):
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
