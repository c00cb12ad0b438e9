"""A pod's settings as a form."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from chairpod.server.details import read_setting
from podwire.roles import Declarations
from podwire.setting import Setting, Settings

_EVERYDAY = {
    "label": ("Label", "Shown in reports."),
    "wheel_diameter_m": ("Wheel diameter", "In metres, or with a unit: 24in, 610mm."),
    "track_width_m": ("Distance between the tyres", "Where they touch the floor, as in 56cm."),
    "wheel_side": ("Which wheel", ""),
    "sport": ("Sport mode", "Logs finer detail, and fills the flash sooner."),
    "proximity": ("A hand sensor is fitted", ""),
    "heart_strap": ("A heart-rate strap is worn", ""),
    "heart_strap_id": ("The strap's name or address", "So that nobody else's is read."),
    "sex": ("Sex", "The energy estimate needs sex, weight and age."),
    "weight_kg": ("Weight", "In kilograms, or as in 165lb."),
    "age_years": ("Age in years", ""),
    "cushion": ("Cushion", ""),
    "reminder_min": ("Minutes until a reminder to shift weight", "0 turns reminders off."),
    "lean_cue": ("Signal when a lean has lasted long enough", ""),
    "quiet_hours": ("Hours without reminders", "From and to, as in 22, 7."),
    "utc_offset_h": (
        "Hours ahead of UTC",
        "For those hours. New York in winter is -5.",
    ),
}
_OF_THE_CHAIR = ("wheel_diameter_m", "track_width_m", "wheel_side")
# Neither is typed: `seat_model` names a file, and `seat_trace_scale` concerns only recordings.
_LEFT_OUT = ("seat_model", "seat_trace_scale")


class Field(NamedTuple):
    key: str
    label: str
    hint: str
    text: str
    options: dict[str, str]
    everyday: bool


def fields(role: str, settings: Settings) -> list[Field]:
    found = []
    for setting in Declarations(role).settings:
        key = setting.key
        everyday = key in _EVERYDAY and (key not in _OF_THE_CHAIR or role in ("wheel", "frame"))
        options = _options(setting)
        label, hint = _EVERYDAY.get(
            key, (key, "" if options else f"{setting.expected().capitalize()}.")
        )
        if key not in _LEFT_OUT:
            found.append(Field(key, label, hint, _text(settings[key]), options, everyday))
    return found


def changes(role: str, settings: Settings, typed: Mapping[str, str]) -> Settings:
    changed: Settings = {}
    for field in fields(role, settings):
        if (text := typed.get(field.key, field.text)) != field.text:
            changed |= read_setting(field.key, field.label, text)
    return changed


def _options(setting: Setting) -> dict[str, str]:
    if setting.kind is bool:
        return {"true": "Yes", "false": "No"}
    unset = {"": "Not given"} if setting.choices and setting.default is None else {}
    return unset | {str(choice): str(choice).capitalize() for choice in setting.choices}


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    text = json.dumps(value)
    return text[1:-1] if isinstance(value, list) else text
