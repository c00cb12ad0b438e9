"""Weight shifts: leans away from a baseline that stands still while they last.

Times are samples at 4 Hz. Loads and depths are Q12, and a depth is within +-2 ** 19, so those of
the longest lean are summed only up to 1. `podref.leans` has the reasons for the rules.
"""

from micropython import const

from pod.kernels import pressure
from pod.kernels.baseline import chase, follow
from pod.kernels.pressure import compare, is_accounted_for, is_lone
from pod.kernels.svm import decision, offloading
from pod.viper import ptr32, zeros

_CALM_SAMPLES = const(24)
_LONGEST_SETTLING = const(80)
_SHIFT_SAMPLES = const(60)
_FIRM_SAMPLES = const(40)
_EDGE_SAMPLES = const(8)
_EARLY_SAMPLES = const(12)
_RISE_SAMPLES = const(20)
_DOUBT_SAMPLES = const(40)
_PUSH_UP_SAMPLES = const(40)
_YOUNG_SAMPLES = const(240)
_LONGEST_LIFT = const(480)
_LONGEST_LEAN = const(2400)
_ODD_SAMPLES = const(160)
_LEAST_OFFLOADING = const(819)  # 0.2
_RING = const(63)

# Indices into podwire's CAUSES, DIRECTIONS and CUSHIONS, and the length of its MODEL_ROW.
_CARRY_ON = const(-1)
_LANDED = const(0)
_STAYED = const(1)
_CHANGED = const(2)
_LEFT = const(0)
_FORWARD = const(2)
_RIGHT = const(4)
_LIFT = const(5)
AUTO = const(-1)
_RIGID = const(1)
_SOFT = const(2)
_MODEL_ROW = const(27)

# What a step can bring.
SETTLED = const(1)
HELD = const(2)
SHIFTED = const(3)


class Lean:
    """One lean. Its times count from its first offloaded sample."""

    def __init__(self) -> None:
        self.begin()

    def begin(self) -> None:
        self.age = -1
        self.start = self.last = self.high = 0
        self.firm = self.straight = self.peak = self.depths = 0
        self.lowest = 4096
        self.direction = _LIFT
        self.cued = False

    def length(self) -> int:
        """The samples that it lasted if it is a weight shift, else 0."""
        last = self.last
        length = min(max(self.high, last - _EDGE_SAMPLES), last + _EDGE_SAMPLES) + 1 - self.start
        held = self.firm >= _FIRM_SAMPLES and 3 * self.firm >= 2 * (last + 1)
        return length if held and length >= _SHIFT_SAMPLES else 0


