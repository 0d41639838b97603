"""Finding the headings of a table, and telling which column each one names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from yardsim.errors import InputError
from yardsim.spelling import fold
from yardsim.tables import vocabulary
from yardsim.tables.sheet import DASHES, Cells, Covered, Sheet
from yardsim.tables.vocabulary import key

MAX_TITLE_ROWS = 30
MAX_HEADER_ROWS = 3
SLIP_LIKENESS = 0.85  # assumed: a heading this like a column's name is taken for a slip
SYNONYM_SLIP_LIKENESS = 0.9  # stricter, since there are many synonyms to be like

_MEASURES = {"m": "metres", "t": "tonnes", "kmh": "km/h", "permille": "‰", "deg": "degrees", "min": "minutes"}
_OF_ONE_WAGON = re.compile(r" (одного |1 )?вагон[ау]\b| (per|of one|of a|of) (wagon|car)\b", re.IGNORECASE)
_DATA = re.compile(r"[-+−]?\d[\d .,:/-]*")


@dataclass(frozen=True)
class Column:
    """A column that a reader wants. The headings of vocabulary.toml are understood without being listed here."""

    name: str
    aliases: tuple[str, ...] = ()  # further headings, which mean this column only in this table
    required: bool = True
    instead: tuple[str, ...] = ()  # columns that can take the place of this required one
    repeats: bool = False  # an empty cell repeats the one above


def optional(*names: str) -> list[Column]:
    return [Column(name, required=False) for name in names]


class Match(NamedTuple):
    """A way to understand a heading. The column's own name and aliases have rank 0, and synonyms follow."""

    rank: int
    name: str
    assumed_unit: str = ""


@dataclass
class Header:
    """The rows of headings of a sheet. Columns are counted from 0."""

    sheet: Sheet
    lines: list[int]
    typed: Cells
    candidates: dict[int, list[Match]]
    matches: dict[int, Match]
    missing: list[Column]

    @property
    def names(self) -> dict[int, str]:
        return {at: match.name for at, match in self.matches.items()}

    @property
    def score(self) -> tuple[bool, int]:
        return bool(self.matches) and not self.missing, len(self.matches)


def find_header(sheet: Sheet, columns: Sequence[Column]) -> Header | None:
    """The rows near the top that name the most columns. None for an empty sheet."""
    top = list(islice(sheet.rows, MAX_TITLE_ROWS + MAX_HEADER_ROWS))
    headers = (header_in(sheet, lines, columns) for lines in _stacks(sheet, top))
    best = max(headers, key=lambda header: (header.score, -len(header.lines)), default=None)
    if best and (below := sheet.rows.get(best.lines[-1] + 1)) and _holds_units(below, best.names):
        return header_in(sheet, [*best.lines, best.lines[-1] + 1], columns)
    return best


def _stacks(sheet: Sheet, top: list[int]) -> Iterator[list[int]]:
    """Each row alone, and each few rows in succession that hold only words."""
    worded = {line for line in top if not any(map(_DATA.fullmatch, sheet.rows[line].values()))}
    for first in top[:MAX_TITLE_ROWS]:
        yield [first]
        for height in range(2, MAX_HEADER_ROWS + 1):
            if worded.issuperset(lines := list(range(first, first + height))):
                yield lines


def _holds_units(cells: Cells, names: dict[int, str]) -> bool:
    """Whether a row has only units and dashes. In a column of names, M is a name."""
    return all(
        isinstance(cell, Covered)
        or cell in DASHES
        or (key(cell) in vocabulary.units() and (at not in names or bool(vocabulary.unit_of(names[at]))))
        for at, cell in cells.items()
    )


def header_in(sheet: Sheet, lines: list[int], columns: Sequence[Column]) -> Header:
    """What the rows `lines` say if they are taken for headings."""
    known = _known_headings(tuple(columns))
    typed, candidates = {}, {}
    for at in sorted({at for line in lines for at in sheet.rows[line]}):
        typed[at], readings = _readings([sheet.rows[line] for line in lines], at)
        found = next(filter(None, (known.get(key(reading)) for reading in readings)), None)
        if not found and (unit := key(sheet.rows[lines[-1]].get(at, ""))) and len(lines) > 1:
            # The unit may stand both in the heading and under it.
            above = known.get(key(sheet.rows[lines[-2]].get(at, "")), [])
            found = [match for match in above if unit in vocabulary.units(vocabulary.unit_of(match.name))]
        if found:
            candidates[at] = found
    matches: dict[int, Match] = {}
    for match, at in sorted((match, at) for at, found in candidates.items() for match in found):
        if at not in matches and all(match.name != taken.name for taken in matches.values()):
            matches[at] = match
    named = {match.name for match in matches.values()}
    missing = [column for column in columns if column.required and not named & {column.name, *column.instead}]
    return Header(sheet, lines, typed, candidates, dict(sorted(matches.items())), missing)


