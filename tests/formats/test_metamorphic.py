"""A clean night is written in another way. It is the same night, or a question names what was changed."""

import random

import pytest

from splitroute.core.formats.night import read_night
from splitroute.core.model import InputError
from tests.formats.nights import answered, as_csv, as_workbook, asked_about, messages

SEEDS = range(12)
STRANGE = ["Zqx", "Wibble", "FLD_7", "Kq Vorn", "Бэта"]
REQUIRED = {"id", "lat", "lon", "demand", "capacity"}


def clock(minutes):
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def clean_night(seed):
    """By table and header, the cells of a column."""
    draw = random.Random(seed)
    size, depots = draw.randint(8, 40), ["North", "South"]

    def some(*choices, rows=size):
        """Each choice comes at least once."""
        return draw.sample([*choices, *draw.choices(choices, k=rows)][:rows], rows)

    def degrees(around, rows):
        return [round(around + draw.uniform(-0.2, 0.2), 5) for _ in range(rows)]

    starts = some(420, 480, 510, 600)
    return {
        "depots": {
            "id": depots,
            "lat": degrees(51, 2),
            "lon": degrees(10, 2),
            "time_window": some("05:00-20:00", "05:30-21:00", rows=2),
        },
        "orders": {
            "id": [f"A{number}" for number in range(size)],
            "depot": some(*depots),
            "lat": degrees(51, size),
            "lon": degrees(10, size),
            "demand": some(1, 2, 5, 8),
            "window_start": [clock(start) for start in starts],
            "window_end": [clock(start + draw.choice([120, 240])) for start in starts],
            "service_time": some(*draw.sample([6, 12, 15, 30], draw.randint(1, 3))),
            "priority": some("low", "normal", "high", ""),
            "skills": some("", "", *draw.sample(["cold", "ramp", "K7"], 1)),
            "total_kg": [draw.randint(2, 90) * 10 for _ in range(size)],
        },
        "vehicles": {
            "id": ["van", "truck", "lorry", "cart"],
            "depot": depots * 2,
            "capacity": some(20, 30, 40, rows=4),
            "count": some(*draw.sample([1, 2, 3, 5], draw.randint(1, 2)), rows=4),
            "shift_start": some("06:00", "06:30", rows=4),
            "shift_end": some("16:00", "17:00", rows=4),
            "speed": some(*draw.sample([35, 40, 50], draw.randint(1, 2)), rows=4),
            "skills": ["cold; ramp; K7"] * 2 + ["", ""],
            "max_kg": some(1200, 3500, 7500, rows=4),
            "max_distance": some(200, 350, rows=4),
        },
    }


def read(folder, night, *, in_workbook=False):
    folder.mkdir()
    sheets = {
        name: [list(table), *map(list, zip(*table.values(), strict=True))] for name, table in night.items()
    }
    if in_workbook:
        as_workbook(sheets).save(folder / "night.xlsx")
    for name, rows in {} if in_workbook else sheets.items():
        (folder / f"{name}.csv").write_text(as_csv(rows), encoding="utf-8")
    return read_night(folder)


def meaning(night):
    """All that a plan depends on."""
    without_info = {"info": True}
    left_out = {
        "depot": without_info,
        "customers": {"__all__": without_info},
        "vehicles": {"__all__": without_info},
    }
    assert messages(night) == []
    return [depot.instance.model_dump(exclude=left_out) for depot in night.depots]


def renamed(night, kind, names):
    return night | {kind: {names.get(header, header): cells for header, cells in night[kind].items()}}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_clean_night_raises_no_question(tmp_path, seed):
    assert read(tmp_path / "clean", clean_night(seed), in_workbook=seed % 2).questions == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_column_under_an_unknown_header_is_asked_about_and_an_answer_gives_the_night_back(tmp_path, seed):
    night, word = clean_night(seed), STRANGE[seed % len(STRANGE)]
    expected = meaning(read(tmp_path / "clean", night))
    for kind, header in [(name, header) for name, table in night.items() for header in table]:
        folder = tmp_path / f"{kind} {header}"
        try:
            found = read(folder, renamed(night, kind, {header: word}), in_workbook=seed % 4 == 0)
        except InputError as refusal:
            assert header in REQUIRED and word in str(refusal)
            continue
        if not messages(found) and meaning(found) == expected:
            continue
        assert (kind, word) in asked_about(found), (kind, header)
        answers = [answer for question in found.questions for answer in question.answers]
        nights = (answered(folder, answer) for answer in answers)
        assert header in REQUIRED or any(
            not messages(each) and meaning(each) == expected and not each.questions for each in nights
        ), (kind, header)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_ends_and_both_tables_may_have_unknown_headers(tmp_path, seed):
    night, (first, second) = clean_night(seed), random.Random(seed).sample(STRANGE, 2)
    expected = meaning(read(tmp_path / "clean", night))
    changes = [
        renamed(night, "orders", {"window_start": first, "window_end": second}),
        renamed(night, "vehicles", {"shift_start": first, "shift_end": second}),
        renamed(renamed(night, "orders", {"skills": first}), "vehicles", {"skills": second}),
    ]
    for number, changed in enumerate(changes):
        found = read(tmp_path / str(number), changed)
        assert {header for _, header in asked_about(found)} == {first, second}
        assert meaning(answered(tmp_path / str(number), found.questions[0].answers[0])) == expected


def harmless_columns(draw):
    """Each header with a function that makes a cell."""
    people, number = ["Ann Lee", "Bo Marsh", "Cy Holt", "Dee Frost"], draw.randint

    def stamp():
        return f"2031-03-{number(1, 9):02} {number(0, 23):02}:{number(0, 59):02}:{number(1, 59):02}"

    return {
        "Contact name": lambda: draw.choice(people),
        "Notes": lambda: draw.choice(
            ["", "Ring twice", "Hold the door", "Call 10 min before", "Cold caller"]
        ),
        "Address": lambda: f"{number(1, 99)} {draw.choice(['Elm', 'North', 'Mill'])} Street",
        "Phone": lambda: f"555-{number(100, 199):04}",
        "Mobile": lambda: f"+49 170 {number(1000000, 9999999)}",
        "Tel": lambda: number(2025550100, 2025550199),
        "Postcode": lambda: number(10115, 99998),
        "E-mail": lambda: f"shop{number(1, 99)}@example.com",
        "Price": lambda: f"{number(100, 99999) / 100:.2f}",
        "Amount to collect": lambda: f"€{number(1, 500)}",
        "Invoice no": lambda: f"INV-{number(1, 9999)}",
        "Account number": lambda: number(100000, 999999),
        "Order date": lambda: f"2031-03-{number(1, 9):02}",
        "Created at": stamp,
        "Product": lambda: draw.choice(["Flour 25 kg", "Sugar", "Frozen peas"]),
        "Colour": lambda: draw.choice(["red", "white", "blue"]),
        "Plate": lambda: f"K-AB {number(1, 999)}",
        "Country": lambda: "DE",
        "Checked": lambda: "yes",
    }


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_columns_that_do_not_matter_raise_no_question_under_any_header(tmp_path, seed, known):
    night, draw = clean_night(seed), random.Random(seed)
    expected = meaning(read(tmp_path / "clean", night))
    for kind, table in night.items():
        for number, (header, make) in enumerate(harmless_columns(draw).items()):
            if header != "Product" or kind == "orders":  # a vehicle's product would say what it may carry
                table[header if known else f"Zq{kind[0]} {number}"] = [make() for _ in table["id"]]
    found = read(tmp_path / "more", night, in_workbook=seed % 2)
    assert asked_about(found) == set()
    assert meaning(found) == expected
