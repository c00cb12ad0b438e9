"""From a wheel's steps to rows of motion, so that a chair that stands adds nothing.

The logged angle follows the furthest point that the wheel has reached, and turns back only once
the wheel has come back by more than some play. Each little progress sets a mark. Rows are written
at marks, and a movement ends when no mark has come for a while.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from podref.attitude import BATCH_S
from podref.trace import Array
from podwire.roles.wheel import LAG_WITHOUT_GYROSCOPE_MS


class Rules(NamedTuple):
    play_deg: float
    play_per_jitter: float
    """More play, for each degree by which a step differs from the last."""
    first_jitter_deg: float
    mark_deg: float
    speed_window_s: float
    lag_s: float
    """How late the steps are."""


WITH_GYROSCOPE = Rules(4.0, 10.0, 0.5, 1.5, BATCH_S, 0.0)
# Every push and jolt seems to tilt the wheel.
WITHOUT_GYROSCOPE = Rules(20.0, 3.0, 10.0, 10.0, 1.0, LAG_WITHOUT_GYROSCOPE_MS / 1000)

STANDING_DPS = 0.36
CREEP_DEG = 40.0
MOST_JITTER_DEG = 2.0
SLOW_S = 0.3
RECENT_S = 1.23
DRIFT_DPS = 1.5
TURN_PLAY_DEG = 1.5
HELD_TURN_DEG = 8.0
TURN_MARK_DEG = 2.25
ROW_TURN_DEG = 30.0
ROW_BEND_DEG = 45.0
ROW_TURN_BEND_DEG = 10.0
ROW_S = 0.99
TIMEOUT_S = 1.5
SETTLE_S = 0.3

_STATE = np.dtype(
    [
        (name, float)
        for name in (
            *("moving", "direction", "angle_deg", "slack_deg", "slow_slack_deg", "recent_deg"),
            *("heading_deg", "beyond_drift_deg", "roll_since_mark_deg", "turn_since_mark_deg"),
            *("now_s", "still_s", "mark_s", "furthest_s", "furthest_heading_deg", "speed_dps"),
            *("row_s", "row_angle_deg", "row_heading_deg", "peak_dps"),
            *("play_deg", "jitter_deg", "last_deg", "turn_dps"),
        )
    ]
)

Row = tuple[float, float, float, float]


class Travel:
    """Returns rows of time, angle in turns, heading in degrees, and peak turns a second."""

    def __init__(self, rules: Rules, every_step: bool) -> None:
        self._rules = rules
        self._row_s = 0.0 if every_step else ROW_S
        self._state = np.zeros(1, _STATE)
        self._state["now_s"] = np.nan
        self._before = np.zeros((2, 0))

    def follow(self, time_s: Array, turns: Array, measured: Array, heading_deg: Array) -> Array:
        """Take steps from `time_s[0]` on: by gravity, as measured directly, and of heading."""
        ended = np.zeros((0, 4))
        if time_s[0] != self._state["now_s"][0]:
            ended = self.stop()
            self._state["now_s"] = self._state["still_s"] = time_s[0]
            self._state["slow_slack_deg"] = self._state["recent_deg"] = 0
            self._state["jitter_deg"] = self._rules.first_jitter_deg
            self._before = np.array([time_s[:1], [0.0]])
        steps = time_s[1:], 360 * turns, 360 * measured, heading_deg, self._speed(time_s, measured)
        rows = _follow(self._state, np.column_stack(steps), self._rules, self._row_s)
        return np.vstack([ended, np.reshape(rows, (-1, 4))])

    def stop(self) -> Array:
        """The steps end."""
        return np.reshape(_stop(self._state, self._rules.lag_s), (-1, 4))

    def _speed(self, time_s: Array, turns: Array) -> Array:
        """In degrees a second, over the window that ends with each step."""
        window_s = self._rules.speed_window_s
        angle_deg = self._before[1, -1] + 360 * np.cumsum(turns)
        path = np.hstack([self._before, [time_s[1:], angle_deg]])
        self._before = path[:, -64:]
        return np.asarray((angle_deg - np.interp(time_s[1:] - window_s, *path)) / window_s)


@njit(cache=True)
def _follow(states: Array, steps: Array, rules: Rules, row_s: float) -> list[Row]:
    s = states[0]
    rows = [(0.0, 0.0, 0.0, 0.0)][:0]
    for i in range(len(steps)):
        now_s, turned_deg, measured_deg, heading_deg, s.speed_dps = steps[i]
        step_s, s.now_s = now_s - s.now_s, now_s
        s.turn_dps = heading_deg / step_s
        _adapt_play(s, measured_deg, step_s, rules)
        rolled = _roll(s, turned_deg, measured_deg, step_s)
        marked = _turn(s, heading_deg, step_s) or s.roll_since_mark_deg >= rules.mark_deg
        s.roll_since_mark_deg *= s.roll_since_mark_deg < rules.mark_deg
        if not s.moving:
            if not marked:
                _stand(s)
                continue
            s.moving = 1
            rows.append(_row(s, s.still_s, s.row_angle_deg, s.row_heading_deg))

        if rolled:
            s.peak_dps = max(s.peak_dps, abs(s.speed_dps))
            s.furthest_s, s.furthest_heading_deg = now_s, s.heading_deg
        elif s.slack_deg * s.direction < -s.play_deg:
            if s.angle_deg != s.row_angle_deg:
                rows.append(_row(s, s.furthest_s, s.angle_deg, s.furthest_heading_deg))
            s.direction, s.mark_s = -s.direction, now_s
            continue
        if marked:
            s.mark_s = now_s
            if now_s - s.row_s >= row_s or _bends(s, rules):
                rows.append(_row(s, now_s, s.angle_deg, s.heading_deg))
        elif now_s - s.mark_s > TIMEOUT_S:
            rows.append(_settle(s, s.slow_slack_deg))
    return rows


@njit(cache=True)
def _adapt_play(s: Any, measured_deg: float, step_s: float, rules: Rules) -> None:
    """With a gyroscope, only a standing wheel's steps tell how much they jitter."""
    s.play_deg = rules.play_deg + rules.play_per_jitter * s.jitter_deg
    jitter_deg, s.last_deg = abs(measured_deg - s.last_deg), measured_deg
    if rules.lag_s or (not s.moving and jitter_deg < MOST_JITTER_DEG):
        s.jitter_deg += (jitter_deg - s.jitter_deg) * min(1.0, step_s / RECENT_S)


