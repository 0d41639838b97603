"""Every real map from its file to an audited day, with the trial runs. Prints the table of docs/maps.md."""

import time

import pytest
from drawn_maps import REAL_MAPS
from support import MAPS, needs_maps

import yardsim


@needs_maps
@pytest.mark.parametrize("place", REAL_MAPS)
def test_a_real_map_runs_audited_as_it_is_proposed(place, tmp_path):
    name, options = REAL_MAPS[place]
    start_s = time.process_time()
    made = yardsim.import_map(tmp_path, MAPS / name, **options)
    import_s, result = time.process_time() - start_s, yardsim.run(tmp_path)
    assert yardsim.audit(result).passed and not result.summary["saturated"] and result.summary["wagons_out"] > 0
    traffic = next(note for note in made.notes if "made up to fit" in note)
    print(f"\n{place}: {made.track_km} km, {made.junctions} junctions, imported in {import_s:.0f} s. {traffic}")
