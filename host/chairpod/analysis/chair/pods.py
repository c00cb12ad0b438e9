"""What each pod says about the chair, over all its runs and on its own clock."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from chairpod.analysis.chair.curves import Curve, Sight, Watch, knots, middles, rising
from chairpod.analysis.chair.forward import LEFTWARD, Forward, forward
from chairpod.analysis.chair.rows import Pieces, missing, pieces
from chairpod.analysis.intervals import Intervals
from chairpod.run import Run
from podref.trace import Array
from podwire.common import GAP
from podwire.roles import frame
from podwire.roles.wheel import ROLLED_TURNS

_MAGNET_TIMEOUT_S = 8.0
_PIVOT_TOLERANCE = 0.25
_TURN_WITHOUT_PASS_DEG = 400.0
_DRIFT_DPS = 5.0
_NEAR_ROLLING_S = 30.0


@dataclass(frozen=True, eq=False)
class Pod:
    runs: Sequence[Run]
    watch: Watch
    """Of its motion sensor."""
    heading_deg: Curve | None
    track_m: float

    @property
    def name(self) -> str:
        return self.runs[0].name

    def swing_m(self, side: str, heading_deg: Array) -> Array:
        """How much further than the axle's middle a wheel rolls in a turn."""
        return np.asarray(-LEFTWARD[side] * np.radians(heading_deg) * self.track_m / 2)

    def retimed(self, clock: Callable[[Array], Array]) -> Self:
        changes: dict[str, Any] = {}
        for field in fields(self):
            match part := getattr(self, field.name):
                case Curve():
                    changes[field.name] = replace(part, t_s=rising(clock(part.t_s)))
                case Watch():
                    changes[field.name] = replace(part, edges_s=rising(clock(part.edges_s)))
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class WheelPod(Pod):
    """Its curves share their knots, and count forward as positive."""

    side: str
    forward: Forward
    turns: Curve
    rolled_m: Curve
    hidden_m: Curve
    moving_s: Curve

    @classmethod
    def of(
        cls, runs: Sequence[Run], side: str | None = None, frame_deg: Curve | None = None
    ) -> WheelPod:
        """A frame's heading helps to find forward for a wheel that has no gyroscope."""
        side = side or runs[0].settings["wheel_side"]
        parts = [pieces(run) for run in runs]
        if frame_deg and not runs[0].settings["gyroscope"]:
            parts = [part._replace(heading_deg=frame_deg.steps(part.t_s)) for part in parts]
        way = forward(runs, parts, side)
        parts = [
            part._replace(turns=part.turns * sign)
            for part, sign in zip(parts, way.signs, strict=True)
        ]

        def curve(steps: Callable[[Pieces, float], Array]) -> Curve:
            return Curve.joined(
                [
                    Curve.summing(part.t_s, steps(part, run.circumference_m))
                    for run, part in zip(runs, parts, strict=True)
                ]
            )

        return cls(
            runs,
            Watch.of(runs, "imu"),
            curve(lambda part, _: part.heading_deg) if runs[0].settings["gyroscope"] else None,
            runs[0].settings["track_width_m"],
            side,
            way,
            turns=curve(lambda part, _: part.turns),
            rolled_m=curve(lambda part, turn_m: part.turns * turn_m),
            hidden_m=curve(lambda part, turn_m: part.hidden_turns * turn_m),
            moving_s=curve(lambda part, _: part.moving_s),
        )

    @property
    def t_s(self) -> Array:
        return self.turns.t_s

    @property
    def travel_m(self) -> Curve:
        steps_m = np.abs(np.diff(self.rolled_m.value)) + np.diff(self.hidden_m.value)
        return Curve.summing(self.t_s, steps_m)

    def middle_m(self, chair_deg: Curve) -> Curve:
        """The axle's middle. A wheel's own heading serves best, since its rows fall alike."""
        t_s = self.t_s if self.heading_deg else knots([self.t_s, chair_deg.t_s])
        turned_deg = (self.heading_deg or chair_deg).steps(t_s)
        rolled = np.abs(np.diff(self.turns.value)) >= ROLLED_TURNS
        rolling = Intervals.of(self.t_s[:-1][rolled], self.t_s[1:][rolled])
        # Turning about a wheel that stands is drift if it is slow, and a vehicle's if it is alone.
        active = (rolling | Intervals(t_s[:1], t_s[:1])).widened(_NEAR_ROLLING_S, _NEAR_ROLLING_S)
        brisk = np.abs(turned_deg) > _DRIFT_DPS * np.diff(t_s)
        real = rolling.holds(middles(t_s)) | (brisk & active.holds(middles(t_s)))
        steps_m = self.rolled_m.steps(t_s) - real * self.swing_m(self.side, turned_deg)
        return Curve.summing(t_s, steps_m)


