"""Checks that each train of trains.csv has run, with the wagons that wagons.csv gives it, and no other has."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from yardsim.records.audit.evidence import Evidence, Problems, each
from yardsim.records.audit.places.bodies import Move, with_next
from yardsim.records.audit.rounding import PLACE_M, SAMPLE_S, TIME_S
from yardsim.scenario.timetable import THROUGH_KINDS
from yardsim.track.ways import opposite, section_index

ENGINE_PAUSE_S = 3600.0  # far more than a road locomotive stands within a move


def trains_accounted_for(run: Evidence) -> Problems:
    trains = run.table("trains")
    yield from _rows_match_moves(run)
    yield from _rows_match_wagons(run)
    yield from _stops_are_unbroken(run)
    yield from _road_locomotives_come_and_go(run)
    early = (trains.direction == "out") & (trains.actual_s < trains.planned_s - TIME_S)
    yield from each("trains", trains, early, lambda r: f"train {r.train} leaves before its time")


def _rows_match_moves(run: Evidence) -> Problems:
    """A move from an entry has an `in` row and one to an entry an `out` row, with its time, line and wagons."""
    unmatched: dict[tuple[str, str], list[Move]] = defaultdict(list)
    for move in run.moves:
        if move.kind == "train":
            starts_at_rest, ends_at_rest = run.at_rest(move)
            unmatched[move.mover, "in"] += [] if starts_at_rest else [move]
            unmatched[move.mover, "out"] += [] if ends_at_rest else [move]
    for row in run.table("trains").itertuples():
        where, moves = f"trains.csv, row {row.Index + 2}: train {row.train}", unmatched[row.train, row.direction]
        own = next((move for move in moves if _is_its_move(row, move)), None)
        if own is None:
            yield f"{where} has no such move in moves.csv"
            continue
        moves.remove(own)
        ways = run.layout.walks[own.walk].ways
        line = run.layout.line_at(ways[0] if row.direction == "in" else opposite(ways[-1]))
        if line is None:
            yield f"{where} does not {'come from' if row.direction == 'in' else 'leave by'} an entry in moves.csv"
        elif line != row.line and not run.is_released:
            yield f"{where} is given the line {row.line}, but runs by {line}"
        if not run.layout.sections_named(row.track) & set(map(section_index, ways)):
            yield f"{where} does not run over track {row.track}"
    for (name, direction), moves in unmatched.items():
        for move in moves:
            if move.start_s > 0 and move.end_s < run.period_s - SAMPLE_S:
                yield f"moves.csv, row {move.row + 2}: train {name} has no '{direction}' row in trains.csv"


def _is_its_move(row: Any, move: Move) -> bool:
    if row.kind in THROUGH_KINDS:  # its time is that at the station, in the course of the move
        return bool(move.wagons == row.wagons and move.start_s - SAMPLE_S <= row.actual_s <= move.end_s + SAMPLE_S)
    at_s = move.end_s if row.direction == "in" else move.start_s
    return bool(move.wagons == row.wagons and abs(at_s - row.actual_s) <= SAMPLE_S)


def _rows_match_wagons(run: Evidence) -> Problems:
    trains, wagons = run.table("trains"), run.table("wagons")
    for direction, train, time in (("in", "inbound_train", "received_s"), ("out", "outbound_train", "departed_s")):
        listed = wagons[(wagons[time] >= 0) & (wagons[train] != "")].groupby([train, time]).size().to_dict()
        for row in trains[(trains.direction == direction) & ~trains.kind.isin(THROUGH_KINDS)].itertuples():
            if (count := listed.pop((row.train, row.actual_s), 0)) != row.wagons:
                yield f"trains.csv, row {row.Index + 2}: {row.train} has {row.wagons} wagons, but {count} in wagons.csv"
        for (name, time_s), count in listed.items():
            yield f"wagons.csv: {count} wagons have {time} = {time_s} in train {name}, which trains.csv does not have"


def _stops_are_unbroken(run: Evidence) -> Problems:
    """The vehicles of a stopping train are not in tracks.csv, so its rows of moves.csv must leave no gap."""
    calls: dict[str, list[Move]] = defaultdict(list)
    for move in sorted((run.moves[row] for row in run.through_rows), key=lambda move: (move.start_s, move.end_s)):
        calls[move.mover].append(move)
    for moves in calls.values():
        for move, following in with_next(moves):
            if run.at_rest(move)[1] and move.end_s < run.period_s - SAMPLE_S:
                joins = following and abs(following.start_s - move.end_s) <= SAMPLE_S
                if not (following and joins and _same_place(run, move, following)):
                    yield f"moves.csv, row {move.row + 2}: train {move.mover} stops, and does not go on from there"


def _same_place(run: Evidence, move: Move, following: Move) -> bool:
    came = run.layout.walks[move.walk].stretches(move.rear_m + move.distance_m, move.front_m + move.distance_m)
    goes = run.layout.walks[following.walk].stretches(following.rear_m, following.front_m)
    return any(abs(came[k][0] - goes[k][0]) + abs(came[k][1] - goes[k][1]) <= 4 * PLACE_M for k in came.keys() & goes)


def _road_locomotives_come_and_go(run: Evidence) -> Problems:
    """A road locomotive runs between an engine track and the head of a train, and each that a train has does so."""
    walks = run.layout.walks
    sheds = {run.layout.section_of(name) for name, track in run.layout.tracks.items() if track["role"] == "engine"}
    heads: dict[tuple[bool, int], list[tuple[float, float]]] = defaultdict(list)  # by whether it leaves, and section

    def spot(move: Move, travelled_m: float) -> tuple[int, float]:
        middle_m = sum(move.loco_ends_m) / 2 + travelled_m
        section, (at_m, _) = next(iter(walks[move.walk].stretches(middle_m, middle_m).items()), (-1, (0.0, 0.0)))
        return section, at_m

    for first, last in [(own[0], own[-1]) for own in run.vehicles.journeys.values() if own[0].kind == "engine"]:
        (origin, from_m), (goal, to_m) = spot(first, 0.0), spot(last, last.distance_m)
        heads[True, origin].append((first.start_s, from_m))
        heads[False, goal].append((last.end_s, to_m))
        # One that has not gone on at the end of the period may be waiting for its route, or changing ends.
        cut_short = first.start_s <= 0 or not last.distance_m or last.end_s > run.period_s - ENGINE_PAUSE_S
        if not {origin, goal} & sheds and not cut_short:
            yield f"moves.csv, row {last.row + 2}: {last.mover} neither comes from an engine track nor goes to one"
    for move in run.moves:
        if move.kind == "train" and move.loco_m and move.wagons and sheds and run.at_rest(move)[1]:
            section, at_m = spot(move, move.distance_m)
            soon = [own_m for time_s, own_m in heads[True, section] if abs(time_s - move.end_s) <= 3 * SAMPLE_S]
            if 0 < move.end_s < run.period_s - 1 and not any(abs(own_m - at_m) <= 2 * PLACE_M for own_m in soon):
                yield f"moves.csv, row {move.row + 2}: the road locomotive of train {move.mover} vanishes"
