"""The look of every figure, and saving one. Nothing here touches pyplot or Matplotlib's global settings."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib
from matplotlib.rcsetup import cycler

from yardsim.errors import InputError
from yardsim.output import replacing
from yardsim.report.language import current_language

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, MUTED, RULE = "#1c2733", "#5d6b7a", "#dde3e9"
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#2a6fb0", "#e08a1e", "#2f9467", "#cc4440", "#8462b5", "#9aa6b2"
COLOURS = (
    *(BLUE, ORANGE, GREEN, RED, PURPLE, "#25aec2", "#d970ad", "#8d5b3f", "#a8ad2a", "#1f3f7a"),
    *("#8fbce6", "#f2c14e", "#86cf8f", "#f29a8a", "#c3aee0", "#0f6b6b", "#8f2463", "#c9a27e", "#5c6b14", "#5f7385"),
    *("#5a5fe0", "#b85400", "#57e0c0", "#7a1717"),
)
PAGE_WIDTH_IN = 11.0
PAGE_WIDTH_PT = 72 * PAGE_WIDTH_IN

_FORMATS: dict[str, dict[str, None]] = {  # each with the metadata to leave out, so that files repeat byte for byte
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SETTINGS: dict[Any, Any] = {
    "font.family": ["DejaVu Sans"],  # comes with Matplotlib and has Cyrillic
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # no axis lies above a plot, so Matplotlib need not search for the title's place
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "yardsim",
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """The house style. Put `@styled()` on a figure function, so that its titles and legends follow it too."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


@styled()
def new_figure(width_in: float = PAGE_WIDTH_IN, height_in: float = 3.6, *, layout: Any = "constrained") -> Figure:
    """An empty figure; add axes with `figure.subplots(...)`. The default width fills a page."""
    from yardsim.report.plain_figure import PlainTextFigure

    figure = PlainTextFigure(figsize=(width_in, height_in), layout=layout, facecolor="white")
    figure.language = current_language()
    return figure


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def figure_format(path: Path | str) -> str:
    """The format that a file's name asks for. Call it before long work, to refuse a wrong name early."""
    name = Path(path).suffix.lower().lstrip(".")
    if name not in _FORMATS:
        raise InputError(str(path), "not the name of a picture", "End it with .png, .svg or .pdf.")
    return name


def save_figure(figure: Figure, path: Path | str, *, dpi: int = 150) -> Path:
    """Write a figure as PNG, SVG or PDF, whole or not at all."""
    data = rendered(figure, figure_format(path), dpi=dpi)
    with replacing(Path(path)) as scratch:
        scratch.write_bytes(data)
    return Path(path)


@styled()
def save_sheets(figures: Iterable[Figure], path: Path) -> None:
    """Write figures as the pages of one PDF file, whole or not at all."""
    from matplotlib.backends.backend_pdf import PdfPages

    with replacing(path) as scratch, PdfPages(scratch, metadata={**_FORMATS["pdf"], "Creator": "yardsim"}) as pages:
        for figure in figures:
            pages.savefig(figure)


def inline_svg(figure: Figure, prefix: str) -> str:
    """A figure as an element of a page. Its text stays text, and its ids start with `prefix`."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        svg = rendered(figure, "svg", dpi=150).decode()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r"<style.*?</style>| xmlns(:xlink)?=\"[^\"]*\"", "", svg, flags=re.DOTALL)

    def tidy(tag: re.Match[str]) -> str:
        text = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0])
        text = text.replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")
        return re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+|\s+(?=\s)", r"\1", path[0]), text)

    return re.sub(r">\s+<(?!/text)", "><", re.sub(r"<[^>]*>", tidy, svg))


@styled()
def rendered(figure: Figure, kind: str, *, dpi: int) -> bytes:
    stream = io.BytesIO()
    with getattr(figure, "laid_out", contextlib.nullcontext)():  # a user may hand in a figure of their own
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_FORMATS[kind])
    return stream.getvalue()