class Leans:
    """Reads `force`, and the `reading` that `pressure.weigh` has made of it."""

    def __init__(
        self,
        force: ptr32,
        reading: ptr32,
        mat: ptr32,
        model: ptr32,
        initialised: bool,
        cushion: int,
    ) -> None:
        self.lean = Lean()
        self.leaning = self.settled = False
        self.load = self.row = 0
        self.cushion = _RIGID
        self.cause = _LANDED
        self._force, self._reading, self._mat, self._model = force, reading, mat, model
        self._initialised, self._given_cushion = initialised, cushion
        self._baseline = zeros(6)
        self._depths = zeros(_RING + 1)
        self._now = self._age = self._calm = self._support = self._odd = 0
        self._open = False

    def step(self, present: bool) -> int:
        """SETTLED, HELD once a lean has lasted long enough, SHIFTED when it is over, or 0."""
        now = self._now = (self._now + 1) & _RING
        force, baseline, reading = self._force, self._baseline, self._reading
        compare(force, baseline, self._mat, reading)
        self.leaning = False
        if not self.settled:
            self._depths[now] = 0
            return self._settle(present)
        upright_total = reading[pressure.UPRIGHT_TOTAL]
        if not present or 4 * reading[pressure.TOTAL] < upright_total:
            self._depths[now] = self.load = 0
            if self._open:
                self.lean.age += 1
            return self.close(_LANDED)

        self.load = 4096 + reading[pressure.LOAD_CHANGE]
        depth = self._depths[now] = offloading(reading, self._model, self.row)
        offloaded = (
            depth >= _LEAST_OFFLOADING
            and decision(reading, self._model, self.row) > 0
            and not is_lone(force, baseline, reading)
            and is_accounted_for(force, baseline, self._mat, reading)
        )
        if offloaded or self._open:
            return self._lean(offloaded, depth)

        # Readings far from the baseline that are no lean: it is out of date.
        deviation = reading[pressure.DEVIATION] << 3
        if deviation > upright_total and is_lone(force, baseline, reading):
            self._odd += 8
        else:
            self._odd = self._odd + 1 if deviation > 3 * upright_total else 0
        follow(force, baseline, upright_total, self._support)
        if self._support < _LONGEST_LEAN:
            self._support += 1
        return self.close(_CHANGED) if self._odd >= _ODD_SAMPLES else 0

    def close(self, cause: int = _LANDED) -> int:
        """End any lean, and ask for a new baseline unless the cause is to carry on."""
        shifted = self._open and cause <= _LANDED and self.lean.length()
        self._open, self._odd = False, 0
        if cause != _CARRY_ON:
            self.settled, self.cause = False, cause
            self._age = self._calm = 0
        return SHIFTED if shifted else 0

    def _settle(self, present: bool) -> int:
        self.load = 4096 if present else 0
        if not present:
            self._age = self._calm = 0
            return 0
        reading = self._reading
        calm = not self._age or 8 * reading[pressure.DEVIATION] < reading[pressure.UPRIGHT_TOTAL]
        chase(self._force, self._baseline, 2 if self._age else 0)
        self._calm = self._calm + 1 if calm else 0
        self._age += 1
        if self._calm < _CALM_SAMPLES and self._age < _LONGEST_SETTLING:
            return 0
        self.cushion = self._given_cushion
        if self.cushion == AUTO:
            self.cushion = _SOFT if pressure.spread(self._baseline) > self._model[0] else _RIGID
        self.row = 1 + (2 * self.cushion + self._initialised) * _MODEL_ROW
        self.settled, self._support = True, 0
        return SETTLED

    def _lean(self, offloaded: bool, depth: int) -> int:
        lean = self.lean
        if not self._open:
            self._open = True
            lean.begin()
        self.leaning = True
        age = lean.age = lean.age + 1
        if self.load < lean.lowest:
            lean.lowest = self.load
        if offloaded:
            lean.last = age
            lean.firm += 1
            lean.depths += depth if depth < 4096 else 4096
            if depth > lean.peak:
                lean.peak, lean.direction = depth, self._direction()
        if 2 * depth >= lean.peak:
            lean.high = age
        if age == _RISE_SAMPLES:
            lean.start = self._half_way()
        young = self._support < _YOUNG_SAMPLES
        lean.straight = lean.straight + 1 if young and self._is_straightening() else 0

        doubt = age - lean.last
        over = doubt >= _DOUBT_SAMPLES or (doubt >= 2 and age - lean.high >= 2)
        if lean.lowest < 2048 and age <= _PUSH_UP_SAMPLES and (over or self.load > 3277):
            return self.close(_LANDED)
        if lean.straight >= _RISE_SAMPLES:
            return self.close(_CHANGED)
        longest = _LONGEST_LIFT if lean.direction == _LIFT else _LONGEST_LEAN
        if age >= longest or age >= 240 + 16 * self._support:
            return self.close(_STAYED)
        if over:
            return self.close(_CARRY_ON)
        # The cue waits for the edge that the final timing may take off.
        if offloaded and not lean.cued and age - lean.start >= _SHIFT_SAMPLES + _EDGE_SAMPLES:
            lean.cued = lean.length() > 0
            return HELD if lean.cued else 0
        return 0

    def _half_way(self) -> int:
        """When the lean rose through half of its peak."""
        before = self._now - _RISE_SAMPLES - 1
        start = _EDGE_SAMPLES
        while (
            start > -_EARLY_SAMPLES and 2 * self._depths[(before + start) & _RING] >= self.lean.peak
        ):
            start -= 1
        return start

    def _direction(self) -> int:
        reading = self._reading
        sideways, forward = reading[pressure.SIDEWAYS], reading[pressure.FORWARD]
        rightward = reading[pressure.RIGHT_CM] >= reading[pressure.UPRIGHT_RIGHT_CM]
        if max(sideways, forward) < -reading[pressure.LOAD_CHANGE]:
            return _LIFT
        if sideways > 2 * forward:
            return _RIGHT if rightward else _LEFT
        if forward > 2 * sideways:
            return _FORWARD
        return _FORWARD + 1 if rightward else _FORWARD - 1

    def _is_straightening(self) -> bool:
        mat, reading = self._mat, self._reading
        if reading[pressure.SIDEWAYS] <= reading[pressure.FORWARD]:
            return False
        was = reading[pressure.UPRIGHT_RIGHT_CM] - mat[pressure.MIDDLE]
        now = reading[pressure.RIGHT_CM] - mat[pressure.MIDDLE]
        return 2 * abs(was) > mat[pressure.REACH + (was >= 0)] and 2 * abs(now) < abs(was)
