"""Steps, crews, securing and couplers."""

import numpy as np
import pytest
from scipy import stats
from small_station import at_s, audited, row_of, station

import yardsim
from yardsim.sim.securing import skids_for
from yardsim.sim.wagons import Wagon

TRANSIT = "2044,transit,07:30,,West,East,40,"
STEPS = [
    {"at": "transit", "name": "Securing", "min": 4},
    {"at": "transit", "name": "Inspection", "min": 5, "min_per_wagon": 0.5},
    {"at": "transit", "name": "Papers", "min": 12, "after": []},
    {"at": "transit", "name": "Commercial", "min": 10, "after": ["Securing"]},
    {"at": "transit", "name": "Brake test", "min": 6, "after": ["Inspection", "Papers", "Commercial"]},
]


def stay_min(result, train="2044"):
    return (row_of(result, train).actual_s - row_of(result, train, "in").actual_s) / 60


def test_parallel_steps_take_their_critical_path():
    assert stay_min(audited(station([TRANSIT], steps=STEPS))) == pytest.approx(4 + (5 + 0.5 * 40) + 6, abs=1e-3)


def test_steps_that_share_one_gang_follow_each_other():
    steps = [step | {"crew": "Gang"} for step in STEPS]
    result = audited(station([TRANSIT], steps=steps, crews=[{"name": "Gang"}]))
    assert stay_min(result) == pytest.approx(4 + 25 + 12 + 10 + 6, abs=1e-3)
    assert result.summary["crews"]["Gang"]["utilization"] == pytest.approx(57 / 1440, abs=1e-4)
    assert result.summary["crew_cost"] == 24 * 10


def test_steps_from_a_table_are_the_same():
    rows = [
        "at;name;min;min_per_wagon;after",
        "transit;Securing;4;;",
        "transit;Inspection;5;0,5;",
        "transit;Papers;12;;-",
    ]
    rows += ["transit;Commercial;10;;Securing", "transit;Brake test;6;;Inspection, Papers, Commercial"]
    result = yardsim.run(station([TRANSIT], times={"steps": "steps"}, tables={"steps": rows}))
    assert stay_min(result) == pytest.approx(35, abs=1e-3)


def test_a_gang_that_comes_on_duty_takes_the_most_urgent_train_first():
    trains = ["1,transit,03:00,12:00,West,East,10,", "2,transit,05:00,08:40,West,East,10,"]
    steps = [{"at": "transit", "name": "Inspection", "min": 30, "crew": "Gang"}]
    result = audited(
        station(trains, steps=steps, crews=[{"name": "Gang", "hours": ["08:00", "08:45"]}], run={"days": 2})
    )
    bars = result.table("activities").query("kind == 'crew'")
    assert list(zip(bars.place, bars.subject, bars.from_s, bars.to_s, strict=True)) == [
        ("Gang 1", "2", at_s("08:00"), at_s("08:30")),
        ("Gang 1", "1", at_s("08:30"), at_s("08:45")),
        ("Gang 1", "1", at_s("08:00", 2), at_s("08:15", 2)),
    ]
    assert set(result.table("waits").query("kind == 'crew'").who) == {"1", "2"}


def test_one_gang_with_a_fixed_time_gives_the_pollaczek_khinchine_wait():
    """M/D/1: the mean wait is ρ·S/(2·(1 − ρ)). The tracks are so many that no train waits outside."""
    service_h, per_day = 2.0, 6
    changes = {"plan.receiving": 14, "plan.sorting": 1, "plan.leads": 1, "plan.useful_m": 300, "locomotives.count": 1}
    changes |= {"traffic.wagons_per_day": per_day, "traffic.inbound_wagons": 1, "traffic.destinations": 1}
    changes |= {"traffic.arrivals": "poisson", "traffic.day_variation": 0, "traffic.outbound_wagons": 12}
    changes |= {"crews": [{"name": "Gang"}], "steps": [{"at": "arrival", "name": "Look", "crew": "Gang", "min": 120}]}
    means_h = []
    for seed in range(8):
        crew = yardsim.run("flat", seed=seed, days=40, changes=changes | {"locomotives.notch": 4}).summary["crews"][
            "Gang"
        ]
        means_h.append(crew["waited_h"] / (crew["busy_h"] / service_h))
    load = per_day * service_h / 24
    low, high = stats.t.interval(0.95, len(means_h) - 1, np.mean(means_h), stats.sem(means_h))
    assert low < load * service_h / (2 * (1 - load)) < high
    assert high - low < 0.6


