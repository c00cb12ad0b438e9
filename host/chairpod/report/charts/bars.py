"""Bars: one for each day, or for each class."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from chairpod.report.charts import canvas as look
from chairpod.report.page import Chart, Subject
from chairpod.report.units import amount
from podref.trace import Array

_DAY_TICKS = 5


class Layer(NamedTuple):
    values: Array
    colour: str = look.ROLLING
    name: str = ""


def by_day(
    subject: Subject, title: str, unit: str, layers: Sequence[Layer], goal: float | None = None
) -> Chart:
    """Stacked. A day without data keeps its place, and has no bar."""
    days = subject.timeline.days
    numbers = np.array([day.number for day in days])
    figure, axes = look.canvas()
    below = np.zeros(len(days))
    half = 0.4 if numbers[-1] < 70 else 0.5
    edges = np.column_stack([numbers - half, numbers + half]).ravel()
    for values, colour, name in layers:
        above = below + np.nan_to_num(values)
        top, bottom = (np.column_stack([level, 0 * level]).ravel()[:-1] for level in (above, below))
        if (above > below).any():
            axes.stairs(top, edges, baseline=bottom, fill=True, color=colour, lw=0, label=name)
        below = above
    if goal is not None:
        axes.axhline(goal, color=look.INK, linestyle=(0, (3, 2)), gapcolor="white", label="Goal")

    ticks = range(1, numbers[-1] + 1, -(-numbers[-1] // _DAY_TICKS))
    names = [f"Day {number}" for number in ticks]
    if first := days[0].date:
        dates = (first + timedelta(number - 1) for number in ticks)
        names = [f"{date.day} {date:%b}" for date in dates]
    axes.set_xticks(ticks, names)
    highest = 1.08 * max(below.max(), goal or 0) or 1
    axes.set(ylabel=unit, xlim=(0.4, numbers[-1] + 0.6), ylim=(0, highest))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if axes.get_legend_handles_labels()[0]:
        look.add_legend(figure)
    description = f"Bars of up to {amount(float(below.max()), unit)}. The table of days lists them."
    return Chart(title, description, look.data_url(figure))


def by_class(
    title: str,
    names: Sequence[str],
    values: Array,
    texts: Sequence[str],
    colour: str = look.ROLLING,
) -> Chart:
    """Lying bars, each with its text at its end."""
    figure, axes = look.canvas(height_in=0.25 + 0.32 * len(names))
    bars = axes.barh(range(len(names)), values, height=0.66, color=colour, tick_label=names)
    axes.bar_label(bars, texts, padding=5)
    axes.set(xlim=(0, 1.35 * values.max() or 1), ylim=(len(names) - 0.5, -0.5), xticks=[])
    axes.spines["bottom"].set_visible(False)
    axes.grid(visible=False)
    description = "; ".join(f"{name}: {text}" for name, text in zip(names, texts, strict=True))
    return Chart(title, description, look.data_url(figure))
