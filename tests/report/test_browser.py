"""report.html in headless Chromium: the one named by YARDSIM_CHROMIUM, one on the PATH, or Playwright's own."""

import os
import re
import shutil
from pathlib import Path

import pytest
from report_cases import RELEASED, mixed_station

import yardsim
from yardsim import trace_wagon

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the playwright package")
expect = playwright.expect

SCRIPT = "</script><script>window.ran=1</script>"
NAMES = [SCRIPT, '<img src=x onerror="window.ran=1">', "Київ $1$", "=1+1"]
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        names = (os.environ.get("YARDSIM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome", "chrome")
        found = next(filter(None, map(shutil.which, names)), driver.chromium.executable_path)
        if not Path(found).is_file():
            pytest.skip("no Chromium found: set YARDSIM_CHROMIUM, or run `playwright install chromium`")
        yield driver.chromium.launch(executable_path=found)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    named = {"name": SCRIPT, "notes": NAMES, "prices.currency": SCRIPT, "destinations": [{"name": n} for n in NAMES]}
    changes = {
        "flat": {**named, "run.warmup_days": 0.5},
        "hump": {"run.warmup_days": 0.2, "traffic.wagons_per_day": 600},
    }
    return {name: (yardsim.run(name, folder / name, changes=keys), folder / name) for name, keys in changes.items()}


@pytest.fixture
def visit(browser, runs):
    """Opens a run's page. Afterwards it must have reported no error and asked for nothing but itself."""
    page, problems = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: request.url.endswith("/report.html") or problems.append(request.url))

    def open_page(name):
        result, folder = runs[name]
        page.goto((folder / "report.html").as_uri())
        return page, result

    yield open_page
    page.close()
    assert problems == []


def picture(page, canvas="#yard"):
    page.evaluate(NEXT_FRAME)
    return page.locator(canvas).evaluate("(canvas) => canvas.toDataURL()")


@pytest.mark.parametrize("name", ["flat", "hump"])
def test_the_replay_plays_pauses_scrubs_zooms_and_pans(visit, name):
    page, _ = visit(name)
    pictures = [picture(page)]
    page.select_option("#speed", "600")
    page.click("#play")
    expect(page.locator("#clock")).not_to_have_text("00:00:00")
    page.click("#play")
    page.evaluate(NEXT_FRAME)
    paused = page.inner_text("#clock")
    page.evaluate(NEXT_FRAME)
    assert page.inner_text("#clock") == paused

    page.locator("#time").fill("45296")
    expect(page.locator("#clock")).to_have_text("12:34:56")
    pictures.append(picture(page))
    page.click("#zoom-in")
    pictures.append(picture(page))
    page.locator("#yard").drag_to(page.locator("#yard"), target_position={"x": 300, "y": 100})
    pictures.append(picture(page))
    page.click("#fit")
    assert picture(page) == pictures[1]
    page.select_option("#follow", "L1")
    pictures.append(picture(page))
    page.check("#true-scale")
    pictures.append(picture(page))
    assert len(set(pictures)) == len(pictures)


@pytest.mark.parametrize("name", ["flat", "hump"])
def test_the_replay_shows_every_wagon_that_the_records_have_in_the_yard(visit, name):
    page, result = visit(name)
    wagons, trains = result.table("wagons"), result.table("activities").query("operation in ('arrival', 'departure')")
    times_s = [t for t in range(1800, 86000, 97) if not ((trains.from_s - 1 < t) & (t < trains.to_s + 1)).any()]
    shown = page.evaluate("(times) => times.map((t) => replay.vehicles.at(t).filter((v) => !v.loco).length)", times_s)
    assert shown == [((wagons.received_s <= t) & ~(wagons.departed_s <= t)).sum() for t in times_s]


