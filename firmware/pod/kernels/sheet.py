"""The one array on which the seat's kernels work, since each further argument costs a call 30%.

Only a module's own constants are compiled in, so each kernel repeats the places that it uses, with
a leading underscore. A test holds them to these.
"""

from micropython import const

# 0 to 5 are the forces: 15 bits.
SIDEWAYS = const(6)  # the five features: Q12, within +-2
FORWARD = const(7)
LOAD_CHANGE = const(8)  # and then the change under the far and the near ischium
TOTAL = const(11)
OTHERS = const(12)  # the total without its largest part
RIGHT_CM = const(13)  # the centre of pressure: Q8
FORWARD_CM = const(14)
UPRIGHT_TOTAL = const(15)  # the same three of the baseline
UPRIGHT_RIGHT_CM = const(16)
UPRIGHT_FORWARD_CM = const(17)
NOW = const(18)  # samples since the last gap, modulo 64
PRESENT = const(19)  # this sample bears a sitter's weight
OCCUPIED = const(20)
UPRIGHT = const(21)  # present, and in no lean
LOAD = const(22)  # the total over its baseline: Q12
USUAL_TOTAL = const(23)
BASELINE = const(24)  # six forces: Q8

# The mat, and the model's row for this cushion.
POSITIONS = const(30)  # six rightward, then six forward: Q6 cm
REACH = const(42)  # left, right and forward: Q8 cm
REAR = const(45)  # the sensors nearest the left and the right ischium
PARTS = const(47)  # masks of the left, the right and the front sensors
MIDDLE = const(50)  # Q8 cm
ROW = const(51)

# 78 to 80 belong to `occupancy`, 81 to `reminder`, and 82 to 165 to `leans`.
TUNE = const(166)  # what the buzzer has yet to play, a bit for each sample
SIZE = const(167)
