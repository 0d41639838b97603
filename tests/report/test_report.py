"""A run's page: its figures against the records, and writing it again."""

import csv
import json
import re
import shutil
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from report_cases import RELEASED
from support import cli, cli_json

import yardsim
from yardsim import figures
from yardsim.report import measures
from yardsim.report.language import in_language
from yardsim.report.replay import MAX_DETAIL_DAYS
from yardsim.report.run_tables import Tables
from yardsim.report.schedule import screen_sheet
from yardsim.report.schedule_rows import day_of

SMALL = {"run.warmup_days": 0.5, "traffic.wagons_per_day": 150}
INSPECTION = (0xF2 / 255, 0xC1 / 255, 0x4E / 255)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("report") / "days"
    yardsim.run("flat", made, days=5, changes=SMALL)
    return made


@pytest.fixture
def copy(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copy")


@pytest.fixture(scope="module")
def hump():
    return yardsim.run("hump", changes={"run.warmup_days": 0.2, "traffic.wagons_per_day": 600})


@pytest.fixture(scope="module")
def passenger():
    return yardsim.run("passenger", changes={"run.warmup_days": 0.5})


def rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def embedded(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text(encoding="utf-8"))[1])


def labels(figure):
    return [text for axes in figure.axes for text in axes.texts if text.get_text()]


def test_the_page_from_the_files_is_the_one_that_the_run_wrote(folder, copy):
    (copy / "report.html").unlink()
    assert cli_json("report", copy) == {"file": str(copy / "report.html")}
    assert (copy / "report.html").read_bytes() == (folder / "report.html").read_bytes()


def test_reading_the_records_in_small_parts_gives_the_same_page(tmp_path, monkeypatch):
    whole = yardsim.write_report(RELEASED, tmp_path / "whole.html").read_bytes()
    monkeypatch.setattr("yardsim.report.run_tables.PART_ROWS", 13)
    assert yardsim.write_report(RELEASED, tmp_path / "parts.html").read_bytes() == whole


def test_the_parts_add_up_to_the_summary(folder):
    run = Tables(folder)
    wagons, parts_h = measures.dwell_by_flow(run)["sorted"]
    assert wagons == run.summary["wagons_out"] and min(parts_h.values()) > 0
    assert sum(parts_h.values()) == pytest.approx(run.summary["mean_dwell_h"], abs=1e-3)
    assert sum(measures.fuel_by_operation_kg(run).values()) == pytest.approx(run.summary["fuel_kg"], abs=0.01)


def test_waiting_is_weighted_by_wagons(copy):
    (copy / "waits.csv").write_text(
        "who,kind,cause,from_s,to_s,wagons\nL1,switch,W1,0,36000,1\na,track,S3,0,1800,40\nb,track,S3,0,3600,10\n"
    )
    waits = measures.waits(Tables(copy))
    assert waits == [("track", "S3", 30), ("switch", "W1", 10)]
    sentence = measures.where_time_was_lost(waits)
    assert "40.0 wagon-hours waiting for: tracks 75%, switches 25%." in sentence and "limit" not in sentence


def test_a_long_run_shows_a_few_days_and_says_so(folder, tmp_path):
    assert embedded(folder / "report.html")["to_s"] == MAX_DETAIL_DAYS * 86400
    assert "show days 1 to 3 of 5" in (folder / "report.html").read_text(encoding="utf-8")
    data = embedded(yardsim.write_report(folder, tmp_path / "last.html", day=5))
    assert data["log"]["no"] == [int(row["no"]) for row in rows(folder, "halfruns") if float(row["start_s"]) >= 345600]
    assert set(data["log"]["no"]) <= set(data["moves"]["halfrun"])


def test_the_schedule_draws_each_operation_for_as_long_as_it_took(folder):
    axes = figures.plan_schedule(folder, day=2).axes[0]
    drawn_pt = sum(
        path.get_extents().width
        for bars in axes.collections
        if len(bars.get_facecolor()) and tuple(bars.get_facecolor()[0][:3]) == INSPECTION
        for path in bars.get_paths()
        if path.get_extents().height > 9  # not the legend's sample
    )
    hours = {text.get_text(): text.get_position()[0] for text in axes.texts}
    drawn_h = drawn_pt / (hours["24:00"] - hours["00:00"]) * 24
    spans = [
        (float(r["from_s"]), float(r["to_s"])) for r in rows(folder, "activities") if r["operation"] == "inspection"
    ]
    assert drawn_h == pytest.approx(sum(max(0, min(b, 172800) - max(a, 86400)) for a, b in spans) / 3600, abs=0.05)
    assert drawn_h > 1
    assert {"R3", "Lead W", "S1 · Dest 1", "D2", "L1", "L2"} <= {text.get_text() for text in axes.texts}


