"""What a column's heading says that it holds, and in which unit."""

import math
import re
import unicodedata
from dataclasses import dataclass

from chairpod.readers.common.plausible import STANDARD_GRAVITY_M_S2


def _spelled(*spellings: tuple[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in spellings for name in names.split()}


UNITS = {
    "time": _spelled(
        ("s sec secs second seconds", 1.0),
        ("ms msec millis millisecond milliseconds", 1e-3),
        ("us usec micros microsecond microseconds", 1e-6),
        ("ns nsec nanos nanosecond nanoseconds", 1e-9),
        ("min minutes", 60.0),
        ("h hours", 3600.0),
    ),
    "accel_g": _spelled(
        ("g gs", 1.0),
        ("mg", 1e-3),
        ("ms2 mss mps2 msec2", 1 / STANDARD_GRAVITY_M_S2),
    ),
    "gyro_dps": _spelled(
        ("dps degs degsec degps degpers degrees degreess degreessec degreespersecond", 1.0),
        ("mdps", 1e-3),
        ("rads rads1 radsec radps radpers", math.degrees(1)),
        ("rpm", 6.0),
    ),
    "mag_ut": _spelled(
        ("ut microtesla", 1.0),
        ("nt", 1e-3),
        ("mt", 1e3),
        ("gauss g", 100.0),
        ("mgauss mg", 0.1),
    ),
    "hand_near": {"": 1.0},
    "heart_bpm": _spelled(("bpm 1min", 1.0)) | {"": 1.0},
    "force_n": _spelled(("n newton newtons", 1.0)) | {"": 1.0},
}
"""For each quantity, the factor from each unit to a trace's, under the unit's `squashed` name."""

_AXIS = "(?:axis)?(?P<axis>[xyz])(?:axis)?"
_ACCEL = "(?:acceleration|accelerometer|accel|acc)"
_GYRO = "(?:gyroscope|gyro|gyr|angularvelocity|angularrate|rotationrate)"
_MAG = "(?:magnetometer|magneticfield|magn|mag)"
_TIME = "(?:(?:unix|epoch|elapsed|utc|local|iso|date|header)*(?:timestamp|time)|elapsed|epoch)"
_NAMES = [
    ("time", _TIME),
    ("removed", f"(?:linear|lin|free|user){_ACCEL}(?P<axis>[xyzenu])"),
    ("accel_g", f"(?:total)?{_ACCEL}{_AXIS}"),
    ("accel_g", _AXIS + _ACCEL),
    ("gyro_dps", _GYRO + _AXIS),
    ("gyro_dps", _AXIS + _GYRO),
    ("mag_ut", _MAG + _AXIS),
    ("mag_ut", _AXIS + _MAG),
    ("hand_near", "handnear"),
    ("heart_bpm", "(?:heartrate|heart)"),
    ("force_n", "force(?P<axis>[1-6])(?![0-9])"),
]
# These count only when nothing but a unit follows them.
_SHORT_NAMES = [
    ("time", "(?:t|date)"),
    ("accel_g", "a" + _AXIS),
    ("gyro_dps", "[gw]" + _AXIS),
    ("mag_ut", "[mb]" + _AXIS),
    ("heart_bpm", "hr"),
    ("axis", _AXIS),
]
_BRACKETS = re.compile(r"(?P<name>.*)[(\[](?P<unit>[^()\[\]]*)[)\]]\s*")


@dataclass(frozen=True)
class Heading:
    """`quantity` is a key of UNITS, `removed` (acceleration without gravity) or a bare `axis`."""

    quantity: str
    axis: int
    unit: str

    @property
    def factor(self) -> float | None:
        return UNITS.get(self.quantity, {}).get(self.unit)


def squashed(text: str) -> str:
    """Letters and digits alone, in lower case, so that spellings of one name are equal."""
    text = unicodedata.normalize("NFKC", _degrees(text))
    text = text.casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.sub(r"[\W_]", "", text)


def _degrees(text: str) -> str:
    return re.sub("[°\N{MASCULINE ORDINAL INDICATOR}]", "deg", text)


def split_unit(text: str) -> tuple[str, str]:
    """A heading's name, and the unit in brackets after it, squashed."""
    if match := _BRACKETS.fullmatch(unicodedata.normalize("NFKC", _degrees(text))):
        return match["name"].strip(), squashed(match["unit"])
    return text, ""


def heading(text: str) -> Heading | None:
    if len(text) > 100:
        return None
    name, unit = split_unit(text)
    for entry in (*_NAMES, *_SHORT_NAMES):
        quantity, pattern = entry
        if not (match := re.fullmatch(f"{pattern}(?:in)?(?P<suffix>.*)", squashed(name))):
            continue
        suffix, known = match["suffix"], UNITS.get(quantity, {})
        if entry in _SHORT_NAMES and suffix and suffix not in known:
            continue
        if not suffix:
            suffix = unit
        elif unit in known and unit and known[unit] != known.get(suffix):
            suffix = f"{suffix} or {unit}"
        axis = match.groupdict().get("axis") or "1"
        return Heading(
            quantity, int(axis) - 1 if axis.isdigit() else "xyzenu".index(axis) % 3, suffix
        )
    return None
