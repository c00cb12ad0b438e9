"""The wheel pod's firmware against an encoder and motion capture, and in hard simulated cases."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from chairpod.analysis.chair import Motion, motion
from chairpod.analysis.summary import summarize
from chairpod.analysis.timeline import Source, Timeline
from chairpod.readers import read_trace
from chairpod.runtime.replay import replay
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.ride import Chair, Leg, Ride, straight, turn
from chairpod.validation.table import Table
from podref.trace import Array, Trace

ENCODER_RUNS = ("lpath1", "lpath2", "ramp1")
COURT = {"wheel_diameter_m": 0.608, "track_width_m": 0.75}
COURT_NET_M = {"a-figure8-fast": 9.38, "a-uturn-fast": 10.26, "a-pivot": 0.0, "b-uturn-slow": 9.64}
COURT_SOURCE = (
    "A sports chair with 18 degrees of camber, x-IMU3 sensors and OptiTrack (A. de Bruijn, "
    "aagdebruijn1/Python_cleaned; no licence stated)."
)

_MOUNTINGS = 3
_METHODS: tuple[dict[str, Any], ...] = ({}, {"wheel_filter": "madgwick"}, {"gyroscope": False})


def tables(data: Path) -> Iterator[Table]:
    yield _encoder(data)
    yield _court(data)
    yield _hard_cases()


def remounted(trace: Trace, seed: int) -> Trace:
    """As if the sensor had been turned at random."""
    mounting = Rotation.from_quat(np.random.default_rng(seed).normal(size=4))
    groups = {name: mounting.apply(rows).astype(np.float32) for name, rows in trace.groups.items()}
    return replace(trace, groups=groups)


def truth(path: Path) -> Array:
    return np.loadtxt(path, delimiter=",", skiprows=1)


def motion_of(*sources: Source) -> Motion:
    found = motion(Timeline.joining(sources))
    assert found
    return found


def court_errors(found: Motion, folder: Path) -> tuple[float, float]:
    """In heading and in net distance, over the time that motion capture covers."""
    ends = truth(folder / "truth.csv")[[0, -1]]
    heading_deg = found.heading_deg.steps(ends[:, 0])[0] - np.diff(ends[:, 1])[0]
    return heading_deg, found.net_m.steps(ends[:, 0])[0] - COURT_NET_M[folder.name]


def sprint(speed_m_s: float) -> Ride:
    """Up to speed in 6 s, half a minute with a half turn in it, and down again."""
    up = [Leg(2, speed_m_s / 3), Leg(2, 2 * speed_m_s / 3)]
    legs = [Leg(3), *up, Leg(12, speed_m_s), Leg(6, speed_m_s, 30), Leg(12, speed_m_s)]
    return Ride.of([*legs, *reversed(up), Leg(3)], Chair(camber_deg=15), ease_s=1.5)


def _encoder(data: Path) -> Table:
    rows = []
    for name in ENCODER_RUNS:
        trace = read_trace(data / "wheel-encoder" / f"{name}.csv")
        turns = truth(data / "wheel-encoder" / f"{name}.truth.csv")[-1, 1]
        cells = []
        for settings in _METHODS:
            dumps = (
                replay(remounted(trace, seed), "wheel", settings) for seed in range(_MOUNTINGS)
            )
            errors = [summarize(dump)["wheel"]["revolutions"] / turns - 1 for dump in dumps]
            cells.append(f"{max(errors, key=abs):+.3%}")
        rows.append((name, f"{turns:.3f}", *cells))
    return Table(
        "Wheel: revolutions against an encoder",
        "A wheelchair's wheel, with pauses and reversing (Chénier and others, "
        "felixchenier/NextWheel; no licence stated).",
        ("Run", "Encoder", "`smooth`", "`madgwick`", "No gyroscope"),
        rows,
        f"The firmware's worst error over {_MOUNTINGS} random mountings. The target is 0.2%.",
    )


def _court(data: Path) -> Table:
    rows = []
    for name, net_m in COURT_NET_M.items():
        folder = data / "court-mocap" / name
        trace = read_trace(folder / "wheel.csv")
        smooth, madgwick = (
            court_errors(motion_of(replay(trace, "wheel", COURT | settings)), folder)
            for settings in _METHODS[:2]
        )
        turned_deg = np.diff(truth(folder / "truth.csv")[[0, -1], 1])[0]
        headings = (f"{turned_deg:.1f}", f"{smooth[0]:+.1f}", f"{madgwick[0]:+.1f}")
        rows.append((name, *headings, f"{net_m:.2f}", f"{smooth[1]:+.2f}", f"{madgwick[1]:+.2f}"))
    return Table(
        "Wheel: heading from one wheel, against motion capture",
        COURT_SOURCE,
        ("Trial", "Heading, degrees", "`smooth`", "`madgwick`", "Net, m", "`smooth`", "`madgwick`"),
        rows,
        "The truth, then the firmware's error with each filter. The targets are 5 degrees, and 3% "
        "in distance on `b-uturn-slow`. In the fast trials the wheel seems to skid, which one "
        "wheel cannot see.",
    )


def _hard_cases() -> Table:
    rest, level, cambered = Leg(3), Chair(), Chair(camber_deg=18)
    alone = Imu(rate_hz=30, gyroscope=False)
    stops = Ride.of([rest, *[straight(2, 0.7), Leg(4)] * 10])
    rocking = Ride.of([rest, straight(5), *[Leg(1, 0.3), Leg(1, -0.3)] * 10, rest])
    parked = Ride.of([Leg(3600)])
    cases: list[tuple[str, Ride, Imu, dict[str, Any]]] = [
        ("Pivot, no camber", Ride.of([rest, turn(360), rest], level), Imu(), {}),
        ("Pivot at 2 degrees a second", Ride.of([rest, turn(120, 0, 2), rest], level), Imu(), {}),
        (
            "The same, 18 degrees of camber",
            Ride.of([rest, turn(120, 0, 2), rest], cambered),
            Imu(),
            {},
        ),
        ("7 m/s", sprint(7), Imu(), {}),
        ("7 m/s, gyroscope 2% high", sprint(7), Imu(gyro_scale=1.02), {}),
        ("3 m/s, 2% high, `madgwick`", sprint(3), Imu(gyro_scale=1.02), _METHODS[1]),
        ("7 m/s, no gyroscope", sprint(7), replace(alone, rate_hz=50), {}),
        ("Ten starts and stops, no gyroscope", stops, alone, {}),
        ("Rocking by 0.3 m", rocking, Imu(), {}),
        ("The same, no gyroscope", rocking, alone, {}),
        ("An hour parked in 0.2 g of vibration", parked, Imu(vibration_g=0.2), {}),
        ("The same, no gyroscope", parked, replace(alone, vibration_g=0.2), {}),
    ]
    rows = []
    for seed, (name, ride, imu, settings) in enumerate(cases):
        found = summarize(replay(remounted(wheel_trace(ride, imu), seed), "wheel", settings))
        error_m = found["wheel"]["distance_m"] - ride.wheel_distance_m()
        heading_deg = found["chair"]["heading_change_deg"]
        error_deg = "" if heading_deg is None else f"{heading_deg - ride.heading_deg[-1]:+.1f}"
        truths = f"{ride.wheel_distance_m():.2f}", f"{ride.heading_deg[-1]:.0f}"
        rows.append((name, truths[0], f"{error_m:+.2f}", truths[1], error_deg))
    return Table(
        "Wheel: hard cases",
        "Simulated, with bias, noise, a random mounting, and the sensor 0.1 m from the hub.",
        ("Case", "Rolled, m", "Error", "Heading, degrees", "Error"),
        rows,
        "Heading takes on the gyroscope's scale error, and distance does not. Madgwick's filter "
        "at the paper's gain cannot keep up with that error at speed, so `smooth` is the default. "
        "Without a gyroscope, the chair's own acceleration adds to each swing of a rocking wheel.",
    )
