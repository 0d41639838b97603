"""The quick bound on a load never says yes where the full rating says no."""

import numpy as np

import yardsim
from yardsim.physics.rating import movable, surely_moves
from yardsim.stock.locomotive import load_locomotive
from yardsim.stock.vehicles import wagon
from yardsim.track.ruling_grade import RulingGrade


def test_the_quick_bound_is_on_the_safe_side():
    model, plan, random = load_locomotive(), yardsim.load_scenario("hump").plan, np.random.default_rng(1)
    verdicts = set()
    for grade in (RulingGrade(plan, with_hump=False), RulingGrade(plan, with_hump=True)):
        for count in range(1, 300):
            wagons = [wagon(4, float(mass_t)) for mass_t in random.integers(random.integers(22, 94), 95, count)]
            sure, able = surely_moves(model, wagons, grade.rise_within_m), movable(model, wagons, grade.permille)
            verdicts.add((sure, able == count))
    assert verdicts == {(True, True), (False, True), (False, False)}
