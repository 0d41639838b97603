"""Whether the saving that `specialize` predicts is real, on the unequal tracks of Gremberg."""

import pytest
from support import MAPS, needs_maps

import yardsim

pytestmark = needs_maps


def unequal_flows(scenario, *, longest_first):
    """The k-th destination gets 1/k of the busiest one's wagons. They take the tracks in order of length."""
    tracks = sorted(scenario.plan.with_role("sorting"), key=lambda track: track.useful_m, reverse=longest_first)
    listed = [{"name": f"Dest {k}", "share": 1 / k, "tracks": [track.name]} for k, track in enumerate(tracks, 1)]
    return scenario.changed({"destinations": listed})


@pytest.fixture(scope="module")
def gremberg(tmp_path_factory):
    folder = tmp_path_factory.mktemp("map") / "gremberg"
    yardsim.import_map(folder, MAPS / "cologne-railway.osm.pbf", bbox="7.015,50.885,7.065,50.920", kind="hump")
    return yardsim.load_scenario(folder)


@pytest.mark.parametrize("longest_first", [False, True])
def test_the_saving_at_gremberg(gremberg, longest_first, capsys):
    found = yardsim.specialize(unequal_flows(gremberg, longest_first=longest_first), jobs=1).summary
    check = found["simulation"]
    with capsys.disabled():
        print(f"\nBusiest on the {'longest' if longest_first else 'shortest'} tracks: {check['text']} {check['parts']}")
    assert not check["saturated_runs"]
    assert longest_first or check["finding"] != "no difference shown"
