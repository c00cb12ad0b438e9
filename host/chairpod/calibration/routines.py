"""The calibrations of each role, for the command line and the web app alike."""

from functools import partial
from importlib import import_module

from chairpod.calibration import seat
from chairpod.calibration.routine import Routine
from chairpod.errors import InputError
from podwire.roles.seat import SENSORS

_GRAVITY_M_S2 = 9.81
_HEAVIEST_KG = 30


def routines(role: str) -> tuple[Routine, ...]:
    """The one that most people need comes first."""
    if role == "seat":
        purpose = "how far this sitter leans, so that weight shifts are judged against it"
        return (Routine("leans", purpose, seat.STEPS, seat.initialise),)
    if role in ("wheel", "frame"):
        return tuple(import_module(f"chairpod.calibration.{role}").ROUTINES)
    return ()  # an arm pod works however it is worn


def routine_named(role: str, name: str) -> Routine:
    known = {routine.name: routine for routine in routines(role)}
    if name.lower() not in known:
        cure = f"Choose {', '.join(known)}." if known else "It needs none."
        raise InputError(f"The {role} pod has no calibration called {name}. {cure}")
    return known[name.lower()]


def weighing(sensor: int, weight_kg: float) -> Routine:
    """One seat sensor, numbered from 1, against a known weight."""
    if not (1 <= sensor <= SENSORS and 0 < weight_kg <= _HEAVIEST_KG):
        raise InputError(
            f"Give --sensor from 1 to {SENSORS}, and --weight-kg of at most {_HEAVIEST_KG}."
        )
    return Routine(
        "weight",
        f"the gain of sensor {sensor}",
        ((f"Leave {weight_kg:g} kg on sensor {sensor} alone.", 4),),
        partial(seat.weigh, sensor=sensor, weight_n=weight_kg * _GRAVITY_M_S2),
    )
