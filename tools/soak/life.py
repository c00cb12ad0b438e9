"""Weeks of a simulated chair's life with exact truth: a few clips, played in a seeded order.

A typical day has 90 bouts, which cover about 1.6 km in 54 minutes, and 14 hours of sitting.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from chairpod.runtime.job import Job
from chairpod.runtime.replay import replay_job
from chairpod.synthetic import protocols
from chairpod.synthetic.arm import ArmRide, Spell
from chairpod.synthetic.days import BOUTS
from chairpod.synthetic.frame import Magnet, frame_trace
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.seat import Seat, Sensors, Session
from podref.trace import Array, Trace
from podwire.setting import Settings

SLOT_S = 48
DAY_SLOTS = 86_400 // SLOT_S
_HOUR_SLOTS = DAY_SLOTS // 24
_OUTING_BOUTS = 6

# After a clip of rest: who moves the chair, for how long, and through how many turns of the wheel.
_BOUTS: tuple[tuple[Literal["propel", "pushed"], int, int], ...] = (
    ("propel", 20, 4),
    ("propel", 34, 7),
    ("propel", 40, 9),
    ("propel", 40, 16),
    ("pushed", 40, 10),
)
_LEANS = ((1, 0), (-1, 0), (0, 1))  # after a clip of an empty seat, and one of sitting still
_LEAN_S = 26
_BEFORE_S = 3


class Clips(NamedTuple):
    trace: Trace
    truth: dict[str, Array]
    """Running sums at each of the trace's times, by their section and key in a summary."""
    calm: int = 1
    longest_nap_ms: int = 2000  # the motion sensor's FIFO holds that
    init: Trace | None = None


@dataclass(frozen=True)
class Life:
    role: str
    programme: Array
    """The clip of each slot."""

    @classmethod
    def of(cls, role: str, paces: Sequence[float], seed: int) -> "Life":
        """A day for each pace, from midnight; 1 is typical. Roles with one seed share a chair."""
        random = np.random.default_rng(seed)
        days = [_day(pace, random)[role == "seat"] for pace in paces]
        return cls(role, np.concatenate(days))

    @property
    def duration_s(self) -> int:
        return SLOT_S * len(self.programme)

    @property
    def busy_s(self) -> Array:
        """When each slot begins in which something moves."""
        return SLOT_S * np.flatnonzero(self.programme >= _clips(self.role).calm)

    @property
    def figures(self) -> list[str]:
        return list(_clips(self.role).truth)

    def truth(self, figure: str, t_s: Array) -> Array:
        """Its running sum at these times."""
        clips = _clips(self.role)

        def stored(at_s: Array) -> Array:
            return np.asarray(np.interp(at_s, clips.trace.time_s, clips.truth[figure]))

        edges = stored(SLOT_S * np.arange(self.programme.max() + 2))
        before = np.r_[0, np.cumsum(np.diff(edges)[self.programme])]
        slot, into_s = np.divmod(np.clip(t_s, 0, self.duration_s - 1e-3), SLOT_S)
        clip = self.programme[slot.astype(int)]
        return np.asarray(before[slot.astype(int)] + stored(SLOT_S * clip + into_s) - edges[clip])

    def job(self, settings: Settings | None = None, **conditions: Any) -> Job:
        clips = _clips(self.role)
        job = replay_job(clips.trace, self.role, settings, init=clips.init, **conditions)
        tapes = {
            name: replace(tape, period_ns=round(tape.period_ns, -5))
            for name, tape in job.tapes.items()
        }
        options = {
            "programme": "".join(map(str, self.programme)),
            "slot_ms": 1000 * SLOT_S,
            "calm_clips": clips.calm,
            "longest_nap_ms": clips.longest_nap_ms,
        }
        return replace(job, tapes=tapes, script="virtual.soak", options=options, notes=())


