"""The push-up profile of a hump scenario: what it burns, and which would burn least."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from yardsim.api.halfruns import Profile
from yardsim.errors import InputError
from yardsim.output import claimed
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.scenario.schema.profile import MAX_VARIANTS, checked_rows
from yardsim.studies.profile.approach import Grades
from yardsim.studies.profile.page import FILES, write_profile_study
from yardsim.studies.profile.study import ProfileStudy, study_profile
from yardsim.track.profile_table import read_profile


def optimize_profile(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    variants: Mapping[str, Profile] | None = None,
    search: bool = True,
    changes: Mapping[str, Any] | None = None,
    on_step: Callable[[int, int], object] | None = None,
) -> ProfileStudy:
    """Rate the existing profile and its variants, search for the best, and write a folder if `out` is given.

    `variants` adds named profiles to the scenario's own, as (from_m, grade_permille) rows or as files.
    `on_step` is told the steps of the search that are done, and their number.
    """
    loaded, variants = load_scenario(scenario, changes), variants or {}
    own = [variant.name for variant in loaded.settings.profile.variants] if loaded.settings.profile else []
    names = ["existing", "best", *own, *variants]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"variant {twice}", "another profile has this name", "Rename it.")
    if len(variants) > MAX_VARIANTS:
        raise InputError("variants", f"more than {MAX_VARIANTS}", "Rate fewer at a time.")
    read = {name: _grades(name, profile) for name, profile in variants.items()}
    with claimed(out, FILES):
        study = study_profile(loaded, read, search, on_step)
        if out is not None:
            write_profile_study(study, Path(out))
    return study


def _grades(name: str, profile: Profile) -> Grades:
    from_file = isinstance(profile, str | Path)
    rows = read_profile(profile) if isinstance(profile, str | Path) else profile
    try:
        return checked_rows(tuple((float(from_m), float(grade)) for from_m, grade in rows))
    except (TypeError, ValueError) as error:
        place = str(profile) if from_file else f"variant {name}"
        raise InputError(place, "not a profile up to the crest", f"{str(error).capitalize()}.") from None
