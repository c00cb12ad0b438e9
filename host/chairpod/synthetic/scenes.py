"""Rides that test who moved the chair, each drawn at random from a seed."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from chairpod.synthetic.arm import ACTIGRAPH, ArmRide, Spell, Style
from podref.trace import Trace

Draw = Callable[[float, float], float]


class Scene(NamedTuple):
    truth: ArmRide
    wheel: Trace
    arm: Trace


def _propel(draw: Draw, duration_s: float) -> Spell:
    return Spell("propel", duration_s, draw(0.6, 1.6), draw(0.7, 1.4))


def _course(length_m: float) -> Callable[[Draw], list[Spell]]:
    def spells(draw: Draw) -> list[Spell]:
        spell = _propel(draw, 0)
        return [replace(spell, duration_s=length_m / spell.speed_m_s + 0.5)]

    return spells


def _coasting(draw: Draw) -> list[Spell]:
    spells = []
    for longest_s in (4, 8, 11, 16, 25):
        spells.append(replace(_propel(draw, draw(4, 15)), speed_m_s=draw(1.3, 2)))
        spells.append(Spell("coast", draw(0.6, 1) * longest_s))
    return spells


def _pushed(draw: Draw) -> list[Spell]:
    return [Spell("pushed", draw(60, 90), draw(0.7, 1.5))]


def _parked_work(draw: Draw) -> list[Spell]:
    work = Spell("work", draw(15, 30), cadence_hz=draw(0.7, 1.4))
    pause = Spell("park", 3)
    return [_propel(draw, 40), pause, work, pause, *_pushed(draw), pause, work]


def _taking_turns(draw: Draw) -> list[Spell]:
    coast = Spell("coast", draw(2, 8))
    return [_propel(draw, 50), *_pushed(draw), _propel(draw, 50), coast, *_pushed(draw)]


SCENES: dict[str, tuple[Callable[[Draw], list[Spell]], tuple[float, float]]] = {
    "10 m course": (_course(10), (0, 0.04)),
    "50 m course": (_course(50), (0, 0.04)),
    "100 m course": (_course(100), (0, 0.08)),
    "pushes and coasts of up to 25 s": (_coasting, (0, 0.08)),
    "only pushed, over rough ground": (_pushed, (0.1, 0.3)),
    "arm work while parked": (_parked_work, (0, 0.08)),
    "taking turns without a stop": (_taking_turns, (0, 0.08)),
}
"""What happens, and the range of the ground's vibration in g."""


def scene(name: str, seed: int) -> Scene:
    """Two 30 Hz accelerometers, each mounted any way round."""
    random = np.random.default_rng([seed, *name.encode()])
    spells, vibration_g = SCENES[name]
    rest = Spell("park", 6)
    ride = ArmRide.of([rest, *spells(random.uniform), rest], Style.drawn(random), seed=seed)
    imu = replace(ACTIGRAPH, vibration_g=random.uniform(*vibration_g), seed=seed)
    on_wheel, on_arm = Rotation.from_quat(random.normal(size=(2, 4)))
    return Scene(
        ride, ride.wheel_trace(imu, on_wheel), ride.arm_trace(replace(imu, seed=seed + 1), on_arm)
    )
