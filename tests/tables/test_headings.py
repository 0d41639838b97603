"""Headings and values in three languages, and the rows and columns that are left out."""

import pytest
from table_forms import book, sizes, text, told

import yardsim
from yardsim.stock.vehicles import read_train
from yardsim.tables import vocabulary
from yardsim.tables.reader import Column, optional, read_table
from yardsim.track.parts import NODE_KINDS, ROLES
from yardsim.track.plan_tables import read_parts
from yardsim.track.profile_table import read_profile

TRAIN = [(4, 80, 14), (4, 80, 14), (8, 44, 21)]
HEAD, BODY = "count;axles;mass_t;length_m\n", "2;4;80;14\n1;8;44;21\n"


@pytest.mark.parametrize(
    "data",
    [
        "Кількість вагонів;Осі;Маса брутто, т;Довжина, м\n" + BODY,
        "Кол-во, шт.;Число осей;Вес (тн);Длина вагона, м\n" + BODY,
        "Qty;No. of axles;Gross weight [t];Length (metres)\n" + BODY,
        "Вагонів у групі;Осей вагона;Вес брутто 1 вагона, т;Length per wagon (m)\n" + BODY,
        "Kiлькiсть;Oci;Maca, т;Довжина, м\n" + BODY,  # with Latin letters
        "Кількість / Count;axles;mass_t;length_m\n" + BODY,
        "count;axles;Тара, т;Маса вантажу, т;Умовна довжина\n2;4;22,5;57,5;1\n1;8;44;;1,5",
        "count;axles;tare_t;load_t;Длина, усл. ваг.\n2;4;22;58;1,0\n1;8;44;-;1,5",
        "count;axles;mass;length_m\nшт;-;т;м\n" + BODY,
        "count;Маса, т;;Вагон;\n;тари;вантажу;осей;довжина, м\n2;22;58;4;14\n1;44;0;8;21",
        HEAD + "Кількість;Осі;Маса, т;Довжина, м\n" + BODY,
        HEAD + "1;4;80;14\n1;-//-;-//-;-//-\n1;8;44;21",
    ],
)
def test_one_train_in_many_words(data):
    assert sizes(text(data)) == TRAIN


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (HEAD.replace("\n", ";Власник\n") + BODY, "the column 'Власник' is not used"),
        (HEAD.replace("\n", ";Кількість\n") + BODY.replace("\n", ";9\n"), "the column 'Кількість' is not used"),
        (HEAD.replace("\n", ";Тип;Вантаж\n") + BODY.replace("\n", ";піввагон;вугілля\n"), "'Тип', 'Вантаж' are not"),
        (HEAD.replace("mass_t", "Вага") + BODY, "'Вага' is read in tonnes"),
        ("Склад поїзда\n" + HEAD + BODY, "above the headings are not used: 1 ('Склад поїзда')"),
        (HEAD + "1;2;3;4\n" + BODY, "row 2: the row ('1') is not used, as it holds the numbers of the columns"),
        (HEAD + BODY + "Усього:;16;204;49", "row 4: the row ('Усього:') is not used, as it holds totals"),
        (HEAD + BODY + "3;16;204;49", "row 4: the row ('3') is not used, as it holds the sums"),
        (HEAD + BODY + "3;;124;", "row 4: the row ('3') is not used, as it holds the sums"),
        (HEAD + BODY + "Начальник станції;;;Підпис", "row 4: the row ('Начальник станції') is not used"),
        (HEAD + "2;4;80;14;до перевірки\n1;8;44;21", "E2 ('до перевірки')"),
        (HEAD + "2;4;80;14\n;8;44;21", "row 3, column count: an empty cell is read as 1"),
        ("count;axles;mass_t;length_m;tare_t;load_t\n2;4;80;14;22;40\n1;8;44;21", "tare and load make 62 t"),
    ],
)
def test_what_is_left_out_or_assumed_is_named(data, warning):
    source = text(data)
    assert sizes(source) == TRAIN
    assert warning in told(source)


def test_a_clean_table_has_no_warning():
    source = text(HEAD + BODY)
    assert (sizes(source), source.warnings) == (TRAIN, [])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("Кількіть;axles;mass_t;length_m\n" + BODY, "Did you mean 'кількість'"),
        ("count;axles;Маса, кг;length_m\n" + BODY, "Did you mean 'Маса, tonnes'"),
        ("count;axles;mass;length\nшт;;т;ft\n" + BODY, "'length ft' is not known"),
        ("count;axles;tare_t;length_m\n" + BODY, "a tare but no load"),
        (HEAD + "2;4;80;1,05", "conventional wagons"),
        (HEAD + "#Н/Д;4;80;14", "cell A2 holds the error #Н/Д"),
        (HEAD + "-;4;80;14", "column count"),
        (HEAD + BODY + "axles;count;mass_t;length_m\n4;2;80;14", "row 4: a second table begins here"),
        (HEAD.replace("\n", ";note\n") + '2;4;80;14;"old\n1;8;44;21;\n', "row 2: a quote opens here"),
        ("<html><table><tr><td>axles", "a web page"),
    ],
)
def test_what_would_be_misread_is_refused(data, message):
    with pytest.raises(yardsim.InputError, match=message):
        read_train(text(data))


def test_percent_is_not_taken_for_permille():
    assert read_profile(text("Від, м;Ухил, ‰\n0;2,5")) == [(0, 2.5)]
    with pytest.raises(yardsim.InputError, match="'Ухил, %' is not known"):
        read_profile(text("Від, м;Ухил, %\n0;2,5"))


