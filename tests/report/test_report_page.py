"""The page and figure style that all reports share."""

import io

import matplotlib
import pytest

from yardsim.errors import InputError
from yardsim.report.page import Page
from yardsim.report.style import new_figure, save_figure

NAMES = ["<script>alert(1)</script>", r"$\broken{$", "Колія 3а"]


def figure():
    made = new_figure(6, 3)
    axes = made.subplots()
    axes.bar(NAMES, [1, 20, 300], label=NAMES[1])
    axes.set(title=NAMES[1], yscale="log")
    axes.legend()
    return made


def page():
    made = Page(NAMES[0], NAMES[0])
    made.headline([(NAMES[0], NAMES[0], NAMES[0])])
    made.heading(NAMES[0])
    made.text(NAMES[0])
    made.table([NAMES[0], "kg"], [[NAMES[0], 1234.5], ["b", None]], NAMES[0])
    made.figure(figure(), NAMES[0])
    return made.html()


def test_names_stay_text_and_the_page_repeats():
    html = page()
    assert "<script" not in html and "http" not in html.replace("http-equiv", "")
    assert all(f">{name}</text>" in html for name in [*NAMES[1:], "100"])
    assert html == page()


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_a_saved_figure_repeats(tmp_path, suffix):
    first, second = (save_figure(figure(), tmp_path / f"{name}.{suffix}") for name in "ab")
    assert first.read_bytes() == second.read_bytes()


def test_a_user_can_save_a_figure_and_keeps_their_own_settings():
    figure().savefig(io.BytesIO())
    assert matplotlib.rcParams["text.parse_math"]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        save_figure(figure(), tmp_path / "plan.toml")
    assert not list(tmp_path.iterdir())
