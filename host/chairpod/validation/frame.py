"""The frame pod's firmware on simulated courses and ramps, and on real recordings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from chairpod.analysis.reference import analyze
from chairpod.calibration.frame import MPH, level
from chairpod.readers import read_trace
from chairpod.run import Run
from chairpod.runtime.replay import replay
from chairpod.synthetic.frame import Magnet, course, frame_trace, ramp, stopping_over
from chairpod.synthetic.imu import Imu
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from chairpod.validation.table import Table
from podref.trace import Trace
from podwire.roles.frame import HEADING, REVOLUTION, TOTALS

TRIALS = ("a-figure8-fast", "a-uturn-fast", "a-pivot", "b-uturn-slow")
SHAPES = (Magnet(shape="bell"), Magnet(shape="facing"), Magnet(shape="along", width_rad=0.25))

_PUBLISHED = {"magnet_method": "published"}
_SIMULATED = "Simulated, since no public recording has a magnet on a wheel."


def tables(data: Path) -> Iterator[Table]:
    yield _counts()
    yield _no_magnet(data)
    yield _climbs()
    yield _headings(data)


def on_pod(trace: Trace, **settings: Any) -> Run:
    return replay(trace, "frame", settings).runs[0]


def revolutions(run: Run) -> int:
    return len(run.table(REVOLUTION)["t_s"])


def heights_m(run: Run) -> tuple[float, float]:
    totals = run.table(TOTALS)
    return totals["climb_m"].max(initial=0), totals["descent_m"].max(initial=0)


def heading_errors_deg(run: Run, truth_file: Path) -> tuple[float, float, float]:
    """The true change in heading, the error in it, and the RMS error on the way."""
    time_s, true_deg = np.loadtxt(truth_file, delimiter=",", skiprows=1, usecols=(0, 1)).T
    rows = run.table(HEADING)
    errors_deg = np.interp(time_s, rows["t_s"], rows["heading_deg"]) - true_deg
    errors_deg -= errors_deg[0]
    return true_deg[-1] - true_deg[0], errors_deg[-1], float(np.sqrt(np.mean(errors_deg**2)))


def _counts() -> Table:
    rows = []
    magnets = [replace(shape, peak_ut=(0, 0, ut)) for shape in SHAPES for ut in (60, -60)]
    scenes = {f"201 m at {mph} mph": (course(mph * MPH), mph) for mph in (0.5, 1, 2, 3, 4, 5, 6)}
    scenes["three stops of 10 s over the magnet"] = stopping_over(Magnet(), 1, 10), 2
    scenes["nine rocks of 3 cm across it"] = stopping_over(Magnet(), 1, 6, 0.03), 2
    scenes["nine rocks of 15 cm across it"] = stopping_over(Magnet(), 1, 6, 0.15), 2
    for name, (ride, mph) in scenes.items():
        rate_hz, passes = 40 if mph <= 5 else 80, Magnet().passes(ride)
        traces = [
            frame_trace(ride, Imu(rate_hz, vibration_g=0.02, seed=seed), magnet)
            for seed, magnet in enumerate(magnets)
        ]
        ours = [revolutions(on_pod(trace, magnet_rate_hz=rate_hz)) for trace in traces]
        published = [revolutions(analyze(trace, "frame", _PUBLISHED)) for trace in traces]
        rows.append([name, rate_hz, passes, *(" ".join(map(str, n)) for n in (ours, published))])
    return Table(
        "Revolutions from the magnet",
        _SIMULATED,
        ["Ride", "Rate (Hz)", "True", "Firmware", "Published method"],
        rows,
        "The six counts are for a 60 uT magnet, either way round, whose pulse is a bell, a dipole"
        " that faces the sensor and a dipole along the rim. The Earth's field turns with each"
        " corner. A rock to and fro should not count; one that carries a dipole clear of the sensor"
        " looks much like a slow turn of the wheel.",
    )


def _no_magnet(data: Path) -> Table:
    trace = read_trace(data / "formats" / "phyphox" / "magnetometer.csv")
    rows = [
        [method, revolutions(on_pod(trace, magnet_method=method))]
        for method in ("swing", "published")
    ]
    return Table(
        "A magnetometer without a magnet",
        f"A phyphox export from GitHub (no licence stated): {trace.duration_s:.0f} s of a"
        " phone that is turned round about six times, and then picked up.",
        ["Method", "False revolutions"],
        rows,
        "Each turn of the phone swings the Earth's field by 40 uT along a level axis, three times"
        " the threshold. The published method takes that for a magnet. The default asks that a slow"
        " pulse also change the field's strength. The file has no accelerometer and no gyroscope,"
        " so neither the mount check nor the test for turning could help.",
    )


def _climbs() -> Table:
    rows = []
    side = straight(22.644, 1.2, pushing=True)
    rides = {f"30 m up 4 degrees at {speed} m/s": ramp(30, 4, speed) for speed in (0.5, 1, 2)}
    rides["30 m down 4 degrees at 1 m/s"] = ramp(30, -4)
    rides["1 km level, with 40 corners"] = Ride.of(
        [Leg(5), *[side, turn(90, 1.5)] * 40], surge=0.25
    )
    askew = Rotation.from_euler("xy", (4, -6), degrees=True)
    for (name, ride), gyroscope in product(rides.items(), (True, False)):
        imu = Imu(80, gyroscope, vibration_g=0.03)
        tilted = frame_trace(ride, imu, Magnet(), mounting=askew)
        settings = level(tilted.rows(tilted.time_s < 4), {})
        plain = heights_m(on_pod(frame_trace(ride, imu, Magnet())))
        calibrated = heights_m(on_pod(tilted, **settings))
        rise_m = ride.position_m[-1, 2]
        heights = ((max(rise_m, 0), max(-rise_m, 0)), plain, calibrated)
        cells = [f"{abs(up):.2f} / {abs(down):.2f}" for up, down in heights]
        rows.append([name, "yes" if gyroscope else "no", *cells])
    return Table(
        "Climb and descent",
        _SIMULATED,
        ["Ride", "Gyroscope", "True (m)", "Level mount", "Mount 7 degrees askew, calibrated"],
        rows,
        "From the firmware. Each push makes the speed surge by a quarter. The accelerometer has a"
        " bias of about 5 mg, which is 7% of this slope until a calibration takes it out.",
    )


def _headings(data: Path) -> Table:
    rows = []
    for trial in TRIALS:
        folder = data / "court-mocap" / trial
        trace = read_trace(folder / "frame.csv")
        runs = on_pod(trace), on_pod(trace, frame_filter="madgwick"), analyze(trace, "frame")
        errors = [heading_errors_deg(run, folder / "truth.csv") for run in runs]
        cells = [f"{end:+.1f} ({rms:.1f})" for _, end, rms in errors]
        rows.append([trial, f"{errors[0][0]:.1f}", *cells])
    return Table(
        "Frame heading on court",
        "A sports chair under OptiTrack motion capture (A. de Bruijn; no licence stated), 50 Hz.",
        ["Trial", "True change (degrees)", "Firmware", "With Madgwick's gain of 0.2", "Reference"],
        rows,
        "The error at the end, in degrees, and in brackets its RMS over the trial.",
    )
