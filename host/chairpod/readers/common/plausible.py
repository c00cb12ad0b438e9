"""Checking that values can be what their columns say. Nothing is ever rescaled on a guess.

Gravity is the yardstick: a sensor that lies still reads 1 g. A moving one can read almost anything
(a wheel adds several g of centripetal pull, a fall takes all away), so motion alone rarely refuses.
"""

import numpy as np

from chairpod.readers.common.refusal import NO_GRAVITY, Refusal
from chairpod.readers.common.samples import batches, keep_rows, warned, without
from chairpod.words import counted
from podref.trace import Array, Trace

STANDARD_GRAVITY_M_S2 = 9.80665

_WINDOW_S = 1.0
_SURVEY_ROWS = 200_000
_ONE_G = (0.7, 1.4)
_WHEEL_RADIUS_M = 0.4
_BEYOND_SENSORS = {"accel_g": 1e3, "gyro_dps": 5e4, "mag_ut": 1e6, "heart_bpm": 1e3}


def checked(trace: Trace) -> Trace:
    """The trace without dead sensors and impossible rows, or a refusal."""
    _check_rate(trace)
    for group in ("accel_g", "mag_ut"):
        if group in trace and len(trace.groups) > 1 and not _has_values(trace[group]):
            trace = warned(without(trace, group), f"left out {group}, which is zero throughout.")
    if "accel_g" in trace:
        trace = warned(trace, *_check_acceleration(trace))
    if "gyro_dps" in trace:
        _check_turning(trace)
    if "mag_ut" in trace:
        _check_field(_survey(trace["mag_ut"]))
    if "heart_bpm" in trace and (usual := np.median(_survey(trace["heart_bpm"]))) > 300:
        raise Refusal(f"a heart rate of {usual:.0f} is not in beats a minute. Convert the column.")
    if "hand_near" in trace and not np.isin(_survey(trace["hand_near"]), (0, 1)).all():
        raise Refusal("hand_near has values other than 0 and 1. Apply a threshold to it first.")
    return _without_spikes(trace)


def shows_gravity(trace: Trace) -> bool:
    """Whether the acceleration proves that it includes gravity, for a file that does not say."""
    windows = _windows(trace, "accel_g")
    return bool(_about_one_g(np.linalg.norm(windows.mean(axis=1), axis=1)).mean() > 0.5) or bool(
        _about_one_g(_still_magnitudes(windows)).any()
    )


def _has_values(values: Array) -> bool:
    return any((np.abs(values[batch]) > 0).any() for batch in batches(len(values)))


