"""The WiSAT paper's routines for a simulated sitter, and the truth by the paper's definitions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.seat import Body, Seat, Session
from chairpod.training.mat import SHIFT_OFFLOADING
from podref import movements
from podref.occupancy import runs
from podref.trace import Array, Trace
from podwire.roles.seat import RATE_HZ

SHIFT_S = 15.0
PARTIAL = (0.36, 0.55)
TOO_SMALL = (0.08, 0.24)

_WAYS = ((0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1))


def lean(way: tuple[float, float], offloading: float, duration_s: float) -> Pose:
    """A lean rightward and forward in the proportions of `way`, of exactly this depth."""
    right, forward = way
    share = abs(right) / (abs(right) + forward)
    kept = 1 - offloading
    return Pose(duration_s, np.sign(right) * (1 - kept**share), 1 - kept ** (1 - share))


def full_lean(body: Body, way: tuple[float, float], random: np.random.Generator) -> Pose:
    reach = body.side_reach if way[0] else body.forward_reach
    return lean(way, reach * random.uniform(0.92, 1), 20)


def initialisation(seat: Seat, random: np.random.Generator) -> Session:
    poses = [Pose(20)]
    for way in _WAYS[:3]:
        poses += [full_lean(seat.body, way, random), Pose(10)]
    return _session(seat, poses, random)


def training(seat: Seat, random: np.random.Generator) -> Session:
    """The 8-minute protocol, with leans of every depth, lifts, slides and free activity added."""
    between = random.uniform
    poses = [Pose(30)]
    for way in _WAYS:
        bent = (way[0] * between(0.5, 1.5), way[1] * between(0.5, 1.5))
        for depth in (between(0.1, 0.3), between(0.3, 0.5)):
            poses += [lean(bent, depth, 20), Pose(20)]
        poses += [full_lean(seat.body, way, random), Pose(20)]
    others = [
        Pose(12, lift=between(0.4, 0.9)),
        Pose(20, forward=between(0.1, 0.5), lift=between(0, 0.15)),
        Pose(12, right=between(-0.2, 0.2), forward=-between(0.1, 0.6)),
        Pose(12, right=between(-0.15, 0.15), lift=-between(0.1, 0.8)),
        Pose(20, slide_cm=(between(-2, 2), between(-2.5, 2.5))),
    ]
    for pose in others:
        poses += [pose, Pose(20)]
    return _session(seat, poses + free_activity(600, random), random)


def validation(seat: Seat, random: np.random.Generator) -> Session:
    """The 70-minute protocol: four rounds of leans and push-ups, a desk, and 30 free minutes."""
    between = random.uniform
    poses = [Pose(300)]
    for _ in range(4):
        moves = [full_lean(seat.body, way, random) for way in _WAYS]
        moves += [lean(way, between(*PARTIAL), 20) for way in _WAYS[:3]]
        moves += [lean(_WAYS[way], between(*TOO_SMALL), 20) for way in random.choice(5, 2)]
        moves.append(Pose(3, lift=between(0.7, 1)))
        for move in random.permutation(len(moves)):
            poses += [moves[move], Pose(20)]
        poses.append(Pose(90))
    poses += [Pose(30, forward=between(0.3, 0.5), lift=0.08), Pose(40)]
    return _session(seat, poses + free_activity(1800, random), random)


def free_activity(duration_s: float, random: np.random.Generator) -> list[Pose]:
    """Sitting with fidgets, brief reaches, and now and then a lean of any depth and length."""
    between = random.uniform
    poses: list[Pose] = []
    left_s = duration_s
    while left_s > 180:
        way = _WAYS[random.integers(5)]
        choice = random.random()
        if choice < 0.4:
            depth = between(0.15, 0.45)
            moves = [Pose(between(1, 2), right=side * depth) for side in (1, -1, 1)]
        elif choice < 0.75:
            moves = [lean(way, between(0.2, 0.8), between(2, 10))]
        else:
            moves = [lean(way, between(0.1, 0.7), between(10, 60))]
        moves.append(Pose(between(30, 110)))
        poses += moves
        left_s -= sum(move.duration_s for move in moves)
    return [*poses, Pose(left_s)]


def traps(seat: Seat, seed: int = 0) -> dict[str, tuple[Trace, int]]:
    """Recordings that mislead a simple detector, each with the weight shifts that it holds."""
    upright, out = Pose(120), Pose(40, seated=False)
    way = _WAYS[seed % 3]
    bag = replace(seat, body=replace(seat.body, weight_n=80))

    def trace(*poses: Pose, on: Seat = seat, sway: float = 0.01) -> Trace:
        return Session(on, Postures.of(poses, sway=sway, seed=seed), seed).trace

    return {
        "eight still hours": (trace(Pose(8 * 3600)), 0),
        "an empty chair": (trace(Pose(600, seated=False)), 0),
        "a bag on the seat": (trace(out, Pose(300), out, on=bag, sway=0), 0),
        "a 3 s push-up": (trace(upright, Pose(3, lift=1), upright), 0),
        "a 12 s lean": (trace(upright, lean(way, 0.8, 12), upright), 0),
        "sitting down askew": (trace(upright, out, lean(way, 0.4, 300), out), 0),
        "slumping for good": (trace(upright, lean(way, 0.5, 900)), 0),
        "a five-minute lean": (trace(upright, lean(way, 0.7, 300), upright), 1),
    }


def true_shifts_s(session: Session) -> Array:
    """The start and end of each time that 30% is off an ischium for 15 s."""
    time_s = session.postures.time_s
    spans = runs((session.offloading >= SHIFT_OFFLOADING) & (session.postures.seated > 0.5))
    spans_s = spans * (time_s[1] - time_s[0])
    return np.asarray(spans_s[spans_s[:, 1] - spans_s[:, 0] >= SHIFT_S])


def true_movements(session: Session) -> int:
    """The paper's rule on top of the cushion, for a session at 4 Hz without transfers."""
    steps_cm = np.hypot(*np.diff(session.centre_cm, axis=0, prepend=session.centre_cm[:1]).T)
    load = session.loads_n.sum(axis=1) / session.upright_n.sum()
    return len(movements.joined(runs(movements.moving(steps_cm, load))))


def _session(seat: Seat, poses: list[Pose], random: np.random.Generator) -> Session:
    seed = int(random.integers(2**31))
    ease_s, sway = random.uniform(1, 2.5), random.uniform(0.005, 0.02)
    return Session(
        seat, Postures.of(poses, rate_hz=RATE_HZ, ease_s=ease_s, sway=sway, seed=seed), seed
    )
