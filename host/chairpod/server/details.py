"""A person's name, time zone and units."""

from collections.abc import Mapping
from functools import cache
from zoneinfo import available_timezones

from chairpod.analysis.timeline import time_zone
from chairpod.errors import InputError
from chairpod.server.storage.models import Person
from chairpod.server.text import tidy

UNITS = {"metric": "Metres and kilometres", "us": "Feet and miles"}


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