def _survey(values: Array) -> Array:
    present = np.flatnonzero(~np.isnan(values[:, 0]))
    return values[present[:: 1 + len(present) // _SURVEY_ROWS]].astype(np.float64)


def _windows(trace: Trace, group: str, window_s: float = _WINDOW_S) -> Array:
    """Short windows from all over the recording, indexed by window, row and axis."""
    values = trace[group]
    if (missing := np.isnan(values[:, 0])).any():
        values = values[~missing]
    size = min(len(values), max(4, round(window_s / trace.period_s * len(values) / len(trace))))
    windows = values[: len(values) // size * size].reshape(-1, size, values.shape[1])
    return windows[:: 1 + len(values) // _SURVEY_ROWS].astype(np.float64)


def _about_one_g(magnitudes: Array) -> Array:
    return (magnitudes > _ONE_G[0]) & (magnitudes < _ONE_G[1])


def _still_magnitudes(windows: Array) -> Array:
    """The size of the acceleration wherever it hardly changes, in whatever unit it has."""
    magnitudes = np.linalg.norm(windows.mean(axis=1), axis=1)
    spreads = np.linalg.norm(windows.std(axis=1), axis=1)
    # A fast wheel is steady beside its centripetal pull, but gravity still circles by 1 g.
    still: Array = magnitudes[(spreads < 0.05 * magnitudes) & ((spreads < 0.5) | (magnitudes > 60))]
    return still


def _check_rate(trace: Trace) -> None:
    moving = any(group in trace for group in ("accel_g", "gyro_dps", "mag_ut"))
    period_s = trace.period_s
    if period_s < 2e-5 or (len(trace) > 2 and period_s >= (2 if moving else 100)):
        raise Refusal(
            f"its samples are {period_s:.3g} s apart, so its times are in another unit or it holds "
            "no raw samples. Give the unit, as in --column time=:ms."
        )
    if trace.duration_s > 3e8:
        raise Refusal("its times span about ten years or more. Correct the first or last rows.")


def _check_acceleration(trace: Trace) -> list[str]:
    windows = _windows(trace, "accel_g")
    still = _still_magnitudes(windows)
    if len(still) and _about_one_g(still).mean() >= 0.2:
        return []
    magnitudes = np.linalg.norm(windows, axis=2)
    usual = float(np.median(still if len(still) > len(windows) / 20 else magnitudes))
    if usual < 0.5:
        if 0.09 < usual < 0.115 and len(still):
            raise Refusal(
                "at rest it reads 1 m/s2, not 9.8, so the acceleration seems to be in g. "
                "Correct the headings, or give --column accel=:g."
            )
        raise Refusal(f"it reads about {usual:.2g} g, not 1: {NO_GRAVITY}")
    if usual > 40:
        raise Refusal(
            f"the acceleration is about {usual:,.0f}, so it is in ADC counts or mg, not g. Export "
            "it in g, or give the unit, as in --column accel=:mg or --column accel=:1/256."
        )
    in_si = 0.9 < usual / STANDARD_GRAVITY_M_S2 < 1.1
    if (len(still) > len(windows) / 20 and in_si) or (usual > 8 and not _spins(trace, windows)):
        raise Refusal(
            f"the acceleration is about {usual:.3g}, not 1 g, so it seems to be in m/s2. "
            "Correct the headings, or give --column accel=:m/s2."
        )
    if len(still) > len(windows) / 2 and len(windows) > 2 and not _spins(trace, windows):
        raise Refusal(
            f"at rest it reads {usual:.2g} g, not 1, so the scale is wrong. Check the range that "
            f"the export assumed, or give a factor, as in --column accel=:{1 / usual:.2g}."
        )
    means = np.linalg.norm(windows.mean(axis=1), axis=1)
    if np.quantile(means, 0.9) < 0.4 and _about_one_g(magnitudes).mean() < 0.6:
        return ["the acceleration averages almost zero. Check that it includes gravity."]
    return []


def _spins(trace: Trace, windows: Array) -> bool:
    """Whether a large acceleration can be the centripetal pull on a wheel."""
    if "gyro_dps" in trace:
        rate_rad_s = np.radians(np.median(np.linalg.norm(_survey(trace["gyro_dps"]), axis=1)))
        pull_g = rate_rad_s**2 * _WHEEL_RADIUS_M / STANDARD_GRAVITY_M_S2
        if 2 * pull_g > np.median(np.linalg.norm(windows, axis=2)):
            return True
    # Gravity draws a circle of 1 g, which spreads by 0.71 g along each of two axes.
    centred = windows - windows.mean(axis=1, keepdims=True)
    spreads = np.linalg.svd(centred, compute_uv=False) / np.sqrt(windows.shape[1])
    if spreads.shape[1] < 3:
        return False
    circle = np.sqrt(np.maximum(spreads[:, 1] ** 2 - spreads[:, 2] ** 2, 0))
    return bool(((circle > 0.5) & (circle < 0.9)).mean() > 0.6)


def _check_turning(trace: Trace) -> None:
    rates_dps = np.abs(_survey(trace["gyro_dps"])).max(axis=1)
    if (fast := np.quantile(rates_dps, 0.98, method="lower")) > 5000:
        raise Refusal(
            f"the gyroscope reaches {fast:,.0f} degrees a second, so it is in ADC counts or "
            "another unit. Give the unit, as in --column gyro=:dps or --column gyro=:0.07."
        )
    if "accel_g" in trace and fast < 70 and _turns_in_radians(trace.only("accel_g", "gyro_dps")):
        raise Refusal(
            "gravity turns 57 times as fast as the gyroscope says, so that seems to be in rad/s. "
            "Correct the headings, or give --column gyro=:rad/s."
        )


def _turns_in_radians(trace: Trace) -> bool:
    """Whether gravity's large swings match the gyroscope when that is read as rad/s."""
    if len(trace) < 8:
        return False
    accel_g, rates = (_windows(trace, group, 0.25) for group in ("accel_g", "gyro_dps"))
    seen = accel_g[:, -1] - accel_g[:, 0]
    predicted = np.trapezoid(np.cross(accel_g, rates), dx=trace.period_s, axis=1)
    swings = np.linalg.norm(seen, axis=1)
    clear = (swings > 0.25) & _about_one_g(np.linalg.norm(accel_g, axis=2)).all(axis=1)
    matches = np.linalg.norm(seen - predicted, axis=1)[clear] < 0.4 * swings[clear]
    return len(matches) >= 8 and bool(matches.mean() > 0.7)


def _check_field(field_ut: Array) -> None:
    strengths = np.linalg.norm(field_ut, axis=1)
    if strengths.max() < 2 or np.median(strengths) > 10_000:
        raise Refusal(
            f"the magnetic field is about {np.median(strengths):.3g}, where the Earth's is 25 to "
            "65 uT. Give the unit, as in --column mag=:gauss or --column mag=:nT."
        )


def _without_spikes(trace: Trace) -> Trace:
    keep = np.ones(len(trace), dtype=bool)
    for group in _BEYOND_SENSORS.keys() & trace.groups.keys():
        for batch in batches(len(trace)):
            if (beyond := np.abs(trace[group][batch]) > _BEYOND_SENSORS[group]).any():
                keep[batch] &= ~beyond.any(axis=1)
    if not (spikes := len(trace) - int(keep.sum())):
        return trace
    if spikes > len(trace) / 2 or len(trace) - spikes < 2:
        raise Refusal("most of its rows have a value that no sensor gives. Check the units.")
    sentence = f"left out {counted(spikes, 'row')} with a value that no sensor gives."
    return warned(keep_rows(trace, keep), sentence)
