"""log: summary, export, fuel, norm, compare and calibrate."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from yardsim.cli.common import JsonOption, aligned, show, warn

app = typer.Typer()
log = typer.Typer(help='Half-run logs: "Delta" tables and simulated ones.', no_args_is_help=True)
app.add_typer(log, name="log")

File = Annotated[Path, typer.Argument(metavar="FILE", help='A "Delta" table, a halfruns.csv or a result folder.')]
Loco = Annotated[str | None, typer.Option(metavar="NAME", help="Only this locomotive's half-runs.")]
SkipBad = Annotated[bool, typer.Option("--skip-bad", help="Name and leave out the rows that cannot be right.")]
Vehicles = Annotated[Literal["any", "coaches", "wagons"], typer.Option(help="Coaches weigh 48–64 t, others 22–94 t.")]
MassLow = Annotated[float | None, typer.Option(metavar="T", help="The lowest mean mass of a train's vehicles.")]
MassHigh = Annotated[float | None, typer.Option(metavar="T", help="The highest.")]
Grade = Annotated[float | None, typer.Option(metavar="PERMILLE", help="The steepest mean grade, up or down; 1.5.")]
Switches = Annotated[float | None, typer.Option(metavar="N", help="Switches passed in a km; 10.")]
Notch = Annotated[int | None, typer.Option(help="The usual notch; the middle one.")]
TopNotch = Annotated[int | None, typer.Option(help="The highest notch that drivers use; any.")]
CoastTo = Annotated[float | None, typer.Option(metavar="X", help="Share of the top speed that coasting leaves; 0.5.")]
ShiftHours = Annotated[float | None, typer.Option(metavar="H", help="A shift's length; the run's, or 12.")]
Model = Annotated[str | None, typer.Option(help="A bundled name or a locomotive file; the run's, or chme3.")]

_MOST_ROWS = 200


@log.command()
def summary(file: File, loco: Loco = None, skip_bad: SkipBad = False, as_json: JsonOption = False) -> None:
    """Count working, light and extra half-runs."""
    from yardsim.logs.reading import read_log

    found = read_log(file, loco=loco, skip_bad=skip_bad).summary()
    each = found["locomotives"] if len(found["locomotives"]) > 1 else {}
    warn(found["warnings"])
    show(as_json, found, aligned(_counts([*each.items(), ("All", found)])))


@log.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends with .csv or .xlsx.")],
    loco: Annotated[str | None, typer.Option(metavar="NAME", help="Else the first that moves in the shift.")] = None,
    day: Annotated[int, typer.Option(help="The day on which the shift begins.")] = 1,
    shift: Annotated[str, typer.Option(help="day, night or a number from 1.")] = "day",
    language: Annotated[Literal["en", "uk", "ru"], typer.Option(help="Of the table.")] = "en",
    as_json: JsonOption = False,
) -> None:
    """Write one locomotive's shift as the "Delta" protocol."""
    from yardsim.logs.export import export_log

    found = export_log(folder, out, loco=loco, day=day, shift=shift, language=language)
    lines = [
        f"{found['halfruns']['total']} half-runs of {found['loco']}, day {day}, shift {shift}, written to {out}",
        f"From the first to the last, the simulation burned {found['simulated_fuel_kg']:,.1f} kg",
    ]
    warn(found["warnings"])
    show(as_json, found, lines)


def _estimating(name: str, about: str) -> None:
    """Add `fuel` or `norm`, which take the same options."""

    @log.command(name, help=about)
    def command(
        file: File,
        vehicles: Vehicles = "any",
        mass_low: MassLow = None,
        mass_high: MassHigh = None,
        grade: Grade = None,
        switches_per_km: Switches = None,
        notch: Notch = None,
        top_notch: TopNotch = None,
        coast_to: CoastTo = None,
        shift_hours: ShiftHours = None,
        locomotive: Model = None,
        loco: Loco = None,
        skip_bad: SkipBad = False,
        as_json: JsonOption = False,
    ) -> None:
        from yardsim.logs.assumptions import FuelAssumptions
        from yardsim.logs.fuel import log_fuel
        from yardsim.logs.fuel_norm import fuel_norm
        from yardsim.logs.reading import read_log

        given = {"grade_permille": grade, "switches_per_km": switches_per_km, "coast_to_share": coast_to}
        numbers = {key: value for key, value in given.items() if value is not None}
        assumed = FuelAssumptions(
            vehicles,
            mass_low,
            mass_high,
            notch=notch,
            top_notch=top_notch,
            shift_h=shift_hours,
            locomotive=locomotive,
            **numbers,
        )
        compute, lines = (log_fuel, _fuel_lines) if name == "fuel" else (fuel_norm, _norm_lines)
        found = compute(read_log(file, loco=loco, skip_bad=skip_bad), assumed)
        warn(found["warnings"])
        show(as_json, found, lines(found))


