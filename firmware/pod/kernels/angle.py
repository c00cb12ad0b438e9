"""The arctangent. It has a module of its own, so that a pod without angles does not load it."""

import micropython


@micropython.viper
def atan2(y: int, x: int) -> int:
    """The angle of (x, y) in Q16 turns, to within one count. Both must be within 2 ** 30."""
    small = (y ^ (y >> 31)) - (y >> 31)
    large = (x ^ (x >> 31)) - (x >> 31)
    steep = small > large
    if steep:
        small, large = large, small
    while large >> 16:
        shift = 1 + 3 * int(large >> 19 > 0)
        small >>= shift
        large >>= shift
    if large == 0:
        return 0
    # Abramowitz and Stegun 4.4.49, in Q18 turns.
    slope = ((small << 15) + (large >> 2)) // large
    square = slope * slope >> 15
    angle = 7516 + (square * ((square * 869 >> 15) - 3552) >> 15)
    angle = 41717 + (square * ((square * angle >> 15) - 13781) >> 15)
    angle = (slope * angle + 0x10000) >> 17
    if steep:
        angle = 0x4000 - angle
    if x < 0:
        angle = 0x8000 - angle
    return (angle ^ (y >> 31)) - (y >> 31)
