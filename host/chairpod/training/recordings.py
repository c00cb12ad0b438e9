"""Recorded sittings with their labels. docs/seat.md describes the files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from chairpod.calibration.seat import initialise
from chairpod.errors import InputError
from chairpod.readers import read_trace
from chairpod.readers.common.refusal import Refusal
from chairpod.readers.common.source import file_source
from chairpod.readers.text.rows import read_rows
from chairpod.readers.text.table import Table, find_table
from chairpod.training.examples import Example
from chairpod.training.mat import SHIFT_OFFLOADING, Frames
from podref.pressure import spread
from podref.resample import seat_stretches
from podref.trace import Array
from podwire.roles.seat import CUSHIONS, MODEL_ONE, RATE_HZ
from podwire.seat_model import SHIPPED

if TYPE_CHECKING:
    from podwire.setting import Settings

MAX_CELLS = 100_000_000
LONGEST_S = 86_400
_COMPANIONS = ("truth", "mat", "init")
_CELL = re.compile(r"r(\d{1,3})c(\d{1,3})", re.IGNORECASE)
_FARTHEST_FRAME_S = 1.0


def recordings(paths: Iterable[Path]) -> list[Path]:
    """The files named and those in the folders named, each once and without their companions."""
    found: dict[Path, Path] = {}
    for path in paths:
        for file in sorted(path.glob("[!.]*.[cC][sS][vV]")) if path.is_dir() else [path]:
            if file.stem.lower().rpartition(".")[2] not in _COMPANIONS or "." not in file.stem:
                found.setdefault(file.resolve(), file)
    if not found:
        raise InputError("There is no recording to train on. Name some, or give --simulate.")
    return list(found.values())


def companions(path: Path) -> dict[str, Path]:
    """Those of a recording's `truth`, `mat` and `init` files that exist."""
    beside = {kind: path.with_name(f"{path.stem}.{kind}{path.suffix}") for kind in _COMPANIONS}
    return {kind: file for kind, file in beside.items() if file.is_file()}


def example(path: Path, settings: Settings, cell_cm: float | None) -> Example:
    """The subject is the file's name up to its first dot. A later part may name the cushion."""
    trace, beside = read_trace(path), companions(path)
    if "force_n" not in trace:
        raise InputError(f"{path} has no seat forces. It needs force_1_n to force_6_n.")
    if len(trace) * trace.period_s > LONGEST_S:
        raise InputError(f"{path} lasts over a day, the limit for training. Cut it into sittings.")
    stretches = list(seat_stretches(trace))
    force = np.concatenate([force for _, force in stretches])
    time_s = np.concatenate([t_s + np.arange(len(force)) / RATE_HZ for t_s, force in stretches])

    offloading = centre_cm = None
    if "mat" in beside:
        frames = _frames(beside["mat"], cell_cm)
        nearest = np.rint(np.interp(time_s, frames.time_s, np.arange(len(frames.time_s))))
        rows = nearest.astype(int)
        covered = np.abs(frames.time_s[rows] - time_s) <= _FARTHEST_FRAME_S
        if covered.mean() < 0.5:
            raise InputError(f"{beside['mat']} covers under half of {path}. Put both on one clock.")
        force, rows = force[covered], rows[covered]
        offloading, centre_cm = frames.offloading()[rows], frames.centre_cm()[rows]
        shifted = offloading >= SHIFT_OFFLOADING
    elif "truth" in beside:
        shifted = np.zeros(len(force), dtype=bool)
        for first, stop in np.searchsorted(time_s, read_intervals(beside["truth"])):
            shifted[first:stop] = True
    else:
        raise InputError(
            f"{path} has no labels. Put its leans in {path.stem}.truth.csv (start_s, end_s), or "
            f"the frames of a pressure mat in {path.stem}.mat.csv."
        )
    if "init" in beside:
        settings = settings | initialise(read_trace(beside["init"]), settings)
    subject, *parts = path.stem.lower().split(".")
    cushion = next((part for part in parts if part in CUSHIONS), None)
    return Example(
        subject,
        cushion or _cushion(force[~shifted], settings),
        force,
        shifted,
        offloading,
        centre_cm,
        settings["seat_positions_cm"],
        settings["seat_reach_cm"],
    )


def read_intervals(path: Path) -> Array:
    """Rows of `start_s` and `end_s`."""
    with _table(path, ("start_s", "end_s")) as table:
        start, end = table.column("start_s"), table.column("end_s")
        if start is None or end is None:
            raise Refusal("it lacks the headings start_s and end_s. Add them.")
        rows = _numbers(table, [start, end], float)
        if (rows[:, 1] <= rows[:, 0]).any():
            raise Refusal("a lean in it does not end after its start. Correct that row.")
        return rows


def _frames(path: Path, cell_cm: float | None) -> Frames:
    with _table(path, ("time_s", "r1c1", "r1c2")) as table:
        time = table.column("time_s")
        matches = [_CELL.fullmatch(name) for name in table.names]
        cells = sorted((int(m[1]), int(m[2]), column) for column, m in enumerate(matches) if m)
        shape = [len({cell[axis] for cell in cells}) for axis in (0, 1)]
        whole = len({cell[:2] for cell in cells}) == len(cells) == shape[0] * shape[1]
        if time is None or min(shape) < 2 or not whole:
            raise Refusal("it needs time_s and a full grid of cells r1c1, r1c2 ... Rename them.")
        if cell_cm is None:
            raise Refusal("the distance between its cells is not known. Give --cell-cm.")
        time_s = _numbers(table, [time], float)[:, 0]
        if not len(time_s) or (np.diff(time_s) < 0).any():
            raise Refusal("it has no frames, or its times go backward. Export it again.")
        pressure = _numbers(table, [cell[2] for cell in cells], np.float32).clip(0)
        frames = Frames(time_s, pressure.reshape(-1, *shape), cell_cm)
        if not frames.begins_seated():
            raise Refusal("nobody sits on both its halves at first. Begin it with upright sitting.")
        return frames


@contextmanager
def _table(path: Path, names: Sequence[str]) -> Iterator[Table]:
    try:
        yield find_table(file_source(path), names)
    except Refusal as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the file.") from error


def _numbers(table: Table, columns: list[int], kind: type) -> Array:
    blocks: list[Array] = [np.zeros((0, len(columns)), dtype=kind)]
    cells = 0
    for rows in read_rows(table, dict.fromkeys(columns, ""), ()):
        block = np.column_stack([rows.numbers[column] for column in columns])
        filled = ~np.isnan(block).all(axis=1)
        if (broken := filled & ~(np.abs(block) < 1e30).all(axis=1)).any():
            raise Refusal(f"line {rows.line_numbers[broken.argmax()]} lacks a number. Correct it.")
        if (cells := cells + block.size) > MAX_CELLS:
            raise Refusal(f"it has over {MAX_CELLS:,} readings, the limit. Cut it into sittings.")
        blocks.append(block[filled].astype(kind))
    return np.concatenate(blocks)


def _cushion(upright: Array, settings: Settings) -> str:
    """The class that a pod with these settings would choose."""
    if settings["cushion"] == "air":
        return "air"
    if settings["cushion_base"] != "auto":
        return str(settings["cushion_base"])
    soft = upright.any() and spread(upright.mean(axis=0)) > SHIPPED[0] / MODEL_ONE
    return "soft" if soft else "rigid"
