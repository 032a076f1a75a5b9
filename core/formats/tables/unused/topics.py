"""What a header is about, where it names no field. Words are in lower case and without accents."""

import re
from enum import Enum, auto
from functools import lru_cache

from ..headers.phrases import parts_of
from ..statuses import plain


class Topic(Enum):
    REMARK = auto()  # for people alone, even if another table has the same values
    LABEL = auto()  # of something that another table may list
    MONEY = auto()
    RECORD = auto()  # of what has happened
    DAY = auto()
    OWNER = auto()  # says whose a value is, and alone is a name
    RULE = auto()
    SKILL = auto()
    STATUS = auto()
    CANCELLATION = auto()
    ACTIVE = auto()
    START = auto()
    END = auto()


# A `*` stands for the rest of a compound word.
_WORDS = {
    Topic.REMARK: """
        note notes comment comments remark remarks instruction instructions memo message text
        info description desc details address address1 address2 addr street road house
        building floor apartment apt suite door city town village suburb county province
        country zip zipcode postcode postal phone telephone tel mobile cell fax whatsapp email
        mail contact url website link photo image signature language locale timezone colour
        color gift marketing newsletter notify notification notifications sms rating loyalty
        points gender age vin make brand model year fuel odometer mileage mot insurance
        inspection source channel campaign browser ip risk bemerkung* *hinweis* notiz*
        kommentar* *adresse *anschrift strasse hausnummer ort stadt land plz postleitzahl
        telefon* handy ansprechpartner farbe baujahr marke nota notas observac* comentario*
        direccion calle ciudad cp telefono movil correo endereco rua bairro cidade cep
        telefone celular cor remarque* commentaire* rue ville portable courriel couleur *주소
        *전화* *연락처 *메모 비고 우편번호 이메일 색상 *요청사항
    """,
    Topic.LABEL: """
        name names firstname lastname surname id ids no nr num number code ref reference key
        uuid guid sku ean upc gtin barcode tracking po serial plate registration reg rego line
        row index pos *nummer *nr *name kennzeichen *bezeichnung nombre nome nom numero codigo
        referencia matricula placa immatriculation *번호 *코드 이름 *명
    """,
    Topic.MONEY: """
        price prices amount value subtotal tax taxes taxable vat gst discount coupon currency
        paid payment financial pay cod cash balance invoice invoiced billing bill revenue
        sales margin profit tip fee fees deposit credit terms money eur usd gbp chf inr krw
        brl *preis *betrag *wert rechnung* zahlung* nachnahme umsatz mwst bezahlt precio
        importe factura pago cobro cobrar preco valor fatura pagamento prix montant facture
        paiement *금액 *가격 단가 *결제*
    """,
    Topic.RECORD: """
        created creation updated modified changed entered placed ordered booked booking
        purchase purchased imported exported printed confirmed timestamp since erstellt*
        angelegt* geandert* bestell* creado creacion criado criacao cree *등록* *생성* 주문일*
    """,
    Topic.DAY: """
        date day week month weekday *datum tag fecha dia data jour *일자 날짜
    """,
    Topic.OWNER: """
        customer client recipient consignee company account buyer store shop vendor supplier
        seller salesperson rep manager owner user driver product products item items lineitem
        article goods material category variant title order shipping total method carrier
        kunde empfanger firma fahrer artikel produkt ware cliente conductor chofer producto
        articulo motorista produto chauffeur produit 고객 거래처 상품 품목 기사 운전자
    """,
    Topic.RULE: """
        max maximum min minimum limit capacity demand window tw deadline due earliest latest
        opening closing shift break breaks duration hours hour hrs time minutes minute mins
        seconds secs overtime speed cost penalty priority rank stock available availability
        pickup required requires needs must only allowed forbidden restriction restrictions
        restricted assigned sequence weight volume
    """,
    Topic.SKILL: """
        skill skills specialt* specialit* capabilit* certificat* qualifi* competenc* abilities
        refrigerated refrigeration reefer fridge freezer chilled frozen cold cooled cooling
        temperature hazmat hazardous dangerous adr liftgate taillift lift crane forklift kuhl*
        tiefkuhl* hebebuhne gefahrgut refrigerad* congelad* frigo* surgele* 냉장* 냉동*
    """,
    Topic.STATUS: """
        *status state stage zustand estado situacao estatus statut etat *상태
    """,
    Topic.CANCELLATION: """
        cancel* void voided refunded hold deleted blocked suspended delivered fulfilled
        completed done skip exclude excluded inactive disabled maintenance workshop repair
        unavailable storn* gesperrt geliefert anulad* annul* entregad* entregue *취소*
    """,
    Topic.ACTIVE: """
        active enabled include included deliver approved released aktiv activo ativo actif
    """,
    Topic.START: """
        start from after begin begins open opens opening earliest early von ab desde inicio
        debut 시작
    """,
    Topic.END: """
        end to until till before by close closes closing latest late finish bis hasta fin fim
        ate 종료
    """,
}
_PATTERNS = {topic: re.compile("|".join(text.split()).replace("*", ".*")) for topic, text in _WORDS.items()}
_HARMLESS = {Topic.REMARK, Topic.LABEL, Topic.MONEY, Topic.RECORD}
_IDLE = {"of", "the", "at", "on", "by", "to", "ship", "delivery", "type", "group", "de", "do", "da", "du"}
_HARMLESS_PHRASES = re.compile(
    r"\b(?:order (?:date|time)|time zone|cost cent\w+|(?:shipping|item|unit|product) cost|requires shipping"
    r"|last (?:service|visit|order|delivery)|fecha (?:de |del )?pedido"
    r"|data (?:do )?pedido|date (?:de )?commande)\b"
)


@lru_cache(maxsize=4096)
def topics_of(header: str) -> frozenset[Topic]:
    return frozenset(topic for word in _words(header) for topic in _topics(word))


def is_harmless(header: str) -> bool:
    """Whether it names something that no plan depends on, such as `Phone`, `Amount due` or `Driver`."""
    topics, text = topics_of(header), plain(header)
    if _HARMLESS_PHRASES.search(text):
        return True
    if re.search(r"\b(?:no|num|number) of\b", text) or Topic.SKILL in topics:
        return Topic.REMARK in topics
    if topics & _HARMLESS:
        return True
    rest = [word for word in text.split() if word not in _IDLE and not word.isdecimal()]
    return bool(rest) and all(_topics(word) & {Topic.OWNER, Topic.DAY} for word in rest)


def stem_of(header: str) -> list[str]:
    """Its words but for those that tell a start from an end."""
    return [word for word in plain(header).split() if not _topics(word) & {Topic.START, Topic.END}]


def end_named(header: str) -> Topic | None:
    """START or END, by the last word that says either: `open_to` is an end."""
    ends = [topic for word in plain(header).split() for topic in _topics(word) & {Topic.START, Topic.END}]
    return ends[-1] if ends else None


def _words(header: str) -> set[str]:
    return {*plain(header).split(), *parts_of(header)}


@lru_cache(maxsize=4096)
def _topics(word: str) -> set[Topic]:
    return {topic for topic, pattern in _PATTERNS.items() if pattern.fullmatch(word)}
