"""Viper's pointer types, as names that CPython and mypy understand too.

Use them in annotations only. Pass `bytearray` as `ptr8`, `array("H")` as `ptr16` and `array("i")`
as `ptr32`: those are the types that load and store alike on every runtime.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    ptr8 = bytearray
    ptr16 = array[int]
    ptr32 = array[int]
else:
    ptr8 = ptr16 = ptr32 = None


def zeros(count: int) -> ptr32:
    return array("i", bytearray(4 * count))
