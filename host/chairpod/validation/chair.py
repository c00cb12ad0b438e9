"""The whole chair: its path against motion capture, three pods against worklab, laps and skids."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chairpod.analysis.chair import Motion
from chairpod.analysis.summary import summarize
from chairpod.dump import Dump
from chairpod.readers import read_trace
from chairpod.runtime.replay import replay
from chairpod.synthetic.courts import Skidding, Slip, lap
from chairpod.synthetic.frame import frame_trace
from chairpod.synthetic.imu import Imu, wheel_trace
from chairpod.synthetic.ride import Leg, Ride, straight, turn
from chairpod.validation import wheel
from chairpod.validation.table import Table
from podref.trace import Trace

THREE_IMU = {"wheel_diameter_m": 0.64, "track_width_m": 0.8}
WORKLAB = {"distance_m": 39.17, "peak_speed_m_s": 2.64, "rotation_deg": 457.9}
SLIPS = {
    "A wheel locks for 0.6 s": Slip("right", 9.5, 0.6),
    "A wheel spins at a start": Slip("left", 13.3, 0.6, 1.5),
    "A wheel spins in a curve": Slip("right", 7.3, 0.8, 1.0),
    "A wheel drags for 2 s": Slip("left", 8.8, 2.0, -0.8),
}

_MARKER_BEHIND_M = 0.32
_LAPS = 4


def tables(data: Path) -> Iterator[Table]:
    yield _paths(data)
    yield _three_pods(data)
    yield _laps()
    yield _skids()


def path_errors_m(found: Motion, folder: Path) -> tuple[float, float]:
    """RMS and last distance from the marker, once the start and a turn about it are fitted."""
    t_s, _, x_m, y_m = wheel.truth(folder / "truth.csv").T
    seen = np.isfinite(x_m + y_m)
    t_s, marker_m = t_s[seen], (x_m + 1j * y_m)[seen]
    ours_m = np.interp(t_s, found.t_s, found.position_m @ (1, 1j))
    ours_m -= _MARKER_BEHIND_M * np.exp(1j * np.radians(found.heading_deg.at(t_s)))
    ours_m, marker_m = ours_m - ours_m[0], marker_m - marker_m[0]
    apart_m = np.abs(ours_m * np.exp(1j * np.angle(np.vdot(ours_m, marker_m))) - marker_m)
    return float(np.sqrt(np.mean(apart_m**2))), float(apart_m[-1])


def drill() -> Ride:
    """Two sprints with a curve each, and a stop between."""
    first = [straight(8, 2, pushing=True), turn(90, 1.5, 70), straight(8, 2.5)]
    second = [straight(6, 2, pushing=True), turn(-120, 1, 90), straight(6, 2)]
    return Ride.of([Leg(3), *first, Leg(2), *second, Leg(3)])


def traces(ride: Ride, seed: int = 0) -> dict[str, Trace]:
    """Both wheels and the frame, each with its own mounting and faults."""
    made = {
        "right": wheel_trace(ride, Imu(seed=3 * seed)),
        "left": wheel_trace(ride, Imu(seed=3 * seed + 1), side="left"),
        "frame": frame_trace(ride, Imu(seed=3 * seed + 2)),
    }
    return {
        name: replace(wheel.remounted(trace, 3 * seed + index), name=name)
        for index, (name, trace) in enumerate(made.items())
    }


def _on_pod(trace: Trace, settings: dict[str, Any]) -> Dump:
    return replay(trace, "frame" if trace.name.startswith("frame") else "wheel", settings)


def _paths(data: Path) -> Table:
    rows = []
    for name in wheel.COURT_NET_M:
        folder = data / "court-mocap" / name
        settings = wheel.COURT | {"sport": True}
        pods = [_on_pod(read_trace(folder / file), settings) for file in ("wheel.csv", "frame.csv")]
        cells = []
        for found in (wheel.motion_of(pods[0]), wheel.motion_of(*pods)):
            cells += [f"{wheel.court_errors(found, folder)[0]:+.1f}"]
            cells += [f"{error_m:.2f}" for error_m in path_errors_m(found, folder)]
        rows.append((name, *cells))
    columns = ("heading, degrees", "RMS, m", "end, m")
    return Table(
        "Chair: path against motion capture",
        wheel.COURT_SOURCE,
        ("Trial", *(f"{pods}: {what}" for pods in ("Wheel", "With frame") for what in columns)),
        rows,
        "The firmware's errors, with `sport` set. The path is that of the marker, taken to be "
        f"{_MARKER_BEHIND_M} m behind the axle. Its start is laid on the truth's, and one turn "
        "about it is fitted, since the room's axes are not the chair's. The fast trials seem to "
        "skid, which it takes a second wheel pod to correct; none was recorded.",
    )


def _three_pods(data: Path) -> Table:
    names = ("left", "right", "frame")
    pods = [_on_pod(read_trace(data / "three-imu" / f"{name}.csv"), THREE_IMU) for name in names]
    summary = summarize(pods)
    found = summary["wheel"] | summary["chair"]
    return Table(
        "Chair: three pods against worklab",
        "Both wheels and the frame of a sports chair (de Klerk and others, worklab; GPL-3.0). "
        "There is no truth; the figures beside ours are those of worklab 2.3.9.",
        ("Figure", "worklab", "Firmware", "Difference"),
        [
            (f"`{key}`", value, f"{found[key]:.2f}", f"{found[key] / value - 1:+.1%}")
            for key, value in WORKLAB.items()
        ],
        "The target is 2% for distance and peak speed. Our peak is that of the faster wheel. "
        "Rotation adds up every wobble, so it falls as rows get further apart.",
    )


def _laps() -> Table:
    rows = []
    for camber_deg in (0, 6, 18):
        ride, errors = lap(camber_deg), []
        for seed in range(_LAPS):
            made = traces(ride, seed)
            pods = [_on_pod(made[name], {}) for name in ("right", "frame")]
            chairs = [summarize(pods[:count])["chair"] for count in (1, 2)]
            errors.append(
                [abs(chairs[0]["distance_m"] / ride.distance_m - 1)]
                + [np.hypot(chair["end_x_m"], chair["end_y_m"]) for chair in chairs]
            )
        share, alone_m, both_m = np.max(errors, axis=0)
        rows.append((camber_deg, f"{share:.2%}", f"{alone_m:.2f}", f"{both_m:.2f}"))
    return Table(
        "Chair: a lap of 14 by 15 m",
        "Simulated, with biases of 0.4 degrees a second and 0.005 g, noise, and random mountings.",
        ("Camber, degrees", "Distance error", "Closes within, m", "With a frame pod"),
        rows,
        f"The firmware's worst of {_LAPS} laps. The targets are 0.5% and 0.35 m; the paper has "
        "1.62% and 0.71 m on a real court. With camber, an accelerometer's offset along the axle "
        "scales the heading, and a frame pod halves that.",
    )


def _skids() -> Table:
    rows = []
    for name, slip in SLIPS.items():
        ride = Skidding.on(drill(), slip)
        made = traces(ride)
        order = (slip.side, "left" if slip.side == "right" else "right")
        pods = [_on_pod(made[side], {"sport": True, "wheel_side": side}) for side in order]
        pods.append(_on_pod(made["frame"], {"sport": True}))
        found_m = [summarize(pods[:count])["chair"]["distance_m"] for count in (1, 2, 3)]
        rows.append((name, *(f"{metres - ride.distance_m:+.2f}" for metres in found_m)))
    return Table(
        "Chair: skids",
        f"Simulated sprints of {drill().distance_m:.0f} m, with `sport` set.",
        ("Skid", "That wheel alone", "Both wheels", "With the frame"),
        rows,
        "The firmware's error in distance, in metres. Without the frame's acceleration, a skid is "
        "corrected only where one wheel is clearly the steadier; else the two are averaged.",
    )
