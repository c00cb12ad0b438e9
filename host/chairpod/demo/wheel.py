"""The outing, as an IMU that sits askew on the right wheel records it."""

from scipy.spatial.transform import Rotation

from chairpod.demo.outing import Outing, Recording
from chairpod.synthetic.imu import Imu, wheel_trace


def recording(outing: Outing) -> Recording:
    ride = outing.ride
    mounting = Rotation.from_euler("xyz", (25, -70, 110), degrees=True)
    return Recording(
        wheel_trace(ride, Imu(vibration_g=0.02), mounting=mounting),
        truth={
            "wheel.revolutions": float(ride.wheel_turns()[-1]),
            "wheel.distance_m": ride.wheel_distance_m(),
            "wheel.peak_speed_m_s": float(ride.wheel_speed_m_s().max()),
            "chair.distance_m": ride.distance_m,
            "chair.heading_change_deg": float(ride.heading_deg[-1]),
        },
    )