def _day(pace: float, random: np.random.Generator) -> tuple[Array, Array]:
    """The chair's clips, and the seat's."""
    chair, seat = np.zeros((2, DAY_SLOTS), dtype=int)
    up = round(_HOUR_SLOTS * random.uniform(6.5, 8.5))
    awake = np.arange(up, up + 15 * _HOUR_SLOTS)
    lying = random.integers(5, 9) * _HOUR_SLOTS + np.arange(_HOUR_SLOTS)
    sitting = np.delete(awake, lying)
    seat[sitting] = 1
    leaning = random.choice(sitting[7::5], round(25 * pace), replace=False)
    seat[leaning] = 2 + random.integers(len(_LEANS), size=len(leaning))
    outings = sitting[:: _HOUR_SLOTS // 5]
    for first in random.choice(outings, round(pace * BOUTS / _OUTING_BOUTS), replace=False):
        slots = first + random.choice(2 * _OUTING_BOUTS, _OUTING_BOUTS, replace=False)
        chair[slots] = 1 + random.integers(len(_BOUTS), size=_OUTING_BOUTS)
    return chair, seat


@cache
def _clips(role: str) -> Clips:
    if role == "seat":
        return _seat_clips()
    arm = _ride()
    ride = arm.ride
    if role == "arm":
        trace = arm.arm_trace(Imu(rate_hz=52, gyroscope=False))
        return Clips(trace, {"arm.pushes": np.searchsorted(arm.pushes_s, trace.time_s)})
    if role == "wheel":
        trace = wheel_trace(ride, Imu(gyro_bias_dps=0.2))
        rolled_m = ride.integral(np.abs(ride.wheel_speed_m_s()))
        return Clips(trace, {"wheel.distance_m": np.interp(trace.time_s, ride.time_s, rolled_m)})
    trace = frame_trace(ride, Imu(gyro_bias_dps=0.2), Magnet())
    passes = np.rint(np.interp(trace.time_s, ride.time_s, ride.wheel_turns()))
    return Clips(trace, {"frame.magnet_revolutions": passes})


@cache
def _ride() -> ArmRide:
    """Each bout weaves, and leaves the chair and its wheel as it found them."""
    spells = [Spell("park", SLOT_S)]
    for doing, moving_s, _ in _BOUTS:
        after_s = SLOT_S - _BEFORE_S - moving_s
        spells += [Spell("park", _BEFORE_S), Spell(doing, moving_s, 0.5), Spell("park", after_s)]
    arm = ArmRide.of([*spells, Spell("park", 1)])
    ride = arm.ride
    speed_m_s, turn_dps = ride.speed_m_s.copy(), np.zeros(len(ride.time_s))
    for clip, (_, moving_s, turns) in enumerate(_BOUTS, 1):
        own = ride.time_s // SLOT_S == clip
        speed_m_s[own] *= turns / np.ptp(ride.wheel_turns()[own])
        share = np.clip((ride.time_s[own] % SLOT_S - _BEFORE_S) / moving_s, 0, 1)
        turn_dps[own] = 12 * np.sin(4 * np.pi * share)
    return replace(arm, ride=replace(ride, speed_m_s=speed_m_s, turn_dps=turn_dps))


def _seat_clips() -> Clips:
    seat = Seat(sensors=Sensors(creep=np.zeros(6)))  # or clips would not join
    poses = [Pose(SLOT_S + 10, seated=False), Pose(2 * SLOT_S - 10)]
    for direction in _LEANS:
        poses += [Pose(10), protocols.lean(direction, 0.8, _LEAN_S), Pose(SLOT_S - 10 - _LEAN_S)]
    whole = Session(seat, Postures.of([*poses, Pose(1)])).trace
    force_n = np.delete(
        whole["force_n"], np.s_[4 * SLOT_S : 8 * SLOT_S], axis=0
    )  # the sitting down
    time_s = whole.time_s[: len(force_n)]
    shifts_s = SLOT_S * (2 + np.arange(len(_LEANS))) + 10 + _LEAN_S
    truth = {
        "seat.occupied_s": np.maximum(time_s - SLOT_S, 0),
        "seat.weight_shifts": np.searchsorted(shifts_s, time_s),
    }
    init = protocols.initialisation(seat, np.random.default_rng(0)).trace
    # A seat pod catches up with samples that are less than a second late.
    return Clips(Trace(time_s, {"force_n": force_n}), truth, 2, 750, init)