def test_names_that_only_resemble_totals_and_sums_stay():
    source = text("destination;count\nTotal;3\nСуми;4\nРазомівка;7")
    rows = read_table(source, [Column("destination"), Column("count")])
    assert ([row.text("destination") for row in rows], source.warnings) == (
        ["Total", "Суми", "Разомівка"],
        ["t.csv, row 2, column destination: 'Total' is read as a name, not as a total."],
    )
    assert len(read_profile(text("from_m,grade_permille\n100,1\n200,2\n300,3"))) == 3
    assert len(sizes(text("axles,mass_t,length_m\n4,80,14\n4,80,14\n8,160,21"))) == 3


def test_a_subtotal_under_the_destination_is_no_destination():
    source = text("destination;count;axles\nКиїв;1;4\nКиїв;1;4\nИтого по поезду;2;4\nОдеса;3;4")
    assert [row.line for row in read_table(source, [Column("destination"), Column("count"), Column("axles")])] == [
        2,
        3,
        5,
    ]


def test_a_decimal_comma_that_pushes_cells_into_an_empty_column_is_named():
    source = text("axles,mass_t,length_m,note\n4,81,5,14,\n4,22,14,")
    read_train(source)
    assert "more commas than the header: 2." in told(source)


def test_names_that_resemble_units_stay():
    assert read_table(text("from,to\nM,T"), [Column("from"), Column("to")])[0].cells == {"from": "M", "to": "T"}


def test_a_header_of_three_rows_with_merged_cells():
    rows = [["Кількість", "Один вагон"], [None, "Осі", "Маса", "Довжина"], [None, None, "т", "м"]]
    assert sizes(book([*rows, [2, 4, 80, 14], [1, 8, 44, 21]], ["A1:A3", "B1:D1", "B2:B3"])) == TRAIN


PLAN = {
    "en": (
        "node,x_m,y_m,kind,height_m\nA,0,0,entry,100\nB,300,0,buffer,101",
        "from,to,track,length_m,from_leg,grade_permille,radius_m,speed_kmh\nA,B,3а,310,side,2,500,15",
        "track,role,useful_m\n3а,sorting,200",
    ),
    "uk": (
        "Вузол;X, м;Y, м;Тип;Відмітка, м\nA;0;0;вхід;100\nB;300;0;упор;101",
        "Від;До;Колія;Довжина, м;Гілка початку;Ухил, ‰;Радіус, м;Швидкість, км/год\nА;В;3А;310;бокова;2;500;15",
        "№ колії;Призначення;Корисна довжина, м\n3а;Сортувальна колія;200",
    ),
    "ru": (
        "Узел;X;Y;Вид;Отметка\nA;0;0;вход;100\nB;300;0;тупик;101",
        "От;До;Путь;Длина, м;Ветвь начала;Уклон, ‰;Радиус, м;Скорость, км/ч\nA;B;3a;310;боковой;2;500;15",
        "Путь;Назначение;Полезная длина, м\n3а;сортировочный;200",
    ),
}


@pytest.mark.parametrize("language", ["uk", "ru"])
def test_a_plan_in_another_language(language):
    assert read_parts(*map(text, PLAN[language])) == read_parts(*map(text, PLAN["en"]))


def test_a_typed_length_far_from_the_drawn_one_is_named():
    nodes, segments, tracks = PLAN["en"]
    near, far = text(segments), text(segments.replace("310", "31"))
    for source in (near, far):
        read_parts(text(nodes), source, text(tracks))
    assert (near.warnings, "row 2 (31 m, drawn 300 m)" in told(far)) == ([], True)


def test_a_table_of_steps():
    header = "Етап;Операція;Бригада;Тривалість, хв;Хв на вагон;Коефіцієнт варіації;Після"
    names = ("at", "name", "crew", "min", "min_per_wagon", "variation", "after")
    source = text(f"{header}\nПрибуття;Огляд;ПТО;5;0,4;0,2;Закріплення")
    (row,) = read_table(source, optional(*names))
    assert (tuple(row.cells), source.warnings) == (names, [])
    assert row.choice("at", ("arrival", "departure")) == "arrival"


@pytest.mark.parametrize(
    ("column", "valid"),
    [
        ("role", (*ROLES, "receiving-departure", "loading", "engine")),
        ("kind", NODE_KINDS),
        ("kind", ("break-up", "pass", "stop", "transit", "exchange", "path")),
        ("kind", ("home", "through")),
        ("kind", ("wagon", "coach")),
        ("at", ("arrival", "transit", "departure", "placing", "collecting")),
        ("flag", ("yes", "no")),
    ],
)
def test_every_value_has_cyrillic_words_and_no_word_has_two_meanings(column, valid):
    for value in valid:
        words = vocabulary._words(vocabulary._tables()["values"][column][value])
        assert not all(word.isascii() for word in words)
        for word in words:
            assert set(vocabulary.meanings(column, word.replace("*", "а"))) & set(valid) == {value}, word


def test_litres_are_not_taken_for_kilograms():
    source = text("Файл;Витрата палива, л;Заправлено, кг;Паливо\na.csv;100;50;7")
    (row,) = read_table(source, optional("log", "fuel_kg", "fuel_l", "refuelled_kg", "refuelled_l"))
    assert row.cells == {"log": "a.csv", "fuel_l": "100", "refuelled_kg": "50"}
