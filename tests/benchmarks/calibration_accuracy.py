"""How near `log calibrate` comes to a known idle rate and factor, with 3% of noise in the readings.

python tests/benchmarks/calibration_accuracy.py
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))
sys.path.insert(0, str(Path(__file__).parent.parent / "logs"))

from test_log_calibration import FACTOR, IDLE_KG_H, KEYS, simulated_shifts, table

from yardsim.logs.calibration import calibrate

with tempfile.TemporaryDirectory() as name:
    file = table(Path(name), simulated_shifts(Path(name), (100, 250, 400, 600)))
    print("True:", IDLE_KG_H, FACTOR, KEYS)
    for scenario in (None, "flat"):
        found = calibrate(file, scenario=scenario)
        print(f"{len(found.pop('shifts'))} shifts, scenario {scenario}:", found)
