"""Which strokes are pushes. podref/pushes.py explains the three kinds of company that count.

Times are in cells of 1/32 s since the last reset, which fit for a year. Swings are in counts of
0.488 mg, below 2 ** 17.
"""

from micropython import const

from pod.kernels.strokes import BOLD, CLEAR, MURKY
from pod.viper import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

LONGEST_PAUSE = const(384)  # 12 s
_RHYTHM = const(88)  # 2.75 s
_SIMILAR = const(5123)  # 2.5 g
_KEPT = const(64)  # strokes: more than fit in the longest pause
_NEVER = const(-1000)


class Pushes:
    """Calls `on_push(cell, swing)` once a stroke has company, so late and in any order."""

    def __init__(self, on_push: "Callable[[int, int], None]") -> None:
        self._on_push = on_push
        self._cells = zeros(_KEPT)
        self._swings = zeros(_KEPT)
        self._told = bytearray(_KEPT)
        self.reset()

    def reset(self) -> None:
        self._slot = self._pause = self._steady = self._murky = 0
        self._beating = False
        self._cells[0] = _NEVER
        self._clear_slot = self._clear_before_slot = self._clear_in_row = self._bold_slot = 0
        self._clear_cell = self._bold_cell = _NEVER

    def add(self, cell: int, swing: int, grade: int) -> None:
        pause = cell - self._cells[self._slot]
        slot = self._slot = (self._slot + 1) % _KEPT
        self._cells[slot], self._swings[slot], self._told[slot] = cell, swing, 0

        longer = max(pause, self._pause)
        steady = longer <= _RHYTHM and 5 * abs(pause - self._pause) <= longer
        self._pause, self._steady = pause, self._steady + 1 if steady else 0
        murky = self._murky = (self._murky << 1 | (grade == MURKY)) & 31  # a bit for each of five
        self._beating = self._steady >= 3 and (self._beating or not murky & murky - 1)
        if self._beating:
            for earlier in range(slot - 4, slot + 1):
                self._tell(earlier % _KEPT)

        if grade >= CLEAR:
            self._clear_in_row = self._clear_in_row + 1 if cell - self._clear_cell <= _RHYTHM else 1
            if self._clear_in_row >= 3:
                self._tell(self._clear_before_slot)
                self._tell(self._clear_slot)
                self._tell(slot)
            self._clear_before_slot = self._clear_slot
            self._clear_slot, self._clear_cell = slot, cell

        if grade == BOLD:
            similar = abs(swing - self._swings[self._bold_slot]) <= _SIMILAR
            if similar and cell - self._bold_cell <= LONGEST_PAUSE:
                self._tell(self._bold_slot)
                self._tell(slot)
            self._bold_slot, self._bold_cell = slot, cell

    def _tell(self, slot: int) -> None:
        if not self._told[slot]:
            self._told[slot] = 1
            self._on_push(self._cells[slot], self._swings[slot])
