"""The class of our Matplotlib figures. It stands apart from `style`, since a page with none need not load it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogFormatter, LogFormatterMathtext, ScalarFormatter, StrMethodFormatter

from yardsim.report.language import in_language, localized
from yardsim.report.style import rendered, styled


class _LocalTicks(ScalarFormatter):
    """Numbers on an axis, with the decimal sign of the current language."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return localized(super().__call__(x, pos))


class PlainTextFigure(Figure):
    """A figure whose labels are never read as formulas, whoever saves it. A notebook shows it as it is."""

    language = "en"  # the one in which it was made, which may no longer be the current one when it is saved

    def draw(self, renderer: Any) -> None:
        with self._as_made():
            super().draw(renderer)

    @contextmanager
    def laid_out(self) -> Iterator[None]:
        """Lay the figure out beforehand. Matplotlib would draw all of it twice to save it."""
        if engine := self.get_layout_engine():
            with self._as_made():
                engine.execute(self)
            self.set_layout_engine(None)
        try:
            yield
        finally:
            self.set_layout_engine(engine)

    @contextmanager
    def _as_made(self) -> Iterator[None]:
        with styled(), in_language(self.language):
            for axis in (axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)):
                if self.language != "en" and type(axis.get_major_formatter()) is ScalarFormatter:
                    axis.set_major_formatter(_LocalTicks())
                if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
                if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                    axis.set_minor_formatter(LogFormatter())
            for text in self.findobj(Text):
                text.set_parse_math(False)
            yield

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)
