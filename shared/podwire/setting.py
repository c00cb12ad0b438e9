"""How a setting is declared, and what values it admits."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Settings = dict[str, Any]
else:
    Settings = dict


class Setting:
    """A key whose values are of one `kind`: bool, int, float, str or list.

    `limits` bound a number, each number of a list, or a text's length. A list has the `shape` of
    that many numbers or rows of numbers, where 0 stands for any length. A setting whose default is
    None may be None.
    """

    # Each keeps only what differs from these, to spare a pod's heap.
    limits: "tuple[float, float]" = (0, 0)
    choices: "tuple[Any, ...]" = ()
    shape: "tuple[int, ...]" = ()

    def __init__(
        self,
        key: str,
        default: "Any",
        kind: type,
        limits: "tuple[float, float]" = (0, 0),
        choices: "tuple[Any, ...]" = (),
        shape: "tuple[int, ...]" = (),
    ) -> None:
        self.key = key
        self.default = default
        self.kind = kind
        if any(limits):
            self.limits = limits
        if choices:
            self.choices = choices
        if shape:
            self.shape = shape

    def admits(self, value: "Any") -> bool:
        if value is None:
            return self.default is None
        if self.kind in (float, list):
            return self._fits(value, self.shape)
        if type(value) is not self.kind:
            return False
        if self.choices:
            return value in self.choices
        return self.kind is bool or self._fits(len(value) if isinstance(value, str) else value, ())

    def expected(self) -> str:
        """What `admits` wants, in words."""
        from podwire.wording import expected  # a pod seldom needs it

        return expected(self)

    def _fits(self, value: "Any", shape: "tuple[int, ...]") -> bool:
        if not shape:
            return type(value) in (int, float) and self.limits[0] <= value <= self.limits[1]
        if not isinstance(value, list) or shape[0] not in (0, len(value)):
            return False
        return all(self._fits(item, shape[1:]) for item in value)
