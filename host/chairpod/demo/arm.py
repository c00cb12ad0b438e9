"""The outing, as an accelerometer on the upper arm records it."""

from dataclasses import replace
from itertools import groupby

from scipy.spatial.transform import Rotation

from chairpod.demo.outing import Outing, Recording
from chairpod.synthetic.arm import ArmRide, Spell
from chairpod.synthetic.imu import Imu


def recording(outing: Outing) -> Recording:
    spells = [
        Spell("propel" if pushing else "park", sum(leg.duration_s for leg in legs))
        for pushing, legs in groupby(outing.legs, key=lambda leg: leg.pushing)
    ]
    strokes = ArmRide.of([*spells, Spell("park", 1)])
    count = len(outing.ride.time_s)
    arm = replace(
        strokes,
        ride=outing.ride,
        forward_deg=strokes.forward_deg[:count],
        outward_deg=strokes.outward_deg[:count],
    )
    imu = Imu(rate_hz=52, gyroscope=False, vibration_g=0.02)
    own_m = sum(leg.duration_s * leg.speed_m_s for leg in outing.legs if leg.pushing)
    return Recording(
        arm.arm_trace(imu, Rotation.from_euler("xyz", (20, 75, -40), degrees=True)),
        truth={
            "arm.pushes": len(strokes.pushes_s),
            "arm.propulsion_s": strokes.propulsion_s,
            "chair.self_propelled_m": own_m,
        },
    )
