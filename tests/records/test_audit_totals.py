"""Every number of the summary is worked out again by the audit, or is listed here as one that cannot be."""

import copy

import pytest
from audited_yards import HUMP, LIGHT, PASSENGER, mixed

import yardsim
from yardsim.records.audit import CHECKS
from yardsim.records.audit.evidence import Evidence

YARDS = {
    "hump": HUMP,
    "passenger": PASSENGER,
    "station": lambda: mixed(fleet=[{"model": "battery"}, {"model": "tem2"}], locomotives={"stop_after_min": 10}),
}
NOT_IN_THE_TABLES = ("format", "traffic.", "rolling.set_down", "passenger.operations.")


def numbers(table, path=()):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        if isinstance(value, dict | list):
            yield from numbers(value, (*path, key))
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield (*path, key), value


@pytest.mark.parametrize("name", YARDS)
def test_a_figure_that_is_a_little_wrong_is_found(name):
    result = yardsim.run(YARDS[name]())
    run, unnoticed = Evidence(result), []
    for path, value in numbers(result.summary):
        table = run.summary = copy.deepcopy(result.summary)
        for key in path[:-1]:
            table = table[key]
        step = 10 if path[0] == "notch_time_s" else 0.2 if value == 0 else 0
        table[path[-1]] = value + 1 if isinstance(value, int) else 1.03 * value + step
        if not any(problem for check in ("no wagon lost", "totals agree") for problem in CHECKS[check](run)):
            unnoticed.append(".".join(map(str, path)))
    assert [key for key in unnoticed if not key.startswith(NOT_IN_THE_TABLES)] == []


@pytest.mark.parametrize(("wagons_per_day", "saturated"), [(100, False), (2000, True)])
def test_the_wrong_verdict_on_saturation_is_found(wagons_per_day, saturated):
    result = yardsim.run("flat", changes=LIGHT | {"traffic.wagons_per_day": wagons_per_day, "locomotives.count": 1})
    assert (result.summary["saturated"], yardsim.audit(result).passed) == (saturated, True)
    result.summary["saturated"] = not saturated
    assert "saturated" in yardsim.audit(result).problems["totals agree"][0]
