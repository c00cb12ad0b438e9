"""The look that all charts share."""

import base64
import io
from contextlib import AbstractContextManager
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

NARROW_IN = 4.8
WIDE_IN = 10.0

INK = "#16232a"
SOFT = "#44535b"
LINE = "#d3dbdb"
# These differ in lightness as well as in hue, for grey printers and colour-blind readers.
OWN = "#0b5560"
PUSHED = "#e8912d"
ROLLING = "#3f97a5"
SITTING = "#cfdcf0"
SHIFT = "#8a1c7c"
HEART = "#b3263e"
RECORDED = "#eef1f1"


def styled() -> AbstractContextManager[None]:
    """Whatever the user's own Matplotlib settings are."""
    ours: dict[Any, Any] = {
        "svg.fonttype": "none",
        "svg.hashsalt": "chairpod",
        "font.size": 10,
        "font.sans-serif": ["DejaVu Sans", "Segoe UI", "Helvetica", "Arial"],
        "text.color": INK,
        "axes.labelcolor": SOFT,
        "axes.edgecolor": LINE,
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.spines.left": False,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.formatter.useoffset": False,
        "grid.color": LINE,
        "grid.linewidth": 0.6,
        "xtick.color": LINE,
        "xtick.labelcolor": SOFT,
        "ytick.left": False,
        "ytick.labelcolor": SOFT,
        "lines.linewidth": 1.5,
        "legend.frameon": False,
        "legend.handlelength": 1.2,
        "legend.columnspacing": 1.2,
    }
    return style.context(["default", ours])


def canvas(width_in: float = NARROW_IN, height_in: float = 2.6) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    return figure, figure.add_subplot()


def add_legend(figure: Figure) -> None:
    figure.legend(loc="outside upper right", ncols=6, borderaxespad=0, borderpad=0.1)


def data_url(figure: Figure) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
