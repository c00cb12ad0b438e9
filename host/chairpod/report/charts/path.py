"""The path as seen from above, coloured by speed."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap

from chairpod.analysis.amounts import Span
from chairpod.analysis.chair import Motion
from chairpod.report.charts import canvas as look
from chairpod.report.units import Units

_MOST_PIECES = 1200
_SPEEDS = LinearSegmentedColormap.from_list("speed", ["#9fd0d6", look.ROLLING, look.INK])


def path(motion: Motion, span: Span, units: Units) -> str:
    """From the origin, with x along the heading at the span's start."""
    rows = np.flatnonzero(span.holds(motion.t_s))
    rows = np.unique(np.r_[rows[:: 1 + len(rows) // _MOST_PIECES], rows[-1]])
    x, y = (motion.position_m[rows] - motion.position_m[rows[0]]).T / units.short.size
    turned = (x + 1j * y) * np.exp(-1j * np.radians(motion.heading_deg.value[rows[0]]))
    points = np.column_stack([turned.real, turned.imag])
    speeds_m_s = np.abs(np.diff(motion.net_m.value[rows]) / np.diff(motion.t_s[rows]))

    figure, axes = look.canvas(height_in=3.6)
    pieces = list(np.stack([points[:-1], points[1:]], axis=1))
    line = LineCollection(pieces, cmap=_SPEEDS, linewidth=3, capstyle="round")
    line.set_array(speeds_m_s / units.pace.size)
    line.set_clim(vmin=0)
    axes.add_collection(line)
    axes.plot(*points[0], "o", color=look.PUSHED, markersize=8, label="Start")
    axes.plot(*points[-1], "s", color=look.SHIFT, markersize=7, label="End")
    axes.set(xlabel=f"Ahead ({units.short.name})", ylabel=f"Left ({units.short.name})")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.grid(axis="x")
    figure.colorbar(line, label=f"Speed ({units.pace.name})", aspect=25).outline.set(visible=False)
    look.add_legend(figure)
    return look.data_url(figure)
