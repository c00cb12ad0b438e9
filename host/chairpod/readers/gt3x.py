"""ActiGraph .gt3x: a zip of info.txt and either log.bin or, in the old format, activity.bin.

Times are the device's wall clock. In idle sleep the device logs nothing because nothing moves, so
the last sample is held, as ActiLife does. Any other time without samples is a gap.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from chairpod.readers import gt3x_log as log
from chairpod.readers.common.refusal import EPOCH_COUNTS, Refusal, counted, limit_samples
from chairpod.readers.common.samples import BATCH_ROWS, Pile, batches, warned
from chairpod.readers.common.source import Bundle, Source
from podref.trace import Array, Trace

TICKS_PER_S = 10**7
YEAR_1_TO_1970_S = 62_135_596_800

_COUNTS_PER_G = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
_PAIR_BYTES = 9  # two 12-bit samples
_SLEEP_DELAY_S = 3  # the event may trail the last sample
_DAY_S = 86_400
_DOWNLOAD_AGAIN = "Download it from the device again."


@dataclass
class _Device:
    """What info.txt says."""

    facts: dict[str, str]
    logged_scale: float | None = None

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
            raise Refusal(f"its info.txt states no valid sample rate. {_DOWNLOAD_AGAIN}")
        return int(rate_hz)

    @cached_property
    def seconds(self) -> range:
        """When samples can have been taken."""
        start, end = self.second("start date"), self.second("download date")
        end = end if end and end >= (start or 0) else None
        return range((start or 0) - _DAY_S, (end or 2**32) + _DAY_S)

    def in_g(self, counts: Array) -> Array:
        return self._g_by_count[counts.view(np.uint16)]

    @cached_property
    def _g_by_count(self) -> Array:
        """Rounded to 0.001 g and away from zero, so that samples equal those of an export."""
        scale = (
            self.logged_scale or self.number("acceleration scale") or _COUNTS_PER_G.get(self.model)
        )
        if not scale or not 1 <= scale <= 2**15:
            raise Refusal("it does not state the scale of its samples. Export it as raw CSV.")
        counts = np.arange(2**16, dtype=np.uint16).view(np.int16).astype(np.float64)
        milli_g = np.sign(counts) * np.floor(np.abs(counts) * 1000 / scale + 0.5)
        return np.asarray(milli_g / 1000, dtype=np.float32)

    @property
    def model(self) -> str:
        return self.facts.get("serial number", "")[:3].upper()


def read_bundle(bundle: Bundle) -> Trace | None:
    info, new, old = (bundle.find(name) for name in ("info.txt", "log.bin", "activity.bin"))
    if not (samples := new or old):
        return None
    if not info:
        raise Refusal(f"it lacks info.txt. {_DOWNLOAD_AGAIN}")
    lines = info.head(2**16).decode("utf-8-sig", "replace").splitlines()
    facts = (line.partition(":") for line in lines)
    device = _Device({key.strip().lower(): value.strip() for key, _, value in facts})
    trace = _LogReader(device).read(samples) if new else _read_old(device, samples)
    if not len(trace):
        raise Refusal(EPOCH_COUNTS if bundle.find("epoch.bin") else "it holds no sound samples.")
    if (calibration := bundle.find("calibration.json")) and b'"iscalibrated":false' in b"".join(
        calibration.head(2**16).lower().split()
    ):
        trace = warned(trace, "its calibration.json was not applied; an export would apply it.")
    return replace(trace, clock="wall")


def _read_old(device: _Device, activity: Source) -> Trace:
    if (start_s := device.second("start date")) is None:
        raise Refusal(f"its info.txt states no valid start date. {_DOWNLOAD_AGAIN}")
    device.logged_scale = _COUNTS_PER_G["NEO"]
    limit_samples(activity.size * 2 // _PAIR_BYTES)
    pile, done = Pile(), 0
    for piece in activity.pieces(_PAIR_BYTES * BATCH_ROWS // 2):
        counts = _unpack_12_bits(piece + bytes(-len(piece) % _PAIR_BYTES))
        counts = counts[: len(piece) * 2 // _PAIR_BYTES]
        _add(pile, device, start_s + np.arange(done, done + len(counts)) / device.rate_hz, counts)
        done += len(counts)
    return pile.trace()


class _LogReader:
    """Turns records into samples, many seconds at a time."""

    def __init__(self, device: _Device) -> None:
        self._device, self._pile = device, Pile()
        self._next_s = 0  # the first second that has no samples yet
        self._held: tuple[int, bytes] | None = None  # the newest record of samples
        self._shape = (0, 0)  # the type and size of the records that wait
        self._seconds: list[int] = []
        self._payloads: list[bytes] = []

    def read(self, source: Source) -> Trace:
        device, possible = self._device, self._device.seconds
        batch_size = BATCH_ROWS // device.rate_hz
        asleep_s: int | None = None
        alive_s, damaged, misplaced = 0, 0, 0
        for kind, second, payload in log.records(source.unverified().pieces(), possible):
            if kind in (log.ACTIVITY2, log.ACTIVITY):
                if second not in possible or (second < self._next_s and len(payload) > 1):
                    misplaced += 1
                    continue
                if asleep_s is not None:
                    self._hold(asleep_s, second)
                    asleep_s = None
                if len(payload) < 6:  # no samples: the device was plugged in
                    continue
                if (kind, len(payload)) != self._shape or len(self._seconds) >= batch_size:
                    self._flush()
                    self._shape = (kind, len(payload))
                self._seconds.append(second)
                self._payloads.append(payload)
                self._next_s, self._held = second + 1, (kind, payload)
            elif kind == log.DAMAGE:
                damaged += 1
                if asleep_s is not None:  # it may have woken within what is lost
                    self._hold(asleep_s, alive_s)
                asleep_s = self._held = None
            elif second not in possible:
                continue
            elif kind == log.EVENT and payload == log.SLEEP and asleep_s is None:
                asleep_s = second
            elif kind == log.EVENT and payload == log.WAKE and asleep_s is not None:
                self._hold(asleep_s, second)
                asleep_s = None
            elif kind == log.PARAMETERS:
                device.logged_scale = log.counts_per_g(payload) or device.logged_scale
            alive_s = max(alive_s, second)
        if asleep_s is not None:
            self._hold(asleep_s, self._end_s(alive_s))
        self._flush()

        trace = self._pile.trace()
        if damaged:
            trace = warned(trace, f"{counted(damaged, 'damaged part')} of the log became gaps.")
        if misplaced:
            trace = warned(trace, f"left out {counted(misplaced, 'second')} logged out of order.")
        return trace

    def _end_s(self, alive_s: int) -> int:
        """When a sleep ended that lasted to the end of the recording."""
        ends = [self._device.second(key) for key in ("stop date", "download date")]
        return min(filter(None, [self._device.second("last sample time") or alive_s, *ends]))

    def _hold(self, start_s: int, stop_s: int) -> None:
        if self._held is None:
            return
        self._flush()
        rate_hz = self._device.rate_hz
        start_s = self._next_s if start_s <= self._next_s + _SLEEP_DELAY_S else start_s
        rows = (stop_s - start_s) * rate_hz
        limit_samples(self._pile.rows + rows)
        kind, payload = self._held
        last = self._counts(kind, [payload])[0, -1]
        for batch in batches(rows):
            time_s = start_s + np.arange(batch.start, batch.stop) / rate_hz
            _add(self._pile, self._device, time_s, np.tile(last, (len(time_s), 1)))
        self._next_s = max(self._next_s, stop_s)

    def _flush(self) -> None:
        if not self._seconds:
            return
        counts = self._counts(self._shape[0], self._payloads)
        offsets_s = np.arange(counts.shape[1]) / self._device.rate_hz
        time_s = np.array(self._seconds, dtype=np.float64)[:, None] + offsets_s
        _add(self._pile, self._device, time_s.ravel(), counts.reshape(-1, 3))
        self._seconds, self._payloads = [], []

    def _counts(self, kind: int, payloads: list[bytes]) -> Array:
        """Records of one type and size, indexed by record, sample and axis."""
        size = len(payloads[0])
        if kind == log.ACTIVITY2:
            samples, padding = size // 6, bytes(-size % 6)
            counts = np.frombuffer(padding.join(chain(payloads, [b""])), "<i2")
        else:
            samples, padding = size * 2 // _PAIR_BYTES, bytes(-size % _PAIR_BYTES)
            counts = _unpack_12_bits(padding.join(chain(payloads, [b""])))
            if self._device.model == "MOS" and self._device.facts.get("firmware") == "1.6.0":
                counts = counts[:, [1, 0, 2]] * np.int16([1, -1, 1])  # it turned the axes
        if samples > self._device.rate_hz:
            raise Refusal(f"its records and its sample rate disagree. {_DOWNLOAD_AGAIN}")
        return counts.reshape(len(payloads), -1, 3)[:, :samples]


def _unpack_12_bits(data: bytes) -> Array:
    """Pairs of samples, each y, x and z with the high bits first, as rows of x, y and z."""
    first, middle, last = np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.uint16)
    aligned = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=1)
    return (aligned.view(np.int16) >> 4).reshape(-1, 3).take([1, 0, 2], axis=1)


def _add(pile: Pile, device: _Device, time_s: Array, counts: Array) -> None:
    """Add all samples but those of three zeros, which the device writes when it has none."""
    x, y, z = counts.T
    if not (real := (x | y | z) != 0).all():
        time_s, counts = time_s[real], counts[real]
    pile.add(time_s, {"accel_g": device.in_g(counts)})
