"""Simulated sitters on cushions over a mat of six force sensors, with exact truth.

The body presses on the cushion with nine round patches. A lean moves load between them, and off
the seat to the feet and arms. The cushion blurs each patch; a rigid base also spreads the load as a
plate does, and air cells share it out and lag. The sensors add gain, curvature, creep and noise.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from chairpod.synthetic.postures import Postures
from podref.trace import Array, Trace
from podwire.roles import seat

POSITIONS_CM = next(setting.default for setting in seat.SETTINGS if "positions" in setting.key)

# The patches: the ischia, the flesh over the hips, the upper and lower thighs, and the sacrum.
_SIDE = np.array([-1, 1, -1, 1, -1, 1, -1, 1, 0])
_ISCHIA = slice(0, 2)
_RADIUS_CM = np.array([2.5, 2.5, 4.5, 4.5, 4.5, 4.5, 4.5, 4.5, 3.5])


@dataclass(frozen=True)
class Body:
    weight_n: float = 560.0  # on the seat
    half_width_cm: float = 5.8  # from the midline to an ischium
    thigh_cm: float = 24.0
    ischial_share: float = 0.42
    hip_share: float = 0.22
    obliquity: float = 0.0  # more load on the right than on the left
    side_reach: float = 0.85  # the offloading in a full lean
    forward_reach: float = 0.75
    onto_ischium: float = 0.5  # of the load that a side lean frees; the rest goes to hip and thigh
    thigh_follows: float = 0.5
    onto_arm: float = 0.1
    roll_cm: float = 2.0  # how far the pelvis rolls over in a full side lean
    onto_feet: float = 0.3  # of the load that a forward lean frees


@dataclass(frozen=True)
class Cushion:
    kind: str = "soft"
    blur_cm: float = 3.5
    plate_share: float = 0.0
    pooled_share: float = 0.0
    lag_s: float = 0.3


@dataclass(frozen=True)
class Sensors:
    positions_cm: Array = field(default_factory=lambda: np.array(POSITIONS_CM, dtype=float))
    offset_cm: tuple[float, float] = (0.0, 0.0)  # of the mat under the sitter
    gains: Array = field(default_factory=lambda: np.ones(seat.SENSORS))
    exponent: float = 1.0
    creep: Array = field(default_factory=lambda: np.full(seat.SENSORS, 0.08))
    noise: float = 0.01


@dataclass(frozen=True)
class Seat:
    body: Body = field(default_factory=Body)
    cushion: Cushion = field(default_factory=Cushion)
    sensors: Sensors = field(default_factory=Sensors)


@dataclass(frozen=True)
class Session:
    """Somebody going through `postures` in a `seat`."""

    seat: Seat
    postures: Postures
    seed: int = 0

    @cached_property
    def upright_n(self) -> Array:
        body = self.seat.body
        thighs = 0.95 - body.ischial_share - body.hip_share
        pairs = [body.ischial_share, body.hip_share, 0.55 * thighs, 0.45 * thighs]
        shares = np.append(np.repeat(pairs, 2) / 2, 0.05)
        return np.asarray(body.weight_n * shares * (1 + body.obliquity * _SIDE))

    @cached_property
    def loads_n(self) -> Array:
        """The force on each patch at each time."""
        body, postures = self.seat.body, self.postures
        loads = np.tile(self.upright_n, (len(postures.time_s), 1))

        freed = loads * postures.forward[:, None] * [1, 1, 0.7, 0.7, 0, 0, 0, 0, 1]
        moved = freed.sum(axis=1) * (1 - body.onto_feet)
        loads += moved[:, None] * [0, 0, 0, 0, 0.2, 0.2, 0.3, 0.3, 0] - freed

        toward = np.sign(postures.right)[:, None] * _SIDE
        follows = np.repeat([1, 1, body.thigh_follows, body.thigh_follows, 0], 2)[:-1]
        freed = loads * np.abs(postures.right)[:, None] * follows * (toward < 0)
        rest = 1 - body.onto_ischium
        takes = np.repeat([body.onto_ischium, 0.7 * rest, 0.2 * rest, 0.1 * rest, 0], 2)[:-1]
        loads += (freed.sum(axis=1) * (1 - body.onto_arm))[:, None] * takes * (toward > 0) - freed

        # The arms lift the pelvis more than the thighs.
        loads *= 1 - postures.lift[:, None] * [1, 1, 1, 1, 0.8, 0.8, 0.6, 0.6, 1]
        return np.asarray(np.maximum(loads, 0) * postures.seated[:, None])

    @cached_property
    def places_cm(self) -> Array:
        """Where each patch is at each time."""
        body = self.seat.body
        across = np.repeat([0, 6.5, 3.5, 3.5, 0], 2)[:-1] + body.half_width_cm
        along = np.repeat([0, 0.17, 0.55, 1, -0.2], 2)[:-1] * body.thigh_cm - 10
        moved_cm = self.postures.slide_cm + np.outer(self.postures.right, [body.roll_cm, 0])
        return np.asarray(np.column_stack([across * _SIDE, along]) + moved_cm[:, None])

    @cached_property
    def centre_cm(self) -> Array:
        """The centre of pressure on top of the cushion."""
        total = np.maximum(self.loads_n.sum(axis=1, keepdims=True), 1e-9)
        return np.asarray((self.loads_n[:, :, None] * self.places_cm).sum(axis=1) / total)

    @cached_property
    def offloading(self) -> Array:
        """The share of pressure that is off the more relieved ischium."""
        return np.asarray(1 - (self.loads_n[:, _ISCHIA] / self.upright_n[_ISCHIA]).min(axis=1))

    def pressure(self, points_cm: Array, blur_cm: float = 0.0) -> Array:
        """Newtons a square centimetre at each time and point."""
        variance = _RADIUS_CM**2 + blur_cm**2
        peaks = self.loads_n / (2 * np.pi * variance)
        squares = (((self.places_cm - point) ** 2).sum(axis=2) for point in points_cm)
        return np.column_stack([(peaks * np.exp(-d / variance / 2)).sum(axis=1) for d in squares])

    @cached_property
    def trace(self) -> Trace:
        cushion, sensors = self.seat.cushion, self.seat.sensors
        random = np.random.default_rng(self.seed)
        points_cm = sensors.positions_cm + sensors.offset_cm
        even = self.loads_n.sum(axis=1, keepdims=True) / 1400
        plate = even * np.maximum(1 + self.centre_cm @ points_cm.T / 140, 0)
        direct = 1 - cushion.plate_share - cushion.pooled_share
        pressure = direct * self.pressure(points_cm, cushion.blur_cm)
        pressure += cushion.plate_share * plate + cushion.pooled_share * even
        force = 40 * (2 * self._lagged(pressure, cushion.lag_s) + 0.004) ** sensors.exponent
        force += sensors.creep * (self._lagged(force, 60, 0) + self._lagged(force, 700, 0)) / 2
        force *= sensors.gains
        force += random.normal(size=force.shape) * sensors.noise * (force + 5)
        groups = {"force_n": np.maximum(force, 0).astype(np.float32)}
        return Trace(self.postures.time_s, groups, name="the simulated seat")

    def _lagged(self, values: Array, lag_s: float, warm: float = 1.0) -> Array:
        keep = np.exp(-(self.postures.time_s[1] - self.postures.time_s[0]) / lag_s)
        state = warm * keep * values[:1]
        return np.asarray(lfilter([1 - keep], [1, -keep], values, axis=0, zi=state)[0])


def random_seat(kind: str, random: np.random.Generator, *, unusual: bool = False) -> Seat:
    """A sitter, a cushion of the kind, and a mat.

    An `unusual` one has a weight, a pelvis, a blur and a lag beyond the ranges of all the others.
    """
    between = random.uniform

    def beyond(low: float, high: float) -> float:
        if not unusual:
            return between(low, high)
        return float(random.choice([low * between(0.85, 1), high * between(1, 1.15)]))

    body = Body(
        weight_n=beyond(350, 900),
        half_width_cm=beyond(4.8, 7),
        thigh_cm=between(20, 27),
        ischial_share=between(0.3, 0.55),
        hip_share=between(0.08, 0.25),
        obliquity=between(-0.15, 0.15),
        side_reach=between(0.65, 1),
        forward_reach=between(0.6, 0.95),
        onto_ischium=between(0.2, 0.85),
        thigh_follows=between(0.1, 0.9),
        onto_arm=between(0, 0.35),
        roll_cm=between(0.5, 4),
        onto_feet=between(0.05, 0.55),
    )
    if kind == "air":
        cushion = Cushion(kind, beyond(2.5, 6), 0, between(0, 0.4), beyond(0.8, 3))
    elif kind == "rigid":
        cushion = Cushion(kind, beyond(3.5, 7), between(0.15, 0.7), 0, beyond(0.1, 0.8))
    else:
        cushion = Cushion(kind, beyond(1.5, 5), between(0, 0.1), 0, beyond(0.15, 1.2))
    sensors = Sensors(
        positions_cm=np.array(POSITIONS_CM) * between(0.85, 1.15, 2),
        offset_cm=(between(-1.5, 1.5), between(-2.5, 2.5)),
        gains=between(0.75, 1.25, seat.SENSORS),
        exponent=between(0.85, 1.15),
        creep=between(0.02, 0.15) * between(0.6, 1.4, seat.SENSORS),
        noise=between(0.003, 0.025),
    )
    return Seat(body, cushion, sensors)
