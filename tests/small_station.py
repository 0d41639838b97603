"""A small through station on a single line, typed as tables, for trying timetables on."""

import yardsim
from yardsim.files import Source

# West -1-3-5- I -6-4-2- East. Platform 2 leaves at 3 and 4, and tracks 3 and 4 at 5 and 6. The lead joins at switch 7.
SEGMENTS = """track,from,from_leg,to,to_leg,length_m
I,West,,1,toe,1000
I,1,straight,3,toe,50
I,3,straight,4,straight,1100
I,4,toe,2,straight,50
I,2,toe,East,,1000
2,3,side,4,side,1100
,1,side,7,straight,50
,7,toe,5,toe,40
3,5,straight,6,straight,950
4,5,side,6,side,950
,6,toe,8,toe,40
,8,straight,2,side,50
Engine,8,side,depot,,120
,9,side,7,side,50
Lead,9,toe,11,toe,40
Lead,11,straight,lead end,,600
P,11,side,stub,,110
,9,straight,13,toe,50
10,13,straight,e10,,700
,13,side,15,toe,50
11,15,straight,e11,,700
,15,side,17,toe,50
12,17,straight,e12,,400
,17,side,19,toe,50
13,19,straight,e13,,400
,19,side,21,toe,50
Repair,21,straight,e14,,120
,21,side,23,toe,300
21,23,straight,e21,,200
22,23,side,e22,,200"""
ROLES = {
    "I": "main",
    "2": "platform",
    "3": "receiving-departure",
    "4": "receiving-departure",
    "Engine": "running",
    "Lead": "lead",
    "P": "parking",
    "10": "sorting",
    "11": "sorting",
    "12": "sorting",
    "13": "overflow",
    "Repair": "repair",
    "21": "loading",
    "22": "loading",
}
TIMETABLE = "train,kind,arrival,departure,from,to,wagons,destination"
WAGONS = "train,destination,count,axles,mass_t,length_m"
DESTINATIONS = [{"name": "Kharkiv", "to": "East"}, {"name": "Kyiv", "to": "West"}]


def station(trains, wagons=(), roles=None, tables=None, segments=SEGMENTS, **keys):
    """Rows of the timetable and of the wagon list; a first row that starts with `train` is the header. It runs once."""
    nodes = dict.fromkeys(row.split(",")[k] for row in segments.splitlines()[1:] for k in (1, 3))
    text = {
        "nodes": ["node,kind", *(f"{node},{'entry' * (node in ('West', 'East'))}" for node in nodes)],
        "segments": [segments],
        "tracks": ["track,role", *(f"{track},{role}" for track, role in (ROLES | (roles or {})).items())],
        "timetable": [TIMETABLE] * (not trains[0].startswith("train")) + list(trains),
        "wagon_list": [WAGONS] * (not wagons or not wagons[0].startswith("train")) + list(wagons),
        **(tables or {}),
    }
    files = {name: Source(f"{name}.csv", "\n".join(rows).encode()) for name, rows in text.items()}
    traffic = {name: name for name in ("timetable", "wagon_list", "initial_wagons") if name in text}
    data = {
        "plan": {name: name for name in ("nodes", "segments", "tracks")},
        "locomotives": {"count": 1},
        "destinations": DESTINATIONS,
        **keys,
        "traffic": {"repeat": False, **traffic, **keys.get("traffic", {})},
    }
    return yardsim.Scenario(data, files=files)


def audited(scenario, **options):
    result = yardsim.run(scenario, **options)
    problems = [found for found in yardsim.audit(result).problems.values() if found]
    assert not problems, problems
    return result


def at_s(clock, day=1):
    hours, minutes = clock.split(":")
    return 86_400 * (day - 1) + 3600 * int(hours) + 60 * int(minutes)


def row_of(result, train, direction="out"):
    (row,) = result.table("trains").query("train == @train and direction == @direction").itertuples()
    return row