def test_a_varying_step_has_its_mean_and_its_spread():
    trains = [f"{k},transit,{k:02}:00,,West,East,5," for k in range(24)]
    steps = [{"at": "transit", "name": "Look", "min": 20, "variation": 0.25}]
    result = yardsim.run(station(trains, steps=steps, traffic={"repeat": True}), days=20)
    bars = result.table("activities").query("operation == 'Look'")
    minutes = (bars.to_s - bars.from_s) / 60
    assert (minutes.mean(), minutes.std()) == (pytest.approx(20, abs=0.7), pytest.approx(5, abs=0.6))


def test_coaches_take_the_same_steps():
    steps = [{"at": "arrival", "name": "Walk through", "min": 25, "crew": "Gang"}]
    changes = {f"passenger.{key}": 0 for key in ("through", "mail", "repair", "wash")} | {"passenger.sets": 3}
    result = audited("passenger", changes=changes | {"steps": steps, "crews": [{"name": "Gang"}]})
    assert result.summary["crews"]["Gang"]["busy_h"] == pytest.approx(3 * 25 / 60, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"steps": [STEPS[0] | {"after": ["Inspection"]}, STEPS[1]]}, ["steps.1", "Securing → Inspection → Securing"]),
        ({"steps": [STEPS[0] | {"after": ["Securng"]}]}, ["steps.1", "Did you mean 'Securing'"]),
        ({"steps": [STEPS[0] | {"crew": "Gang"}]}, ["steps.1", "no crew 'Gang'"]),
        ({"crews": [{"name": "Gang", "hours": ["08:00", "08:00"]}]}, ["crews.1.hours", "on duty"]),
        ({"crews": [{"name": "Gang", "count": 0}]}, ["crews.1.count", "never on duty"]),
    ],
)
def test_impossible_steps_and_crews_are_refused_by_check(keys, words):
    with pytest.raises(yardsim.InputError) as refusal:
        yardsim.check(station([TRANSIT], **keys))
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("masses_t", "grade_permille", "skids"),
    [
        ([80] * 50, 0.5, 2),
        ([80] * 20, 2.5, 2),  # 80·(1.5·2.5 + 1)/200 = 1.9
        ([22] + [80] * 19, 2.5, 5),  # 80·(4·2.5 + 1)/200 = 4.4
        ([80] * 60, 1.0, 4),  # 240·2.5/200 = 3, and one at the uphill end
    ],
)
def test_the_number_of_skids_follows_from_mass_and_grade(masses_t, grade_permille, skids):
    assert skids_for([Wagon("", yardsim.wagon(4, mass_t), "", 0.0) for mass_t in masses_t], grade_permille) == skids


def job_min(**keys):
    """The time that sorting one cut of ten wagons takes."""
    scenario = station(["3001,break-up,02:10,,West,,,"], ["3001,Kyiv,10,4,80,14"], **keys)
    (job,) = audited(scenario).table("activities").query("kind == 'loco' and operation == 'sorting'").itertuples()
    return (job.to_s - job.from_s) / 60


def test_couplers_skids_and_the_brake_test_add_their_times():
    plain = job_min()
    assert job_min(times={"coupler": "screw"}) - plain == pytest.approx(2 + 3 - 2 / 3, abs=1e-3)
    assert job_min(times={"coupler": "dac"}) - plain == pytest.approx(0.5 + 0.5 - 2 / 3, abs=1e-3)
    assert job_min(times={"securing": True}) - plain == pytest.approx(2 * (2 * 0.12 + 0.01 * 140), abs=1e-3)
    braked = {"count": 1, "train_brakes": True}
    tested = job_min(locomotives=braked, times={"brake_test": True})
    assert tested - job_min(locomotives=braked) == pytest.approx(3 + 0.14 * 10, abs=1e-3)