def test_a_picture_has_the_same_lettering_and_shapes_on_the_page_as_in_python():
    run = Tables(RELEASED)
    canvas = screen_sheet(run, day_of(run, 1))
    svg, axes = ElementTree.fromstring(canvas.svg()), canvas.figure().axes[0]
    assert [text.text for text in svg.iter("text")] == [text.get_text() for text in axes.texts]
    on_page = [float(x) for path in svg.iter("path") for x in re.findall(r"[\d.]+", path.get("d"))]
    shapes = [path for collection in axes.collections for path in collection.get_paths()]
    drawn = [x for path in shapes for x in (path.vertices if path.codes is None else path.vertices[:-1]).flat]
    assert on_page == pytest.approx(drawn, abs=0.051) and len(drawn) > 300


def test_the_days_add_up_to_the_run(folder):
    summary = yardsim.open_result(folder).summary
    sent, on_hand, fuel_kg = (axes.patches[0].get_data().values for axes in figures.day_by_day(folder).axes)
    assert (sent.sum(), on_hand[-1]) == (summary["wagons_out"], summary["wagons_at_end"])
    assert fuel_kg.sum() == pytest.approx(summary["fuel_kg"], abs=0.01)


def test_a_hump_shows_its_couplings_and_windows(hump, tmp_path):
    speeds, windows = figures.coupling_and_windows(hump).axes
    rolling, heights = hump.summary["rolling"], Counter()
    for bar in speeds.patches:
        heights[bar.get_x() >= 5] += bar.get_height()
    assert heights[True] / heights.total() == pytest.approx(rolling["share_above_5_kmh"], abs=1e-4)
    assert sum(bar.get_height() for bar in windows.patches) == rolling["windows"] > 0
    assert "Rolling cuts" in yardsim.write_report(hump, tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_passenger_station_shows_the_norm_beside_the_count(passenger, folder, tmp_path):
    html = yardsim.write_report(passenger, tmp_path / "page.html").read_text(encoding="utf-8")
    assert "400 norm" in html and f"{passenger.summary['passenger']['simulated']['working']:.0f} simulated" in html
    with pytest.raises(yardsim.InputError, match="not a passenger"):
        figures.norm_and_count(folder)


@pytest.mark.parametrize(("name", "language"), [("hump", "en"), ("passenger", "uk")])
def test_no_label_covers_another_or_leaves_the_figure(name, language, request):
    result = request.getfixturevalue(name)
    for draw in (figures.plan_schedule, figures.dwell_and_waiting, figures.fuel_and_notches):
        with in_language(language):
            figure = draw(result)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in labels(figure)]
        assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
        assert all(box.x0 > -1 and box.x1 < figure.bbox.x1 + 1 for _, box in boxes)


def test_a_day_without_traffic_has_a_page(tmp_path):
    yardsim.run("flat", tmp_path, changes={"traffic.wagons_per_day": 0})
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "No wagon had to wait" in html and not re.search(r"\bnan\b", html, re.IGNORECASE)


def test_a_page_made_later_does_not_stand_in_the_next_run_s_way(tmp_path):
    yardsim.run(RELEASED.parent / "scenario").write(tmp_path)
    page = yardsim.write_report(tmp_path)
    yardsim.run(RELEASED.parent / "scenario", tmp_path, seed=77)
    assert "seed 77" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "text", "options", "message"),
    [
        ("", "", ["--day", 6], "from 1 to 5"),
        ("", "", ["--out", "summary.json"], ".html"),
        ("mine.html", "<p>Mine</p>", ["--out", "mine.html"], "not written by yardsim"),
        ("mine.pdf", "%PDF mine", ["--out", "mine.pdf"], "not written by yardsim"),
        ("", "", ["--language", "de"], "en, uk, ru"),
        ("moves.csv", "mover\n", [], "moves.csv"),
        ("plan.json", "{}", [], "do not fit together"),
        ("summary.json", '{"format": 2}', [], "newer"),
    ],
)
def test_a_refusal_changes_nothing(copy, monkeypatch, file, text, options, message):
    monkeypatch.chdir(copy)
    if file:
        (copy / file).write_text(text)
    before = {path: path.read_bytes() for path in copy.iterdir()}
    outcome = cli("report", copy, *options)
    assert outcome.code == 2 and message in outcome.err
    assert {path: path.read_bytes() for path in copy.iterdir()} == before
