"""A frame pod's axes, from its settings. A pod unloads this once it has them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from podwire.setting import Settings


def mount_axes(settings: "Settings") -> "list[list[float]]":
    """Forward, left and up as unit vectors. Up is exact; forward is the nearest level direction."""
    up = _unit(settings["frame_up"]) or [0.0, 0.0, 1.0]
    for forward in (settings["frame_forward"], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]):
        left = _unit(_cross(up, forward) if forward else None)
        if left:
            break
    return [_cross(left, up), left, up]


def _cross(a: "list[float]", b: "list[float]") -> "list[float]":
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _unit(vector: "list[float] | None") -> "list[float]":
    """Empty if there is no clear direction."""
    length = sum([part * part for part in vector or ()]) ** 0.5
    return [part / length for part in vector] if vector and length > 0.3 else []
