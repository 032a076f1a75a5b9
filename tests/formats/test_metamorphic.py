"""A clean night is written in another way. It is the same night, or a question names what was changed."""

import random
from pathlib import Path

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
        "Order date": lambda: f"2030-{number(1, 12):02}-{number(1, 28):02}",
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


# A column, with other headers for it and what its numbers are multiplied by under each.
UNITS = {
    ("orders", "service_time"): {"service_time (hours)": 1 / 60, "Unloading [s]": 60, "service_seconds": 60},
    ("orders", "total_kg"): {"Total weight (t)": 0.001, "total_grams": 1000},
    ("vehicles", "max_kg"): {"Payload (t)": 0.001, "max_weight_tonnes": 0.001, "Max weight (g)": 1000},
    ("vehicles", "speed"): {"speed_mph": 1 / 1.609344, "Speed (m/s)": 1 / 3.6},
    ("vehicles", "max_distance"): {"Range (miles)": 1 / 1.609344, "max_distance_m": 1000},
}


def in_common_terms(night):
    """The night's meaning with its loads as shares of each vehicle's limit, which no unit changes."""

    def rounded(entry):
        return {key: round(value, 3) if isinstance(value, float) else value for key, value in entry.items()}

    depots = meaning(night)
    for depot in depots:
        limits = [limit for vehicle in depot["vehicles"] for limit in vehicle.pop("max_load").values()]
        for order in depot["customers"]:
            loads = order.pop("load_per_unit").values()
            order["shares"] = [f"{load / limit:.7g}" for load in loads for limit in limits]
        depot |= {name: [*map(rounded, depot[name])] for name in ("customers", "vehicles")}
    return depots


@pytest.mark.parametrize("seed", SEEDS)
def test_a_column_in_another_unit_gives_the_same_night(tmp_path, seed):
    night, draw = clean_night(seed), random.Random(seed)
    expected = in_common_terms(read(tmp_path / "clean", night))
    for (kind, header), others in UNITS.items():
        name, factor = draw.choice([*others.items()])
        night = renamed(night, kind, {header: name})
        night[kind][name] = [round(number * factor, 9) for number in night[kind][name]]
        found = read(tmp_path / header, night, in_workbook=seed % 2)
        assert (in_common_terms(found), found.questions) == (expected, []), name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_unit_in_a_column_of_its_own_gives_the_same_night(tmp_path, seed):
    night, draw = clean_night(seed), random.Random(seed)
    expected = in_common_terms(read(tmp_path / "clean", night))
    night = renamed(night, "orders", {"total_kg": "Total weight"})
    orders = night["orders"]
    orders["Weight unit"] = [draw.choice(["kg", "t"]) for _ in orders["id"]]
    weights = zip(orders["Total weight"], orders["Weight unit"], strict=True)
    orders["Total weight"] = [weight / 1000 if unit == "t" else weight for weight, unit in weights]
    found = read(tmp_path / "mixed", night, in_workbook=seed % 2)
    assert (in_common_terms(found), found.questions) == (expected, [])


@pytest.mark.parametrize("seed", SEEDS)
def test_columns_that_move_to_a_list_of_customers_give_the_same_night(tmp_path, seed):
    night, draw = clean_night(seed), random.Random(seed)
    expected, orders = meaning(read(tmp_path / "clean", night)), night["orders"]
    groups = ["lat lon", "window_start window_end", "service_time", "skills", "priority", "depot"]
    moved = " ".join(draw.sample(groups, draw.randint(1, 6))).split()
    orders["Customer no"] = [f"K{7 * row}" for row in range(len(orders["id"]))]
    listed = {"Customer no": orders["Customer no"]} | {header: orders.pop(header) for header in moved}
    shuffled = draw.sample(range(len(orders["id"])), len(orders["id"]))
    night["customers"] = {header: [cells[row] for row in shuffled] for header, cells in listed.items()}
    found = read(tmp_path / "joined", night, in_workbook=seed % 2)
    assert (meaning(found), found.questions) == (expected, [])
    for header in {*moved} - REQUIRED:
        found = read(tmp_path / header, renamed(night, "customers", {header: "Zqx"}))
        assert "Zqx" in {header for _, header in asked_about(found)}, header
        nights = (answered(tmp_path / header, answer) for answer in found.questions[0].answers)
        assert any(not messages(each) and meaning(each) == expected for each in nights), header


