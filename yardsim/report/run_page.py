"""report.html: the page of one run, made from its records. It has a part for whatever the records hold.

Charts that need Matplotlib's figures are imported only for a page that has them, since loading those is slow.
"""

from __future__ import annotations

from yardsim.report import bar_charts, headlines, listings, measures
from yardsim.report.assumptions import SOURCES, assumed_inputs
from yardsim.report.labels import key_label
from yardsim.report.language import tr
from yardsim.report.language.vocabulary import recorded
from yardsim.report.occupancy_figure import occupancy_canvas
from yardsim.report.page import Page
from yardsim.report.replay import Detail, detail_from, replay_data, search_data
from yardsim.report.run_tables import Run, Tables, tables
from yardsim.report.schedule import a3_sheets, screen_sheet
from yardsim.report.schedule_rows import day_of
from yardsim.report.traffic_text import traffic_text

_SCRIPTS = (
    *("common.js", "vehicles.js", "view.js", "painting.js", "replay.js"),
    *("trace.js", "log.js", "search.js", "start.js"),
)
_WARNINGS_SHOWN = 4


def run_page(result: Run, day: int = 1) -> Page:
    """The totals cover the whole run; the schedule, replay and log begin at `day`."""
    run = tables(result)
    detail, scenario = detail_from(run, day), run.result.scenario
    page = Page(headlines.title(run), headlines.subtitle(run))
    _headline(page, run)
    if "trains" in run.summary:
        _trains(page, run)
    if "crews" in run.summary:
        page.heading(tr("Crews"))
        page.records(listings.crews(run))
    if run.summary["days"] > 1:
        from yardsim.report.charts import day_by_day

        page.heading(tr("Day by day"))
        page.figure(day_by_day(run))
    page.heading(tr("Occupancy"))
    caption = tr("A track is occupied while any vehicle is on it, and a switch while a route holds it.")
    page.figure(occupancy_canvas(run), caption)
    _schedule(page, run, detail)
    _replay(page, run, detail)
    _locomotives(page, run)
    if len(run["cuts"]):
        from yardsim.report.charts import coupling_and_windows

        page.heading(tr("Rolling cuts"))
        page.headline(headlines.rolling(run))
        page.figure(coupling_and_windows(run))
    if "passenger" in run.summary:
        page.heading(tr("Passenger work"))
        page.headline(headlines.norm(run))
        caption = tr("The formula allows four working and four light half-runs for each operation.")
        page.figure(bar_charts.norm_and_count(run), caption)
    page.heading(tr("Assumed inputs"))
    notes = [recorded(note) for note in scenario.settings.notes]
    groups, lists = assumed_inputs(scenario)
    page.template("inputs.html", notes=notes, groups=groups, sources=SOURCES)
    for key, header, rows in lists:
        page.table(header, rows, key_label(key))
    return page


def _headline(page: Page, run: Tables) -> None:
    s, waits = run.summary, measures.waits(run)
    if "traffic" in s:
        page.text(traffic_text(s["traffic"]))
    page.headline(headlines.totals(run))
    if len(flows := headlines.dwell(run)) > 1:
        page.headline(flows)
    if s["saturated"]:
        page.finding(
            tr(
                "The station is saturated: it does not keep up with its traffic, so dwell and cost grow with every day."
            ),
            warning=True,
        )
    page.finding(measures.where_time_was_lost(waits))
    if warnings := [recorded(warning) for warning in s["warnings"]]:
        page.template("warnings.html", shown=warnings[:_WARNINGS_SHOWN], folded=warnings[_WARNINGS_SHOWN:])
    if s["wagons_out"] or waits:
        caption = tr("Dwell is that of the wagons sent out. Waiting is time in which due work could not go on.")
        page.figure(bar_charts.dwell_and_waiting(run), caption)


def _trains(page: Page, run: Tables) -> None:
    page.heading(tr("Trains"))
    page.headline(headlines.trains(run))
    page.text(tr("Lateness is counted against the timetable, so it includes the delay with which a train came."))
    page.records(listings.trains(run))
    page.records(listings.lapsed_paths(run), tr("Lapsed paths"))


def _schedule(page: Page, run: Tables, detail: Detail) -> None:
    days = run.summary["days"]
    if detail != (1, days):
        one = detail.first == detail.last
        shown = tr("day {day}", day=detail.first) if one else tr("days {first} to {last}", **detail._asdict())
        page.finding(
            tr(
                "The plan-schedule, replay and log show {shown} of {days}; “yardsim report DIR --day N” gives others. "
                "All other figures cover the whole run.",
                shown=shown,
                days=days,
            )
        )
    page.heading(tr("Plan-schedule"))
    for day in range(detail.first, detail.last + 1):
        caption = tr("Day {day}. At the right is the largest number of vehicles that stood on each track.", day=day)
        found = day_of(run, day)
        page.figure(screen_sheet(run, found), caption, shown="screen")
        for sheet in a3_sheets(run, found):
            page.figure(sheet, shown="a3")


def _replay(page: Page, run: Tables, detail: Detail) -> None:
    search = search_data(run, detail)
    page.heading(tr("Replay"))
    page.template("replay.html", data={**replay_data(run, detail), "search": search})
    page.heading(tr("Why did this wagon wait?"))
    page.template("search.html", whole=search["whole"])
    page.heading(tr("Half-run log"))
    page.template("log.html")
    page.include("run.css", *_SCRIPTS)


def _locomotives(page: Page, run: Tables) -> None:
    page.heading(tr("Fuel and locomotives"))
    if "co2_kg" in run.summary:
        page.headline(headlines.emissions(run))
    page.figure(bar_charts.fuel_and_notches(run))
    page.records(listings.locomotives(run), tr("Work"))
    page.records(listings.energy(run), tr("Energy and cost"))
    if run["locomotives"].capacity_kwh.notna().any():
        from yardsim.report.charge_figure import charge_figure

        if charge := charge_figure(run.result):
            page.figure(charge)
    page.records(listings.norm_times(run), tr("Time in motion against the norm"))