_estimating("fuel", "Estimate distance and fuel from durations, wagon counts and top speeds.")
_estimating("norm", "Fuel per half-run, operation, shift and hour, and that lost to extra half-runs.")


@log.command()
def compare(
    first: File,
    second: File,
    out: Annotated[Path | None, typer.Option("--out", "--plot", help="The plot: .png, .svg or .pdf.")] = None,
    first_loco: Loco = None,
    second_loco: Loco = None,
    skip_bad: SkipBad = False,
    as_json: JsonOption = False,
) -> None:
    """Set two logs side by side."""
    from yardsim.logs.comparing import compare_logs
    from yardsim.logs.reading import read_log

    logs = read_log(first, loco=first_loco, skip_bad=skip_bad), read_log(second, loco=second_loco, skip_bad=skip_bad)
    found = compare_logs(*logs, out)
    sides = found["first"], found["second"]
    rows = _counts([("First", sides[0]), ("Second", sides[1])])
    for key, label in (("duration_s", "Duration, s"), ("max_speed_kmh", "Top speed, km/h"), ("wagons", "Wagons")):
        rows += [
            [f"{label}: mean", *(f"{side[key]['mean']:.1f}" for side in sides)],
            ["  10%, median, 90%", *("{p10:.0f}, {median:.0f}, {p90:.0f}".format(**side[key]) for side in sides)],
        ]
    plotted = f"Plot    {out}" if out else "Add --out FILE.png for the plot."
    warn(found["warnings"])
    show(as_json, found, [f"First   {first}", f"Second  {second}", "", *aligned(rows), "", plotted])


@log.command()
def calibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of shifts with their fuel, or one log.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The locomotive file to write: .toml.")] = None,
    scenario: Annotated[str | None, typer.Option(help="The station where the shifts were worked.")] = None,
    locomotive: Annotated[str | None, typer.Option(help="The model to start from; the scenario's, or chme3.")] = None,
    density: Annotated[float, typer.Option(metavar="KG_L", help="Of the fuel, for readings in litres.")] = 0.84,
    vehicles: Vehicles = "any",
    mass_low: MassLow = None,
    mass_high: MassHigh = None,
    notch: Notch = None,
    shift_hours: Annotated[float | None, typer.Option(metavar="H", help="For a row without hours; 12.")] = None,
    skip_bad: SkipBad = False,
    as_json: JsonOption = False,
) -> None:
    """Fit a locomotive's fuel to recorded shifts, and propose speed limits and unplanned stops."""
    from yardsim.logs import calibration
    from yardsim.logs.assumptions import FuelAssumptions

    assumed = FuelAssumptions(vehicles, mass_low, mass_high, notch=notch, shift_h=shift_hours, locomotive=locomotive)
    found = calibration.calibrate(
        file, out, assumptions=assumed, scenario=scenario, density_kg_l=density, skip_bad=skip_bad
    )
    warn(found["warnings"])
    show(as_json, found, _calibration_lines(found))


def _calibration_lines(found: dict[str, Any]) -> list[str]:
    lines = []
    if "shifts" in found:
        rows = [[row["log"], f"{row['fuel_kg']:.1f}", f"{row['predicted_kg']:.1f}"] for row in found["shifts"]]
        lines = [
            *aligned([["Shift", "Burned, kg", "Predicted from the others, kg"], *rows[:_MOST_ROWS]]),
            "",
            f"Idle rate         {_bounded(found, 'idle_kg_h', 2)} kg/h, with its 95% interval",
            f"Traction factor   {_bounded(found, 'traction_factor', 2)}",
            f"A shift left out  is predicted to {found['left_out_error_percent']:.1f}%",
            f"Locomotive file   {found['file'] or ('add --out FILE.toml' if found['reliable'] else 'none')}",
            "",
        ]
    lines += ["To resemble these logs, set", *(f"  {key} = {value:g}" for key, value in found["proposed"].items())]
    if likeness := found["likeness"]:
        lines.append(
            "The top speeds then differ by {after[max_speed_kmh]:.2f} in place of {before[max_speed_kmh]:.2f} "
            "(0 is alike), and {after[extra_share]:.1%} of the half-runs are extra, "
            "beside {recorded_extra_share:.1%}".format(**likeness)
        )
    return lines


