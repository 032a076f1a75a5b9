"""What a header in English is about, where it names no field."""

import re
from enum import Enum, auto
from functools import lru_cache

from ..headers.language import languages
from ..headers.phrases import parts_of
from ..headers.words import words


class Topic(Enum):
    REMARK = auto()  # for people alone, even if another table has the same values
    LABEL = auto()  # of something that another table may list
    MONEY = auto()
    RECORD = auto()  # of what has happened
    SUBJECT = auto()  # harmless alone, as `customer` is, but not in `customer slot`
    RULE = auto()
    MEASURE = auto()  # a rule even in `priority code` or `booked slot`
    SKILL = auto()
    STATUS = auto()
    CANCELLATION = auto()
    ACTIVE = auto()
    START = auto()
    END = auto()


# A `*` stands for any ending.
_WORDS = {
    Topic.REMARK: """
        note notes comment comments remark remarks instruction* memo message text info description desc
        details address* addr street road house building floor apartment apt suite city town village
        suburb county province country zip* postcode postal phone telephone tel mobile cell fax whatsapp
        email mail contact url website link photo image signature language locale timezone colour color
        gift marketing newsletter notif* sms rating loyalty gender age aging vin make brand model year
        fuel odometer mileage mot insurance inspection emission* leased channel campaign browser ip risk
        download* incoterms
    """,
    Topic.LABEL: """
        name names firstname lastname surname id ids no nr num number code ref reference key uuid guid sku
        ean upc gtin barcode tracking po serial plate registration reg rego licen* line row index pos source
    """,
    Topic.MONEY: """
        price prices amount value subtotal tax taxes taxable vat gst duties discount coupon currency paid
        payment financial pay cod cash balance invoice invoiced billing bill revenue sales margin profit
        tip fee fees deposit credit terms money eur usd gbp chf inr krw brl
    """,
    Topic.RECORD: """
        created creation updated modified changed entered placed ordered booked booking purchase purchased
        imported exported printed confirmed timestamp since
    """,
    Topic.SUBJECT: """
        customer client recipient consignee company account buyer store shop vendor supplier seller
        salesperson rep manager owner user employee driver business division department product products
        item items lineitem article goods material category variant title order document shipping total
        method carrier points rate date day week month weekday height width length seats axles tare
    """,
    Topic.RULE: """
        max maximum min minimum limit demand tw due earliest latest opening closing break breaks hours hour
        hrs time overtime cost penalty rank stock available availability pickup required requires needs
        must only allowed forbidden restrict* assigned sequence
    """,
    Topic.MEASURE: """
        priority prio urgency weight volume capacity window slot timeslot deadline duration minutes minute
        mins seconds secs speed shift
    """,
    Topic.SKILL: """
        skill skills specialt* specialit* capabilit* certificat* qualifi* competenc* abilities refrigerat*
        reefer fridge freezer chilled frozen cold cooled cooling temperature hazmat hazardous dangerous adr
        liftgate taillift lift crane forklift
    """,
    Topic.STATUS: "status state stage",
    Topic.CANCELLATION: """
        cancel* void voided refunded hold deleted block blocked suspended delivered fulfilled completed done
        skip exclude excluded inactive disabled maintenance workshop repair unavailable
    """,
    Topic.ACTIVE: "active enabled include included deliver approved released",
    Topic.START: "start from after begin begins open opens opening earliest early",
    Topic.END: "end to until till before by close closes closing latest late finish",
}
_PATTERNS = {topic: re.compile("|".join(text.split()).replace("*", ".*")) for topic, text in _WORDS.items()}
_IDLE = {"of", "the", "at", "on", "by", "to", "is", "ship", "delivery", "type", "group"}
_HARMLESS_PHRASES = re.compile(
    r"\b(?:order (?:date|time)|(?:date|time) (?:of )?order|time zone|cost cent\w+|requires shipping"
    r"|(?:shipping|delivery|item|unit|product) cost|(?:last|next) (?:service|visit|order|delivery)"
    r"|to collect)\b"
)
_ENDS = {Topic.START, Topic.END}


@lru_cache(maxsize=4096)
def topics_of(header: str) -> frozenset[Topic]:
    return frozenset(topic for word in {*words(header), *parts_of(header)} for topic in _topics(word))


@lru_cache(maxsize=4096)
def in_known_words(kind: str, header: str) -> str:
    """The header or, if it has no topic, a translation that has: an English table may have a `Telefon`."""
    if topics_of(header):
        return header
    found = (language.translate(header, kind) for language in languages())
    return next((english for english, is_whole in found if is_whole and topics_of(english)), header)


@lru_cache(maxsize=4096)
def is_harmless(header: str) -> bool:
    """Whether it names something that no plan depends on, such as `Phone`, `Amount due` or `Driver`."""
    topics, text = topics_of(header), " ".join(words(header))
    if _HARMLESS_PHRASES.search(text) or topics & {Topic.REMARK, Topic.MONEY}:
        return True
    if re.search(r"\b(?:no|num|number) of\b", text) or topics & {Topic.SKILL, Topic.MEASURE}:
        return False
    rest = [word for word in text.split() if word not in _IDLE and not word.isdecimal()]
    is_subject = bool(rest) and all(Topic.SUBJECT in _topics(word) for word in rest)
    return is_subject or bool(topics & {Topic.LABEL, Topic.RECORD})


def stem_of(header: str) -> list[str]:
    """Its words but for those that tell a start from an end."""
    return [word for word in words(header) if not _topics(word) & _ENDS]


def end_named(header: str) -> Topic | None:
    """START or END, by the last word that says either: `open_to` is an end."""
    ends = [topic for word in words(header) for topic in _topics(word) & _ENDS]
    return ends[-1] if ends else None


@lru_cache(maxsize=4096)
def _topics(word: str) -> set[Topic]:
    return {topic for topic, pattern in _PATTERNS.items() if pattern.fullmatch(word)}
