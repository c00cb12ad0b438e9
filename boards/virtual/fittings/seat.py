"""A seat pod's mat and buzzer."""

from virtual.chips.fsr import Divider

TYPE_CHECKING = False
if TYPE_CHECKING:
    from virtual.board import Board
    from virtual.tape import Tape


class Buzzer:
    def __init__(self) -> None:
        self.beeps = 0
        self.level = 0

    def value(self, level: int) -> None:
        self.beeps += level > self.level
        self.level = level


def fit(board: "Board", tapes: "dict[str, Tape]") -> None:
    board.pins["buzzer"] = Buzzer()
    if "seat" in tapes:
        mat = tapes["seat"]
        board.channels = tuple([Divider(mat, column) for column in range(mat.width)])
