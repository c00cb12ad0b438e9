"""Numbers as people and spreadsheets spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from chairpod.readers.text.headings import squashed

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_TRUTHS = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_WITH_UNIT = re.compile(r"(.*[0-9]) ?([^0-9 .,]+2?)")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_ACCOUNTANTS_MINUS = re.compile(r"\(([0-9][0-9., ']*)\)|([0-9][0-9., ']*)-")
_MARKED = re.compile(r"[-+]?[0-9]*([.,])[0-9]+([eE][-+]?[0-9]+)?")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells use, or None if they have none. 1,234 alone proves little."""
    votes = {".": 0.0, ",": 0.0}
    for cell in cells:
        if match := _MARKED.fullmatch(cell):
            votes[match[1]] += 1e-6 if _EITHER_WAY.fullmatch(cell) else 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def number(cell: str, mark: str | None, unit: str = "") -> float:
    """The cell's value: NaN if it says that there is none, infinity if it cannot be read.

    `unit` is the column's own, which may be typed beside the number.
    """
    text = cell.lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()
    if text in _MISSING:
        return math.nan
    if text in _TRUTHS:
        return _TRUTHS[text]
    if unit and (match := _WITH_UNIT.fullmatch(text)) and squashed(match[2]) == unit:
        text = match[1]
    if match := _ACCOUNTANTS_MINUS.fullmatch(text):
        text = "-" + (match[1] or match[2])
    if (match := _MARKED.fullmatch(text)) and not _EITHER_WAY.fullmatch(text):
        mark = match[1]  # a spreadsheet converts only the cells that it takes for numbers
    if mark == "," or "," in text or " " in text or "'" in text:
        text = _with_point(text, mark or ",")
    return float(text) if _PLAIN.fullmatch(text) else math.inf


def is_number(cell: str) -> bool:
    return math.isfinite(number(cell, ".")) or math.isfinite(number(cell, ","))


def _with_point(text: str, mark: str) -> str:
    whole, point, fraction = text.partition(mark)
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}([., '][0-9]{3})+", whole):
        if not point and _EITHER_WAY.fullmatch(whole):
            return ""  # a thousand, or a decimal mark of the other kind
        whole = re.sub(r"[., ']", "", whole)
    return "" if "." in whole else f"{whole}.{fraction}" if point else whole
