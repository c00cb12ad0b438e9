"""From six forces to the centre of pressure and the features of a posture.

Forces are 15 bits and baselines Q8 of them, so a total is below 2 ** 18. Positions are Q6 cm within
40 cm, so a moment is below 2 ** 29, and centres are Q8 cm. Features are Q12, clipped to +-2.
"""

from array import array

import micropython
from micropython import const

from pod.viper import ptr32, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.seat_mat import Layout

# A reading: the features, and then these.
SIDEWAYS = const(0)
FORWARD = const(1)
LOAD_CHANGE = const(2)
_FAR_REAR = const(3)
_NEAR_REAR = const(4)
TOTAL = const(5)
OTHERS = const(6)  # the total without its largest part
RIGHT_CM = const(7)
FORWARD_CM = const(8)
UPRIGHT_TOTAL = const(9)
UPRIGHT_RIGHT_CM = const(10)
DEVIATION = const(11)  # the sum of the sensors' distances from their baselines

# A mat: six rightward and six forward positions, and then these.
REACH = const(12)  # left, right and forward, in Q8 cm
_REAR = const(15)
_PARTS = const(17)  # three masks of sensors
MIDDLE = const(20)

_LIMIT = const(8192)
_LIFT_CHANGE = const(-1843)  # a load of 0.55
_FAR_LEAN = const(2253)  # 0.55
_LONE_FACTOR = const(5)


def new_reading() -> ptr32:
    return zeros(DEVIATION + 1)


def new_mat(positions_cm: "list[list[float]]", reach_cm: "list[float]", layout: "Layout") -> ptr32:
    values = [round(64 * position[axis]) for axis in (0, 1) for position in positions_cm]
    values += [round(256 * reach) for reach in reach_cm] + layout.rear
    values += [sum(1 << sensor for sensor in part) for part in layout.parts]
    return array("i", values + [round(256 * layout.middle_cm)])


@micropython.viper
def weigh(force: ptr32, mat: ptr32, reading: ptr32):
    """Find the total and the centre of pressure, which is (0, 0) without force."""
    total = largest = right = forward = 0
    for sensor in range(6):
        value = force[sensor]
        total += value
        right += value * mat[sensor]
        forward += value * mat[6 + sensor]
        if value > largest:
            largest = value
    reading[TOTAL] = total
    reading[OTHERS] = total - largest
    if total:
        right = ((right << 2) + (total >> 1)) // total
        forward = ((forward << 2) + (total >> 1)) // total
    reading[RIGHT_CM] = right
    reading[FORWARD_CM] = forward


@micropython.viper
def compare(force: ptr32, baseline: ptr32, mat: ptr32, reading: ptr32):
    """Find the features, after `weigh`. A lean to the left is mirrored."""
    total = right = forward = deviation = 0
    for sensor in range(6):
        value = (baseline[sensor] + 128) >> 8
        total += value
        right += value * mat[sensor]
        forward += value * mat[6 + sensor]
        value -= force[sensor]
        if value < 0:
            value = 0 - value
        deviation += value
    if total == 0:
        total = 1
    right = ((right << 2) + (total >> 1)) // total
    forward = ((forward << 2) + (total >> 1)) // total
    reading[UPRIGHT_TOTAL] = total
    reading[UPRIGHT_RIGHT_CM] = right
    reading[DEVIATION] = deviation

    right = reading[RIGHT_CM] - right
    side = 1
    if right < 0:
        side = 0
        right = 0 - right
    reading[SIDEWAYS] = (right << 12) // mat[REACH + side]
    reading[FORWARD] = ((reading[FORWARD_CM] - forward) << 12) // mat[REACH + 2]
    reading[LOAD_CHANGE] = (reading[TOTAL] << 12) // total - 4096
    for place in range(2):
        rear = mat[_REAR + (1 ^ side ^ place)]
        value = (baseline[rear] + 128) >> 8
        change = (force[rear] - value) << 12
        if value <= total >> 4:
            value = (total >> 4) + 1
        reading[_FAR_REAR + place] = change // value
    for place in range(_NEAR_REAR + 1):
        if reading[place] > _LIMIT:
            reading[place] = _LIMIT
        elif reading[place] < 0 - _LIMIT:
            reading[place] = 0 - _LIMIT


@micropython.viper
def is_lone(force: ptr32, baseline: ptr32, reading: ptr32) -> bool:
    """One sensor has changed and the others hardly."""
    floor = (reading[UPRIGHT_TOTAL] >> 4) + 1
    largest = second = 0
    for sensor in range(6):
        larger = (baseline[sensor] + 128) >> 8
        change = larger - force[sensor]
        if change < 0:
            change = 0 - change
            larger = force[sensor]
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
def is_accounted_for(force: ptr32, baseline: ptr32, mat: ptr32, reading: ptr32) -> bool:
    """Much of the load is gone, or the centre is far off, or a part of the mat keeps its load."""
    sideways = reading[SIDEWAYS]
    forward = reading[FORWARD]
    if reading[LOAD_CHANGE] < _LIFT_CHANGE:
        return True
    if sideways * sideways + forward * forward > _FAR_LEAN * _FAR_LEAN:
        return True
    for part in range(3):
        surplus = 0  # over 19/20 of the baseline, in Q8
        for sensor in range(6):
            if mat[_PARTS + part] >> sensor & 1:
                surplus += 20 * (force[sensor] << 8) - 19 * baseline[sensor]
        if surplus > 0:
            return True
    return False


@micropython.viper
def spread(baseline: ptr32) -> int:
    """The variance between the sensors over their squared mean, in Q12."""
    total = 6
    for sensor in range(6):
        total += baseline[sensor] >> 6
    squares = 0
    for sensor in range(6):
        share = (baseline[sensor] << 7) // (total >> 1)  # Q14
        squares += share * share
    return ((6 * squares) >> 16) - 4096
