"""Which swings of the field are the magnet coming round, and not a turn or a rock to and fro."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from podref.swings import QUICK_S, Swing

# No turn of a chair makes a pulse this brief, or this steep (40 uT, at 4 radians a second).
BRIEF_S = 0.25
STEEP_UT_S = 160.0
BRISK_UT_S = STEEP_UT_S / 3  # few turns do
LONG_S = 1.5
# A pulse's edge tells the wheel's speed. A whole turn takes so many edges' time; a rock takes less.
FEWEST_EDGES = 4
MOST_EDGES = 64
ROCK_TURNS = 1 / 6
DOUBTFUL_TURNS = 1 / 3
ROCK_S = 0.15  # no rock is quicker
EDGES_A_PULSE = 1.5
BLUR_S = 0.01  # what sampling can hide of a pulse
STEADY_S = 10.0
LATEST_S = 1.5
NEVER_S = 60.0


@dataclass
class _Axis:
    level_share: float
    """How much of the Earth's level field a turn can bring onto this axis."""
    polarity: int = 0
    swung_s: float = -math.inf
    lasted_s: float = NEVER_S
    height_ut: float = 0.0
    lead_ut: float = 0.0


class Passes:
    """Pre-Peak lasts until an axis swings out, Expect-Peak until it swings back, then Post-Peak."""

    def __init__(self, threshold_ut: float, deaf_s: float, up: Sequence[float]) -> None:
        self._threshold_ut = threshold_ut
        self._deaf_s = self._longest_deaf_s = deaf_s
        self._axes = [_Axis(0.1 + math.sqrt(max(0.0, 1 - part**2))) for part in up]
        self._leader: int | None = None
        self._held_s: float | None = None
        """A doubtful pass, which counts only if a clear one follows."""
        self._held_axis = -1
        self._rocking = False
        self._pulse_s = -math.inf
        self._since_s = self._lasted_s = self._edges = self._lead_ut = 0.0

    def judge(self, swing: Swing, turning: bool) -> list[float]:
        """The times of the passes that this swing confirms."""
        axis = self._axes[swing.axis]
        lasted_s = min(swing.time_s - axis.swung_s, NEVER_S)
        brief_side = lasted_s < axis.lasted_s / 3
        lead_ut = max(axis.lead_ut, swing.lead_ut, 1e-3)
        edge_s = QUICK_S * (min(axis.height_ut, swing.height_ut) / lead_ut - 1)
        edge_s = max(0.0, min(edge_s, lasted_s, axis.lasted_s))
        shortest_s = max(self._deaf_s, edge_s * max(FEWEST_EDGES, self._edges * ROCK_TURNS))
        axis.swung_s, axis.lasted_s = swing.time_s, lasted_s
        axis.height_ut, axis.lead_ut = swing.height_ut, swing.lead_ut

        # The pulse is the brief side. A start over the magnet shows it the wrong way round.
        # Once steady rolling has shown it, a rock on top of the magnet cannot turn it round.
        known_brief = self._edges > 2 * FEWEST_EDGES
        wrong_way = swing.direction == axis.polarity and not known_brief
        flipped = wrong_way and brief_side and lasted_s < shortest_s
        axis.polarity = -swing.direction if flipped else axis.polarity or swing.direction
        if swing.direction == axis.polarity:
            return []

        # A turn leaves the field's strength as it is. So, by chance, can a magnet across the field.
        unstirred = swing.stir_ut < self._threshold_ut / 6
        rate_ut_s = swing.lead_ut / QUICK_S / axis.level_share
        steep, brisk = rate_ut_s > STEEP_UT_S, rate_ut_s > BRISK_UT_S
        sure = lasted_s < BRIEF_S or (steep and not unstirred)
        # A stop over the magnet, or a turn that ran into it, draws a pulse out but keeps its edge.
        usual_edge = brisk and swing.lead_ut > self._lead_ut / 2
        known = self._held_axis if self._leader is None else self._leader
        familiar = swing.axis == known and (steep or usual_edge or lasted_s < LONG_S)
        pulse_like = brief_side and lasted_s < LONG_S
        if (turning or unstirred) and not (sure or familiar or pulse_like):
            return []
        if not self._leads(swing, sure):
            return []

        ago_s = min(swing.time_s - swing.turned_s, lasted_s if brief_side else edge_s, LATEST_S)
        peak_s = swing.time_s - ago_s
        if self._leader is None:
            if swing.axis != self._held_axis:
                self._held_s = None
            if not sure and (self._held_s is None or not (brief_side or (brisk and not unstirred))):
                self._held_s, self._held_axis = peak_s, swing.axis  # perhaps a spin beside iron
                return []

        since_s = swing.time_s - self._pulse_s
        whole_turn_s = (edge_s + min(edge_s, QUICK_S)) * self._edges if lasted_s > ROCK_S else 0
        # Rocking ends by rolling off the magnet, however quickly, and that is no new pass.
        rock = since_s < shortest_s or (self._rocking and known_brief and not brief_side)
        if rock or since_s < DOUBTFUL_TURNS * whole_turn_s:
            return [] if flipped else self._doubt(swing, peak_s, since_s, rock)

        alike = abs(lasted_s - self._lasted_s) < lasted_s / 4 + 2 * BLUR_S
        if alike and since_s < STEADY_S and abs(since_s - self._since_s) < since_s / 4:
            edges = min(EDGES_A_PULSE * since_s / (lasted_s + BLUR_S), MOST_EDGES)
            self._edges = (edges + (self._edges or edges)) / 2
        self._lasted_s, self._lead_ut = lasted_s, swing.lead_ut
        # Post-Peak shortens as the chair nears the speed that it would otherwise cut off.
        self._deaf_s = max(self._longest_deaf_s / 2, min(self._longest_deaf_s, 0.625 * since_s))
        held_s, self._held_s, self._rocking = self._held_s, None, False
        self._leader, self._pulse_s, self._since_s = swing.axis, swing.time_s, since_s
        return (
            [held_s, peak_s] if held_s is not None and peak_s - held_s > self._deaf_s else [peak_s]
        )

    def _doubt(self, swing: Swing, peak_s: float, since_s: float, rock: bool) -> list[float]:
        """Rocks come in a run and evenly, so a pulse before a much quicker one was an arrival."""
        self._pulse_s = swing.time_s
        if since_s <= self._deaf_s:
            return []
        arrival_s = self._held_s if self._since_s > 1.5 * since_s else None
        again = self._rocking and since_s < 1.5 * self._since_s
        self._held_s = None if again or rock else peak_s
        self._rocking, self._since_s = True, since_s
        return [] if arrival_s is None else [arrival_s]

    def _leads(self, swing: Swing, sure: bool) -> bool:
        """Only one axis counts, and it gives way only to a clearly stronger one."""
        size_ut = swing.sizes_ut[swing.axis]
        if self._leader is None:
            return bool(size_ut >= 0.6 * swing.sizes_ut.max())
        needed_ut = swing.sizes_ut[self._leader] * (1.5 if sure else 3)
        return swing.axis == self._leader or bool(size_ut > needed_ut)
