"""Everyday wheeling: 90 bouts, 1.6 km and 54 minutes a day (Sonenblum, Sprigle and Lopez 2012)."""

import numpy as np

from chairpod.synthetic.ride import Leg, Ride

BOUTS = 90
DISTANCE_M = 1600.0
ROLLING_S = 54 * 60.0

_LEG_S = 3.0


def everyday(bouts: int, rest_s: float = 75.0, seed: int = 0) -> Ride:
    """So many of a day's bouts, with their share of its distance and time, and rests between.

    Most are short. All weave, with a corner now and then, and some begin by backing out.
    """
    random = np.random.default_rng(seed)
    weights = random.lognormal(0, 0.9, bouts)
    counts = np.maximum(2, np.rint(weights / weights.sum() * ROLLING_S / BOUTS * bouts / _LEG_S))
    paces = [random.lognormal(0, 0.3, int(count)) * count**0.2 for count in counts]
    scale_m_s = DISTANCE_M / BOUTS * bouts / _LEG_S / sum(pace.sum() for pace in paces)
    legs = [Leg(rest_s)]
    for pace in paces:
        pace[0] *= random.choice((1, 1, -1))
        turns_dps = random.normal(0, np.where(random.random(len(pace)) < 0.25, 30, 4))
        legs += [
            Leg(_LEG_S, scale_m_s * part, turn_dps, pushing=True)
            for part, turn_dps in zip(pace, turns_dps, strict=True)
        ]
        legs.append(Leg(rest_s))
    return Ride.of(legs)
