"""The demo's outing, as the references see it."""

from functools import cache
from importlib import import_module

from chairpod import analyze
from chairpod.demo.outing import START_S, Outing
from podwire import ROLES


@cache
def run_of(role, **settings):
    recording = import_module(f"chairpod.demo.{role}").recording(Outing())
    run = analyze(recording.trace, role, recording.settings | settings, init=recording.init)
    return run.shifted(START_S, "utc")


def runs(*later_s, roles=ROLES, **settings):
    """The outing, and again after each of these times."""
    return [run_of(role, **settings).shifted(by_s) for role in roles for by_s in (0, *later_s)]
