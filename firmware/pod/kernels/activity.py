"""A label for each second, from the rhythm of the arm. podref/activity.py explains the rules.

Powers are those of `spectrum`, below 2 ** 28, and energies are below 2 ** 30. Each is divided by 16
before it is multiplied by a share in sixteenths, so all stay small integers.
"""

from micropython import const

from pod.kernels.spectrum import BINS, POWER_OF_G, Spectrum
from pod.viper import ptr32, zeros
from podwire.roles.arm import JOGGING, OTHER, PROPULSION, WALKING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_WINDOW_S = const(8)
_LABELLED = const(3)  # which second of its window gets a window's verdict

# Bins, in eighths of a hertz.
_LOWEST = const(3)
_SLOWEST_PUSH = const(4)
_SLOWEST_STEP = const(9)
_SLOWEST_ATTENDANT = const(12)
_BRISK_STEP = const(16)
_SLOWEST_JOG = const(18)
_FASTEST = const(28)

_STILL = const(6719)  # an energy: (0.04 g) ** 2
_PUSH = POWER_OF_G * 49 // 10_000
_QUICK_PUSH = POWER_OF_G * 144 // 10_000
_STEP = POWER_OF_G * 25 // 10_000
_GENTLE_STEP = POWER_OF_G * 225 // 10_000
_WIDE_SWING = POWER_OF_G * 1225 // 10_000
_HARD_STEP = POWER_OF_G // 4


class Activity:
    """Calls `on_second(second, code)` 4 s after each second, counted from the last `finish`."""

    def __init__(self, on_second: "Callable[[int, int], None]") -> None:
        self._on_second = on_second
        self._spectrum = Spectrum()
        self._energies = zeros(_WINDOW_S)
        self._seconds = self._told = self._least = 0
        self._verdict = OTHER

    def update(self, cells: ptr32, count: int) -> None:
        spectrum, energies = self._spectrum, self._energies
        if not spectrum.add(cells, count):
            return
        energies[self._seconds % _WINDOW_S] = spectrum.energy()
        self._seconds += 1
        if self._seconds < _WINDOW_S:
            return
        usual = 0
        for second in range(_WINDOW_S):
            usual += energies[second] >> 3
        self._least, self._verdict = usual // 6, OTHER
        if usual >= _STILL:
            spectrum.transform()
            self._verdict = verdict(spectrum.total, spectrum.vertical)
        self._tell(self._seconds - _WINDOW_S + _LABELLED + 1)

    def finish(self) -> None:
        """Label the seconds that are left, and start afresh."""
        self._tell(self._seconds)
        self._spectrum.reset()
        self._seconds = self._told = 0
        self._verdict = OTHER

    def _tell(self, stop: int) -> None:
        while self._told < stop:
            second = self._told
            self._told += 1
            # A lull between two lively seconds is part of a slow stroke.
            busy = self._busy(second) or (self._busy(second - 1) and self._busy(second + 1))
            self._on_second(second, self._verdict if busy else OTHER)

    def _busy(self, second: int) -> bool:
        return 0 <= second < self._seconds and self._energies[second % _WINDOW_S] >= self._least


def verdict(total: ptr32, vertical: ptr32) -> int:
    """The code for running sums of power, by bin."""
    step = _strongest(vertical, _SLOWEST_STEP)
    bounce, at_step = _line(vertical, 2 * step), _line(total, 2 * step) >> 4
    limp = _line(vertical, step)
    swing = _line(total, step) - limp
    heel = vertical[BINS - 1] - vertical[step + 1]
    whole, part = total[_FASTEST + 1] - total[_LOWEST - 1] >> 4, bounce >> 4
    stepping = bounce >= _STEP and bounce >= 6 * at_step
    plain = bounce >= 9 * at_step and bounce >= 5 * whole and limp < 6 * part

    beat = _strongest(total, _LOWEST)
    stroke = _line(total, 2 * beat)
    odd = _odd_lines(total, beat)
    fast = beat >= _SLOWEST_JOG
    wide = total[BINS - 1] - total[_LOWEST - 1] >> 4

    if fast and stroke >= 8 * wide and odd < stroke // 3 and stroke >= _GENTLE_STEP:
        return JOGGING
    if stepping and step >= _SLOWEST_JOG:
        hard = bounce >= 4 * whole and bounce >= _HARD_STEP
        springy = plain and limp < 3 * part and heel < 8 * part
        if hard or (springy and swing < 14 * part and bounce >= 12 * at_step):
            return JOGGING
    elif stepping and (step < _BRISK_STEP or limp < 3 * part):
        faint = bounce >= 2 * whole and limp < 4 * part and heel >= 3 * part
        gentle = 13 * at_step <= bounce < _GENTLE_STEP and swing < bounce
        if (plain or faint) and (part <= swing < _WIDE_SWING or gentle):
            return WALKING
    regular = stroke >= 5 * wide or stroke + odd >= 10 * wide
    upright = _line(vertical, 2 * beat) + _odd_lines(vertical, beat)
    if (fast and odd < stroke >> 2) or upright >= 29 * (stroke + odd >> 5):
        return OTHER
    least = _QUICK_PUSH if beat >= _SLOWEST_ATTENDANT and odd < stroke >> 1 else _PUSH
    return PROPULSION if regular and beat >= _SLOWEST_PUSH and stroke + odd >= least else OTHER


def _strongest(sums: ptr32, best: int) -> int:
    most = -1
    for line in range(best, _FASTEST + 1):
        power = sums[line] - sums[line - 1]
        if power > most:
            best, most = line, power
    return best


def _odd_lines(sums: ptr32, beat: int) -> int:
    return _line(sums, beat) + _line(sums, 3 * beat) if beat >= 2 * _SLOWEST_PUSH else 0


def _line(sums: ptr32, half_bins: int) -> int:
    """The power of a line at this many sixteenths of a hertz: its bin or two, and one each side."""
    return sums[(half_bins + 3) // 2] - sums[half_bins // 2 - 2]