def _label(kind: str) -> str:
    return kind.replace("_", " ").capitalize()


def _counts(columns: list[tuple[str, dict[str, Any]]]) -> list[list[str]]:
    heads, sides = zip(*columns, strict=True)
    return [
        ["Half-runs", *heads],
        *([_label(kind), *(f"{side['halfruns'][kind]:,}" for side in sides)] for kind in sides[0]["halfruns"]),
        ["Extra share", *(f"{side['extra_share']:.1%}" for side in sides)],
        ["In motion, s", *(f"{side['moving_s']:,.0f}" for side in sides)],
    ]


def _bounded(found: dict[str, Any], key: str, digits: int = 1) -> str:
    values = [
        f"{found[name]:,.{digits}f}" for name in (key, f"{key}_low", f"{key}_high") if found.get(name) is not None
    ]
    return "{} ({}–{})".format(*values) if len(values) == 3 else "".join(values) or "–"


def _assumed_lines(assumed: dict[str, Any]) -> list[str]:
    return [
        "Assumed   {locomotive} idling at {idle_kg_h:g} kg/h; vehicles of {mass_low_t:g} to {mass_high_t:g} t; "
        "grades within ±{grade_permille:g}‰;".format(**assumed),
        "          {switches_per_km:g} switches a km; notch {notch} as a rule and {top_notch} at most; "
        "coasting down to {coast_to_share:.0%} of the top speed".format(**assumed),
    ]


def _fuel_lines(found: dict[str, Any]) -> list[str]:
    rows = [
        [
            f"{row['loco']} {row['no']}".strip(),
            *(row["start"], f"{row['duration_s']:.0f}", row["wagons"], f"{row['max_speed_kmh']:.0f}"),
            *(_bounded(row, "length_m", 0), _bounded(row, "fuel_kg", 2), "" if row["possible"] else "impossible"),
        ]
        for row in found["rows"][:_MOST_ROWS]
    ]
    more = len(found["rows"]) - len(rows)
    return [
        *aligned([["No", "Start", "s", "Wagons", "km/h", "Distance, m", "Fuel, kg", ""], *rows]),
        f"… and {more:,} more, which --json lists\n" if more else "",
        f"Fuel      {_bounded(found, 'fuel_kg')} kg, of which {found['idle_fuel_kg']:,.1f} kg "
        f"in {found['standing_s'] / 3600:.1f} h of standing",
        f"Distance  {_bounded(found, 'length_m', 0)} m",
        *_assumed_lines(found["assumptions"]),
    ]


def _norm_lines(found: dict[str, Any]) -> list[str]:
    rows: list[list[str]] = []
    for head, lines in (("Half-run", found["by_kind"]), ("Operation", found["by_operation"])):
        rows += [[head, "Count", "kg each", "kg"]] if lines else []
        rows += [
            [
                f"  {name.replace('_', ' ')}",
                f"{line['count']:,}",
                _bounded(line, "each_kg", 3),
                _bounded(line, "fuel_kg"),
            ]
            for name, line in lines.items()
        ]
    per_operation = f"Per operation of four working half-runs  {_bounded(found, 'per_formula_operation_kg', 2)} kg"
    return [
        *aligned(rows),
        "",
        *([] if found["by_operation"] else [per_operation]),
        f"Per locomotive-hour   {_bounded(found, 'per_hour_kg')} kg",
        f"Per locomotive-shift  {_bounded(found, 'per_shift_kg')} kg in {found['assumptions']['shift_h']:g} h",
        *(f"  from {start}          {kg:,.1f} kg" for start, kg in found["by_shift_kg"].items()),
        f"In all                {_bounded(found, 'fuel_kg')} kg in {found['locomotive_hours']:,.1f} h, "
        f"of which {found['idle_fuel_kg']:,.1f} kg standing",
        f"Extra half-runs       burn {found['extra_fuel_kg']:,.2f} kg; "
        f"their stops lose about {found['extra_lost_kg']:,.2f} kg",
        *(_assumed_lines(found["assumptions"]) if found["estimated"] else []),
    ]
