"""The axle's middle from moment to moment, each from the pods that know it best."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from chairpod.analysis.amounts import Amounts
from chairpod.analysis.chair.curves import Curve, Sight, amounts, knots, middles, shares
from chairpod.analysis.chair.lineup import Lineup, lineup
from chairpod.analysis.chair.pods import WheelPod, shared
from chairpod.analysis.chair.skids import skids
from chairpod.analysis.timeline import Timeline, derived
from podref.trace import Array

# How far to trust a source, by its pod's `Sight`. From `_KNOWN` up, it says something.
_KNOWN = 2
_WHEEL = _GYROSCOPE = np.array([0, 1, 3, 4])
_MAGNET = _TWO_WHEELS = np.array([0, 1, 2, 2])


class _Offer(NamedTuple):
    source: str
    rank: Array
    steps: Array


@dataclass(frozen=True)
class Estimate:
    """A step for each piece of time: 0 where it is not `known`."""

    steps: Array
    known: Array
    shares: dict[str, Array]
    """What each source contributed to each piece."""


@dataclass(frozen=True)
class Motion:
    """Pieces between consecutive `t_s`, in each of which the chair moved evenly."""

    t_s: Array
    forward_m: Estimate
    turn_deg: Estimate
    hidden_m: Array
    """Travel to and fro in a lost part of the log."""
    slip_m: Array
    """How far a skidding wheel's rim moved against the floor."""

    @cached_property
    def travel_m(self) -> Array:
        return np.asarray(np.abs(self.forward_m.steps) + self.hidden_m)

    @cached_property
    def net_m(self) -> Curve:
        return Curve.summing(self.t_s, self.forward_m.steps)

    @cached_property
    def heading_deg(self) -> Curve:
        return Curve.summing(self.t_s, self.turn_deg.steps)

    @cached_property
    def position_m(self) -> Array:
        """x and y at each of `t_s`, with each piece as an arc."""
        chord_m = self.forward_m.steps * np.sinc(self.turn_deg.steps / 360)
        way_rad = np.radians(middles(self.heading_deg.value))
        steps_m = chord_m[:, None] * np.column_stack([np.cos(way_rad), np.sin(way_rad)])
        return np.vstack([(0, 0), np.cumsum(steps_m, axis=0)])


@derived
def motion(timeline: Timeline) -> Motion | None:
    """None without a wheel pod, or a frame pod that follows a magnet or the heading."""
    pods = lineup(timeline)
    times_s = [edges_s for pod in pods.wheels for edges_s in (pod.t_s, pod.watch.edges_s)]
    for pod in pods.frames:
        for curve, watch in ((pod.heading_deg, pod.watch), (pod.magnet_m, pod.magnet_watch)):
            times_s += [curve.t_s, watch.edges_s] if curve else []
    if not times_s or len(t_s := knots(times_s)) < 2:
        return None

    turn_deg = _best(t_s, _headings(t_s, pods))
    heading_deg = Curve.summing(t_s, turn_deg.steps)
    wheels_m = [wheel.middle_m(heading_deg) for wheel in pods.wheels]
    offers = [
        _Offer(f"{wheel.side} wheel", _WHEEL[wheel.watch.at(middles(t_s))], wheel_m.steps(t_s))
        for wheel, wheel_m in zip(pods.wheels, wheels_m, strict=True)
    ]
    hidden = [
        offer._replace(steps=wheel.hidden_m.steps(t_s))
        for offer, wheel in zip(offers, pods.wheels, strict=True)
    ]
    slip_m = _demote_skids(t_s, pods, wheels_m, offers)
    for pod in pods.frames:
        if pod.magnet_m and (pod.magnet_m.value[-1] or not (pods.wheels or pod.lacks_magnet)):
            rank = _MAGNET[pod.magnet_watch.at(middles(t_s))]
            offers.append(_Offer("magnet", rank, pod.middle_m(heading_deg).steps(t_s)))
    return Motion(t_s, _best(t_s, offers), turn_deg, _best(t_s, hidden).steps, slip_m)


@derived
def travel(timeline: Timeline) -> Amounts | None:
    """Metres in either direction, sorted and apart. None if no pod measures distance."""
    found = motion(timeline)
    return amounts(found.t_s, found.travel_m) if found and found.forward_m.known.any() else None


def pairs(wheels: list[WheelPod], t_s: Array) -> list[tuple[int, int, Array]]:
    """Left and right wheels that rolled together, and the pieces that both saw."""
    opposite = (
        (a, b) for a, b in combinations(range(len(wheels)), 2) if wheels[a].side != wheels[b].side
    )
    found = ((a, b, shared(wheels[a], wheels[b], t_s)) for a, b in opposite)
    return [pair for pair in found if pair[2].any()]


def _best(t_s: Array, offers: list[_Offer]) -> Estimate:
    steps, known = np.zeros(len(t_s) - 1), np.zeros(len(t_s) - 1, dtype=bool)
    by_source: dict[str, Array] = {}
    for offer, share in zip(
        offers, shares([o.rank for o in offers]) if offers else (), strict=True
    ):
        steps += share * offer.steps
        known |= offer.rank >= _KNOWN
        by_source[offer.source] = by_source.get(offer.source, 0) + share * (offer.rank >= _KNOWN)
    return Estimate(steps, known, by_source)


def _headings(t_s: Array, pods: Lineup) -> list[_Offer]:
    at_s = middles(t_s)
    offers = [
        _Offer("frame", _GYROSCOPE[pod.watch.at(at_s)], pod.heading_deg.steps(t_s))
        for pod in pods.frames
        if pod.heading_deg
    ]
    offers += [
        _Offer(f"{pod.side} wheel", _GYROSCOPE[pod.watch.at(at_s)], pod.heading_deg.steps(t_s))
        for pod in pods.wheels
        if pod.heading_deg
    ]
    for a, b, both in pairs(pods.wheels, t_s):
        one, other = pods.wheels[a], pods.wheels[b]
        further_m = one.rolled_m.steps(t_s) - other.rolled_m.steps(t_s)
        turned_deg = both * further_m / (2 * one.swing_m(one.side, np.ones(1)))
        offers.append(_Offer("wheel difference", _TWO_WHEELS[both * Sight.FULL], turned_deg))
    return offers


def _demote_skids(t_s: Array, pods: Lineup, wheels_m: list[Curve], offers: list[_Offer]) -> Array:
    """Lower a wheel's rank while it skids, and return the slip."""
    slip_m = np.zeros(len(t_s) - 1)
    frame = next((pod for pod in pods.frames if pod.velocity_g_s), None)
    for a, b, both in pairs(pods.wheels, t_s):
        for start_s, end_s, trusted in skids(t_s, both, (wheels_m[a], wheels_m[b]), frame):
            rows = slice(*np.searchsorted(t_s[1:], (start_s, end_s), "right"))
            offers[a if trusted else b].rank[rows] -= both[rows]
            slip_m[rows] = both[rows] * (offers[a].steps[rows] - offers[b].steps[rows])
            slip_m[rows] *= np.sign(slip_m[rows].sum())
    return slip_m