def test_the_log_sorts_and_filters_and_a_row_moves_the_replay(visit):
    page, result = visit("flat")
    log, lines = result.table("halfruns"), page.locator("#log tbody tr")
    page.select_option("#only-loco", "L2")
    page.fill("#filter", "FORMING")
    wanted = log.query("loco == 'L2' and operation == 'forming'")
    expect(page.locator("#shown")).to_contain_text(f"{len(wanted)} of {len(log)} half-runs")
    for _ in range(2):
        page.get_by_role("button", name="Fuel, kg").click()
    thirstiest, before = wanted.loc[wanted.fuel_kg.idxmax()], picture(page, "#trace canvas")
    lines.first.click()
    expect(page.locator("#trace h3")).to_have_text(
        f"No. {thirstiest.no}: {thirstiest.from_track} → {thirstiest.to_track}"
    )
    assert page.evaluate("replay.time_s") == thirstiest.start_s
    assert picture(page, "#trace canvas") != before
    page.fill("#filter", "no such track")
    expect(lines).to_have_count(0)


def test_the_search_tells_a_wagon_s_way_as_the_command_does(visit):
    page, result = visit("flat")
    name = result.table("wagons").query("arrived_s > 0 and departed_s > 0").wagon.iloc[0]
    steps, lines = trace_wagon(result, name).steps, page.locator("#story tbody tr")
    page.fill("#wagon", name.upper())
    expect(page.locator("#story h3")).to_contain_text(f"Wagon {name} for ")
    expect(lines.locator("td:nth-child(5)")).to_have_text([step.what for step in steps])
    lines.last.click()
    assert page.evaluate("replay.time_s") == round(steps[-1].from_s)
    page.fill("#wagon", "no such wagon")
    expect(page.locator("#story")).to_be_hidden()


def test_the_script_speaks_the_page_s_language_and_the_schedule_prints_on_a3(browser, tmp_path):
    page = browser.new_page()
    page.goto(yardsim.write_report(RELEASED, tmp_path / "page.html", language="uk").as_uri())
    expect(page.locator("#shown")).to_have_text("Піврейсів: 21 із 21; 12,3 кг")
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", page.pdf(prefer_css_page_size=True))
    sizes_mm = [[round(float(size_pt) * 25.4 / 72) for size_pt in box] for box in boxes]
    assert sizes_mm.count([420, 297]) == 1 and sizes_mm.count([210, 297]) == len(sizes_mm) - 1


def test_the_replay_shows_every_train_and_road_locomotive(browser, tmp_path):
    page, result = browser.new_page(), mixed_station()
    page.goto(yardsim.write_report(result, tmp_path / "page.html").as_uri())
    movers_at = "(times) => times.map((t) => replay.vehicles.at(t).map((vehicle) => vehicle.move?.mover))"
    trains = result.table("activities").query("kind == 'track' and operation in ('passing', 'stopping', 'arrival')")
    engines = result.table("moves").query("kind == 'engine'").groupby("mover").start_s.agg(["min", "max"])
    wanted = [
        *zip(trains.subject, (trains.from_s + trains.to_s) / 2, strict=True),
        *(engines.mean(axis=1) + 0.01).items(),
    ]
    wanted = [(mover, time_s) for mover, time_s in wanted if time_s < 86000]
    shown = page.evaluate(movers_at, [time_s for _, time_s in wanted])
    assert [mover for (mover, _), movers in zip(wanted, shown, strict=True) if mover not in movers] == []
    assert len(trains) > 60 and len(engines) > 20
    assert engines.index[0] not in page.evaluate(movers_at, [engines["max"].iloc[0] + 900])[0]


def test_names_stay_text(visit):
    page, _ = visit("flat")
    expect(page.locator("h1")).to_have_text(SCRIPT)
    expect(page.locator("#legend li")).to_have_text(["Locomotive", *NAMES])
    expect(page.locator(".notes li")).to_have_text(NAMES)
    assert page.evaluate("[window.ran, document.images.length, document.scripts.length]") == [None, 0, 2]
