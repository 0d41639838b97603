"""The page of a station with every kind of train, sidings, a crew, a closure and a mixed fleet."""

from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from report_cases import mixed_station
from support import cli

import yardsim
from yardsim import trace_wagon
from yardsim.cli.runs import _summary_lines
from yardsim.report import listings, measures
from yardsim.report.assumptions import assumed_inputs
from yardsim.report.language import in_language, untranslated
from yardsim.report.run_page import run_page
from yardsim.report.run_tables import Tables
from yardsim.report.schedule import a3_sheets
from yardsim.report.schedule_rows import day_of
from yardsim.report.traffic_text import traffic_text


@pytest.fixture(scope="module")
def run():
    return Tables(mixed_station())


def test_the_dwell_of_each_flow_is_that_of_the_summary(run):
    found = {flow: sum(dwell.parts_h.values()) for flow, dwell in measures.dwell_by_flow(run).items()}
    assert found == pytest.approx(run.summary["dwell_by_flow_h"], abs=1e-3) and len(found) == 3


def test_the_schedule_has_a_row_for_every_place_of_work(run):
    rows = {row.label: row.title for row in day_of(run, 1).rows}
    wanted = {"West": "Lines", "II": "Main", "21 · Elevator": "Sidings", "track 9": "Closures", "Оглядачі 1": "Crews"}
    assert {label: rows.get(label) for label in wanted} == wanted


def test_no_name_covers_another_on_a3_and_every_passing_train_has_its_own(run):
    with in_language("ru"):
        sheets = [sheet.figure() for sheet in a3_sheets(run, day_of(run, 1))]
    for sheet in sheets:
        renderer = FigureCanvasAgg(sheet).get_renderer()
        boxes = [(text.get_text(), text.get_window_extent(renderer).padded(-1)) for text in sheet.axes[0].texts]
        assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert set(run["trains"].query("kind == 'pass'").train) <= {text.get_text() for text in sheets[0].axes[0].texts}


def test_the_tables_agree_with_the_summary(run):
    trains, crew = run.summary["trains"], listings.crews(run)[0]
    assert sum(int(row["Late departures"] or 0) for row in listings.trains(run)) == trains["late_departures"]
    assert sum(int(row["Paths"]) for row in listings.lapsed_paths(run)) == trains["lapsed_paths"] > 0
    waited = next(wait for wait in measures.waits(run) if wait.kind == "crew")
    assert crew["Waited for, wagon-hours"] == measures.amount(waited.wagon_hours)
    assert [row["Lowest charge"] is None for row in listings.energy(run)] == [True, False]


def test_the_terminal_and_the_page_s_first_lines_tell_of_the_whole_station(run):
    lines, flows = "\n".join(_summary_lines(run.summary)), run.summary["dwell_by_flow_h"]
    assert f"transit {flows['transit']:.1f} h, sorted {flows['sorted']:.1f} h, local {flows['local']:.1f} h" in lines
    assert all(word in lines for word in ("Оглядачі: 1 gang, at work", " late", " lapsed", " missed", "kWh"))
    assert "pass 40; " in traffic_text(run.summary["traffic"]) and "40 pass" in cli("check", "district").out


def test_a_local_wagon_s_story_passes_its_siding_and_names_a_wait_for_the_crew(run):
    wagons = run.result.table("wagons").dropna(subset="departed_s")
    local = wagons.query("siding == 'Elevator'").iloc[0]
    handling = [step for step in trace_wagon(run.result, local.wagon).steps if step.what == "handling"]
    assert handling[0].place in ("21", "22") and local.placed_s <= handling[0].from_s < local.collected_s
    wait = run["waits"][(run["waits"].kind == "crew") & run["waits"].who.isin(wagons.inbound_train)].iloc[0]
    steps = trace_wagon(run.result, wagons.wagon[wagons.inbound_train == wait.who].iloc[0]).steps
    assert (wait.from_s, wait.to_s, "waiting for crew Оглядачі") in [(*step[:2], step.what) for step in steps]


def test_the_inputs_are_those_that_have_an_effect(run):
    def keys(scenario):
        return {one.key for inputs in assumed_inputs(scenario)[0].values() for one in inputs}

    assert {"traffic.delay_min", "traffic.form_ahead_min", "prices.gang_hour"} <= keys(run.result.scenario)
    assert not {"traffic.wagons_per_day", "times.arrival_inspection_min", "hump.speed_kmh"} & keys(run.result.scenario)
    assert {"sidings", "closures", "crews", "steps", "fleet"} <= {
        one.key for one in assumed_inputs(run.result.scenario)[1]
    }
    both = yardsim.load_scenario("district", {"passenger.sets": 1})
    assert {"passenger.boarding_min", "traffic.delay_min"} <= keys(both)


def test_the_words_of_its_records_have_translations(run):
    untranslated["uk"].clear()
    with in_language("uk"):
        assert "Невикористані нитки" in run_page(run).html()
    assert {text for context, text in untranslated["uk"] if context in ("term", "role") and text.isascii()} == set()
