"""The audit of a long run takes less time than the run."""

import time

import pytest

import yardsim


@pytest.mark.parametrize("name", ["hump", "district"])
def test_a_month_is_audited_faster_than_it_is_run(name, tmp_path):
    yardsim.audit(yardsim.run(name, changes={"run.warmup_days": 0}))  # loads the kernels and pandas
    start_s = time.process_time()
    result = yardsim.run(name, days=30)
    run_s = time.process_time() - start_s
    result.write(tmp_path)
    start_s = time.process_time()
    found = yardsim.audit(tmp_path)
    audit_s = time.process_time() - start_s
    print(f"{name}: {len(result.rows['moves']):,} moves, run {run_s:.1f} s, audit {audit_s:.1f} s")
    assert found.passed, found.problems
    assert audit_s < run_s
