"""What a .gt3x file's info.txt and calibration.json say about the device."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chairpod.readers.common.refusal import Refusal
from chairpod.readers.common.source import Source
from podref.trace import Array

TICKS_PER_S = 10**7
YEAR_1_TO_1970_S = 62_135_596_800
COUNTS_PER_G = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
DOWNLOAD_AGAIN = "Download it from the device again."

_NOMINAL_COUNTS_PER_G = 250
_DAY_S = 86_400
_MAX_TEXT_BYTES = 2**16
_UNKNOWN_CALIBRATION = (
    "its calibration.json is damaged or of an unknown kind. Export it as raw CSV."
)


@dataclass
class Device:
    facts: dict[str, str]
    calibration: dict[str, Any]
    logged_scale: float | None = None

    @classmethod
    def described(cls, info: Source, calibration: Source | None) -> "Device":
        lines = info.head(_MAX_TEXT_BYTES).decode("utf-8-sig", "replace").splitlines()
        facts = (line.partition(":") for line in lines)
        return cls(
            {key.strip().lower(): value.strip() for key, _, value in facts},
            _json_object(calibration) if calibration else {},
        )

    def number(self, key: str) -> float:
        try:
            value = float(self.facts.get(key, "").replace(",", "."))
        except ValueError:
            return 0.0
        return value if math.isfinite(value) else 0.0

    def second(self, key: str) -> int | None:
        second = round(self.number(key) / TICKS_PER_S) - YEAR_1_TO_1970_S
        return second if 0 < second < 2**32 else None

    @cached_property
    def rate_hz(self) -> int:
        rate_hz = self.number("sample rate")
        if not 1 <= rate_hz <= 4096 or rate_hz % 1:
            raise Refusal(f"its info.txt states no valid sample rate. {DOWNLOAD_AGAIN}")
        return int(rate_hz)

    @cached_property
    def seconds(self) -> range:
        """When samples can have been taken."""
        start, end = self.second("start date"), self.second("download date")
        end = end if end and end >= (start or 0) else None
        return range((start or 0) - _DAY_S, (end or 2**32) + _DAY_S)

    def in_g(self, counts: Array) -> Array:
        if self.calibration.get("isCalibrated", True):
            return self._g_by_count[counts.view(np.uint16)]
        offsets, gains = self._correction
        return np.asarray((counts - offsets) @ gains, dtype=np.float32)

    @cached_property
    def _correction(self) -> tuple[Array, Array]:
        """Offsets in counts and gains in g a count, for a device that leaves them to the reader."""

        def term(name: str) -> float:
            return float(self.calibration[f"{name}_{self.rate_hz}"])

        def gain(axes: str) -> float:
            counts_per_g = term(f"sensitivity{axes}") / 100
            if axes[0] == axes[1]:
                return 1 / counts_per_g
            return 1 / (_NOMINAL_COUNTS_PER_G + counts_per_g) - 1 / _NOMINAL_COUNTS_PER_G

        try:
            offsets = np.array([term(f"offset{axis}") for axis in "XYZ"])
            gains = np.array([[gain(min(a, b) + max(a, b)) for a in "XYZ"] for b in "XYZ"])
        except (LookupError, TypeError, ValueError, ArithmeticError):
            raise Refusal(_UNKNOWN_CALIBRATION) from None
        sound = (np.abs(offsets) < 2**15).all() and (np.abs(gains) < 1).all()
        if self.calibration.get("calibrationMethod") != 2 or not sound:
            raise Refusal(_UNKNOWN_CALIBRATION)
        return offsets, gains

    @cached_property
    def _g_by_count(self) -> Array:
        """Rounded to 0.001 g and away from zero, so that samples equal those of an export."""
        scale = (
            self.logged_scale or self.number("acceleration scale") or COUNTS_PER_G.get(self.model)
        )
        if not scale or not 1 <= scale <= 2**15:
            raise Refusal("it does not state the scale of its samples. Export it as raw CSV.")
        counts = np.arange(2**16, dtype=np.uint16).view(np.int16).astype(np.float64)
        milli_g = np.sign(counts) * np.floor(np.abs(counts) * 1000 / scale + 0.5)
        return np.asarray(milli_g / 1000, dtype=np.float32)

    @property
    def model(self) -> str:
        return self.facts.get("serial number", "")[:3].upper()


def _json_object(source: Source) -> dict[str, Any]:
    try:
        found = json.loads(source.head(_MAX_TEXT_BYTES) or "{}")
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise Refusal(_UNKNOWN_CALIBRATION)
    return found
