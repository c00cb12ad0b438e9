"""An arm's acceleration drawn from waveforms, with no body behind it.

`synthetic.arm` is one physical model. These shapes and grounds share nothing with it, so they show
whether a method depends on that model.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, sosfilt
from scipy.spatial.transform import Rotation

from podref.trace import Array, Trace

SHAPES = ("sine", "harmonics", "pulse", "bell", "drive and return", "burst", "loop")
GROUNDS = ("white", "rumble", "hum", "slabs")
REST_S = 10.0


@dataclass(frozen=True)
class Rhythm:
    """`count` strokes over rough ground, between two rests. With no amplitude, the ground alone."""

    shape: str = "sine"
    amplitude_g: float = 0.6
    cadence_hz: float = 1.0
    count: int = 40
    ground: str = "white"
    vibration_g: float = 0.03
    rate_hz: float = 30.0
    seed: int = 0

    @classmethod
    def drawn(cls, shape: str, seed: int) -> "Rhythm":
        random = np.random.default_rng(seed)
        amplitude_g, cadence_hz, vibration_g = random.uniform((0.3, 0.6, 0), (1.3, 1.7, 0.1))
        ground, rate_hz = random.choice(GROUNDS), int(random.choice((25, 30, 50, 100)))
        return cls(shape, amplitude_g, cadence_hz, 50, ground, vibration_g, rate_hz, seed)

    @property
    def duration_s(self) -> float:
        return self.count / self.cadence_hz

    def trace(self) -> Trace:
        """From a sensor that is turned at random."""
        random = np.random.default_rng(self.seed)
        time_s = np.arange(0, self.duration_s + 2 * REST_S, 1 / self.rate_hz)
        lengths, sizes = 1 + 0.07 * random.normal(size=(2, self.count)).clip(-2, 2)
        edges_s = REST_S + np.cumsum([0, *lengths]) * self.duration_s / lengths.sum()
        stroke, share = np.divmod(np.interp(time_s, edges_s, np.arange(self.count + 1)), 1)
        size_g = self.amplitude_g * np.append(sizes, 0)[stroke.astype(int)]
        motion_g = size_g[:, None] * _stroke(self.shape, share, random)
        motion_g += self.vibration_g * _ground(self.ground, time_s, random)
        motion_g[(time_s < edges_s[0]) | (time_s >= edges_s[-1])] = 0
        accel_g = motion_g + random.normal((0, 0, 1), 0.006, motion_g.shape)
        turned_g = Rotation.from_quat(random.normal(size=4)).apply(accel_g)
        return Trace(time_s, {"accel_g": turned_g.astype(np.float32)}, name="the simulated arm")


def _stroke(shape: str, share: Array, random: np.random.Generator) -> Array:
    """Forward, sideways and up, about 1 at most."""
    turn_rad, drive = 2 * np.pi * share, random.uniform(0.3, 0.45)
    driving = share < drive
    pulse = np.sin(np.pi * share / drive) * driving
    back = np.sin(np.pi * (share - drive) / (1 - drive)) * ~driving * drive / (1 - drive)
    forward = {
        "sine": np.sin(turn_rad),
        "harmonics": np.sin(turn_rad) + 0.5 * np.sin(2 * turn_rad + random.uniform(0, 6)),
        "pulse": pulse,
        "bell": np.exp(-0.5 * ((share - 0.3) / (drive / 4)) ** 2),
        "drive and return": pulse - back,
        "burst": np.sin(turn_rad / (1.5 * drive)) * (share < 1.5 * drive),
        "loop": np.sin(turn_rad),
    }[shape]
    up = np.cos(turn_rad) if shape == "loop" else forward
    return np.column_stack([forward, 0.2 * forward, random.uniform(0, 0.8) * up])


def _ground(ground: str, time_s: Array, random: np.random.Generator) -> Array:
    """Vibration with an RMS of 1 on the liveliest axis."""
    noise = random.normal(size=(len(time_s), 3))
    if ground == "rumble":
        rate_hz = 1 / (time_s[1] - time_s[0])
        noise = sosfilt(butter(2, (2, 10), "bandpass", fs=rate_hz, output="sos"), noise, axis=0)
    elif ground == "hum":
        noise = 0.3 * noise + np.outer(np.sin(random.uniform(35, 75) * time_s), (0.3, 0.2, 1))
    elif ground == "slabs":  # the chair rings at 6 Hz after each joint
        since_s = time_s % random.uniform(0.6, 3)
        noise[:, 2] += 20 * np.exp(-since_s / 0.1) * np.sin(2 * np.pi * 6 * since_s)
    return np.asarray(noise / noise.std(axis=0).max())
