"""Checks that each train of trains.csv has run, with the wagons that wagons.csv gives it."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.rounding import SAMPLE_S, TIME_S


def trains_accounted_for(run: Evidence) -> Problems:
    trains, wagons, moves = run.table("trains"), run.table("wagons"), run.movements
    moves = moves[moves.kind == "train"]
    for direction, train, time, at in (
        ("in", "inbound_train", "received_s", "end_s"),
        ("out", "outbound_train", "departed_s", "start_s"),
    ):
        own = trains[trains.direction == direction]
        pairs = own.reset_index().merge(moves, left_on=["train", "wagons"], right_on=["mover", "wagons"])
        ran = pairs["index"][(pairs[at] - pairs.actual_s).abs() <= SAMPLE_S]
        yield from each("trains", own, ~own.index.isin(ran), lambda r: f"train {r.train} has no such move in moves.csv")
        listed = wagons[wagons[time] >= 0].groupby([train, time]).size().to_dict()
        for row in own.itertuples():
            if (count := listed.pop((row.train, row.actual_s), 0)) != row.wagons:
                yield f"trains.csv, row {row.Index + 2}: {row.train} has {row.wagons} wagons, but {count} in wagons.csv"
        for (name, time_s), count in listed.items():
            yield f"wagons.csv: {count} wagons have {time} = {time_s} in train {name}, which trains.csv does not have"
    early = (trains.direction == "out") & (trains.actual_s < trains.planned_s - TIME_S)
    yield from each("trains", trains, early, lambda r: f"train {r.train} leaves before its time")
