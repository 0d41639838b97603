"""Sifting the rows under the headings. Whatever is left out is named in a warning."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from yardsim.errors import InputError
from yardsim.spelling import listed
from yardsim.tables import vocabulary
from yardsim.tables.cells import Row, Table, as_number
from yardsim.tables.headings import Column, Header, header_in
from yardsim.tables.sheet import DASHES, Cells, Covered, letters, quoted

_ADDITIVE = ("count", "axles", "mass_t", "tare_t", "load_t", "length_m", "length_wagons", "wagons", "x_m", "y_m")
_NAMING = ("destination", "next_destination", "group", "track", "node", "segment", "from", "to", "line", "name")
_TRAIN_NAMES = ("train", "departs_as", "through_to", "mail_to")
_DITTO = re.compile(r"""[-–—]* ?(//|["»〃]) ?[-–—]*|ditto|т[ео] ж[е]?|те саме""", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2,}")


class Body:
    """The rows of data of one table."""

    def __init__(self, table: Table, header: Header, columns: Sequence[Column]) -> None:
        self._table, self._header, self._columns = table, header, columns
        self._sheet, self._names = header.sheet, header.names
        self._width = max(header.typed) + 1
        used = [column for column in columns if column.name in self._names.values()]
        self._required = [column.name for column in used if column.required]
        self._measured = [column.name for column in used if vocabulary.unit_of(column.name)]
        self._repeating = [column.name for column in used if column.repeats]
        self._dash_is_empty = {column.name for column in used if not column.required} - {"count", "after"}
        self._dash_is_empty |= {"arrival", "departure"}
        self._left_out: dict[str, list[tuple[int, str]]] = defaultdict(list)  # by reason
        self._unheaded: list[str] = []
        self._overlong: list[int] = []
        widths = self._sheet.widths
        self._header_width = max(widths.get(line, 0) for line in header.lines)
        self._least_width = min((width for line, width in widths.items() if line > header.lines[-1]), default=0)
        self._since_total = 0  # the index of the first row after the latest row of totals

    def read(self) -> list[Row]:
        rows = self._table.rows
        lines = [line for line in self._sheet.rows if line > self._header.lines[-1]]
        for line in lines:
            cells = self._sheet.rows[line]
            self._check_quotes(line)
            if self._is_header(line, cells):
                continue
            named = {name: cells.get(at, "") for at, name in self._names.items()}
            if reason := self._reason_to_skip(line, named, first=line == lines[0]):
                own = [cell for cell in cells.values() if not isinstance(cell, Covered)]
                self._left_out[reason].append((line, own[0]))
                continue
            self._check_width(line, cells)
            rows.append(Row(self._table, line, self._completed(line, named)))
        if rows and self._is_unlabelled_total(rows[-1]):
            last = rows.pop()
            self._left_out["the sums of the rows above"].append((last.line, next(filter(None, last.cells.values()))))
        self._warn()
        return rows

    def _is_header(self, line: int, cells: Cells) -> bool:
        """Whether the headings stand here again, as on each printed page, or in another language."""
        if any(cells == self._sheet.rows[own] for own in self._header.lines):
            return True
        if any(cell[0].isdigit() for cell in cells.values()):
            return False
        again = header_in(self._sheet, [line], self._columns)
        if again.missing or len(again.matches) < max(2, len(self._names) / 2):
            return False
        if again.names != self._names:
            cause = "a second table begins here, with other columns"
            raise InputError(self._table.place(line), cause, "Put all rows under one header.")
        return True

    def _reason_to_skip(self, line: int, named: dict[str, str], *, first: bool) -> str:
        cells = self._sheet.rows[line]
        if first and len(cells) >= max(3, len(self._header.typed)) and _counts_up(cells):
            return "the numbers of the columns"
        if not any(sign.isalnum() for cell in cells.values() for sign in cell):
            return "neither letters nor digits"
        if self._is_total(line, cells, named):
            self._since_total = len(self._table.rows)
            return "totals"
        if all(not cell or isinstance(cell, Covered) for cell in named.values()):
            return "nothing in the columns that are read"
        return "a note" if self._is_note(cells, named) else ""

    def _is_total(self, line: int, cells: Cells, named: dict[str, str]) -> bool:
        leftmost = min((at for at in self._names if at in cells), default=self._width)
        for at, cell in cells.items():
            if (at in self._names or at < leftmost) and not cell.isdecimal() and vocabulary.is_total_label(cell):
                # Total may be the name of a siding. Then its row is complete, and its numbers are no sums.
                in_doubt = self._names.get(at) in _NAMING and vocabulary.may_be_name(cell)
                if not in_doubt or self._lacks_required(named) or self._sums(named):
                    return True
                self._table.warn_once(line, self._names[at], cell, f"{quoted(cell)} is read as a name, not as a total.")
        return False

    def _is_unlabelled_total(self, last: Row) -> bool:
        above = self._table.rows[:-1]
        sums = self._sums(dict(last.cells), above) if len(above) > 1 else 0
        return sums >= 3 or (sums > 0 and self._lacks_required(dict(last.cells)) and not last.cells.get("train"))

    def _lacks_required(self, named: dict[str, str]) -> bool:
        return not all(named[name] for name in self._required)

    def _sums(self, named: dict[str, str], above: list[Row] | None = None) -> int:
        """How many numbers a row has, if each is the sum of its column or of its column times `count`; else 0."""
        above = self._table.rows if above is None else above
        numbers = {name: as_number(named[name]) for name in _ADDITIVE if named.get(name)}
        for rows in (above[self._since_total :], above):
            if rows and all(_is_sum(number, name, rows) for name, number in numbers.items()):
                return len(numbers)
        return 0

    def _is_note(self, cells: Cells, named: dict[str, str]) -> bool:
        """A remark or a signature: only words, in a table whose rows need numbers."""
        texts = [cell for cell in named.values() if cell and not isinstance(cell, Covered)]
        if len(cells) == 1 and texts[0].startswith(("# ", "* ", "// ")):
            return True
        needs_numbers = "from" in self._required or any(n in self._measured for n in (*self._required, "arrival"))
        return (
            needs_numbers
            and len(texts) <= max(1, len(named) // 2)
            and not ("from" in self._required and named["from"] and named["to"])
            and all(_WORD.search(text) and not text[0].isdigit() for text in texts)
            and len(_WORD.findall(" ".join(texts))) > 1
        )

    def _check_quotes(self, line: int) -> None:
        """Refuse a cell of a text file that has swallowed the rows after it."""
        for swallowed in self._sheet.broken_cells.get(line, "").split("\n")[1:]:
            if swallowed.count(self._sheet.separator) >= max(1, len(self._required) - 1) and re.search(
                rf"\d{re.escape(self._sheet.separator)}|{re.escape(self._sheet.separator)}\d", swallowed
            ):
                cause = "a quote opens here and takes in the rows after it"
                raise InputError(self._table.place(line), cause, "Close the quote, or remove it.")

    def _check_width(self, line: int, cells: Cells) -> None:
        """Tell a note in the margin from a row whose cells have slipped to the right."""
        sheet, spilled = self._sheet, cells.get(self._width)
        if sheet.separator and spilled:
            too_long = sheet.widths[line] > self._header_width
            if (sheet.separator == ",") + too_long + (as_number(spilled) is not None) > 1:
                raise InputError(
                    self._table.place(line),
                    "the row has more cells than the header",
                    "If a number has a decimal comma, put it in quotes or separate cells with semicolons.",
                )
        if sheet.separator == "," and self._header_width < sheet.widths[line] > self._least_width:
            self._overlong.append(line)
        self._unheaded += [
            f"{letters(at)}{line} ({quoted(cell)})" for at, cell in cells.items() if at not in self._header.typed
        ]

    def _completed(self, line: int, named: dict[str, str]) -> dict[str, str]:
        """The cells with dashes emptied, and with ditto marks and gaps filled from the row above."""
        above = self._table.rows[-1].cells if self._table.rows else {}
        for name, cell in named.items():
            if cell in DASHES and name in self._dash_is_empty:
                named[name] = ""
            elif name in _TRAIN_NAMES and re.fullmatch(r"\d+[.,]0+|\d[.,]\d+E\+0[1-4]", cell):
                named[name] = f"{as_number(cell):.15g}"  # a program took the train's number for a fraction
            elif above.get(name) and _DITTO.fullmatch(cell):
                named[name] = above[name]
            elif not cell and name in self._repeating and above.get(name):
                named[name] = above[name]
                self._table.warn_once(line, name, "gap", "from here on an empty cell repeats the one above.")
        return named

    def _warn(self) -> None:
        table = self._table
        for reason, rows in self._left_out.items():
            if len(rows) == 1:
                table.warn(rows[0][0], f"the row ({quoted(rows[0][1])}) is not used, as it holds {reason}.")
            else:
                named = listed(f"{line} ({quoted(text)})" for line, text in rows)
                table.warn(None, f"rows {named} are not used, as each holds {reason}.")
        if self._unheaded:
            table.warn(None, f"cells under no heading are not used: {listed(self._unheaded)}.")
        if self._overlong:
            cause = f"these rows have more commas than the header: {listed(self._overlong)}"
            table.warn(None, f"{cause}. If one is a decimal comma, the cells after it are misread.")
        if hidden := [row.line for row in table.rows if row.line in self._sheet.hidden_rows]:
            table.warn(None, f"hidden rows are read like the others: {listed(hidden)}. Delete those that do not count.")
        if self._sheet.errors_look_empty:
            gaps = [row.cell_name(name) for row in table.rows for name in self._measured if not row.cells[name]]
            if gaps:
                cause = f"in this format an error cell looks empty, and these are read as empty: {listed(gaps)}"
                table.warn(None, f"{cause}. Save it as .xlsx to be sure.")


def _counts_up(cells: Cells) -> bool:
    return list(cells.values()) == [str(number) for number in range(1, len(cells) + 1)]


def _is_sum(number: float | None, name: str, rows: list[Row]) -> bool:
    values = [as_number(row.cells[name]) or 0.0 for row in rows]
    counts = [as_number(row.cells.get("count", "")) or 1.0 for row in rows]
    sums = (sum(values), sum(value * count for value, count in zip(values, counts, strict=True)))
    return number is not None and any(total and math.isclose(number, total, abs_tol=0.5) for total in sums)
