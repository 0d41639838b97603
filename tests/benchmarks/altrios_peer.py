"""Run in ALTRIOS's own environment: for each count read from stdin, print the median seconds of one move.

The move is 37 wagons over 500 m at 15 km/h, from rest to rest. Only `walk_timed_path` is timed.
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import altrios as alt
import yaml

CARS, MOVE_M, SPEED_M_S = {"Manifest_Loaded": 24, "Manifest_Empty": 13}, 500.0, 15 / 3.6
TRAIN_M = 18.0 * sum(CARS.values())
LINK_M = TRAIN_M + MOVE_M


def link(index, flip, length_m):
    ends_m = (0.0, length_m) if length_m else ()
    limit = {"offset_start_meters": 0.0, "offset_end_meters": length_m, "speed_meters_per_second": SPEED_M_S}
    return {
        **dict.fromkeys(("idx_next", "idx_next_alt", "idx_prev", "idx_prev_alt"), 0),
        "idx_curr": index,
        "idx_flip": flip,
        "length_meters": length_m,
        "elevs": [{"offset_meters": at_m, "elev_meters": 0.0} for at_m in ends_m],
        "headings": [{"offset_meters": at_m, "heading_radians": 0.0} for at_m in ends_m],
        "speed_set": {"speed_limits": [limit], "speed_params": [], "is_head_end": False} if length_m else None,
        "cat_power_limits": [],
        "link_idxs_lockout": [],
    }


def network_and_places():
    networks = alt.resources_root() / "networks"
    tolerances = yaml.safe_load((networks / "simple_corridor_network.yaml").read_text())[0]
    header = (networks / "simple_corridor_locations.csv").read_text().splitlines()[0]
    with tempfile.TemporaryDirectory() as folder:
        net, places = Path(folder, "net.yaml"), Path(folder, "places.csv")
        net.write_text(yaml.safe_dump([tolerances, [link(0, 0, 0.0), link(1, 2, LINK_M), link(2, 1, LINK_M)]]))
        places.write_text("\n".join([header, *(f"{name},1,0,FALSE,MROWc,MN,MN" for name in "AB")]))
        return alt.Network.from_file(net), alt.import_locations(places)


network, places = network_and_places()
vehicles = [alt.RailVehicle.from_file(alt.resources_root() / f"rolling_stock/{name}.yaml") for name in CARS]
config = alt.TrainConfig(
    rail_vehicles=vehicles, n_cars_by_type=CARS, train_length_meters=None, train_mass_kilograms=None
)
builder = alt.TrainSimBuilder(
    train_id="0",
    origin_id="A",
    destination_id="B",
    train_config=config,
    loco_con=alt.Consist([alt.Locomotive.default()]),
)
path = alt.TimedLinkPath.from_json(json.dumps([{"link_idx": k, "time_seconds": 0.0} for k in (1, 0)]))

for line in sys.stdin:
    times_s = []
    for _ in range(int(line)):
        sim = builder.make_speed_limit_train_sim(location_map=places, save_interval=None)
        start_s = time.perf_counter()
        sim.walk_timed_path(network=network, timed_path=path)
        times_s.append(time.perf_counter() - start_s)
    state = sim.to_pydict()["state"]
    assert abs(state["offset_meters"] - LINK_M) < 20, state
    assert state["speed_meters_per_second"] < 0.1, state
    print(statistics.median(times_s), flush=True)
