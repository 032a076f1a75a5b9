"""A night that is saved in another language is the same night."""

import csv
import tomllib
from importlib.resources import files

import pytest

from splitroute.core.formats.night import read_columns, read_night
from splitroute.core.formats.tables.headers.language import spelling
from tests.formats.nights import as_csv, as_workbook, messages, small_night, sole_instance

# Each `{}` is one of a language's words for cells.
ROWS = {
    "depots": "North|50.8|10.3|06:00|20:00\nSouth|49.8|10.1|05:00|21:00",
    "orders": """\
A1|Acme|North|50.9|10.4|4|120.5|10|08:00|12:00|{high}|{delivery}|{open}|1 Mill Rd|0123 4567|Side door
A2|Acme|North|50.7|10.2|3|80.25|15|09:00|15:00|{low}|{pickup}|{open}|2 High St|0123 7654|
A3|Best|South|49.9|10.2|5|60|20|10:00|16:00|{urgent}|{delivery}|{open}|3 Low St|0123 9999|Ring twice
{total}|||||12||||||||||""",
    "vehicles": """V1|North|10|1.5|2|07:00|17:00|50|0.8|45|2|9|{yes}|{available}
V2|South|12|3.5|1|06:00|18:00|80|1.2|40|3|8|{no}|{available}
V3|South|12|3.5|1|06:00|18:00|80|1.2|40|3|8|{no}|{maintenance}""",
}
CELLS = "high low urgent delivery pickup open total yes no available maintenance"
# The files' names, the three headers and the cells; then the delimiter, the decimal mark and the encoding.
NIGHTS = {
    "English": (
        "depots|orders|vehicles",
        "Depot|Latitude|Longitude|Opens|Closes",
        "Order No|Customer|Depot|Latitude|Longitude|Quantity|"
        "Total weight (kg)|Service time (min)|Window start|"
        "Window end|Priority|Type|Status|Address|Phone|Notes",
        "Vehicle|Depot|Capacity|Payload (t)|Count|Shift start|Shift end|Fixed cost|Cost per km|Speed (km/h)|"
        "Max trips|Max duration (hours)|Return to depot|Available",
        CELLS.replace(" ", "|"),
        (",", ".", "utf-8"),
    ),
    "German": (
        "Lager|Aufträge_2031-05-06|Fuhrpark",
        "Lager|Breite|Länge|Öffnet|Schließt",
        "Auftragsnr.|Kunde|Lager|Breitengrad|Laengengrad|Liefermenge|"
        "Gesamtgewicht (kg)|Entladezeit (Minuten)|"
        "Zeitfenster von|Zeitfenster bis|Priorität|Art|Status|Lieferadresse|Telefonnummer|Bemerkungen",
        "Fahrzeug|Standort|Ladekapazität|Nutzlast (Tonnen)|Anzahl|Schichtbeginn|Schichtende|Fixkosten|"
        "Kosten pro km|Geschwindigkeit (km/h)|Max. Touren|"
        "Max. Arbeitszeit (Std.)|Rückkehr zum Lager|Verfügbar",
        "hoch|niedrig|DRINGEND|Lieferung|Abholung|offen|Gesamtsumme|ja|nein|einsatzbereit|Werkstatt",
        (";", ",", "cp1252"),
    ),
    "Spanish": (
        "Almacenes|Lista de pedidos|Vehículos",
        "Nombre|Latitud|Longitud|Hora de apertura|Hora de cierre",
        "Nº de pedido|Cliente|Almacén|Latitud|Longitud|Cantidad|Peso total (kg)|Tiempo de servicio (minutos)|"
        "Hora de inicio|Hora de fin|Prioridad|Tipo|Estado|Dirección|Teléfono|Observaciones",
        "Vehículo|Almacen|Capacidad|Carga útil (t)|Cantidad|"
        "Inicio de turno|Fin de turno|Coste fijo|Costo por km|"
        "Velocidad media (km/h)|Máx. viajes|Duración máxima (horas)|Regresa al almacén|Disponible",
        "Alta|Baja|Urgente|Entrega|Recogida|Pendiente|Total general|Sí|No|Disponible|En taller",
        (";", ",", "cp1252"),
    ),
    "Portuguese": (
        "Depósitos|Pedidos|Frota",
        "Nome|Latitude|Longitude|Abre|Fecha",
        "Número do pedido|Cliente|Depósito|Latitude|Longitude|Qtde|"
        "Peso total (kg)|Tempo de atendimento (min)|"
        "Início da janela|Fim da janela|Prioridade|Tipo|Situação|Endereço|Telefone|Observações",
        "Veículo|Depósito|Capacidade|Carga útil (toneladas)|"
        "Quantidade|Início do turno|Fim do turno|Custo fixo|"
        "Custo por km|Velocidade (km/h)|Máximo de viagens|"
        "Jornada máxima (horas)|Retorna ao depósito|Disponível",
        "Alta|Baixa|Urgente|Entrega|Coleta|Em aberto|Total geral|Sim|Não|Disponível|Em manutenção",
        (";", ",", "cp1252"),
    ),
    "French": (
        "Dépôts|Commandes|Véhicules",
        "Nom|Latitude|Longitude|Heure d'ouverture|Heure de fermeture",
        "N° de commande|Client|Dépôt|Latitude|Longitude|"
        "Quantité à livrer|Poids total (kg)|Temps de service (mn)|"
        "Début du créneau|Fin du créneau|Priorité|Type|Statut|Adresse de livraison|Téléphone|Commentaires",
        "Véhicule|Dépôt|Capacité|Charge utile (t)|Nombre|"
        "Début de service|Fin de service|Coût fixe|Coût par km|"
        "Vitesse (km/h)|Nombre max de tournées|Durée maximale (heures)|Retour au dépôt|Disponible",
        "Haute|Basse|Urgente|Livraison|Enlèvement|Confirmée|Total général|Oui|Non|Disponible|En réparation",
        (";", ",", "cp1252"),
    ),
    "Korean": (
        "물류센터|주문 목록|차량정보",
        "센터명|위도|경도|운영 시작|운영 종료",
        "주문번호|고객명|물류 센터|위도|경도|배송수량|총중량(kg)|하차시간(분)|배송 시작 시간|배송종료시간|"
        "우선순위|구분|주문상태|주소|연락처|비고",
        "차량ID|소속센터|적재 용량|적재중량(톤)|대수|근무시작|근무 종료|고정비|km당 비용|평균속도(km/h)|"
        "최대회전수|최대 근무시간(시간)|센터 복귀 여부|운행가능",
        "높음|낮음|긴급|배송|수거|접수|합계|예|아니오|가능|정비 중",
        (",", ".", "cp949"),
    ),
}


