"""Weight shifts: leans away from a baseline that stands still while they last.

Times are samples at 4 Hz. Loads and depths are Q12, and a depth is within +-2 ** 19, so those of
the longest lean are summed only up to 1. `podref.leans` has the reasons for the rules. What runs
at every sample is viper; the rest is smaller as bytecode.
"""

import micropython
from micropython import const

from pod.kernels.baseline import deviation, follow
from pod.kernels.pressure import compare, is_accounted_for, is_lone
from pod.kernels.svm import decision, offloading
from pod.viper import ptr32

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
_ODD_S = const(40)
_LEAST_OFFLOADING = const(819)  # 0.2

# Indices into podwire's CAUSES and DIRECTIONS.
_CARRY_ON = const(-1)
_LANDED = const(0)
_STAYED = const(1)
_CHANGED = const(2)
_AHEAD = const(2)
_LIFT = const(5)

# What a step can bring.
SETTLED = const(1)
HELD = const(2)
SHIFTED = const(3)

_SIDEWAYS = const(6)
_FORWARD = const(7)
_LOAD_CHANGE = const(8)
_TOTAL = const(11)
_RIGHT_CM = const(13)
_UPRIGHT_TOTAL = const(15)
_UPRIGHT_RIGHT_CM = const(16)
_NOW = const(18)
_PRESENT = const(19)
_UPRIGHT = const(21)
_LOAD = const(22)
_REACH = const(42)
_MIDDLE = const(50)
HAS_BASELINE = const(82)
CAUSE = const(83)  # of the last baseline's end
_SETTLING = const(84)
_CALM = const(85)
_SUPPORT = const(86)  # upright samples in the baseline
_ODD = const(87)
_OFFLOADED = const(88)
LEANING = const(89)
# The lean. Its times count from its first offloaded sample.
AGE = const(90)
START = const(91)
_LAST = const(92)
_HIGH = const(93)
_FIRM = const(94)
_STRAIGHT = const(95)
_PEAK = const(96)
_DEPTH_SUM = const(97)
_LIFTED = const(98)
_CUED = const(99)
DIRECTION = const(100)
_ASKEW_CM = const(101)
_DEPTHS = const(102)  # the last 64


@micropython.viper
def watch(sheet: ptr32, same) -> int:  # noqa: ANN001
    """SETTLED, HELD once a lean has lasted long enough, SHIFTED when it is over, or 0.

    `same` is the sheet again, as an object: viper cannot pass a pointer on without allocating.
    """
    now = sheet[_NOW]
    offloaded = sheet[_OFFLOADED]
    sheet[_OFFLOADED] = 0
    sheet[_DEPTHS + now] = 0
    sheet[_UPRIGHT] = sheet[_PRESENT]
    if sheet[HAS_BASELINE] == 0:
        sheet[_LOAD] = sheet[_PRESENT] << 12
        if sheet[_PRESENT]:
            return int(_settle(same))
        sheet[_SETTLING] = 0
        return 0
    if sheet[_PRESENT] == 0 or 4 * sheet[_TOTAL] < sheet[_UPRIGHT_TOTAL]:
        sheet[_LOAD] = 0
        sheet[AGE] += 1
        return int(close(same))

    # Is an ischium offloaded? While it stays so, the vetoes are heard once a second.
    compare(same)
    sheet[_LOAD] = 4096 + sheet[_LOAD_CHANGE]
    depth = int(offloading(same))
    sheet[_DEPTHS + now] = depth
    if depth < _LEAST_OFFLOADING or int(decision(same)) <= 0:
        offloaded = 0
    elif offloaded == 0 or now & 3 == 1:
        offloaded = 0
        if not is_lone(same) and is_accounted_for(same):
            offloaded = 1
    sheet[_OFFLOADED] = offloaded

    # Upright: once a second, see whether the baseline is out of date, and follow.
    if offloaded == 0 and sheet[LEANING] == 0:
        support = sheet[_SUPPORT]
        if support < _LONGEST_LEAN:
            sheet[_SUPPORT] = support + 1
        if now & 3 != 2:
            return 0
        eighths = int(deviation(same)) << 3
        if eighths > sheet[_UPRIGHT_TOTAL] and is_lone(same):
            sheet[_ODD] += 8
        elif eighths > 3 * sheet[_UPRIGHT_TOTAL]:
            sheet[_ODD] += 1
        else:
            sheet[_ODD] = 0
        follow(same, support)
        if sheet[_ODD] >= _ODD_S:
            close(same, _CHANGED)
        return 0

    # Leaning.
    sheet[_UPRIGHT] = 0
    sheet[AGE] += 1
    if sheet[LEANING] == 0:
        _begin(same)
    age = sheet[AGE]
    if sheet[_LOAD] < 2048:
        sheet[_LIFTED] = 1
    if offloaded:
        sheet[_LAST] = age
        sheet[_FIRM] += 1
        if depth < 4096:
            sheet[_DEPTH_SUM] += depth
        else:
            sheet[_DEPTH_SUM] += 4096
        if depth > sheet[_PEAK]:
            sheet[_PEAK] = depth
            sheet[DIRECTION] = int(_direction(same))
    if 2 * depth >= sheet[_PEAK]:
        sheet[_HIGH] = age
    if age == _RISE_SAMPLES:
        _note_start(same)
    askew = sheet[_ASKEW_CM]
    if askew:
        off = 2 * (sheet[_RIGHT_CM] - sheet[_MIDDLE])
        sheet[_STRAIGHT] += 1
        if off >= askew or off + askew <= 0 or sheet[_SIDEWAYS] <= sheet[_FORWARD]:
            sheet[_STRAIGHT] = 0

    # Has it ended?
    doubt = age - sheet[_LAST]
    over = doubt >= _DOUBT_SAMPLES or (doubt >= 2 and age - sheet[_HIGH] >= 2)
    if sheet[_LIFTED] and age <= _PUSH_UP_SAMPLES and (over or sheet[_LOAD] > 3277):
        return int(close(same))
    if sheet[_STRAIGHT] >= _RISE_SAMPLES:
        return int(close(same, _CHANGED))
    if age >= _LONGEST_LEAN or age >= 240 + 16 * sheet[_SUPPORT]:
        return int(close(same, _STAYED))
    if age >= _LONGEST_LIFT and sheet[DIRECTION] == _LIFT:
        return int(close(same, _STAYED))
    if over:
        return int(close(same, _CARRY_ON))
    # The cue waits for the edge that the final timing may take off.
    if sheet[_CUED] or age - sheet[START] < _SHIFT_SAMPLES + _EDGE_SAMPLES:
        return 0
    if offloaded and length(same):
        sheet[_CUED] = 1
        return HELD
    return 0


