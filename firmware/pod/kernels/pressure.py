"""From six forces to the centre of pressure and the features of a posture.

Forces are 15 bits, so a total is below 2 ** 18. Positions are Q6 cm within 40 cm, so a moment is
below 2 ** 29, and centres are Q8 cm. Features are Q12, clipped to +-2.
"""

import micropython
from micropython import const

from pod.viper import ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.seat_mat import Layout

_LIMIT = const(8192)
_LIFT_CHANGE = const(-1843)  # a load of 0.55
_FAR_LEAN = const(2253)  # 0.55
_LONE_FACTOR = const(5)

_SIDEWAYS = const(6)
_FORWARD = const(7)
_LOAD_CHANGE = const(8)
_TOTAL = const(11)
_OTHERS = const(12)
_RIGHT_CM = const(13)
_FORWARD_CM = const(14)
_UPRIGHT_TOTAL = const(15)
_UPRIGHT_RIGHT_CM = const(16)
_UPRIGHT_FORWARD_CM = const(17)
_BASELINE = const(24)
_POSITIONS = const(30)
_REACH = const(42)
_REAR = const(45)
_PARTS = const(47)


def lay_out(
    sheet: ptr32, positions_cm: "list[list[float]]", reach_cm: "list[float]", layout: "Layout"
) -> None:
    values = [round(64 * position[axis]) for axis in (0, 1) for position in positions_cm]
    values += [round(256 * reach) for reach in reach_cm] + layout.rear
    values += [sum(1 << sensor for sensor in part) for part in layout.parts]
    for place, value in enumerate(values + [round(256 * layout.middle_cm)]):
        sheet[_POSITIONS + place] = value


@micropython.viper
def weigh(sheet: ptr32):
    """Find the total and the centre of pressure, which is (0, 0) without force."""
    total = largest = right = forward = 0
    for sensor in range(6):
        value = sheet[sensor]
        total += value
        right += value * sheet[_POSITIONS + sensor]
        forward += value * sheet[_POSITIONS + 6 + sensor]
        if value > largest:
            largest = value
    sheet[_TOTAL] = total
    sheet[_OTHERS] = total - largest
    if total:
        right = ((right << 2) + (total >> 1)) // total
        forward = ((forward << 2) + (total >> 1)) // total
    sheet[_RIGHT_CM] = right
    sheet[_FORWARD_CM] = forward


@micropython.viper
def compare(sheet: ptr32):
    """Find the features, after `weigh`. A lean to the left is mirrored."""
    total = sheet[_UPRIGHT_TOTAL]
    value = sheet[_RIGHT_CM] - sheet[_UPRIGHT_RIGHT_CM]
    side = 1
    if value < 0:
        side = 0
        value = 0 - value
    sheet[_SIDEWAYS] = (value << 12) // sheet[_REACH + side]
    sheet[_FORWARD] = ((sheet[_FORWARD_CM] - sheet[_UPRIGHT_FORWARD_CM]) << 12) // sheet[_REACH + 2]
    sheet[_LOAD_CHANGE] = (sheet[_TOTAL] << 12) // total - 4096
    for near in range(2):
        rear = sheet[_REAR + (1 ^ side ^ near)]
        value = (sheet[_BASELINE + rear] + 128) >> 8
        change = (sheet[rear] - value) << 12
        if value <= total >> 4:
            value = (total >> 4) + 1
        sheet[_LOAD_CHANGE + 1 + near] = change // value

    # Only the forward lean can be below -1.
    if sheet[_FORWARD] < 0 - _LIMIT:
        sheet[_FORWARD] = 0 - _LIMIT
    for place in range(_SIDEWAYS, _SIDEWAYS + 5):
        if sheet[place] > _LIMIT:
            sheet[place] = _LIMIT


@micropython.viper
def is_lone(sheet: ptr32) -> bool:
    """One sensor has changed and the others hardly."""
    floor = (sheet[_UPRIGHT_TOTAL] >> 4) + 1
    largest = second = 0
    for sensor in range(6):
        larger = (sheet[_BASELINE + sensor] + 128) >> 8
        change = larger - sheet[sensor]
        if change < 0:
            change = 0 - change
            larger = sheet[sensor]
        if larger < floor:
            larger = floor
        change = (change << 12) // larger
        if change > largest:
            second = largest
            largest = change
        elif change > second:
            second = change
    return largest > _LONE_FACTOR * second


@micropython.viper
def is_accounted_for(sheet: ptr32) -> bool:
    """Much of the load is gone, or the centre is far off, or a part of the mat keeps its load."""
    sideways = sheet[_SIDEWAYS]
    forward = sheet[_FORWARD]
    if sheet[_LOAD_CHANGE] < _LIFT_CHANGE:
        return True
    if sideways * sideways + forward * forward > _FAR_LEAN * _FAR_LEAN:
        return True
    for part in range(3):
        surplus = 0  # over 19/20 of the baseline, in Q8
        for sensor in range(6):
            if sheet[_PARTS + part] >> sensor & 1:
                surplus += 20 * (sheet[sensor] << 8) - 19 * sheet[_BASELINE + sensor]
        if surplus > 0:
            return True
    return False
