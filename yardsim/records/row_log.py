"""A table of records. Rows are noted cheaply during a run, and turned into columns thousands at a time."""

from __future__ import annotations

import pickle
import typing
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, starmap
from typing import Any

import numpy as np

PIECE_ROWS = 5000

Columns = dict[str, Any]  # an array for each column of floats, with NaN for None; a list for any other
Finish = Callable[[Columns], None]


@cache
def column_hints(row_type: Any) -> dict[str, Any]:
    return typing.get_type_hints(row_type)


class RowLog(Sequence[Any]):
    """It reads like a list of `row_type`. `add` takes a row as a plain tuple, in the order of that type's fields.

    `finish` completes the columns of many rows at once, which is much faster than rounding each number as it comes.
    """

    def __init__(self, row_type: Any, rows: Iterable[Sequence[Any]] = (), finish: Finish | None = None) -> None:
        self.row_type, self._finish, self._width = row_type, finish, len(row_type._fields)
        # The newest rows lie end to end in one list. A column is a slice of it, and no garbage collector sees a row.
        self._fresh = list(chain.from_iterable(starmap(row_type, rows)))
        self.add = self._fresh.extend
        self._pieces: list[tuple[int, Columns | bytes]] = []  # each with its number of rows
        self._settled = 0

    def put_first(self, rows: Iterable[Sequence[Any]]) -> None:
        """Add rows before those that are not in columns yet."""
        self._fresh[:0] = chain.from_iterable(rows)

    def tidy(self) -> None:
        """Turn the newest rows into columns if there are enough for a piece, so that few are ever turned at once."""
        if len(self) - self._settled >= PIECE_ROWS:
            self._settle()

    def pack(self) -> None:
        """The same, and compress the pieces. They then take about a tenth of the memory."""
        self.tidy()
        for k, (count, piece) in enumerate(self._pieces):
            if isinstance(piece, dict):
                self._pieces[k] = (count, zlib.compress(pickle.dumps(piece), 1))

    def pieces(self, first: int = 0, end: int | None = None) -> Iterator[Columns]:
        """The rows from `first` up to `end`, as the columns of some thousand at a time."""
        self._settle()
        end = self._settled if end is None else end
        for count, piece in self._pieces:
            if first < count and end > 0:
                columns = piece if isinstance(piece, dict) else pickle.loads(zlib.decompress(piece))
                yield {name: column[max(first, 0) : end] for name, column in columns.items()}
            first, end = first - count, end - count

    def columns(self, *names: str, first: int = 0, end: int | None = None) -> Columns:
        """Some columns in one piece, or by default all."""
        parts: dict[str, list[Any]] = {name: [] for name in names or self.row_type._fields}
        for piece in self.pieces(first, end):
            for name, own in parts.items():
                own.append(piece[name])
        return {
            name: np.concatenate([np.empty(0), *own]) if self._holds_floats(name) else list(chain(*own))
            for name, own in parts.items()
        }

    def values(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Some fields of each row, without the cost of making the whole rows."""
        for piece in self.pieces():
            yield from zip(*[_plain(piece[name]) for name in names], strict=True)

    def __len__(self) -> int:
        return self._settled + len(self._fresh) // self._width

    def __iter__(self) -> Iterator[Any]:
        return map(self.row_type._make, self.values(*self.row_type._fields))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        number = range(len(self))[index]
        return self.row_type._make(_plain(column)[0] for column in self.columns(first=number, end=number + 1).values())

    def _settle(self) -> None:
        if not (count := len(self) - self._settled):
            return
        columns: Columns = {name: self._fresh[k :: self._width] for k, name in enumerate(self.row_type._fields)}
        columns |= {name: np.array(columns[name], float) for name in columns if self._holds_floats(name)}
        if self._finish:
            self._finish(columns)
        for name, hint in column_hints(self.row_type).items():
            if hint is str and set(map(type, columns[name])) != {str}:  # a plug-in may name its job by a number
                columns[name] = ["" if cell is None else str(cell) for cell in columns[name]]
        self._pieces.append((count, columns))
        self._settled += count
        self._fresh.clear()

    def _holds_floats(self, name: str) -> bool:
        return column_hints(self.row_type)[name] in (float, float | None)


def _plain(column: Any) -> Sequence[Any]:
    if not isinstance(column, np.ndarray):
        return column
    blank = np.isnan(column)
    return (np.where(blank, np.array(None), column) if blank.any() else column).tolist()
