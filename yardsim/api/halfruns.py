"""One half-run, from plain arguments."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Literal

from yardsim.errors import InputError, require_within
from yardsim.physics.alignment import LEVEL, Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import DEFAULT_PRICES, HalfRun, Hold, Prices, integrate
from yardsim.physics.norm import bundled_norm, keep_norm, read_norm
from yardsim.stock.locomotive import LocomotiveModel, load_locomotive
from yardsim.stock.locomotive_file import TOP_SPEED_KMH
from yardsim.stock.vehicles import Vehicle, read_train
from yardsim.track.heights import MAX_GRADE_PERMILLE
from yardsim.track.plan_tables import MAX_SEGMENT_M
from yardsim.track.profile_table import read_profile

_FILE = (str, Path)
Train = Sequence[Vehicle] | Path | str
Profile = Sequence[tuple[float, float]] | Path | str


def halfrun(
    length_m: float,
    train: Train = (),
    *,
    notch: int | None = None,
    coast_m: float | None = None,
    speed_limit_kmh: float | None = None,
    grade_permille: float | None = None,
    profile: Profile | None = None,
    push: bool = False,
    stop: Literal["late", "even"] = "late",
    hold: Hold = "blend",
    train_brakes: bool = False,
    locomotive: LocomotiveModel | Path | str = "chme3",
    prices: Prices = DEFAULT_PRICES,
    driving: Literal["rational", "norm"] = "rational",
    norm_table: Path | str | None = None,
) -> HalfRun:
    """One movement from rest to rest. A `notch` or `coast_m` left out is chosen to cost least at `prices`.

    With `driving="norm"` they are chosen to burn least within the norm time, which `norm_table` may replace.
    `train` lists vehicles from the leading end, or names a train file; without it the engine runs light.
    `profile` has (from_m, grade_permille) rows from the leading end's start, or names a profile file.
    """
    consist = consist_of(train, locomotive, push=push, train_brakes=train_brakes)
    require_within("length_m", length_m, 0, MAX_SEGMENT_M)
    if notch is not None:
        require_within("notch", notch, 1, consist.locomotive.notches, whole=True)
    if coast_m is not None:
        require_within("coast_m", coast_m, 0, length_m)
    if speed_limit_kmh is not None:
        require_within("speed_limit_kmh", speed_limit_kmh, 1, TOP_SPEED_KMH)
    if stop not in ("late", "even") or hold not in ("blend", "step"):
        raise InputError("stop or hold", f"'{stop}', '{hold}'", "Stop is late or even; hold is blend or step.")
    if stop == "even" and coast_m == 0 and length_m:
        raise InputError("coast_m", "an even stop needs a distance to slow down in", "Give more than 0 m.")
    if prices is not DEFAULT_PRICES:
        for name, price in prices._asdict().items():
            require_within(f"prices.{name}", price or 0.0, 0, 1e9)
    if driving not in ("rational", "norm"):
        raise InputError("driving", f"'{driving}' is not known", "Give rational or norm.")
    norm = bundled_norm() if norm_table is None else read_norm(norm_table)
    norm_s = norm.time_s(length_m, len(consist.wagons), train_brakes)
    drive = partial(
        integrate,
        consist,
        length_m,
        alignment_of(profile, grade_permille),
        notch=None if notch is None else int(notch),
        coast_m=coast_m,
        limit_kmh=speed_limit_kmh,
        prices=prices,
        stop=stop,
        hold=hold,
    )
    if driving == "norm" and length_m:
        return keep_norm(drive, consist.locomotive, norm_s, drive.keywords["notch"], coast_m)._replace(norm_s=norm_s)
    return drive()._replace(norm_s=norm_s)


def consist_of(
    train: Train, locomotive: LocomotiveModel | Path | str, *, push: bool, train_brakes: bool = False
) -> Consist:
    wagons = read_train(train) if isinstance(train, _FILE) else train
    model = locomotive if isinstance(locomotive, LocomotiveModel) else load_locomotive(locomotive)
    return Consist(wagons, model, push=push, train_brakes=train_brakes)


def alignment_of(profile: Profile | None, grade_permille: float | None = None) -> Alignment:
    if profile is not None and grade_permille is not None:
        raise InputError("grade_permille", "a profile is given too", "Give a grade or a profile, not both.")
    if profile is None and not grade_permille:
        return LEVEL
    grades = read_profile(profile) if isinstance(profile, str | Path) else profile or [(0, grade_permille or 0)]
    for from_m, grade in grades:
        require_within("from_m", from_m, -MAX_SEGMENT_M, MAX_SEGMENT_M)
        require_within("grade_permille", grade, -MAX_GRADE_PERMILLE, MAX_GRADE_PERMILLE)
    if any(a[0] >= b[0] for a, b in pairwise(grades)):
        raise InputError("profile", "its distances do not rise", "List the rows by distance.")
    return Alignment(grades)
