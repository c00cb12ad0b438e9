"""When somebody is in the seat. Loads are sums of 15-bit forces, and times are samples at 4 Hz."""

from micropython import const

ENTER_SAMPLES = const(20)
LEAVE_SAMPLES = const(40)  # a shorter absence is a push-up


class Occupancy:
    def __init__(self, load: int) -> None:
        self.occupied = False
        self.present = False
        """This sample bears a sitter's weight."""
        self.contrary = 0
        """For how many samples `present` has gone against `occupied`."""
        self._enter = 10 * load >> 5
        self._stay = 7 * load >> 5
        self._others = 3 * load >> 5

    def step(self, total: int, others: int) -> bool:
        """True when `occupied` changes, which happened `ENTER_` or `LEAVE_SAMPLES` ago."""
        occupied = self.occupied
        present = total > (self._stay if occupied else self._enter) and others > self._others
        self.present = present
        if present is occupied:
            self.contrary = 0
            return False
        self.contrary += 1
        if self.contrary < (LEAVE_SAMPLES if occupied else ENTER_SAMPLES):
            return False
        self.occupied, self.contrary = present, 0
        return True

    def reset(self) -> None:
        self.occupied = self.present = False
        self.contrary = 0
