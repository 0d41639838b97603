"""Whether the saving that `specialize` predicts is real, on the unequal tracks of Gremberg."""

from support import MAPS, needs_maps

import yardsim

pytestmark = needs_maps


def test_the_saving_at_gremberg(tmp_path, capsys):
    """The k-th destination gets 1/k of the busiest one's wagons, and the busiest stand on the shortest tracks."""
    folder = tmp_path / "gremberg"
    yardsim.import_map(folder, MAPS / "cologne-railway.osm.pbf", bbox="7.015,50.885,7.065,50.920", kind="hump")
    tracks = sorted(yardsim.load_scenario(folder).plan.with_role("sorting"), key=lambda track: track.useful_m)
    listed = [{"name": f"Dest {k}", "share": 1 / k, "tracks": [track.name]} for k, track in enumerate(tracks, 1)]
    check = yardsim.specialize(folder, changes={"destinations": listed}, runs=20).summary["simulation"]
    with capsys.disabled():
        print(f"\n{check['text']} {check['parts']}")
    assert check["finding"] == "saves"
