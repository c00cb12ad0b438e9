"""Short simulated sittings."""

from dataclasses import replace

import numpy as np

from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.protocols import lean
from chairpod.synthetic.seat import Seat, Session

LEFT, RIGHT, FORWARD = (-1, 0), (1, 0), (0, 1)


def away(duration_s):
    return Pose(duration_s, seated=False)


def session(*poses, ease_s=1.5, seat=None):
    return Session(seat or Seat(), Postures.of(poses, ease_s=ease_s))


def sitting(*poses, **how):
    return session(*poses, **how).trace


def routine(*ways, seat=None):
    leans = [pose for way in ways for pose in (lean(way, 0.8, 15), Pose(12))]
    return sitting(Pose(20), *leans, seat=seat)


def with_forces(trace, force):
    return replace(trace, groups={"force_n": np.asarray(force, dtype=np.float32)})
