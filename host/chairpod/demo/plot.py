"""The pods' path and speed beside the simulated truth."""

from pathlib import Path

from matplotlib.figure import Figure

from chairpod.analysis import chair
from chairpod.analysis.timeline import Timeline
from chairpod.demo.outing import START_S
from chairpod.files import replacing
from chairpod.report.charts import canvas as look
from chairpod.synthetic.ride import Ride


def plot(timeline: Timeline, ride: Ride, path: Path) -> None:
    motion = chair.motion(timeline)
    assert motion
    with look.styled():
        figure = Figure(figsize=(11, 4), layout="constrained")
        above, speed = figure.subplots(1, 2, width_ratios=(2, 3))
        above.plot(*ride.position_m[:, :2].T, color=look.LINE, linewidth=6, label="Simulated truth")
        above.plot(*motion.position_m.T, color=look.OWN, label="Pods")
        above.set(title="Path", xlabel="Ahead (m)", ylabel="Left (m)")
        above.set_aspect("equal", adjustable="datalim")
        speed.plot(ride.time_s, ride.speed_m_s, color=look.LINE, linewidth=3)
        speed.plot(ride.time_s, motion.net_m.rate(START_S + ride.time_s, 1.0), color=look.OWN)
        speed.set(title="Speed", xlabel="Time (s)", ylabel="m/s")
        look.add_legend(figure)
        with replacing(path) as scratch:
            figure.savefig(scratch, format="png", dpi=130)
