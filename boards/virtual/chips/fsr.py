"""A force-sensitive resistor over a 10 kilohm resistor, as an ADC sees it.

Its conductance is 1 mS for each 100 N, so the two resistances are equal at 10 N.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from virtual.tape import Tape

_SUPPLY_MV = 3300
_BALANCED_CN = 1000
_UNPLUGGED = OSError(5)  # made beforehand, because samples are taken with the heap locked


class Divider:
    """Plays one column of a tape in hundredths of a newton. A gap in it is an unplugged mat."""

    def __init__(self, tape: "Tape", column: int) -> None:
        self._tape, self._column = tape, column
        self._index = -2
        self._voltage_uv = 0

    def read_uv(self) -> int:
        tape = self._tape
        if tape.index != self._index:
            if not tape.latest():
                _UNPLUGGED.__traceback__ = None  # or it would grow with every raise
                raise _UNPLUGGED
            self._index = tape.index
            force_cn = max(tape.values[self._column], 0)
            # In two steps, to stay within small integers.
            upper, lower = _SUPPLY_MV * force_cn, force_cn + _BALANCED_CN
            self._voltage_uv = upper // lower * 1000 + upper % lower * 1000 // lower
        return self._voltage_uv
