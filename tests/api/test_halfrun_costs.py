"""The costs of a half-run against notch and coast, and how they compare with the published ones."""

import csv

import pytest
from support import REFERENCE, cli, cli_json

import yardsim

DESIGN = yardsim.read_train(REFERENCE / "design-train.csv")


def cheapest(points):
    return min(points, key=lambda point: point.cost)


def paper_case(wagon_hour, **driving):
    return yardsim.halfrun_costs(500, DESIGN, stop="even", prices=yardsim.Prices(1, wagon_hour, 0), **driving)


def test_the_notch_curves_are_the_reference_rows_priced():
    costs = yardsim.halfrun_costs(500, DESIGN, coast_m=280, stop="even", prices=yardsim.Prices(2, 0.5, 10))
    rows = csv.DictReader((REFERENCE / "halfruns-expected.csv").read_text().splitlines())
    expected = {int(row["notch"]): row for row in rows if row["stop"] == "even"}
    assert [point.notch for point in costs.by_notch[2:]] == list(expected)
    for point in costs.by_notch[2:]:
        fuel, idle = 2 * float(expected[point.notch]["fuel_kg"]), 28.5 * float(expected[point.notch]["time_s"]) / 3600
        assert (point.fuel_cost, point.time_cost, point.cost) == pytest.approx((fuel, idle, fuel + idle), rel=0.01)
    drawn = [list(line.get_ydata()) for line in costs.figure.axes[0].lines[:3]]
    assert drawn == [[getattr(point, key) for point in costs.by_notch] for key in ("fuel_cost", "time_cost", "cost")]


@pytest.mark.parametrize(("wagon_hour", "notch"), [(0.1, 3), (0.15, 4), (1.2, 4), (1.4, 4), (1.5, 6)])
def test_the_rational_notch_by_the_price_of_a_wagon_hour(wagon_hour, notch):
    assert cheapest(paper_case(wagon_hour, coast_m=280).by_notch).notch == notch


@pytest.mark.parametrize("wagon_hour", [0.5, 0.83, 1.35])
def test_notch_five_coasts_farther_than_notch_four(wagon_hour):
    four, five = (cheapest(paper_case(wagon_hour, notch=notch).by_coast).coast_m for notch in (4, 5))
    assert five > four + 90


def test_the_lowest_point_of_each_curve_is_the_rational_driving():
    run, costs = yardsim.halfrun(1500, DESIGN), yardsim.halfrun_costs(1500, DESIGN)
    assert cheapest(costs.by_notch).notch == run.notch
    assert cheapest(costs.by_coast).coast_m == pytest.approx(run.coast_m, abs=20)


def test_driving_that_stops_short_is_left_out():
    costs = yardsim.halfrun_costs(500, DESIGN, notch=4, coast_m=280)
    assert [point.notch for point in costs.by_notch] == [3, 4, 5, 6, 7, 8]
    with pytest.raises(yardsim.MovementError, match="stops short"):
        yardsim.halfrun(500, DESIGN, notch=4, coast_m=costs.by_coast[-1].coast_m + 5)


def test_the_command_draws_a_light_engine_on_a_profile(tmp_path):
    run = cli_json("halfrun", "--length", 300, "--profile", REFERENCE / "sag.csv", "--plot", tmp_path / "costs.png")
    assert (tmp_path / "costs.png").read_bytes().startswith(b"\x89PNG")
    assert min(run["by_notch"], key=lambda point: point["cost"])["fuel_kg"] == pytest.approx(run["fuel_kg"])


@pytest.mark.parametrize(("length", "name", "told"), [(300, "costs.doc", ".png"), (0, "costs.png", "0 m")])
def test_what_cannot_be_drawn_is_refused(tmp_path, length, name, told):
    outcome = cli("halfrun", "--length", length, "--plot", tmp_path / name)
    assert (outcome.code, list(tmp_path.iterdir())) == (2, [])
    assert told in outcome.err
