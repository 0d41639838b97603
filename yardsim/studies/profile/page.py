"""The folder and the page of a profile study."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from yardsim.output import staged_folder, write_csv, write_json
from yardsim.report.page import Page
from yardsim.report.style import save_figure
from yardsim.studies.profile.approach import elements
from yardsim.studies.profile.figures import profiles_figure, track_fuel_figure
from yardsim.studies.profile.study import ProfileStudy, RatedProfile, Statistics

FILES = SUMMARY, PAGE, DRAWING, TABLE, BEST = (
    "profile.json",
    "report.html",
    "profiles.png",
    "statistics.csv",
    "best-profile.csv",
)


def write_profile_study(study: ProfileStudy, folder: Path) -> None:
    with staged_folder(folder, last=SUMMARY) as stage:
        rows = [
            [rated.name, track, *(round(value, 4) for value in statistics)]
            for rated in study.profiles
            for track, statistics in (*rated.tracks.items(), ("all", rated.overall))
            if statistics
        ]
        write_csv(stage / TABLE, ["profile", "track", *Statistics._fields], rows, for_excel=True)
        if study.best:
            write_csv(stage / BEST, ["from_m", "grade_permille"], study.best.profile)
        save_figure(_drawing(study), stage / DRAWING)
        _page(study).write(stage / PAGE)
        write_json(stage / SUMMARY, study.summary)


def _drawing(study: ProfileStudy) -> Figure:
    approach = study.approach
    throat_from_m = -approach.push_up_m - approach.throat_m
    zones = [
        ("receiving track", -approach.length_m, throat_from_m),
        ("throat", throat_from_m, -approach.push_up_m),
        ("push-up", -approach.push_up_m, 0.0),
    ]
    return profiles_figure({rated.name: rated.profile for rated in study.profiles}, zones, approach.crest_height_m)


def _page(study: ProfileStudy) -> Page:
    s, settings = study.summary, study.scenario.settings
    page = Page(f"Push-up profile: {s['name'] or 'hump yard'}", study.sample.describe())
    cards = [("Existing profile", f"{study.existing.fuel_kg:.2f} kg", "of fuel per train")]
    if study.best:
        money = f"worth {s['saving_cost_per_year']:,.0f} {settings.prices.currency}".rstrip()
        cards += [
            ("Best admissible profile", f"{study.best.fuel_kg:.2f} kg", "of fuel per train"),
            ("Saving per train", f"{s['saving_percent']:.1f}%", f"{s['saving_kg_per_train']:.2f} kg"),
            (
                "Saving per year",
                f"{s['saving_kg_per_year'] / 1000:,.1f} t",
                f"{s['trains_per_year']:,.0f} trains; {money}",
            ),
        ]
    page.headline(cards)
    for warning in study.warnings:
        page.finding(warning, warning=True)
    page.heading("Profiles")
    page.figure(_drawing(study), "All profiles are drawn through the crest.")
    header = ["Profile", "Fuel per train, kg", "Saving, %", "Rules broken"]
    page.table(header, [_overview(study, rated) for rated in study.profiles])
    for rated in study.profiles:
        for breach in rated.breaches:
            page.finding(f"Profile {rated.name} breaks the rule “{breach.rule}”: {breach.detail}.", warning=True)
    if study.best:
        rows = [(f"{a:.1f}", f"{b - a:.1f}", f"{g:.3f}") for a, b, g in elements(study.best.profile, s["length_m"])]
        page.table(["From, m", "Length, m", "Grade, ‰"], rows, "The best admissible profile")
        page.text(
            "Only the shunting locomotive's fuel is counted. A profile that saves it leaves the train standing "
            "higher, and the train's own locomotive does that lifting on arrival. Earthworks are not priced."
        )
    page.heading("Fuel by track")
    by_track = {r.name: {name: (t.mean_kg, t.sd_kg) for name, t in r.tracks.items()} for r in study.profiles}
    page.figure(track_fuel_figure(by_track))
    for rated in study.profiles:
        if rated.overall:
            header, *body = rated.table()
            page.table(header, body, f"Profile {rated.name}")
    page.heading("Rules and assumptions")
    page.table(["Rule", "Demand"], study.rules.describe())
    for note in settings.notes:
        page.text(note)
    return page


def _overview(study: ProfileStudy, rated: RatedProfile) -> list[str | None]:
    saving_percent = 100 * study.saving_kg(rated) / study.existing.fuel_kg
    figures = [f"{rated.fuel_kg:.2f}", f"{saving_percent:z.1f}"] if rated.overall else ["–", "–"]
    return [rated.name, *figures, ", ".join(breach.rule for breach in rated.breaches) or "none"]
