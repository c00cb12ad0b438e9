"""Weight shifts and movements on simulated sitters and real sensors, and the pod's arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chairpod.analysis.comparison import check
from chairpod.analysis.reference import analyze
from chairpod.analysis.summary import summarize
from chairpod.calibration.seat import initialise
from chairpod.errors import InputError
from chairpod.readers import read_trace
from chairpod.run import Run
from chairpod.runtime.replay import replay
from chairpod.settings import for_role
from chairpod.synthetic import protocols
from chairpod.synthetic.seat import random_seat
from chairpod.training.recordings import read_intervals
from chairpod.validation.table import Table
from podref.trace import Array, Trace
from podwire.roles.seat import CUSHIONS, MOVEMENT, WEIGHT_SHIFT

SITTERS = 20
TRAP_SITTERS = 3
MAT_CELLS_CM = 0.1 * np.column_stack(
    [
        [-127.5, -67.5, -127.5, -47.5, -127.5, -47.5, 47.5, 127.5, 47.5, 127.5, 67.5, 127.5],
        [135, 85, 25, -25, -120, -120, -120, -120, -25, 25, 85, 135],
    ]
)
_SEED = 70  # the shipped models come from seed 0
_METHODS = {
    "initialised": ({}, True),
    "defaults": ({}, False),
    "`wisat`, initialised": ({"seat_model": "wisat"}, True),
}


@dataclass(frozen=True)
class Tally:
    """The paper's measures. An event is right if it overlaps one of the other kind."""

    true: int
    found: int
    claimed: int
    right: int
    movements: int = 0
    true_movements: int = 0

    @classmethod
    def of(cls, run: Run, true_s: Array, true_movements: int = 0) -> "Tally":
        shifts = run.table(WEIGHT_SHIFT)
        start_s, end_s = shifts["t_s"][:, None], (shifts["t_s"] + shifts["duration_s"])[:, None]
        overlap = (start_s < true_s[:, 1]) & (end_s > true_s[:, 0])
        found, right = (int(overlap.any(axis).sum()) for axis in (0, 1))
        movements = len(run.table(MOVEMENT)["t_s"])
        return cls(len(true_s), found, len(start_s), right, movements, true_movements)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, name) + getattr(other, name) for name in vars(self)))

    @property
    def precision(self) -> float:
        return self.right / max(self.claimed, 1)

    @property
    def recall(self) -> float:
        return self.found / self.true

    @property
    def movement_error(self) -> float:
        return self.movements / self.true_movements - 1


def tables(data: Path) -> Iterator[Table]:
    yield _protocol()
    yield _traps()
    yield _real_leans(data)
    yield _centres(data)


def protocol_tallies(cushion: str, method: str, sitters: int = SITTERS) -> list[Tally]:
    """The references on the 70-minute protocol, for sitters unlike those it was trained on."""
    random = np.random.default_rng([_SEED, CUSHIONS.index(cushion)])
    chosen, initialised = _METHODS[method]
    settings = chosen | {"cushion": "air" if cushion == "air" else "other"}
    tallies = []
    for _ in range(sitters):
        seat = random_seat(cushion, random, unusual=True)
        init = _accepted(protocols.initialisation(seat, random).trace)
        session = protocols.validation(seat, random)
        run = analyze(session.trace, "seat", settings, init=init if initialised else None)
        truth = protocols.true_shifts_s(session), protocols.true_movements(session)
        tallies.append(Tally.of(run, *truth))
    return tallies