def as_value(text):
    return float(text) if text.replace(".", "").isdecimal() else text


def saved(folder, language, *, in_workbook=False):
    names, *headers, words, (delimiter, mark, encoding) = NIGHTS[language]
    words = dict(zip(CELLS.split(), words.split("|"), strict=True))
    sheets = {
        name: [header.split("|"), *csv.reader(rows.format(**words).splitlines(), delimiter="|")]
        for name, header, rows in zip(names.split("|"), headers, ROWS.values(), strict=True)
    }
    folder.mkdir()
    if in_workbook:
        typed = {name: [[*map(as_value, row)] for row in rows] for name, rows in sheets.items()}
        as_workbook(typed).save(folder / "night.xlsx")
        return folder / "night.xlsx"
    for name, (header, *rows) in sheets.items():
        text = as_csv(
            [header, *([cell.replace(".", mark) for cell in row] for row in rows)], delimiter, "\r\n"
        )
        (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def planned_with(night):
    """The instances without `info`, whose headers stay as they are typed."""
    assert messages(night) == []
    without = {"depot": {"info"}, "customers": {"__all__": {"info"}}, "vehicles": {"__all__": {"info"}}}
    return [depot.instance.model_dump(exclude=without) for depot in night.depots]


@pytest.mark.parametrize("in_workbook", [False, True])
@pytest.mark.parametrize("language", [*NIGHTS][1:])
def test_a_night_in_another_language_is_the_same_night_and_raises_no_question(
    tmp_path, language, in_workbook
):
    english = read_night(saved(tmp_path / "english", "English"))
    night = read_night(saved(tmp_path / "other", language, in_workbook=in_workbook))
    assert [it.field for it in night.columns] == [it.field for it in english.columns]
    assert sum(column.field == "info" for column in night.columns) == 5
    assert planned_with(night) == planned_with(english)
    assert night.questions == []


def fields(folder, kind, header):
    usual = {"depots": "id,x,y", "orders": "id,x,y,demand", "vehicles": "id,capacity"}
    for name, text in (usual | {kind: header}).items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return [column.field for column in read_columns(folder) if column.table == kind]


@pytest.mark.parametrize(
    ("kind", "header", "expected"),
    [
        ("orders", "Client,x,y,Charge,Fenêtre de livraison", "id x y demand time_window"),
        ("orders", "Client,x,y,Quantity,Charge,Fin,Art,Lager", "id x y demand info info info info"),
        ("orders", "Client,x,y,Pallets,Charge", "id x y demand info"),
        ("orders", "Client,x,y,Volume,Rolls,Services,Grade", "id x y demand info info info"),
        ("orders", "Client,x,y,Volume,Créneau", "id x y demand time_window"),
        ("orders", "id,x,y,demand,Priorität", "id x y demand info"),
        ("orders", "order_id,lat,lon,Menge", "id lat lon demand"),
        ("orders", "Pedido,x,y,Cantidad,Fecha", "id x y demand info"),
        ("orders", "Pedido,x,y,Quantidade,Fecha,Data", "id x y demand window_end info"),
        ("orders", "Kunde,x,y,Menge,Länge,Breite,Charge", "id x y demand info info info"),
        ("orders", "Kunde,Menge,Länge,Breite,Höhe", "id demand info info info"),
        ("orders", "Kunde,x,y,Menge,Anzahl", "id x y demand info"),
        (
            "orders",
            "Cliente,x,y,Cantidad,Entrega desde,Entrega hasta",
            "id x y demand window_start window_end",
        ),
        ("orders", "Pedido,x,y,Qtd,Janela de,Janela até", "id x y demand window_start window_end"),
        ("orders", "거래처,X좌표,Y좌표,박스수,납품 시간대", "id x y demand time_window"),
        ("vehicles", "Nombre,Capacidad", "id capacity"),
        ("vehicles", "Nom,Nombre,Capacité", "id count capacity"),
        ("vehicles", "Kennzeichen,Stellplätze,Anzahl", "id capacity count"),
    ],
)
def test_a_word_means_what_it_does_in_the_language_of_most_headers(tmp_path, kind, header, expected):
    assert fields(tmp_path, kind, header) == expected.split()


def test_a_table_that_plans_by_its_mapping_gets_no_bad_row_and_no_other_id_from_a_translation(tmp_path):
    orders = "Kunde,Auftragsnummer,x,y,Menge,Servicezeit\nA,7,1,1,2,10\nB,8,1,2,2,kurz"
    night = small_night(tmp_path, {"columns": {"orders": {"Kunde": "id", "Menge": "demand"}}}, orders=orders)
    assert [(it.id, it.service_time) for it in sole_instance(night).customers] == [("A", 10), ("B", 0)]
    assert [question.where.header for question in night.questions] == ["Servicezeit"]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("20 Minuten", 20), ("1,5 Std.", 90), ("2 horas", 120), ("1시간 30분", 90), ("PT1H5M", 65)],
)
def test_a_duration_may_name_its_unit_in_any_language(tmp_path, cell, minutes):
    night = small_night(
        tmp_path, orders=f"id;x;y;demand;service_time;window_end\nA;1;1;1;{cell};오후 2시 5분"
    )
    [order] = sole_instance(night).customers
    assert (order.service_time, order.time_window) == (minutes, (0, 845))


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("Entfernungen", "Von,Nach,Entfernung"),
        ("distancias", "Origen,Destino,km"),
        ("거리표", "출발,도착지,거리"),
    ],
)
def test_distances_are_found_by_their_name_and_headers(tmp_path, name, header):
    (tmp_path / f"{name}.csv").write_text(f"{header}\nD,A,7\nA,D,9", encoding="utf-8")
    assert sole_instance(small_night(tmp_path)).distances.tolist() == [[0, 7], [9, 0]]


