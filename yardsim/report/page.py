"""A page in the house style: one HTML file that works offline and prints well."""

from __future__ import annotations

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import jinja2
from markupsafe import Markup

from yardsim.output import refuse_foreign, replacing, writing
from yardsim.report.canvas import Canvas
from yardsim.report.language import current_language, number, tr
from yardsim.report.style import inline_svg

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ASSETS = Path(__file__).parent / "assets"
_PIXELS_PER_INCH = 104
_SCRIPT_TEXT = re.compile(r'\btr\(\s*"([^"]+)"')
_MARK = b'<meta name="generator" content="yardsim">'


class Page:
    """Blocks in the order in which they are added. Whatever text is given stays text."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self.title, self.subtitle = title, subtitle
        self._blocks: list[Markup] = []
        self._headings: list[str] = []
        self._assets = ["page.css"]

    def headline(self, figures: Iterable[tuple[str, object, str]]) -> None:
        """Cards of (label, value, note)."""
        self._add("headline", [(label, _cell(value), note) for label, value, note in figures])

    def heading(self, text: str) -> None:
        self._headings.append(text)
        self._add("heading", text, len(self._headings))

    def text(self, text: str) -> None:
        self._add("text", text, "")

    def finding(self, text: str, *, warning: bool = False) -> None:
        """A sentence that stands out."""
        self._add("text", text, "finding warning" if warning else "finding")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> None:
        """Columns of numbers are set to the right. None is a dash; format a float yourself to choose its digits."""
        cells = [[_cell(value) for value in row] for row in rows]
        numeric = [all(_is_number(row[i]) for row in cells if i < len(row)) for i in range(len(header))]
        self._add("table", header, cells, numeric, caption)

    def records(self, rows: Sequence[Mapping[str, object]], caption: str = "") -> None:
        """A table whose rows name their own columns. Without rows there is no table."""
        if rows:
            self.table(list(rows[0]), [list(row.values()) for row in rows], caption)

    def figure(self, figure: Figure | Canvas, caption: str = "", *, shown: Literal["", "screen", "a3"] = "") -> None:
        """A figure may be `shown` only on the screen, or only in print, where it fills an A3 sheet."""
        if isinstance(figure, Canvas):
            svg, width_in = figure.svg(), figure.width_pt / 72
        else:
            svg, width_in = inline_svg(figure, f"f{len(self._blocks)}-"), figure.get_figwidth()
        self._add("figure", Markup(svg), round(width_in * _PIXELS_PER_INCH), caption, shown)

    def template(self, name: str, **values: Any) -> None:
        """A block from a template in the assets folder."""
        self._blocks.append(Markup(_templates().get_template(name).render(values)))

    def include(self, *names: str) -> None:
        """Style sheets and scripts of the assets folder. The scripts run as one, in this order."""
        self._assets += names

    def html(self) -> str:
        css, script = (
            "\n".join((_ASSETS / name).read_text(encoding="utf-8") for name in self._assets if name.endswith(suffix))
            for suffix in (".css", ".js")
        )
        if script:
            texts = {text: tr(text) for text in _SCRIPT_TEXT.findall(script) if tr(text) != text}
            script = f"const TEXTS = {json.dumps(texts, ensure_ascii=False)};\n{script}"
        return (_templates().get_template("page.html")).render(
            language=current_language(),
            title=self.title,
            subtitle=self.subtitle,
            headings=self._headings,
            blocks=self._blocks,
            css=Markup(css),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )

    def write(self, path: Path | str) -> Path:
        with replacing(Path(path)) as scratch:
            scratch.write_text(self.html(), encoding="utf-8", newline="\n")
        return Path(path)

    def _add(self, macro: str, *values: object) -> None:
        self._blocks.append(getattr(_templates().get_template("blocks.html").module, macro)(*values))


def refuse_foreign_page(path: Path) -> None:
    """Refuse to write over a file that is neither empty nor one of our pages."""
    with writing(path):
        if not path.exists():
            return
        with path.open("rb") as stream:
            start = stream.read(1000)
    if start and _MARK not in start:
        refuse_foreign(path.parent, [path.name])


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    environment.globals["tr"] = tr
    return environment


def _cell(value: object) -> str:
    if value is None or value != value:
        return "–"
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return number(value, ",.0f" if abs(value) >= 1000 else ".4g")
    return str(value)


def _is_number(cell: str) -> bool:
    return cell in ("", "–") or cell.lstrip("+-−±<>≈ ")[:1].isdigit()
