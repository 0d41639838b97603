"""Why did this wagon wait? The steps against the records that they come from."""

from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest
from report_cases import RELEASED, mixed_station, released_copy
from support import cli, cli_json

import yardsim
from yardsim import trace_wagon
from yardsim.report.run_tables import Tables
from yardsim.report.story.steps import steps_of

CASES = {
    "flat": {"run.warmup_days": 0.3, "plan.receiving": 1, "plan.useful_m": 600, "traffic.wagons_per_day": 900},
    "hump": {"run.warmup_days": 0.2, "traffic.wagons_per_day": 500},
    "passenger": {"run.warmup_days": 0, **{f"passenger.{k}": 4 for k in ("sets", "through", "mail", "repair", "wash")}},
}


@pytest.fixture(scope="module", params=[*CASES, "mixed"])
def told(request):
    run = Tables(
        yardsim.run(request.param, changes=CASES[request.param]) if request.param in CASES else mixed_station()
    )
    wagons = run.result.table("wagons")
    return run, wagons, steps_of(run, wagons)


def test_a_released_folder_gives_the_steps_that_its_files_show():
    wagons = yardsim.open_result(RELEASED).table("wagons")
    wagon = wagons.query("inbound_train == '2001' and outbound_train == 'Out 2'").iloc[0]
    story = cli_json("wagon", RELEASED, wagon.wagon)
    assert [(step["to_s"], step["place"], step["what"]) for step in story["steps"]] == [
        (21720.69, "entry", "arrival"),
        (22920.69, "R", "inspection"),
        (story["steps"][2]["to_s"], "R", "sorting"),
        (wagon.sorted_s, "R → 3а", "sorting"),
        (50529.36, "3а", "accumulation"),
        (51235.26, "3а", "waiting for a free locomotive"),
        (51300.0, "3а", "waiting for departure tracks"),
        (51329.78, "3а", "waiting for a free locomotive"),
        (53451.92, "3а", "waiting for departure tracks"),
        (54064.16, "3а", "forming"),
        (56164.16, "D", "inspection"),
    ]
    assert story["inferred"] and story["dwell_h"] == pytest.approx((56164.16 - 21600) / 3600)
    assert "The recorded waits add up to 0.81 h." in cli("wagon", RELEASED, wagon.wagon).out


@pytest.mark.parametrize("released", [False, True])
def test_the_steps_of_every_wagon_fill_its_dwell(told, released):
    run, wagons, stories = told
    stories = steps_of(run, wagons.assign(places="")) if released else stories
    for wagon, steps in zip(wagons.fillna({"departed_s": run.period_s}).itertuples(), stories, strict=True):
        assert (steps[0].from_s, steps[-1].to_s) == (wagon.arrived_s, wagon.departed_s)
        assert all(one.from_s < one.to_s == other.from_s for one, other in pairwise(steps))
        assert all(step.place and step.what for step in steps)


def test_a_wait_that_holds_up_a_whole_train_is_told_of_each_of_its_wagons(told):
    run, wagons, stories = told
    waits = run["waits"]
    waits = waits[waits.who.isin(wagons.inbound_train) & (waits.cause == "receiving tracks")]
    told_s = sum(step.to_s - step.from_s for steps in stories for step in steps if step.cause == "receiving tracks")
    assert told_s == pytest.approx(((waits.to_s - waits.from_s) * waits.wagons).sum(), abs=len(wagons) * 0.02)
    assert told_s > 0 or run.summary["name"] != "Flat yard"
    recorded = set(zip(run["waits"].kind, run["waits"].cause, strict=True))
    assert Counter(step[4:] for steps in stories for step in steps if step.wait).keys() <= recorded


def test_the_places_agree_with_the_number_of_wagons_on_each_track(told):
    run, _, stories = told
    steps = pd.DataFrame([step for steps in stories for step in steps])
    # Wagons that are only pushed along their sorting track leave tracks.csv for a moment, but not their story.
    tracks = [name for name, role in run.roles.items() if role not in ("sorting", "overflow", "loading")]
    for time_s in range(1234, 86400, 3000):
        counts = run["tracks"][run["tracks"].time_s <= time_s].groupby("track").wagons.last()
        places = steps.place[(steps.from_s <= time_s) & (steps.to_s > time_s)].value_counts()
        assert [places.get(name, 0) for name in tracks] == [counts.get(name, 0) for name in tracks]
        assert all(places.get(name, 0) >= count for name, count in counts.items())


def test_a_wagon_whose_train_has_not_left_yet_is_told_that_train_s_wait(tmp_path):
    copy = released_copy(tmp_path, wagons=("56164.16,2001,Out 2,Одеса", ",2001,,"))
    with (copy / "waits.csv").open("a", encoding="utf-8") as waits:
        waits.write("Out 2,path,paths,56164.16,86400,10\n")
    wagon = yardsim.open_result(copy).table("wagons").query("formed_s > 0 and outbound_train == ''").wagon.iloc[0]
    assert trace_wagon(copy, wagon).steps[-1][:4] == (56164.16, 86400, "D", "waiting for a path in the timetable")


def test_a_wagon_that_comes_twice_has_two_visits(tmp_path):
    copy = released_copy(tmp_path, wagons=("2003.1,", "2001.1,"))
    first, second = (trace_wagon(copy, "2001.1", visit=visit) for visit in (1, 2))
    assert (first.inbound_train, second.inbound_train, first.visits) == ("2001", "2003", 2)
    assert first.departed_s is None and first.steps[-1][1:4] == (86400, "01", "accumulation")
    assert "visit 1 of 2" in cli("wagon", copy, "2001.1").out


@pytest.mark.parametrize(
    ("arguments", "message"), [(["2001,1"], "Did you mean '2001.1'"), (["2001.1", "--visit", 2], "no such visit")]
)
def test_an_unknown_wagon_is_refused(arguments, message):
    outcome = cli("wagon", RELEASED, *arguments)
    assert outcome.code == 2 and message in outcome.err
