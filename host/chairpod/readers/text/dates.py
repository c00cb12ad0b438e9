"""Calendar dates in any order of day, month and year."""

import re
import unicodedata
from datetime import date

ORDERS = ("ymd", "dmy", "mdy")
DAY_S = 86_400

# How month names start in English, German, Dutch, French, Spanish, Italian, Portuguese and Swedish.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz mrt maa",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_EPOCH = date(1970, 1, 1)


def readings(text: str) -> dict[str, int]:
    """Days since 1970 under each order in which the text is a date, written as people do."""
    text = unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode().lower()
    parts = re.findall(r"[0-9]+|[a-z][a-z?]{2,}", text[:40])
    if len(parts) == 1 and re.fullmatch(r"[0-9]{8}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) == 4 and not parts[0].isdigit():  # the day of the week
        del parts[0]
    if len(parts) != 3:
        return {}
    found = {}
    for order in ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        try:
            if len(year) in (2, 4) and len(day) <= 2:
                full_year = int(year) + (2000 if len(year) == 2 else 0)
                found[order] = (date(full_year, _month(month), int(day)) - _EPOCH).days
        except (ValueError, OverflowError):
            continue
    return found


def customary(text: str, orders: list[str]) -> list[str]:
    """Those of the possible orders that a date of this shape has when nothing says otherwise."""
    likely = [order for order in orders if order != "ymd"]  # nobody starts with a short year
    if "." in text and "dmy" in likely:
        return ["dmy"]
    return likely or orders


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    name = text.replace("?", "")  # what was left of an accent
    return next((at for at, own in enumerate(_MONTHS, 1) if name.startswith(tuple(own.split()))), 0)