@dataclass(frozen=True, eq=False)
class FramePod(Pod):
    magnet_watch: Watch
    magnet_m: Curve | None
    """A circumference for each pass, whichever way the wheel turned."""
    velocity_g_s: Curve | None
    """The running integral of the three accelerations, gravity included: a column each."""

    @classmethod
    def of(cls, runs: Sequence[Run]) -> FramePod:
        settings = runs[0].settings
        tables = [rows for run in runs if len((rows := run.table(frame.HEADING))["t_s"])]
        headings = [Curve(rows["t_s"], rows["heading_deg"]) for rows in tables]
        standing = Curve(np.array([runs[0].start_s]), np.zeros(1))
        turning = settings["accelerometer"] and settings["gyroscope"]
        velocity_g_s = None
        if tables and all("forward_g" in rows for rows in tables):
            t_s = Curve.joined(headings).t_s
            names = ("forward_g", "left_g", "up_g")
            accel_g = np.vstack(
                [np.column_stack([rows[name] for name in names]) for rows in tables]
            )
            velocity_g_s = Curve(t_s, np.cumsum(accel_g * np.diff(t_s, prepend=t_s[0])[:, None], 0))
        return cls(
            runs,
            Watch.of(runs, "imu"),
            Curve.joined(headings or [standing]) if turning else None,
            settings["track_width_m"],
            Watch.of(runs, "magnetometer"),
            Curve.joined([_magnet_m(run) for run in runs]) if settings["magnetometer"] else None,
            velocity_g_s,
        )

    @property
    def lacks_magnet(self) -> bool:
        """It saw none pass, in more turning than a wheel can do without going round."""
        if not (self.magnet_m and self.heading_deg) or self.magnet_m.value[-1]:
            return False
        return bool(np.abs(np.diff(self.heading_deg.value)).sum() > _TURN_WITHOUT_PASS_DEG)

    def middle_m(self, heading_deg: Curve) -> Curve:
        """A magnet cannot tell backward from forward, but a turn on the spot shows in heading."""
        assert self.magnet_m
        t_s, rolled_m = self.magnet_m.t_s, np.diff(self.magnet_m.value)
        swing_m = self.swing_m(self.runs[0].settings["wheel_side"], heading_deg.steps(t_s))
        pivot = np.abs(rolled_m + swing_m) < _PIVOT_TOLERANCE * rolled_m
        return Curve.summing(t_s, np.where(pivot | (rolled_m == 0), 0, rolled_m - swing_m).clip(0))


def shared(a: Pod, b: Pod, t_s: Array) -> Array:
    """Which pieces between these times both pods saw."""
    at_s = middles(t_s)
    return np.asarray(np.minimum(a.watch.at(at_s), b.watch.at(at_s)) == Sight.FULL)


def by_pod(runs: Iterable[Run], *keys: str) -> list[list[Run]]:
    """Each pod's runs, apart where one of these settings was changed."""
    pods: dict[tuple[Any, ...], list[Run]] = {}
    for run in runs:
        pods.setdefault((run.pod, *(run.settings[key] for key in keys)), []).append(run)
    # Two recordings may share a name, but one pod never makes two runs at once.
    lanes: list[list[Run]] = []
    for found in pods.values():
        own: list[list[Run]] = []
        for run in found:
            lane = next((lane for lane in own if lane[-1].end_s <= run.start_s + 1), None)
            if lane is None:
                own.append([run])
            else:
                lane.append(run)
        lanes += own
    return lanes


def _magnet_m(run: Run) -> Curve:
    """A turn takes the time since the pass before; after a stop, as long as the next turn."""
    passes_s, totals, gaps = (
        run.table(frame.REVOLUTION)["t_s"],
        run.table(frame.TOTALS),
        run.table(GAP),
    )
    since_s = np.diff(passes_s, prepend=-np.inf)
    next_s = np.minimum(np.diff(passes_s, append=np.inf), _MAGNET_TIMEOUT_S / 2)
    begun_s = np.maximum(passes_s - next_s, run.start_s)[since_s > _MAGNET_TIMEOUT_S]
    holes = Intervals.logged(gaps, gaps["part"] == "flash")
    within_s = totals["t_s"][holes.holds(totals["t_s"])]
    others_s = np.r_[
        passes_s[:1].min(initial=run.start_s), begun_s, holes.start_s, holes.end_s, within_s
    ]
    times_s = np.r_[others_s, passes_s]
    order = np.argsort(times_s, kind="stable")
    t_s, turns = times_s[order], (order[1:] >= len(others_s)).astype(float)
    blind_s = np.diff(t_s) * holes.holds(middles(t_s))
    turns += missing(t_s, turns, blind_s, totals["t_s"], totals["revolutions"])
    return Curve.summing(t_s, turns * run.circumference_m)
