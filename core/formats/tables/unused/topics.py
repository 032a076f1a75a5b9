"""What a header in English is about, where it names no field."""

import re
from enum import Enum, auto
from functools import lru_cache

from ..headers.language import languages
from ..headers.phrases import VOCABULARY, parts_of
from ..headers.words import words
from .everyday import EVERYDAY


class Topic(Enum):
    REMARK = auto()  # for people alone, even if another table has the same values
    LABEL = auto()  # of something that another table may list
    MONEY = auto()
    RECORD = auto()  # of what has happened
    AGREED = auto()  # a record too, but `booked time` may be the time that was booked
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
        tip fee fees deposit credit terms money eur usd gbp chf inr krw brl commission* surcharge* rebate*
        prepaid postage freight
    """,
    Topic.RECORD: """
        created creation updated modified changed entered placed purchase purchased imported exported
        printed timestamp since
    """,
    Topic.AGREED: "ordered booked booking confirmed",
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
    known = (english for english, is_whole in found if is_whole or Topic.MONEY in topics_of(english))
    return next(filter(topics_of, known), header)


@lru_cache(maxsize=4096)
def is_harmless(header: str) -> bool:
    """Whether it names something that no plan depends on, such as `Phone`, `Amount due` or `Driver`."""
    topics, text = topics_of(header), " ".join(words(header))
    if is_harmless_phrase(header) or topics & {Topic.REMARK, Topic.MONEY}:
        return True
    if re.search(r"\b(?:no|num|number) of\b", text) or topics & {Topic.SKILL, Topic.MEASURE}:
        return False
    rest = [word for word in text.split() if word not in _IDLE and not word.isdecimal()]
    is_subject = bool(rest) and all(Topic.SUBJECT in _topics(word) for word in rest)
    return is_subject or bool(topics & {Topic.LABEL, Topic.RECORD, Topic.AGREED})


def is_harmless_phrase(header: str) -> bool:
    """Whether several of its words say so together, as in `order time`, which no value overrules."""
    return bool(_HARMLESS_PHRASES.search(" ".join(words(header))))


@lru_cache(maxsize=4096)
def is_ordinary(header: str) -> bool:
    """Whether most of its words are known, and none is about planning, as in `Door PIN`."""
    idle = _IDLE | {"class", "size", "level"}
    own = [word for word in words(header) if word not in idle and len(word) > 1 and not word.isdecimal()]
    others = [word for word in own if not (_is_everyday(word) or Topic.SUBJECT in _topics(word))]
    is_planning = any(_topics(word) or VOCABULARY.issuperset(parts_of(word)) for word in others)
    return any(map(_is_everyday, own)) and 2 * len(others) <= len(own) and not is_planning


def _is_everyday(word: str) -> bool:
    return word in EVERYDAY or word.removesuffix("s") in EVERYDAY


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
