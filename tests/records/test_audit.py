"""The audit catches each kind of corrupted record."""

import shutil

import pandas as pd
import pytest
from support import cli

import yardsim
from yardsim.records.audit import CHECKS


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    destinations = [{"name": "X"}, {"name": "Local", "groups": ["A", "B", "C"]}]
    yardsim.run(
        "flat", changes={"destinations": destinations, "run.warmup_days": 0.5, "traffic.wagons_per_day": 300}
    ).write(folder)
    return folder


def change(column, value, where="index == 40"):
    def corrupt(table):
        row = table.query(where).index[0]
        table.loc[row, column] = str(value(table.loc[row]) if callable(value) else value)
        return table

    return corrupt


def hold_twice(table):
    return pd.concat([table, table.iloc[[40]].assign(holder="L9")])


def swap_groups(table):
    train = table[table.outbound_train == table.query("destination == 'Local'").outbound_train.max()]
    middle = train.query("group == 'B'").index[0]
    table.loc[middle, "outbound_position"] = "0"
    return table


def skip_a_way(table):
    row = table[(table.kind == "train") & (table.ways.str.count(" ") > 2)].index[0]
    ways = table.ways[row].split()
    table.loc[row, "ways"] = " ".join([*ways[:-2], str(int(ways[-2]) + 2), ways[-1]])
    return table


def backward(row):
    first, second, third, *rest = row.travelled_m.split()
    return " ".join([first, third, second, *rest])


GONE = "departed_s != ''"
CORRUPTIONS = {
    "a wagon dropped": ("wagons", lambda table: table.drop(5), "no wagon lost"),
    "a wagon doubled": ("wagons", lambda table: table.assign(wagon=["same"] * 2 + [*table.wagon[2:]]), "no wagon lost"),
    "a wagon off its track": (
        "tracks",
        lambda table: table.assign(wagons=table.wagons.astype(int) + 1),
        "no wagon lost",
    ),
    "a wagon left early": ("wagons", change("departed_s", -1e6, GONE), "no wagon lost"),
    "a wagon missent": ("wagons", change("outbound_destination", "Elsewhere", GONE), "no wagon missent"),
    "a train out of order": ("wagons", swap_groups, "no wagon missent"),
    "a switch held twice": ("switches", hold_twice, "no switch held twice"),
    "a track overfull": ("tracks", change("used_m", lambda row: float(row.useful_m) + 1), "no track overfull"),
    "two half-runs at once": ("halfruns", change("end_s", 86_000), "no locomotive in two places"),
    "a start from elsewhere": ("halfruns", change("from_track", "Moon"), "no locomotive in two places"),
    "a jump": (
        "moves",
        change(
            "head_m",
            lambda row: float(row.head_m) + 0.4,
            "kind == 'loco' and index > 40 and loco_leads == '1' and wagons != ''",
        ),
        "no locomotive in two places",
    ),
    "a hold dropped": ("switches", lambda table: table.drop(40), "every switch held"),
    "a hold of another": ("switches", change("holder", "L9"), "every switch held"),
    "a way skipped": ("moves", skip_a_way, "every move legal"),
    "samples going back": ("moves", change("travelled_m", backward), "every move legal"),
    "a train dropped": ("trains", lambda table: table.drop(3), "trains accounted for"),
    "a change of track dropped": ("tracks", lambda table: table.drop(40), "no wagon jumps"),
    "a change without a time": ("tracks", change("time_s", "", "index == 0"), "no wagon jumps"),
    "energy made": ("halfruns", change("traction_mj", lambda row: 1.02 * float(row.traction_mj)), "energy balanced"),
    "energy blank": ("halfruns", change("brake_mj", ""), "energy balanced"),
    "fuel lost": ("halfruns", change("fuel_kg", 0), "totals agree"),
}


def test_a_sound_folder_passes(sound):
    outcome = cli("audit", sound)
    assert (outcome.code, outcome.out.count("ok ")) == (0, len(CHECKS))


@pytest.mark.parametrize(("name", "corrupt", "check"), CORRUPTIONS.values(), ids=CORRUPTIONS)
def test_a_corrupted_record_fails_its_check(sound, tmp_path, name, corrupt, check):
    file = shutil.copytree(sound, tmp_path / "run") / f"{name}.csv"
    corrupt(pd.read_csv(file, dtype=str, keep_default_na=False)).to_csv(file, index=False)
    assert yardsim.audit(file.parent).problems[check]


def test_a_failed_audit_exits_with_1_and_names_the_row(sound, tmp_path):
    file = shutil.copytree(sound, tmp_path / "run") / "halfruns.csv"
    change("brake_mj", "")(pd.read_csv(file, dtype=str, keep_default_na=False)).to_csv(file, index=False)
    outcome = cli("audit", file.parent)
    assert (outcome.code, outcome.out.count("FAILED"), "halfruns.csv, row 42" in outcome.out) == (1, 1, True)


@pytest.mark.parametrize(
    ("name", "text"), [("halfruns.csv", "no,start\n1"), ("summary.json", '{"format": 1}'), ("plan.json", "[")]
)
def test_a_damaged_file_is_named(sound, tmp_path, name, text):
    (shutil.copytree(sound, tmp_path / "run") / name).write_text(text)
    outcome = cli("audit", tmp_path / "run")
    assert (outcome.code, name in outcome.err) == (2, True)
