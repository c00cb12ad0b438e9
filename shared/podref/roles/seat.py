"""A seat pod's events, in floating point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from podref import health, leans, movements
from podref.events import Events, table
from podref.occupancy import ENTER_SAMPLES, LEAVE_SAMPLES, occupancy, runs
from podref.pressure import mat_of
from podref.reminder import is_quiet, reminders
from podref.resample import seat_stretches
from podref.svm import rows_of
from podref.trace import Array, Trace
from podwire.roles import seat
from podwire.roles.seat import RATE_HZ
from podwire.schema import Record
from podwire.seat_mat import ceilings
from podwire.seat_model import SHIPPED

if TYPE_CHECKING:
    from podwire.setting import Settings

POSTURE_SAMPLES = 60 * RATE_HZ
DAY_SAMPLES = 86_400 * RATE_HZ

Found = Iterator[tuple[Record, int, tuple[Any, ...]]]
"""Records, each with its sample and its fields."""


def events(trace: Trace, settings: Settings) -> Events:
    rows: dict[Record, list[tuple[Any, ...]]] = defaultdict(list)
    end_s = 0.0
    for start_s, force in seat_stretches(trace):
        end_s = start_s + (len(force) - 1) / RATE_HZ
        for record, sample, fields in _stretch(force, settings):
            t_s = start_s + sample / RATE_HZ
            if record is seat.REMINDER:
                fields = (_is_muted(t_s, trace, settings),)
            rows[record].append((t_s, *fields))
    occupied_s = sum(duration_s for _, duration_s in rows[seat.OCCUPANCY])
    rows[seat.TOTALS] = [
        (end_s, occupied_s, len(rows[seat.WEIGHT_SHIFT]), len(rows[seat.MOVEMENT]))
    ]
    return {record.name: table(record, sorted(rows[record])) for record in seat.RECORDS}


def _is_muted(t_s: float, trace: Trace, settings: Settings) -> bool:
    hour = t_s / 3600 + (settings["utc_offset_h"] if trace.clock == "utc" else 0)
    return trace.clock != "own" and is_quiet(hour % 24, settings["quiet_hours"])


def _stretch(force: Array, settings: Settings) -> Found:
    load_n = float(settings["seat_load_n"] or seat.USUAL_LOAD_N)
    model = settings["seat_model"] or SHIPPED
    mat = mat_of(settings["seat_positions_cm"], settings["seat_reach_cm"])
    rows = rows_of(model, initialised=settings["seat_reach_cm"] is not None)
    name = "air" if settings["cushion"] == "air" else settings["cushion_base"]
    cushion = leans.AUTO if name == "auto" else seat.CUSHIONS.index(name)

    present, seated = occupancy(force, load_n)
    offloaded, leaning = np.zeros((2, len(force)), dtype=bool)
    depth = np.zeros(len(force))
    sitting = leans.Sitting(force, present, present.astype(float), depth, offloaded, leaning)
    shifts, baselines = leans.weight_shifts(sitting, mat, rows, cushion, model[0] / seat.MODEL_ONE)
    centre_cm = force @ mat.positions_cm / np.maximum(force.sum(axis=1), 1e-30)[:, None]

    relieved = ~seated
    for start, length, direction, depth, decided in shifts:
        fields = (length / RATE_HZ, seat.DIRECTIONS[int(direction)], 100 * depth)
        yield seat.WEIGHT_SHIFT, start, fields
        relieved[int(decided)] = True
    for sample, cause, chosen in baselines:
        yield seat.UPRIGHT, sample, (seat.CAUSES[cause], seat.CUSHIONS[chosen])
    for start, stop in runs(seated):
        yield from _sitting(start, stop, len(force))
        for sample in range(start + POSTURE_SAMPLES, stop, POSTURE_SAMPLES):
            if present[sample]:
                yield seat.POSTURE, sample, (*centre_cm[sample], sitting.load[sample])
        # Landing is no movement, and neither is leaving.
        for first, _, chosen in [each for each in baselines if start <= each[0] < stop][:1]:
            watched = slice(first, stop)
            gains = movements.gains(rows[chosen, -1], mat.reach_cm)
            steps_cm = movements.steps_cm(centre_cm[watched] * gains, present[watched])
            active = movements.moving(steps_cm, sitting.load[watched])
            for begin, end in movements.joined(runs(active)) + first:
                if stop == len(force) or end <= stop - movements.PAUSE_SAMPLES:
                    yield seat.MOVEMENT, begin, ((end - begin) / RATE_HZ,)
        relieved[start : start + ENTER_SAMPLES - 1] = True

    upright = present & ~sitting.leaning
    for sample in reminders(upright & ~relieved, relieved, settings["reminder_min"]):
        yield seat.REMINDER, sample, ()
    ceilings_n = np.array(ceilings(settings)) / seat.COUNTS_PER_N
    seconds = force[::RATE_HZ].copy(), upright[::RATE_HZ].copy()
    for second, sensor, state in health.faults(*seconds, load_n, ceilings_n):
        yield seat.SENSOR, second * RATE_HZ, (sensor, seat.STATES[state])


def _sitting(start: int, stop: int, samples: int) -> Found:
    yield seat.TRANSFER, start, ("in" if start else "found",)
    for piece in range(start, stop, DAY_SAMPLES):
        yield seat.OCCUPANCY, piece, (min(stop - piece, DAY_SAMPLES) / RATE_HZ,)
    if stop + LEAVE_SAMPLES <= samples:
        yield seat.TRANSFER, stop, ("out",)
