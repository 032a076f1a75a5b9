"""Links for a driver's phone. Users' text goes into them only as digits or as an encoded parameter."""

import re
from urllib.parse import urlencode

from ...core.formats.tables.headers.translation import header_in_english
from ...core.formats.tables.headers.words import words
from ...core.model import Place

# Android and iOS hand this address to the maps app, and a browser can show it; only Android knows `geo:`.
_DIRECTIONS = "https://www.google.com/maps/dir/?"
_STREET = {"address", "street", "adresse", "anschrift", "strasse", "dirección", "indirizzo", "adres", "주소"}
_TOWN = {"postcode", "postal", "zip", "zipcode", "plz", "city", "town", "ort", "ville", "country"}
_NOT_POSTAL = {"email", "mail", "billing", "invoice", "id"}
_PHONE = {"phone", "telephone", "tel", "mobile", "telefon", "téléphone", "teléfono", "전화", "전화번호"}
_PHONE_NUMBER = re.compile(r"\+?[0-9(][0-9 ().\-/]{4,24}")


def navigation_link(place: Place) -> str | None:
    """Directions to the place's position on the globe or, if it has none, to the address in its `info`."""
    destination = _address(place) if place.lat is None else f"{place.lat:.6f},{place.lon:.6f}"
    return _DIRECTIONS + urlencode({"api": 1, "destination": destination}, safe=",") if destination else None


def phone_link(key: str, text: str) -> str | None:
    digits = re.sub(r"[^+0-9]", "", text.replace("(0)", "") if text.startswith("+") else text)
    is_one_number = _PHONE_NUMBER.fullmatch(text) and len(digits) <= 16
    return f"tel:{digits}" if is_one_number and _PHONE.intersection(_words(key)) else None


def _words(header: str) -> set[str]:
    return {*words(header), *words(header_in_english("orders", header))}


def _address(place: Place) -> str:
    postal = [(_words(key), text) for key, text in place.info.items() if text.strip()]
    postal = [(key, text) for key, text in postal if key & (_STREET | _TOWN) and not key & _NOT_POSTAL]
    return ", ".join(text for _, text in postal) if any(key & _STREET for key, _ in postal) else ""