@pytest.mark.parametrize("name", ["Hauptlager", "Almacén central", "Dépôt", "물류센터"])
def test_the_depot_may_be_a_row_among_the_orders(tmp_path, name):
    (tmp_path / "orders.csv").write_text(f"name,x,y,demand\nA,3,4,1\n{name},0,0,", encoding="utf-8")
    (tmp_path / "vehicles.csv").write_text("id,capacity\nvan,10")
    assert sole_instance(read_night(tmp_path)).depot.id == name


@pytest.mark.parametrize(
    "orders",
    ["Auftragsnr;Kundennr;Menge\nA;K1;3", "order id,customer id,qty,priority,service\nA,K1,3,high,5"],
)
def test_a_list_of_customers_may_be_in_another_language(tmp_path, orders):
    listed = "Kundennr;Name;Breite;Länge;Zeitfenster\nK1;Acme;50,9;10,4;08:00-12:00"
    night = small_night(tmp_path, depots="id,lat,lon\nD,50.8,10.3", orders=orders, Kunden=listed)
    [order] = sole_instance(night).customers
    assert (order.id, order.lat, order.time_window, night.questions) == ("A", 50.9, (480, 720), [])


def test_a_file_in_another_language_is_no_rival_to_an_english_one(tmp_path):
    (tmp_path / "Lager.csv").write_text("id,x,y\nOther,5,5")
    assert [depot.name for depot in small_night(tmp_path).depots] == ["D"]


@pytest.mark.parametrize(
    "file",
    sorted(files("splitroute.core.formats.tables.headers").joinpath("languages").iterdir()),
    ids=lambda it: it.name,
)
def test_no_section_of_a_language_gives_a_word_two_meanings(file):
    data = tomllib.loads(file.read_text(encoding="utf-8"))
    sections = [each for each in (*data.pop("cells").values(), *data.values()) if isinstance(each, dict)]
    for section in sections:
        pairs = {
            (spelling(word), english) for english, listed in section.items() for word in listed.split(",")
        }
        words = [word for word, _ in pairs]
        assert {word for word in words if words.count(word) > 1} == set()
