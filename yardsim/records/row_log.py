"""A long table of records, of which the older rows can be kept compressed."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

PACKED_ROWS = 10_000  # in each piece


class RowLog(Sequence[Any]):
    """It reads like a list of rows. A packed row takes about a tenth of the memory, and is rebuilt when it is read."""

    def __init__(self, row_type: Any) -> None:
        self._row_type = row_type
        self._pieces: list[bytes] = []
        self.fresh: list[Any] = []  # the rows after the packed ones
        self.append = self.fresh.append

    def pack(self) -> None:
        """Compress the older rows. At least one piece's worth of the newest stays as it is."""
        while len(self.fresh) >= 2 * PACKED_ROWS:
            self._pieces.append(zlib.compress(pickle.dumps(list(map(tuple, self.fresh[:PACKED_ROWS]))), 1))
            del self.fresh[:PACKED_ROWS]

    def finished(self) -> Sequence[Any]:
        """A plain list, unless rows have been packed."""
        return self if self._pieces else self.fresh

    def __len__(self) -> int:
        return PACKED_ROWS * len(self._pieces) + len(self.fresh)

    def __iter__(self) -> Iterator[Any]:
        for piece in range(len(self._pieces) + 1):
            yield from self._rows_of(piece)

    def __getitem__(self, index: Any) -> Any:
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        found, rows, unpacked = [], self.fresh, len(self._pieces)
        for number in wanted:
            if (piece := min(number // PACKED_ROWS, len(self._pieces))) != unpacked:
                rows, unpacked = self._rows_of(piece), piece
            found.append(rows[number - piece * PACKED_ROWS])
        return found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and all(map(tuple.__eq__, self, other))

    def _rows_of(self, piece: int) -> list[Any]:
        if piece == len(self._pieces):
            return self.fresh
        return list(map(self._row_type._make, pickle.loads(zlib.decompress(self._pieces[piece]))))
