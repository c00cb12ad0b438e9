"""The outing, as the sensors under the cushion record it. The sitter leans in the long rests."""

import numpy as np

from chairpod.demo.outing import Outing, Recording
from chairpod.synthetic import protocols
from chairpod.synthetic.postures import Pose, Postures
from chairpod.synthetic.seat import Seat, Session

_LONG_REST_S = 50
_LEANS = (((1, 0), 0.8, 25), ((0, 1), 0.7, 30), ((-1, 0), 0.8, 9))  # the last is too brief
_BEFORE_S = 12


def recording(outing: Outing) -> Recording:
    poses, leans = [], list(_LEANS)
    for leg in outing.legs:
        if leans and not leg.speed_m_s and leg.duration_s >= _LONG_REST_S:
            lean = protocols.lean(*leans.pop(0))
            poses += [Pose(_BEFORE_S), lean, Pose(leg.duration_s - _BEFORE_S - lean.duration_s)]
        else:
            poses.append(Pose(leg.duration_s, forward=0.05 * leg.pushing))
    session = Session(Seat(), Postures.of(poses))
    return Recording(
        session.trace,
        init=protocols.initialisation(session.seat, np.random.default_rng(0)).trace,
        truth={
            "seat.occupied_s": session.trace.duration_s,
            "seat.weight_shifts": len(protocols.true_shifts_s(session)),
            "seat.in_seat_movements": protocols.true_movements(session),
        },
    )
