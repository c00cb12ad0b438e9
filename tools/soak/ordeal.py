"""What is done to the pod, and when.

The power is cut only in the first 55% of the time. The rest is one run, which in 30 days outlasts
the 12.4 days of the ticks, and in which a leak has time to show. Each part has a holiday without
downloads, in which the flash fills up.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from random import Random

from chairpod.device import Pod
from chairpod.device.download import download
from podwire import link
from tools.soak.life import SLOT_S, Life
from tools.soak.subject import GivenUp, Ledger, Subject, Wire, subject_of

EPOCH_S = 1_780_272_000  # 1 June 2026
DRIFT = 40e-6
TICKS = 1 << 30
CALM_SHARE = 0.55
FLASH_BYTES = 256 * 1024
SENSOR_FAULTS = ("bus errors", "brown-outs", "stalls")

SETTINGS = {"magnet_rate_hz": 40}  # enough at these speeds, and it halves the frame's time
_ERASE_MS = 45
_HOLIDAYS = ((0.2, 0.45), (0.62, 0.92))
_CLOCK_STEPS_S = (-3600, 3600, -86_400, 40 * 86_400)
_HEAP_READINGS = 120
_RETRY_S = 9  # a failed sensor is tried again within this


@dataclass(frozen=True)
class Plan:
    days: int = 30
    cuts: int = 1000
    sensor_faults: int = 300
    visits: int = 120
    seed: int = 0

    @classmethod
    def lasting(cls, days: int, seed: int = 0) -> "Plan":
        """With mishaps in proportion, but enough visits for each kind to come."""
        cuts, faults, visits = (
            n * days // cls.days for n in (cls.cuts, cls.sensor_faults, cls.visits)
        )
        return cls(days, cuts, faults, max(visits, 40), seed)

    def life(self, role: str) -> Life:
        random = Random(self.seed)
        return Life.of(role, [random.uniform(0.6, 1.4) for _ in range(self.days)], self.seed)


def endure(life: Life, plan: Plan, dump: Path, modules: dict[str, Path] | None = None) -> Ledger:
    """Live through it all, downloading to `dump`. `modules` replace those of the firmware."""
    job = life.job(SETTINGS, flash_bytes=FLASH_BYTES, erase_ms=_ERASE_MS, modules=modules or {})
    with subject_of(job) as subject:
        ordeal = _Ordeal(subject, life, Random(f"{life.role} {plan.seed}"), dump)
        for time_s, mishap in sorted(ordeal.schedule(plan), key=lambda entry: entry[0]):
            subject.run_until(time_s)
            mishap()
        subject.run_until(life.duration_s)
        ordeal.visit(gentle=True)
        subject.ledger.erases = subject.call("finish")
        subject.ledger.boots[-1].end_s = subject.time_s
        return subject.ledger


class _Ordeal:
    def __init__(self, subject: Subject, life: Life, random: Random, dump: Path) -> None:
        self._subject, self._life, self._random, self._dump = subject, life, random, dump
        self._ledger = subject.ledger

    def schedule(self, plan: Plan) -> list[tuple[float, Callable[[], object]]]:
        whole_s, call = self._life.duration_s, self._subject.call
        calm_s = CALM_SHARE * whole_s
        entries: list[tuple[float, Callable[[], object]]] = []
        cut_s = 0.0
        for _ in range(plan.cuts):
            # Some come while the pod is still starting after the one before.
            cut_s = cut_s if self._random.random() < 0.1 else self._moment(calm_s)
            entries.append((cut_s, self._cut))
        for fault in islice(cycle(SENSOR_FAULTS), plan.sensor_faults):
            entries.append((self._moment(0.99 * whole_s), partial(self._fault, fault)))
        # Other files leave it almost full, then with room for nothing but the tail, then go.
        for share, free_kib in ((0.7, 52), (0.8, 20), (0.9, FLASH_BYTES)):
            entries.append((share * calm_s, partial(call, "fill", 1024 * free_kib)))
        entries.append((calm_s, partial(call, "settle")))
        for _ in range(plan.visits):
            time_s = self._moment(0.99 * whole_s)
            if not any(first < time_s / whole_s < last for first, last in _HOLIDAYS):
                entries.append((time_s, self.visit))
        every_s = whole_s / _HEAP_READINGS
        return entries + [(every_s * n, self._weigh) for n in range(1, _HEAP_READINGS)]

    def visit(self, gentle: bool = False) -> None:
        """A computer tells the pod the time and downloads, unless something goes wrong."""
        random, subject, counts = self._random, self._subject, self._ledger.counts
        lasts = random.randrange(2, 12) if not gentle and random.random() < 0.3 else -1
        error_s = random.choice(_CLOCK_STEPS_S) if not gentle and random.random() < 0.15 else 0
        subject.call("plug", True)
        self._tell_time(error_s)
        with closing(Wire(subject, random, 0 if gentle else 0.1, lasts)) as wire:
            try:
                warnings = download(Pod(wire, patience_s=600), self._dump).warnings
                self._ledger.errors += warnings
                counts["downloads"] += 1
            except GivenUp:
                counts["downloads given up"] += 1

    def _tell_time(self, error_s: float) -> None:
        subject = self._subject

        def now() -> dict[str, int]:
            return {"epoch_ms": round(1000 * (EPOCH_S + subject.time_s * (1 + DRIFT) + error_s))}

        pod = Pod(Wire(subject, self._random, 0), patience_s=600)
        pod.status()
        pod.request(link.TIME, now)
        self._ledger.boots[-1].contacts.append((subject.time_s, error_s))
        self._ledger.counts["clock steps"] += bool(error_s)

    def _moment(self, before_s: float) -> float:
        """Half are while something moves, since little can go wrong at rest."""
        busy_s = self._life.busy_s[self._life.busy_s < before_s - SLOT_S]
        if len(busy_s) and self._random.random() < 0.5:
            return float(self._random.choice(busy_s.tolist()) + self._random.uniform(0, SLOT_S))
        return self._random.uniform(60, before_s)

    def _cut(self) -> None:
        random = self._random
        operations = random.choice((-1, random.randrange(3), random.randrange(8)))
        off_ms = round(10 ** random.uniform(2, 5))
        # A real board starts from 0; these meet the wrap within seconds or an hour.
        tick = TICKS - round(10 ** random.uniform(1, 6.5))
        self._subject.call("cut", operations, off_ms, tick, random.random() < 0.3)

    def _fault(self, mishap: str) -> None:
        subject, random = self._subject, self._random
        start_s = subject.time_s
        if mishap == "bus errors":
            subject.call("bus", True)
            subject.run_until(start_s + 10 ** random.uniform(-1, 2.3))
            subject.call("bus", False)
        elif mishap == "brown-outs":
            subject.call("brown_out")
        else:
            subject.call("stall", random.randrange(50, 6000))
        self._ledger.outages_s.append((start_s, subject.time_s + _RETRY_S))
        self._ledger.counts[mishap] += 1

    def _weigh(self) -> None:
        self._ledger.heap_bytes.append((self._subject.time_s, self._subject.call("heap_bytes")))