# The names of the three tables, their headers in the order of a clean night's, and the words for priorities.
LANGUAGES = {
    "German": (
        "Lager; Aufträge; Fahrzeuge",
        "Lager; Breitengrad; Längengrad; Öffnungszeiten",
        "Auftragsnummer; Lager; Breitengrad; Längengrad; Menge; Lieferung von; Lieferung bis; Entladezeit; "
        "Priorität; Anforderungen; Gesamtgewicht (kg)",
        "Fahrzeug; Lager; Kapazität; Anzahl; Schichtbeginn; Schichtende; Geschwindigkeit; Ausstattung; "
        "Nutzlast (kg); Reichweite",
        "niedrig; normal; hoch",
    ),
    "Spanish": (
        "almacenes; pedidos; vehículos",
        "Almacén; Latitud; Longitud; Horario",
        "Nº de pedido; Almacén; Latitud; Longitud; Cantidad; Entrega desde; Entrega hasta; "
        "Tiempo de servicio; Prioridad; Requisitos; Peso total (kg)",
        "Vehículo; Almacén; Capacidad; Cantidad; Inicio de turno; Fin de turno; Velocidad; Equipamiento; "
        "Carga útil (kg); Distancia máxima",
        "baja; normal; alta",
    ),
    "Portuguese": (
        "depósitos; pedidos; veículos",
        "Depósito; Latitude; Longitude; Horário de funcionamento",
        "Pedido; Depósito; Latitude; Longitude; Quantidade; Início da janela; Fim da janela; "
        "Tempo de serviço; Prioridade; Requisitos; Peso total (kg)",
        "Veículo; Depósito; Capacidade; Quantidade; Início do turno; Fim do turno; Velocidade; Equipamentos; "
        "Peso máximo (kg); Distância máxima",
        "baixa; normal; alta",
    ),
    "French": (
        "dépôts; commandes; véhicules",
        "Dépôt; Latitude; Longitude; Horaires",
        "N° de commande; Dépôt; Latitude; Longitude; Quantité; Début du créneau; Fin du créneau; "
        "Temps de service; Priorité; Compétences; Poids total (kg)",
        "Véhicule; Dépôt; Capacité; Nombre; Début de service; Fin de service; Vitesse; Équipements; "
        "Charge utile (kg); Distance maximale",
        "basse; normale; haute",
    ),
    "Korean": (
        "창고; 주문; 차량",
        "창고명; 위도; 경도; 운영시간",
        "주문번호; 창고; 위도; 경도; 수량; 배송 시작; 배송 종료; 하차시간; 우선순위; 필요 장비; 총중량(kg)",
        "차량번호; 창고; 용량; 대수; 근무 시작; 근무 종료; 속도; 장비; 최대중량(kg); 최대거리",
        "낮음; 보통; 높음",
    ),
}


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("seed", range(4))
def test_a_night_in_another_language_is_the_same_night(tmp_path, seed, language):
    night = clean_night(seed)
    expected = meaning(read(tmp_path / "clean", night))
    names, *headers, priorities = (text.split("; ") for text in LANGUAGES[language])
    levels = dict(zip(["low", "normal", "high", ""], [*priorities, ""], strict=True))
    night["orders"]["priority"] = [levels[level] for level in night["orders"]["priority"]]
    abroad = {
        name: dict(zip(own, table.values(), strict=True))
        for name, own, table in zip(names, headers, night.values(), strict=True)
    }
    found = read(tmp_path / language, abroad, in_workbook=seed % 2)
    assert asked_about(found) == set()
    assert meaning(found) == expected


ROOT = Path(__file__).parents[2]
CLEAN = ["examples", "tests/cases/tables", "producer/service/planner/tables"]


def test_no_example_and_no_clean_case_raises_a_question():
    folders = {file.parent for place in CLEAN for file in (ROOT / place).glob("*/*.csv")}
    refused = {"bakery", "mixed-kinds-of-coordinates"}
    asked = {folder.name: read_night(folder).questions for folder in folders if folder.name not in refused}
    assert len(asked) > 15 and not any(asked.values()), asked
