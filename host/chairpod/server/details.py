"""A person's name, time zone and units, and corrections to their pods' settings."""

from collections.abc import Mapping
from functools import cache
from zoneinfo import available_timezones

from chairpod.analysis.timeline import time_zone
from chairpod.errors import InputError
from chairpod.server.storage.models import Person
from chairpod.server.text import tidy
from chairpod.settings import checked
from podwire.setting import Settings

UNITS = {"metric": "Metres and kilometres", "us": "Feet and miles"}
CHAIR = {"wheel_diameter_m": "Wheel diameter", "track_width_m": "Distance between the tyres"}


@cache
def zones() -> dict[str, str]:
    """Each zone's name as it is shown."""
    return {zone: zone.replace("_", " ") for zone in sorted(available_timezones() - {"localtime"})}


def new_person(name: str) -> Person:
    """In this computer's time zone."""
    zone = str(time_zone(None))
    return Person(name=tidy(name), zone=zone if zone in zones() else "UTC", units="metric")


def read_details(typed: Mapping[str, str]) -> dict[str, str]:
    details = {key: tidy(typed.get(key, "")) for key in ("name", "zone", "units")}
    if not details["name"]:
        raise InputError("The name is empty. Give a name, or a study code.")
    if details["zone"] not in zones() or details["units"] not in UNITS:
        raise InputError("Choose a time zone and units from the lists.")
    return details


def read_chair(typed: Mapping[str, object]) -> Settings:
    """Its measurements, where given. No form may set more: `seat_model` is read as a path."""
    settings: Settings = {}
    for key, label in CHAIR.items():
        if text := str(typed.get(key, "")).strip():
            settings |= read_setting(key, label, text)
    return settings


def read_setting(key: str, label: str, text: str) -> Settings:
    try:
        return checked({key: text})
    except InputError as error:
        raise InputError(str(error).replace(key, f"“{label}”", 1)) from None
