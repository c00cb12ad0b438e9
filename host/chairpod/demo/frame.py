"""The outing, as a frame pod with a magnet, a proximity sensor and a heart-rate strap senses it."""

import numpy as np
from scipy.signal import lfilter

from chairpod.demo.outing import Outing, Recording
from chairpod.synthetic.frame import Magnet, frame_trace, hand_near, with_group
from chairpod.synthetic.imu import Imu
from podref import keytel

_PROFILE = ("female", 64, 41)
_RESTING_BPM = 78
_EFFORT_BPM = 45
_HEART_LAG_S = 25


def recording(outing: Outing) -> Recording:
    ride, magnet = outing.ride, Magnet()
    trace = frame_trace(ride, Imu(vibration_g=0.02), magnet)
    ends_s = np.cumsum([leg.duration_s for leg in outing.legs])
    pushing = np.array([leg.pushing for leg in outing.legs])[np.searchsorted(ends_s, trace.time_s)]
    share = trace.period_s / _HEART_LAG_S
    heart_bpm = np.round(_RESTING_BPM + _EFFORT_BPM * lfilter([share], [1, share - 1], pushing))
    trace = with_group(trace, "hand_near", hand_near(trace.time_s, pushing))
    rises_m = np.diff(ride.position_m[:, 2])
    return Recording(
        with_group(trace, "heart_bpm", heart_bpm),
        dict(zip(("sex", "weight_kg", "age_years"), _PROFILE, strict=True)),
        truth={
            "frame.magnet_revolutions": magnet.passes(ride),
            "frame.distance_m": ride.wheel_distance_m(),
            "frame.climb_m": float(rises_m[rises_m > 0].sum()),
            "frame.descent_m": float(-rises_m[rises_m < 0].sum()),
            "frame.hand_propelled_s": float(pushing.sum() * trace.period_s),
            "frame.energy_kcal": float(keytel.kcal_s(heart_bpm, *_PROFILE).sum() * trace.period_s),
        },
    )