def mat_cells(path: Path) -> tuple[Array, Array]:
    """The times and the twelve cells of a recording in `seat-mat`."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    return rows[:, 0], rows[:, 1:13]


def _accepted(routine: Trace) -> Trace | None:
    """A sitter whose initialisation is refused goes on with the defaults, and still counts."""
    try:
        initialise(routine, for_role("seat", {}))
    except InputError:
        return None
    return routine


def _protocol() -> Table:
    rows = []
    for method in _METHODS:
        for cushion in CUSHIONS:
            tallies = protocol_tallies(cushion, method)
            whole = sum(tallies[1:], tallies[0])
            each = np.median([abs(tally.movement_error) for tally in tallies])
            shares = f"{whole.precision:.3f}", f"{whole.recall:.3f}"
            errors = f"{whole.movement_error:+.1%}", f"{each:.0%}"
            rows.append((method, cushion, whole.true, *shares, *errors))
    return Table(
        "Seat: the 70-minute protocol",
        f"Simulated, through the references: {SITTERS} sitters for each cushion class, whose "
        "weight, pelvis, cushion blur and lag all lie outside the ranges of the training set.",
        ("Model", "Cushion", "True shifts", "Precision", "Recall", "Movements", "By sitter"),
        rows,
        "Full, partial (36 to 55%) and too-small (8 to 24%) leans, push-ups and 30 free minutes. "
        "*Movements* is the error of the total count against the same rule on top of the cushion; "
        "*by sitter* is the median size of that error for one sitter. On people, WiSAT's authors "
        "report 0.81, 0.80 and 22%. The models were trained on this same simulator, so expect "
        "less on people.",
    )


def _traps() -> Table:
    random = np.random.default_rng(_SEED)
    found: dict[tuple[str, int], list[bool]] = {}
    for seed, cushion in enumerate(np.repeat(CUSHIONS, TRAP_SITTERS)):
        seat = random_seat(cushion, random, unusual=True)
        init = _accepted(protocols.initialisation(seat, random).trace)
        settings = {"cushion": "air" if cushion == "air" else "other"}
        for name, (trace, true) in protocols.traps(seat, seed).items():
            runs = [analyze(trace, "seat", settings, init=routine) for routine in (init, None)]
            right = [len(run.table(WEIGHT_SHIFT)["t_s"]) == true for run in runs]
            found.setdefault((name, true), []).extend(right)
    return Table(
        "Seat: what must not count, and what must",
        "Simulated with creep and noise, through the references, on every cushion class.",
        ("Recording", "True shifts", "Right, initialised", "Right, defaults"),
        [
            (*case, *(f"{sum(right[first::2])} of {len(right) // 2}" for first in (0, 1)))
            for case, right in found.items()
        ],
    )


def _real_leans(data: Path) -> Table:
    rows = []
    for path in sorted((data / "seat-fsr").glob("sitting-?.csv")):
        trace = read_trace(path)
        dump = replay(trace, "seat")
        tally = Tally.of(dump.runs[0], read_intervals(path.with_suffix(".truth.csv")))
        total = trace["force_n"].sum(axis=1)
        true_s = (total > 0.1 * np.median(total)).sum() * trace.period_s
        occupied = f"{summarize(dump)['seat']['occupied_s']:.1f}", f"{true_s:.1f}"
        found = f"{tally.found} of {tally.true}"
        rows.append((path.stem, found, tally.claimed - tally.right, *occupied))
    return Table(
        "Seat: real force sensors",
        "One person's held postures, spliced into sittings (Wilbur0912/"
        "sitting_posture_detection_federated_learning, no licence stated), through the firmware.",
        ("Recording", "Long leans found", "False shifts", "Occupied (s)", "Loaded (s)"),
        rows,
        "No initialisation. Each also holds two 8 s leans. The models were not trained on these, "
        "but the rules that veto a lean were developed with them in view. Ischial pressure was "
        "not measured.",
    )


def _centres(data: Path) -> Table:
    rows = []
    for path in sorted((data / "seat-mat").glob("*.csv")):
        time_s, cells = mat_cells(path)
        errors_mm = []
        for chosen in ([4, 7, 2, 9, 0, 11], [5, 6, 3, 8, 1, 10]):
            trace = Trace(time_s, {"force_n": cells[:, chosen].astype(np.float32)})
            settings = {"seat_positions_cm": MAT_CELLS_CM[chosen].tolist()}
            found = check(replay(trace, "seat", settings, raw=True))
            errors_mm += [10 * each.pod for each in found if each.quantity.endswith("error_cm")]
        rows.append((path.stem, f"{max(errors_mm):.2f}"))
    return Table(
        "Seat: centre of pressure in fixed point",
        "People who steer a chair by leaning (C. Tchernin, tchernin/posture-control, GPL-3.0).",
        ("Recording", "Largest error (mm)"),
        rows,
        "The centres that the firmware logs each minute, against the reference, for the outer and "
        "the inner six of the mat's twelve cells. The tests compare every sample.",
    )
