"""A pod's live values, in words."""

from collections.abc import Callable, Mapping
from typing import Any

from chairpod.report.units import SYSTEMS
from chairpod.server import wording


def tiles(live: Mapping[str, Any], units: str) -> list[tuple[str, str]]:
    """A heading and a figure for each value that this pod gives."""

    def speed(m_s: float) -> str:
        pace = SYSTEMS[units].pace
        return f"{m_s / pace.size:.1f} {pace.name}"

    def degrees(angle: float) -> str:
        return f"{round(angle, 1) + 0.0:.1f}°"

    shown: dict[str, tuple[str, Callable[[Any], str]]] = {
        "speed_m_s": ("Speed", speed),
        "distance_m": ("Distance", lambda metres: wording.distance(metres, units)),
        "incline_deg": ("Incline", degrees),
        "heart_bpm": ("Heart rate", "{:.0f} bpm".format),
        "energy_kcal": ("Energy", "{:.0f} kcal".format),
        "occupied": ("Seat", lambda occupied: "In use" if occupied else "Empty"),
        "since_shift_s": ("Since the last weight shift", wording.duration),
        "lean_s": ("This lean", "{:.0f} s".format),
        "weight_shifts": ("Weight shifts", wording.number),
        "activity": ("Activity", lambda label: str(label).capitalize()),
        "pushes": ("Strokes of the arm", wording.number),
    }
    return [
        (heading, wording.UNKNOWN if live[key] is None else words(live[key]))
        for key, (heading, words) in shown.items()
        if key in live
    ]


def centre(live: Mapping[str, Any]) -> dict[str, Any] | None:
    """The centre of pressure, while somebody sits."""
    right_cm, forward_cm = live.get("right_cm"), live.get("forward_cm")
    if right_cm is None or forward_cm is None:
        return None
    sideways = f"{abs(right_cm):.1f} cm {'left' if right_cm < 0 else 'right'}"
    lengthways = f"{abs(forward_cm):.1f} cm {'back' if forward_cm < 0 else 'forward'}"
    return {"right_cm": right_cm, "forward_cm": forward_cm, "words": f"{sideways}, {lengthways}"}
