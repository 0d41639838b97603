"""Plans of a few tracks, typed as tables, with a yard to try single moves in."""

from yardsim.files import Source
from yardsim.scenario.scenario import Scenario
from yardsim.sim.locomotive import Locomotive, Parking
from yardsim.sim.wagons import Wagon
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import wagon

LOCO_M = 17.22
SEGMENT_HEADER = "track,from,from_leg,to,to_leg,length_m,grade_permille,speed_kmh"


def scenario_of(segments, tracks, nodes=(), files=None, **keys):
    """Rows as in the plan's tables. Nodes that are not listed follow from the segments."""
    rows = [[*row.split(","), *[""] * 8][:8] for row in segments]
    named = dict.fromkeys(row[k] for row in rows for k in (1, 3)) | {row.split(",")[0]: row for row in nodes}
    tables = {
        "nodes": ["node,kind,height_m", *(row or name for name, row in named.items())],
        "segments": [SEGMENT_HEADER, *map(",".join, rows)],
        "tracks": ["track,role,useful_m", *tracks],
        **(files or {}),
    }
    sources = {name: Source(f"{name}.csv", "\n".join(lines).encode()) for name, lines in tables.items()}
    plan = {name: name for name in ("nodes", "segments", "tracks")}
    return Scenario({"plan": plan, "run": {"warmup_days": 0}} | keys, files=sources)


def fork(lead_rows=("Lead,end,,1,toe,1000",), lead_useful_m="", track_m=900):
    """A lead before switch 1; behind it track A, and through switches 2 and 3 track B and the stubs P and Q."""
    segments = [
        *lead_rows,
        f"A,1,straight,a,,{track_m}",
        ",1,side,2,toe,50",
        f"B,2,straight,b,,{track_m}",
        ",2,side,3,toe,50",
        "P,3,straight,p,,100",
        "Q,3,side,q,,100",
    ]
    return scenario_of(segments, [f"Lead,lead,{lead_useful_m}", "A,sorting", "B,sorting", "P,parking", "Q,parking"])


class Bench:
    """A yard with a locomotive on each parking track and no traffic."""

    def __init__(self, scenario):
        self.yard = Yard(scenario)
        self.stands, self.locos = self.yard.stands, []
        for stand in self.yard.with_role("parking"):
            home = Parking(stand, stand.ways[0], LOCO_M)
            home.users = 1
            self.locos.append(Locomotive(self.yard, f"L{len(self.locos) + 1}", home))
        self.loco = self.locos[0]

    def place(self, track, count, vehicle=None):
        """Wagons numbered from the track's first open end, standing right at it."""
        stand = self.stands[track]
        wagons = [Wagon(f"{track}{k + 1}", vehicle or wagon(), "X", 0.0) for k in range(count)]
        stand.put(stand.ways[0], stand.limits_m(stand.ways[0])[0], wagons)
        return wagons

    def carry(self, origin, count, goal, loco=None):
        loco, stand = loco or self.loco, self.stands[origin]
        yield from loco.fetch(stand, stand.ways[0], count)
        yield from loco.set_down(count, self.stands[goal])

    def run(self, *processes):
        """The half-runs logged by the time that all the processes have ended."""
        env = self.yard.env
        env.run(env.all_of([env.process(process) for process in processes]))
        return self.yard.recorder.rows["halfruns"]