@njit(cache=True)
def _roll(s: Any, turned_deg: float, measured_deg: float, step_s: float) -> bool:
    """True if the wheel has got further. One that stands must first show that it really turns."""
    s.slack_deg += turned_deg
    s.slow_slack_deg += (s.slack_deg - s.slow_slack_deg) * min(1.0, step_s / SLOW_S)
    s.recent_deg += measured_deg - s.recent_deg * min(1.0, step_s / RECENT_S)
    if s.direction == 0:
        way, away_deg = np.sign(s.slow_slack_deg), abs(s.slow_slack_deg)
        turning = away_deg > s.play_deg and way * s.recent_deg > s.play_deg / 2
        s.direction = way if turning or away_deg > s.play_deg + CREEP_DEG else 0
        # In a turn that has begun, a late wheel would pass for travel of the axle's middle.
        way = np.sign(s.slack_deg)
        if s.moving and min(way * s.slack_deg, way * s.recent_deg) > s.play_deg / 2:
            s.direction = way
    if s.slack_deg * s.direction <= 0:
        s.direction *= s.moving  # a start that came to nothing
        return False
    if measured_deg * s.direction > STANDING_DPS * step_s:  # else only the filter is settling
        s.roll_since_mark_deg += abs(s.slack_deg)
    _take_up(s, s.slack_deg)
    return True


@njit(cache=True)
def _turn(s: Any, heading_deg: float, step_s: float) -> bool:
    """True for a mark. While the chair stands, only what outruns a gyroscope's drift is one."""
    s.heading_deg += heading_deg
    if s.moving:
        s.turn_since_mark_deg += heading_deg
        marked = abs(s.turn_since_mark_deg) >= TURN_MARK_DEG
    else:
        beyond_deg = s.beyond_drift_deg + heading_deg
        s.beyond_drift_deg = np.sign(beyond_deg) * max(0.0, abs(beyond_deg) - DRIFT_DPS * step_s)
        marked = abs(s.beyond_drift_deg) >= TURN_PLAY_DEG
    if marked:
        s.turn_since_mark_deg = s.beyond_drift_deg = 0.0
    return bool(marked)


@njit(cache=True)
def _stand(s: Any) -> None:
    """Drop the heading's drift, unless the wheel may be starting."""
    drifting = s.beyond_drift_deg == 0
    calm = drifting and abs(s.recent_deg) < s.play_deg / 8
    if calm or (drifting and abs(s.heading_deg - s.row_heading_deg) > HELD_TURN_DEG):
        s.heading_deg = s.row_heading_deg
    s.still_s = s.now_s if calm else max(s.still_s, s.now_s - TIMEOUT_S)


@njit(cache=True)
def _bends(s: Any, rules: Rules) -> bool:
    """Whether the chair has turned, or changed its speed, too much for one straight piece."""
    since_s, turned_deg = s.now_s - s.row_s, s.heading_deg - s.row_heading_deg
    bend_deg = s.speed_dps * since_s - (s.angle_deg - s.row_angle_deg)
    return bool(
        abs(turned_deg) >= ROW_TURN_DEG
        or abs(s.turn_dps * since_s - turned_deg) > ROW_TURN_BEND_DEG
        or (abs(bend_deg) > ROW_BEND_DEG and rules.lag_s == 0)
    )


@njit(cache=True)
def _take_up(s: Any, slack_deg: float) -> None:
    s.angle_deg += slack_deg
    s.slack_deg -= slack_deg
    s.slow_slack_deg -= slack_deg


@njit(cache=True)
def _row(s: Any, time_s: float, angle_deg: float, heading_deg: float) -> Row:
    peak_dps, s.peak_dps = s.peak_dps, 0.0
    s.row_s, s.row_angle_deg, s.row_heading_deg = time_s, angle_deg, heading_deg
    return time_s, angle_deg / 360, heading_deg, peak_dps / 360


@njit(cache=True)
def _settle(s: Any, slack_deg: float) -> Row:
    """The last row is where the wheel has come to rest, and not as far as it seemed to go."""
    _take_up(s, slack_deg * abs(s.direction))
    s.moving = s.direction = s.roll_since_mark_deg = s.recent_deg = 0.0
    s.still_s = s.now_s
    return _row(s, min(s.mark_s + SETTLE_S, s.now_s), s.angle_deg, s.heading_deg)


@njit(cache=True)
def _stop(states: Array, lag_s: float) -> list[Row]:
    s = states[0]
    late_deg = s.speed_dps * lag_s if s.mark_s == s.now_s else 0.0
    return [_settle(s, s.slack_deg + late_deg) for _ in range(int(s.moving))]
