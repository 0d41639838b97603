"""A plan's picture frames the yard, whatever leaves it sideways."""

import numpy as np
import pytest

from yardsim.report.geometry import Drawing


def test_a_spur_that_leaves_sideways_is_shortened_and_the_yard_keeps_its_spacing():
    lines = [[(0, 5 * k), (800, 5 * k)] for k in range(6)] + [[(300, 25), (400, 60), (400, 1500)]]
    sections = [{"points": points, "role": "sorting", "length_m": 800} for points in lines]
    drawing = Drawing({"sections": sections, "nodes": []})
    assert drawing.squeezed and drawing.box[3] - drawing.box[1] < 1500 / 5
    assert np.diff([line[0, 1] for line in drawing.lines[:6]]) == pytest.approx([5] * 5, abs=0.1)
    assert np.ptp(Drawing({"sections": sections, "nodes": []}, straighten=False).lines[-1][:, 1]) > 1400
