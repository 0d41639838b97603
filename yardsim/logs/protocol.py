"""The words of the "Delta" protocol in English, Ukrainian and Russian."""

from __future__ import annotations

from typing import Literal, NamedTuple

from yardsim.tables.reader import Column, fold

Language = Literal["en", "uk", "ru"]


class Wording(NamedTuple):
    headings: tuple[str, str, str, str, str, str]
    forward: str
    back: str
    separator: str  # what Excel splits at under that language's regional settings


WORDINGS: dict[str, Wording] = {
    "en": Wording(("No", "Start", "End", "Wagons", "Max speed, km/h", "Direction"), "forward", "back", ","),
    "uk": Wording(
        ("№ піврейсу", "Початок руху", "Закінчення руху", "Кількість вагонів", "Максимальна швидкість", "Напрямок"),
        "вп",
        "н",
        ";",
    ),
    "ru": Wording(
        (
            "№ полурейса",
            "Начало движения",
            "Окончание движения",
            "Количество вагонов",
            "Максимальная скорость",
            "Направление",
        ),
        "вп",
        "н",
        ";",
    ),
}

_CLOCK_UNITS = "hh:mm:ss|h:min:s|год:хв:с|гг:хх:сс|чч:мм:сс|ч:мин:с"


def _column(name: str, headings: str, units: str = "", *, required: bool = True) -> Column:
    endings = {"", *units.split("|")}
    return Column(name, tuple(f"{heading} {unit}" for heading in headings.split("|") for unit in endings), required)


COLUMNS = [
    _column(
        "no",
        "#|№|number|half-run|half-run no|half-run number|no of half-run|номер|№ піврейсу|№ піврейса|номер піврейсу|"
        "піврейс|№ з/п|№ полурейса|номер полурейса|полурейс|№ п/п",
        required=False,
    ),
    _column(
        "start",
        "start|start time|started|begin|start of movement|movement start|start of motion|початок|початок руху|"
        "час початку|час початку руху|начало|начало движения|время начала|время начала движения",
        _CLOCK_UNITS,
    ),
    _column(
        "end",
        "end|end time|ended|finish|stop|end of movement|movement end|end of motion|закінчення|закінчення руху|кінець|"
        "кінець руху|час закінчення|час закінчення руху|окончание|окончание движения|конец|конец движения|"
        "время окончания|время окончания движения",
        _CLOCK_UNITS,
    ),
    _column(
        "wagons",
        "wagons|wagon count|number of wagons|no of wagons|cars|number of cars|coaches|number of coaches|вагони|"
        "вагонів|кількість вагонів|к-сть вагонів|вагоны|вагонов|количество вагонов|кол-во вагонов|число вагонов",
        "pcs|шт|од|ед|ваг",
    ),
    _column(
        "max_speed_kmh",
        "max speed|maximum speed|top speed|speed|v max|швидкість|максимальна швидкість|макс швидкість|скорость|"
        "максимальная скорость|макс скорость",
        "km/h|kph|км/год|км/г|км/ч|км/час",
    ),
    _column(
        "direction",
        "direction of movement|direction of travel|напрямок|напрям|напрямок руху|напрям руху|направление|"
        "направление движения",
    ),
    _column(
        "loco",
        "locomotive|locomotive no|loco no|locomotive number|engine|локомотив|тепловоз|№ локомотива|№ тепловоза|"
        "номер локомотива|номер тепловоза",
        required=False,
    ),
    _column("date", "дата", required=False),
    _column("operation", "операція|операция", required=False),
    *(Column(name, required=False) for name in ("start_s", "end_s", "fuel_kg", "job")),
]

DIRECTIONS = {
    fold(word): direction
    for direction, words in {
        "forward": "forward forwards fwd f ahead вп впер вперед уперед",
        "back": "back backward backwards reverse rev b н нз наз назад h",  # a Latin H is typed for the Cyrillic Н
    }.items()
    for word in words.split()
}