def _readings(rows: list[Cells], at: int) -> tuple[str, list[str]]:
    """A column's heading as typed, and the ways to read it: with the headings above it first, and then alone."""
    own = [cells[at] for cells in rows if at in cells and not isinstance(cells[at], Covered)] or [""]
    left = [other for other in rows[0] if other < at]
    spanning = [rows[0][max(left)]] if left and at not in rows[0] else []  # a merged cell stands in its first column
    stack = [*spanning, *own]
    if len(stack) > 1 and vocabulary.is_total_label(stack[0]) and not spanning:
        return " ".join(own), []
    readings = [" ".join(stack[k:]) for k in range(len(stack))]
    if len(own) > 1 and key(own[-1]) in vocabulary.units():
        readings.pop()  # a unit alone is no heading
    readings += [plain for reading in readings if (plain := _OF_ONE_WAGON.sub("", reading)) != reading]
    halves = re.split(r" / |\(", own[-1])  # a heading in two languages
    if len(halves) == 2 and key(halves[1]) not in vocabulary.units() and halves[0].isascii() != halves[1].isascii():
        readings += [half for half in halves if half.isascii()]
    return " ".join(own), readings


@lru_cache(maxsize=64)
def _known_headings(columns: tuple[Column, ...]) -> dict[str, list[Match]]:
    known: dict[str, dict[str, Match]] = {}
    for column in columns:
        unit = vocabulary.unit_of(column.name)
        ranked = [(0, heading) for heading in (column.name, *column.aliases)]
        for rank, heading in [*ranked, *enumerate(vocabulary.headings(column.name), 1)]:
            in_doubt = rank and unit != "min" and key(heading) not in vocabulary.units(unit)
            bare = Match(rank, column.name, _MEASURES.get(unit, "") if in_doubt else "")
            known.setdefault(key(heading), {}).setdefault(column.name, bare)
            for ending in vocabulary.units(unit):
                known.setdefault(key(heading) + ending, {}).setdefault(column.name, Match(rank, column.name))
    return {heading: list(matches.values()) for heading, matches in known.items()}


def check_header(place: str, header: Header, columns: Sequence[Column]) -> None:
    """Refuse a column that stands twice or is missing, and a heading that looks like a slip for a wanted one."""
    absent = [column for column in columns if column.name not in header.names.values()]
    for at, heading in header.typed.items():
        if at in header.matches:
            continue
        for match in header.candidates.get(at, ()):
            if any(match[:2] == taken[:2] for taken in header.matches.values()):
                raise InputError(place, f"the column {match.name} stands twice", "Keep one of them.")
        for column in absent if at not in header.candidates else ():
            if meant := _slip_for(heading, column):
                raise InputError(place, f"the heading '{heading}' is not known", f"Did you mean '{meant}'?")
    if header.missing:
        wanted = ", ".join(" or ".join((column.name, *column.instead)) for column in columns if column.required)
        unknown = [f"'{heading}'" for at, heading in header.typed.items() if at not in header.matches]
        hint = f" These headings are not known: {', '.join(unknown[:12])}." if unknown and header.matches else ""
        cause = f"no column {', '.join(column.name for column in header.missing)}"
        raise InputError(place, cause, f"The header must name {wanted}.{hint}")


def _slip_for(heading: str, column: Column) -> str:
    """The name that a heading is a misspelling of, or that it has with another unit. Empty if there is none."""
    stem, _, unit = column.name.rpartition("_")
    typed_stem = re.sub(r"[_ ,(]+[^_ ,(]{1,7}$", "", heading)
    if unit in (*_MEASURES, "s") and len(stem) > 4 and fold(stem) in (fold(heading), fold(typed_stem)):
        return column.name
    synonyms = vocabulary.headings(column.name)
    other_unit = key(heading[len(typed_stem) :]) in vocabulary.units("other") | vocabulary.units("kg")
    if unit in _MEASURES and other_unit and column.required and key(typed_stem) in map(key, synonyms):
        return f"{typed_stem}, {_MEASURES[unit]}"
    for names, likeness in (((column.name, *column.aliases), SLIP_LIKENESS), (synonyms, SYNONYM_SLIP_LIKENESS)):
        for name in names:
            matcher = SequenceMatcher(None, fold(heading), fold(name))
            if matcher.real_quick_ratio() > likeness and matcher.ratio() > likeness:
                return name
    return ""
