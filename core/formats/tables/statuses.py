"""What a status says: that its row is called off, that it is done, or that all is in order."""

import re
import unicodedata
from contextlib import suppress

from . import cells
from .headers.words import words
from .times import days_in

# The field that leaves a row out, by table.
CALLED_OFF = {"orders": "cancelled", "vehicles": "unavailable"}


def _any_of(phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{phrases})\b")


_OFF = _any_of(
    r"cancel(?:l?ed|lation|l?ation requested)?|canc|cxl|void(?:ed)?|refunded|(?:on ?)?hold|held|deleted"
    r"|rejected|declined|blocked|suspended|postponed|withdrawn|expired|draft|trash|fraud|do not \w+"
    r"|storn\w*|gesperrt|abgesagt|erstattet|zuruckgestellt|cancelad[oa]|anulad[oa]|reembolsad[oa]|retenid[oa]"
    r"|estornad[oa]|suspens[oa]|suspendid[oa]|bloquead[oa]|annulee?|remboursee?|bloquee?|suspendue?"
    r"|\w*취소\w*|\w*환불\w*|보류"
)
_DONE = _any_of(
    r"delivered|fulfilled|completed?|done|closed|shipped|returned|(?:aus)?geliefert|zugestellt|erledigt"
    r"|entregad[oa]|entregue|completad[oa]|concluid[oa]|livree?|terminee?|배송 ?완료|완료"
)
_OUT_OF_SERVICE = _any_of(
    r"unavailable|not available|inactive|disabled|maintenance|repairs?|workshop|garage|in shop|vor|off|down"
    r"|out of \w+|broken|breakdown|defect\w*|sold|retired|scrapped|sick|holiday|leave|werkstatt|defekt"
    r"|wartung|reparatur|inaktiv|ausser betrieb|taller|mantenimiento|averiad[oa]|inac?tiv[oa]|manutencao"
    r"|oficina|panne|atelier|hors service|indisponible|\w*정비\w*|수리\w*|고장|운휴"
)
_IN_ORDER = _any_of(
    r"open|new|ok|ready|active|available|idle|free|in service|in use|operational|confirmed|accepted|approved"
    r"|released|pending|awaiting|waiting|processing|progress|planned|unplanned|scheduled|unscheduled|created"
    r"|assigned|unassigned|allocated|picked|picking|packed|packing|loaded|booked|ordered|placed|received|paid"
    r"|unpaid|authori[sz]ed|invoiced|unfulfilled|unshipped|undelivered|partial|partially|not|to|sales? order"
    r"|offen|neu|bereit|aktiv|verfugbar|einsatzbereit|bestatigt|freigegeben|bezahlt|kommissioniert|nuev[oa]"
    r"|abiert[oa]|pendiente|confirmad[oa]|pagad[oa]|list[oa]|ac?tiv[oa]|disponible|abert[oa]|pendente|nov[oa]"
    r"|pag[oa]|disponivel|ouverte?|nouveau|nouvelle|confirmee?|payee?|prete?|actif|en cours|en attente"
    r"|\w*(?:접수|대기|준비|확정|결제|신규|정상|가능|운행)\w*"
)
_PARTLY = _any_of(r"not|no|non|nicht|nao|partial|partially|partly|to be|teilweise")
_MOST_WORDS = 4


def plain(cell: object) -> str:
    """The cell's words in lower case, without accents."""
    text = unicodedata.normalize("NFKD", " ".join(words(cells.as_shown(cell))))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))


def flag_in(cell: object) -> bool | None:
    """None if the cell says neither yes nor no."""
    with suppress(ValueError):
        return cells.as_flag(cell)
    return None


def says_off(kind: str, cell: object) -> bool:
    """Whether it is a word such as `cancelled` or, of a vehicle, `in repair`."""
    text = plain(cell)
    if text.count(" ") >= _MOST_WORDS:
        return False
    found = _OFF.search(text) or (_OUT_OF_SERVICE.search(text) if kind == "vehicles" else None)
    return found is not None and not _PARTLY.search(text[: found.start()])


def says_done(cell: object) -> bool:
    text = plain(cell)
    return text.count(" ") < 2 and bool(_DONE.search(text)) and not _PARTLY.search(text)


def says_in_order(cell: object) -> bool:
    return bool(_IN_ORDER.search(plain(cell)))


def calls_off(kind: str, cell: object, listed: str) -> bool:
    """Whether the cell is among those `listed` or, without a list, is a yes, a date or such a word."""
    if not listed:
        return says_off(kind, cell) or says_done(cell) or bool(flag_in(cell) or days_in(cell))
    flag = flag_in(cell)
    return any(
        plain(cell) == plain(word) or (flag is not None and flag is flag_in(word.strip()))
        for word in listed.split(";")
    )
