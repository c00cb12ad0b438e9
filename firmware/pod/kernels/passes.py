"""Which swings of the field are the magnet coming round. podref.passes gives the reasons.

Fields are Q4 counts, below 2 ** 21. Times are milliseconds, and at most 60,000 where they are
multiplied. The edges to a turn are Q4, and at most 64.
"""

from micropython import const

from pod import ticks
from pod.kernels import swings
from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from pod.kernels.mount import Mount

_BRIEF_MS = const(250)
_LONG_MS = const(1500)
_STEEP = 2803  # the lead at 160 uT a second
_FEWEST_EDGES = const(4 * 16)
_MOST_EDGES = const(64 * 16)
_ROCK_MS = const(150)
_BLUR_MS = const(10)
_STEADY_MS = const(10_000)
_LATEST_MS = const(1500)
_NEVER_MS = const(60_000)
_SETTLED_MS = const(30)
_STRIDE_MS = const(24)
_NONE = const(-1)

# What is kept of each axis's last swing.
_POLARITY = const(0)
_LASTED = const(3)
_HEIGHT = const(6)
_LEAD = const(9)


class Passes:
    """Calls `on_pass(tick)`. The threshold is in counts."""

    def __init__(
        self, on_pass: "Callable[[int], None]", mount: "Mount", threshold: int, deaf_ms: int
    ) -> None:
        self._on_pass = on_pass
        self._mount = mount
        self._deaf_ms = self._longest_deaf_ms = deaf_ms
        self._least_stir = 16 * threshold // 6
        self._swings = swings.start(16 * threshold)
        self._on_swing = self._judge
        self._steep = [int(_STEEP * (0.1 + abs(1 - (up / 16384) ** 2) ** 0.5)) for up in mount.up]
        self._last = zeros(12)
        self._last[_LASTED] = self._last[_LASTED + 1] = self._last[_LASTED + 2] = _NEVER_MS
        self._leader = self._held_axis = self._held_tick = _NONE
        self._rocking = False
        self._tick = self._since_ms = self._lasted_ms = self._edges = self._away_ms = self._lead = 0

    def update(self, field: ptr32, tick: int, step_ms: int) -> int:
        """Returns how long the next sample may wait: 0, unless the field is calm at a slow pace."""
        self._tick, swing = tick, self._swings
        swings.update(swing, field, step_ms, self._on_swing)
        if not self._away_ms or swing[swings.CALM_AGE] < _SETTLED_MS:
            return 0
        return 2 * _STRIDE_MS if swing[swings.PULSE_AGE] < self._away_ms else _STRIDE_MS

    def _judge(self, axis: int, direction: int, height: int) -> None:
        if not self._mount.mounted:
            return
        swing, last = self._swings, self._last
        height, lead = abs(height), swing[swings.LEAD + axis]
        lasted_ms = min(swing[swings.SWUNG_AGE + axis], _NEVER_MS)
        brief_side = 3 * lasted_ms < last[_LASTED + axis]
        edge_ms = swings.QUICK_MS * min(last[_HEIGHT + axis], height)
        edge_ms = edge_ms // max(last[_LEAD + axis], lead, 1) - swings.QUICK_MS
        edge_ms = max(0, min(edge_ms, lasted_ms, last[_LASTED + axis]))
        shortest_ms = max(self._deaf_ms, edge_ms * max(_FEWEST_EDGES, self._edges // 6) >> 4)
        last[_LASTED + axis], last[_HEIGHT + axis], last[_LEAD + axis] = lasted_ms, height, lead

        polarity = last[_POLARITY + axis]
        known_brief = self._edges > 2 * _FEWEST_EDGES
        wrong_way = direction == polarity and not known_brief
        flipped = wrong_way and brief_side and lasted_ms < shortest_ms
        last[_POLARITY + axis] = -direction if flipped else polarity or direction
        if direction == last[_POLARITY + axis]:
            return

        unstirred = swing[swings.STIR + axis] < self._least_stir
        steep, short = lead > self._steep[axis], lasted_ms < _LONG_MS
        sure = lasted_ms < _BRIEF_MS or (steep and not unstirred)
        brisk = 3 * lead > self._steep[axis]
        known = self._held_axis if self._leader == _NONE else self._leader
        familiar = axis == known and (steep or short or (brisk and 2 * lead > self._lead))
        turn = (self._mount.turning or unstirred) and not (brief_side and short)
        if (turn and not (sure or familiar)) or not self._leads(axis, sure):
            return

        ago_ms = min(swing[swings.TURNED_AGE + axis], lasted_ms if brief_side else edge_ms)
        tick = ticks.add(self._tick, -min(ago_ms, _LATEST_MS))
        if self._leader == _NONE:
            if axis != self._held_axis:
                self._held_tick = _NONE
            if not sure and (
                self._held_tick == _NONE or not (brief_side or (brisk and not unstirred))
            ):
                self._held_tick, self._held_axis = tick, axis
                return

        since_ms = swing[swings.PULSE_AGE]
        whole_turn_ms = (edge_ms + min(edge_ms, swings.QUICK_MS)) * self._edges >> 4
        rock = since_ms < shortest_ms or (self._rocking and known_brief and not brief_side)
        if not rock and (lasted_ms <= _ROCK_MS or 3 * since_ms >= whole_turn_ms):
            self._leader, self._lead = axis, lead
            self._count(tick, since_ms, lasted_ms)
        elif flipped:
            return
        elif since_ms > self._deaf_ms:
            self._away_ms = 0
            if self._held_tick != _NONE and 2 * self._since_ms > 3 * since_ms:
                self._on_pass(self._held_tick)
            again = self._rocking and 2 * since_ms < 3 * self._since_ms
            self._held_tick = _NONE if again or rock else tick
            self._rocking, self._since_ms = True, since_ms
        swing[swings.PULSE_AGE] = 0

    def _leads(self, axis: int, sure: bool) -> bool:
        swing, sizes = self._swings, swings.SIZE
        size = swing[sizes + axis]
        if self._leader == _NONE:
            return 5 * size >= 3 * max(swing[sizes], swing[sizes + 1], swing[sizes + 2])
        return axis == self._leader or 2 * size > swing[sizes + self._leader] * (3 if sure else 6)

    def _count(self, tick: int, since_ms: int, lasted_ms: int) -> None:
        alike = abs(lasted_ms - self._lasted_ms) < lasted_ms // 4 + 2 * _BLUR_MS
        if alike and since_ms < _STEADY_MS and 4 * abs(since_ms - self._since_ms) < since_ms:
            edges = min(24 * since_ms // (lasted_ms + _BLUR_MS), _MOST_EDGES)
            self._edges = edges + (self._edges or edges) >> 1
        if self._held_tick != _NONE and ticks.diff(tick, self._held_tick) > self._deaf_ms:
            self._on_pass(self._held_tick)
        longest_ms = self._longest_deaf_ms
        # A chair that is this slow cannot finish its next turn sooner than in a sprint of 6.7 mph.
        # It may be sampled in strides if even then the pulse, twice its swing, would outlast one.
        sprint_ms = 3 * longest_ms >> 1
        narrowest_ms = min(lasted_ms, self._lasted_ms)
        slow = 2 * sprint_ms < since_ms < _STEADY_MS
        broad = slow and 2 * narrowest_ms * sprint_ms >= _STRIDE_MS * since_ms
        self._away_ms = sprint_ms if broad else 0
        self._since_ms, self._lasted_ms = since_ms, lasted_ms
        self._held_tick, self._rocking = _NONE, False
        self._deaf_ms = max(longest_ms >> 1, min(longest_ms, 5 * since_ms >> 3))
        self._on_pass(tick)
