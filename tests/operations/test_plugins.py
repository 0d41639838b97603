"""A user's dispatch rule, track choice and operation."""

import re

import pytest
from small_station import audited, row_of, station
from support import ROOT, cli

import yardsim

TRAINS = ["3001,break-up,02:10,,West,,,", "3003,break-up,02:15,,West,,,"]
WAGONS = ["3001,Kyiv,5,4,80,14", "3003,Kharkiv,20,4,80,14"]
SLOW = {"first_shift_at_h": 2.4, "shift_change_min": 60}  # both trains are ready when the locomotive is


class BusiestFirst(yardsim.Plugin):
    def urgency(self, work):
        return -work.wagons


class LastTrack(yardsim.Plugin):
    def choose_track(self, train, tracks):
        return tracks[-1]


def sorted_first(result):
    return result.table("wagons").sort_values("sorted_s").inbound_train.iloc[0]


def test_a_dispatch_rule_decides_which_job_is_next():
    scenario = station(TRAINS, WAGONS, times=SLOW)
    assert sorted_first(yardsim.run(scenario)) == "3001"
    assert sorted_first(audited(scenario, plugins=[BusiestFirst])) == "3003"


def test_a_track_choice_holds_for_arriving_and_departing_trains():
    scenario = station([TRAINS[0], "3101,path,,12:00,,West,,"], WAGONS[:1])
    usual, own = yardsim.run(scenario), audited(scenario, plugins=[LastTrack()])
    assert row_of(usual, "3001", "in").track != row_of(own, "3001", "in").track
    assert row_of(usual, "3101").track != row_of(own, "3101").track


def test_the_plain_plugin_is_the_usual_working():
    scenario = station(TRAINS, WAGONS)
    assert yardsim.run(scenario, plugins=[yardsim.Plugin()]).rows == yardsim.run(scenario).rows


@pytest.fixture
def weighing(tmp_path, monkeypatch):
    """The manual's example, in the working folder."""
    monkeypatch.chdir(tmp_path)
    text = re.search(r"file=weighing.py\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8"), re.S)[1]
    (tmp_path / "weighing.py").write_text(text)
    return text


def test_the_manuals_operation_is_short_public_and_done(weighing, tmp_path):
    assert len(weighing.splitlines()) < 30
    assert re.findall(r"^(?:from|import) .*", weighing, re.M) == ["import yardsim"]
    assert set(re.findall(r"yardsim\.(\w+)", weighing)) <= set(yardsim.__all__)
    result = audited("flat", plugins=["weighing"], changes={"run.warmup_days": 0})
    assert (result.table("halfruns").operation == "weighing").sum() >= 4
    result.write(tmp_path / "run")
    assert "Weighbridge" in " ".join(yardsim.check(tmp_path / "run").warnings)


def test_a_plugin_reaches_the_workers_of_a_study():
    options = {"runs": 2, "changes": {"run.warmup_days": 0, "traffic.wagons_per_day": 800, "locomotives.count": 1}}
    here, there = (yardsim.study("flat", jobs=jobs, plugins=[BusiestFirst], **options).rows["runs"] for jobs in (1, 2))
    assert here == there != yardsim.study("flat", jobs=1, **options).rows["runs"]


@pytest.mark.parametrize(
    ("right", "wrong", "line", "words"),
    [
        ("30 * count", "30 / 0", 20, "ZeroDivisionError"),
        ('tracks["S1"]', 'tracks["S99"]', 6, "KeyError"),
        ("def plan(self, loco):", "def plan(self, loco)", 12, "SyntaxError"),
        ("[self.track, self.scales], self", "[self.track], self", 19, "has not claimed"),
        ("yield from loco.wait", "yield loco.wait", 20, "yield from"),
        ("yield from loco.set_down(count, self.track)", "pass", 16, "on the hook"),
        ("yield from loco.fetch(self.track)", "loco.fetch(self.track)", 19, "cannot work on O1"),
        ("min(wagon.arrived_s for wagon in unweighed)", "'now'", 8, "Return a number"),
    ],
)
def test_an_error_in_a_plugin_names_its_line(weighing, tmp_path, right, wrong, line, words):
    (tmp_path / "weighing.py").write_text(weighing.replace(right, wrong))
    outcome = cli("run", "flat", "--plugin", "weighing.py", "--set", "run.warmup_days=0")
    assert (outcome.code, "Internal error" in outcome.err) == (2, False)
    assert f"weighing.py, line {line}" in outcome.err
    assert words in outcome.err


def test_a_scenario_cannot_name_code_to_run(weighing):
    assert "plugins" not in yardsim.run("flat", changes={"ran_with": ["weighing"], "run.warmup_days": 0}).summary
    assert cli("run", "flat", "--plugin", "no_such_module").code == 2
