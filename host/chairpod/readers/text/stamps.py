"""Times written as text: ISO 8601, local date formats, or the time of day alone."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chairpod.readers.common.order import unwrap
from chairpod.readers.common.refusal import Refusal, quoted
from chairpod.readers.common.samples import batches
from chairpod.readers.text import dates
from chairpod.readers.text.dates import DAY_S
from podref.trace import Array, Clock

_DATE_AND_HOUR = re.compile(r"(?:(.*?)(?:[ ,_]+|(?<=[0-9])T))?([01]?[0-9]|2[0-3])")
_SECONDS = re.compile(
    r"(?P<whole>[0-5]?[0-9]|60)(?:[.,:](?P<fraction>[0-9]+))?\s*(?:(?P<half>[ap])\.?m\.?)?\s*"
    r"(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[01]?[0-9]):?(?P<minutes>[0-5][0-9])?)?)",
    re.IGNORECASE,
)
_MAX_DATES = 4000
_DATE_STRIDE_S = 4 * DAY_S  # room for a day and any offset from UTC


class Stamps:
    """Reads a column of stamps in blocks.

    Only the whole column shows whether 01/02 is in January, so until `finish` a time counts from
    the number of its date in `_dates`.
    """

    def __init__(self, order: str | None = None, near_s: float | None = None) -> None:
        self._order, self._near_s = order, near_s
        self._dates: dict[str, int] = {}
        self._zoned: set[bool] = set()

    def read(self, texts: list[pa.Array]) -> Array:
        """Provisional seconds for a column of stamps, or of dates and times; NaN if unreadable."""
        stamps = pc.binary_join_element_wise(*texts, " ") if len(texts) > 1 else texts[0]
        stamps = pc.utf8_trim_whitespace(stamps)
        # Each of the three parts has few distinct values, so Python need only read those.
        parts = pc.split_pattern(stamps, ":", max_splits=2)
        whole = pc.equal(pc.list_value_length(parts), 3)
        result = np.full(len(stamps), np.nan)
        if not len(parts := parts.filter(whole)):
            return result
        date_s, hour = _each(pc.list_element(parts, 0), self._date_and_hour)
        (minute,) = _each(pc.list_element(parts, 1), _minute)
        second, half, zoned = _each(pc.list_element(parts, 2), _second)
        hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
        seconds = date_s + 3600 * hour + 60 * minute + second
        self._zoned.update(np.unique(zoned[np.isfinite(seconds)] > 0).tolist())
        result[whole.to_numpy(zero_copy_only=False)] = seconds
        return result

    def finish(self, time_s: Array) -> Clock:
        """Turn provisional seconds into true ones, in place, and say which clock they are on."""
        if len(self._zoned) > 1 or ("" in self._dates and len(self._dates) > 1):
            raise Refusal(
                "only some of its times have a date or a zone. Write all of them the same way."
            )
        if "" in self._dates:
            unwrap(time_s, DAY_S)
            return "own"
        shifts_s = self._days() * DAY_S - np.arange(len(self._dates)) * _DATE_STRIDE_S
        for batch in batches(len(time_s)):
            time_s[batch] += shifts_s[((time_s[batch] + DAY_S) // _DATE_STRIDE_S).astype(np.intp)]
        return "utc" if True in self._zoned else "wall"

    def _date_and_hour(self, text: str) -> tuple[float, float]:
        match = _DATE_AND_HOUR.fullmatch(text) if len(text) < 50 else None
        if not match or ((day := match[1] or "") and not dates.readings(day)):
            return np.nan, np.nan
        if len(self._dates) > _MAX_DATES:
            raise Refusal(f"it has over {_MAX_DATES:,} dates, the limit. Export it in parts.")
        return self._dates.setdefault(day, len(self._dates)) * _DATE_STRIDE_S, int(match[2])

    def _days(self) -> Array:
        readings = [dates.readings(text) for text in self._dates]
        days = {
            order: np.array([reading[order] for reading in readings])
            for order in ([self._order] if self._order else dates.ORDERS)
            if all(order in reading for reading in readings)
        }
        first = next(iter(self._dates))
        if not days:
            raise Refusal(
                f"its dates, from {quoted(first)} on, fit no one order of day, month and year. "
                "Write them as 2024-01-31."
            )
        if (near_s := self._near_s) is not None:
            return min(days.values(), key=lambda own: abs(own[0] * DAY_S - near_s))
        # A recording passes midnight into the next day, not into the next month.
        orders = dates.customary(first, list(days))
        shortest = min(np.ptp(days[order]) for order in orders)
        best = [days[order] for order in orders if np.ptp(days[order]) == shortest]
        if not np.array_equal(best[0], best[-1]):
            raise Refusal(
                f"the date {quoted(first)} may have the day or the month first. "
                "Say which, with --column time=:dmy or --column time=:mdy."
            )
        return best[0]


def _each(texts: pa.Array, parse: Callable[[str], tuple[float, ...]]) -> Any:
    coded = texts.dictionary_encode()
    values = np.array([parse(text) for text in coded.dictionary.to_pylist()], dtype=np.float64)
    return values[coded.indices.to_numpy()].T


def _minute(text: str) -> tuple[float]:
    return (int(text) if re.fullmatch("[0-5]?[0-9]", text) else np.nan,)


@lru_cache(maxsize=8192)
def _second(text: str) -> tuple[float, float, float]:
    """Seconds less the zone's offset; 1 for AM, 2 for PM or else 0; whether there is a zone."""
    if len(text) > 40 or not (match := _SECONDS.fullmatch(text)):
        return np.nan, 0, 0
    offset_s = 3600 * int(match["hours"] or 0) + 60 * int(match["minutes"] or 0)
    seconds = float(f"{match['whole']}.{match['fraction'] or 0}")
    half = " ap".index((match["half"] or " ").lower())
    return seconds + (offset_s if match["sign"] == "-" else -offset_s), half, bool(match["zone"])
