"""ActiGraph .gt3x: a zip of info.txt and either log.bin or, in the old format, activity.bin.

Times are the device's wall clock. In idle sleep the device logs nothing because nothing moves, so
the last sample is held, as ActiLife does. Any other time without samples is a gap.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from chairpod.readers import gt3x_log as log
from chairpod.readers.common.refusal import EPOCH_COUNTS, Refusal, limit_samples
from chairpod.readers.common.samples import BATCH_ROWS, Pile, batches, warned
from chairpod.readers.common.source import Bundle, Source
from chairpod.readers.gt3x_device import COUNTS_PER_G, DOWNLOAD_AGAIN, Device
from chairpod.words import counted
from podref.trace import Array, Trace

_PAIR_BYTES = 9  # two 12-bit samples
_SLEEP_DELAY_S = 3  # the event may trail the last sample
_YXZ = [1, 0, 2]


def read_bundle(bundle: Bundle) -> Trace | None:
    info, new, old = (bundle.find(name) for name in ("info.txt", "log.bin", "activity.bin"))
    if not (samples := new or old):
        return None
    if not info:
        raise Refusal(f"it lacks info.txt. {DOWNLOAD_AGAIN}")
    device = Device.described(info, bundle.find("calibration.json"))
    trace = _LogReader(device).read(samples) if new else _read_old(device, samples)
    if not len(trace):
        nothing = f"it holds no sound samples. {DOWNLOAD_AGAIN}"
        raise Refusal(EPOCH_COUNTS if bundle.find("epoch.bin") else nothing)
    return replace(trace, clock="wall")


def _read_old(device: Device, activity: Source) -> Trace:
    if (start_s := device.second("start date")) is None:
        raise Refusal(f"its info.txt states no valid start date. {DOWNLOAD_AGAIN}")
    device.logged_scale = COUNTS_PER_G["NEO"]
    limit_samples(activity.size * 2 // _PAIR_BYTES)
    pile, done = Pile(), 0
    for piece in activity.pieces(_PAIR_BYTES * BATCH_ROWS // 2):
        counts = _unpack_12_bits(piece + bytes(-len(piece) % _PAIR_BYTES))
        counts = counts[: len(piece) * 2 // _PAIR_BYTES].take(_YXZ, axis=1)
        _add(pile, device, start_s + np.arange(done, done + len(counts)) / device.rate_hz, counts)
        done += len(counts)
    return pile.trace()


class _LogReader:
    """Turns records into samples, many seconds at a time."""

    def __init__(self, device: Device) -> None:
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
        alive_s, damaged, misplaced, epochs = 0, 0, 0, 0
        for kind, second, payload in log.records(source.unverified().pieces(), possible):
            if kind in log.SAMPLES:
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
            epochs += kind in log.EPOCHS
            alive_s = max(alive_s, second)
        if asleep_s is not None:
            self._hold(asleep_s, self._end_s(alive_s))
        self._flush()

        trace = self._pile.trace()
        if epochs and not len(trace):
            raise Refusal("the device was set to keep epoch counts only. Record with raw data on.")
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
        if kind == log.ACTIVITY:
            if self._device.model == "MOS" and self._device.facts.get("firmware") == "1.6.0":
                counts = counts * np.array([1, -1, 1], np.int16)  # this firmware turned the axes
            else:
                counts = counts.take(_YXZ, axis=1)
        if samples > self._device.rate_hz:
            raise Refusal(f"its records and its sample rate disagree. {DOWNLOAD_AGAIN}")
        return counts.reshape(len(payloads), -1, 3)[:, :samples]


def _unpack_12_bits(data: bytes) -> Array:
    """Pairs of samples, with the high bits first, as rows of three axes."""
    first, middle, last = np.frombuffer(data, np.uint8).reshape(-1, 3).T.astype(np.uint16)
    aligned = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=1)
    return (aligned.view(np.int16) >> 4).reshape(-1, 3)


def _add(pile: Pile, device: Device, time_s: Array, counts: Array) -> None:
    """Add all samples but those of three zeros, which the device writes when it has none."""
    x, y, z = counts.T
    if not (real := (x | y | z) != 0).all():
        time_s, counts = time_s[real], counts[real]
    pile.add(time_s, {"accel_g": device.in_g(counts)})