def close(sheet: ptr32, cause: int = _LANDED) -> int:
    """End any lean, and ask for a new baseline unless the cause is to carry on."""
    shifted = sheet[LEANING] and cause <= _LANDED and length(sheet)
    sheet[LEANING] = sheet[_ODD] = 0
    if cause != _CARRY_ON:
        sheet[CAUSE] = cause
        sheet[HAS_BASELINE] = sheet[_SETTLING] = 0
    return SHIFTED if shifted else 0


def length(sheet: ptr32) -> int:
    """The samples that the lean lasted if it is a weight shift, else 0."""
    last, firm = sheet[_LAST], sheet[_FIRM]
    samples = min(max(sheet[_HIGH], last - _EDGE_SAMPLES), last + _EDGE_SAMPLES) + 1 - sheet[START]
    held = firm >= _FIRM_SAMPLES and 3 * firm >= 2 * (last + 1)
    return samples if held and samples >= _SHIFT_SAMPLES else 0


def offload_percent(sheet: ptr32) -> int:
    return (100 * (sheet[_DEPTH_SUM] // sheet[_FIRM]) + 2048) >> 12


def _settle(sheet: ptr32) -> int:
    if not sheet[_SETTLING]:
        sheet[_CALM] = 0
        follow(sheet, -1)
    sheet[_CALM] = sheet[_CALM] + 1 if 8 * deviation(sheet) < sheet[_UPRIGHT_TOTAL] else 0
    follow(sheet, -4)
    sheet[_SETTLING] += 1
    if sheet[_CALM] < _CALM_SAMPLES and sheet[_SETTLING] < _LONGEST_SETTLING:
        return 0
    sheet[HAS_BASELINE], sheet[_SUPPORT] = 1, 0
    return SETTLED


def _note_start(sheet: ptr32) -> None:
    """When the lean rose through half of its peak."""
    before, start = sheet[_NOW] - _RISE_SAMPLES - 1, _EDGE_SAMPLES
    while start > -_EARLY_SAMPLES and 2 * sheet[_DEPTHS + (before + start & 63)] >= sheet[_PEAK]:
        start -= 1
    sheet[START] = start


def _begin(sheet: ptr32) -> None:
    for place in range(AGE, DIRECTION):
        sheet[place] = 0
    sheet[LEANING] = 1
    # A young baseline far to one side may be a lean that the sitter landed in.
    off_cm = sheet[_UPRIGHT_RIGHT_CM] - sheet[_MIDDLE]
    askew = sheet[_SUPPORT] < _YOUNG_SAMPLES and 2 * abs(off_cm) > sheet[_REACH + (off_cm >= 0)]
    sheet[_ASKEW_CM] = abs(off_cm) if askew else 0


@micropython.viper
def _direction(sheet: ptr32) -> int:
    sideways = sheet[_SIDEWAYS]
    forward = sheet[_FORWARD]
    if sideways + sheet[_LOAD_CHANGE] < 0 and forward + sheet[_LOAD_CHANGE] < 0:
        return _LIFT
    turns = 1
    if sideways > 2 * forward:
        turns = 2
    elif forward > 2 * sideways:
        turns = 0
    if sheet[_RIGHT_CM] < sheet[_UPRIGHT_RIGHT_CM]:
        return _AHEAD - turns
    return _AHEAD + turns
