"""The arm pod from end to end. On MicroPython, the virtual board samples under `heap_lock`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import chairpod
from chairpod.runtime.replay import dump_of, replay_job
from chairpod.runtime.sources import virtual_pod_files
from chairpod.synthetic.scenes import scene
from chairpod.synthetic.strokes import Rhythm
from chairpod.validation.arm import PUBLISHED, turned

pytestmark = pytest.mark.usefixtures("rig")


@cache
def lively():
    """Pushes, then a jogger's rhythm, then pushes on rough ground."""
    parts = [
        Rhythm("harmonics", 0.7, 1.0, 40).trace(),
        Rhythm("sine", 0.9, 2.6, 80, seed=1).trace(),
        Rhythm("pulse", 0.6, 0.8, 30, "rumble", 0.08, seed=2).trace(),
    ]
    accel_g = np.vstack([part["accel_g"] for part in parts])
    return replace(parts[0], time_s=np.arange(len(accel_g)) / 30, groups={"accel_g": accel_g})


def replayed(trace, runtime="micropython", **conditions):
    return dump_of(replay_job(trace, "arm", **conditions), runtime)


def disagreements(dump):
    return [found.quantity for found in chairpod.check(dump) if not found.agrees]


def test_two_pods_split_the_distance():
    truth, wheel, arm = scene("arm work while parked", 100)
    found = chairpod.summarize([chairpod.replay(wheel, "wheel"), replayed(arm)], "UTC")
    total_m = truth.ride.distance_m
    assert found["chair"]["distance_m"] == pytest.approx(total_m, 0.005)
    assert found["chair"]["self_propelled_m"] == pytest.approx(
        truth.self_propelled_m, abs=total_m / 50
    )
    assert found["arm"]["pushes"] == pytest.approx(len(truth.pushes_s), 0.1)


@pytest.mark.parametrize("way", [1, -1])
def test_lone_strokes_between_coasts_count_whichever_way_the_sensor_faces(way):
    time_s = np.arange(0, 60, 1 / 30)
    pulses_g = 0.5 * np.exp(-(((time_s % 5 - 2.5) / 0.15) ** 2) / 2)
    accel_g = np.random.default_rng(0).normal([0, 0, 1], 0.02, (len(time_s), 3))
    accel_g[:, 0] += way * pulses_g
    trace = replace(lively(), time_s=time_s, groups={"accel_g": accel_g.astype(np.float32)})
    dump = replayed(trace, raw=True)
    assert chairpod.summarize(dump)["arm"]["pushes"] == 12
    assert not disagreements(dump)


@pytest.mark.parametrize("runtime", ["cpython", "cortex-m0"])
def test_every_runtime_logs_the_same_events(runtime):
    trace = Rhythm(count=12).trace()
    expected, found = (
        chairpod.list_events(replayed(trace, name)) for name in ("micropython", runtime)
    )
    assert list(found) == list(expected)


@pytest.mark.parametrize(
    "conditions",
    [{}, {"trim": 20}, {"first_tick": 2**30 - 30_000}, {"mishaps": ((20_000, "stall", 15_000),)}],
    ids=["plain", "fast clock", "ticks wrap", "long stall"],
)
def test_the_pod_agrees_with_the_references(conditions):
    dump = replayed(lively(), raw=True, **conditions)
    found = chairpod.summarize(dump)["arm"]
    assert not disagreements(dump)
    assert found["jogging_s"] == pytest.approx(80 / 2.6, abs=3)
    assert found["propulsion_s"] > 60


@pytest.mark.parametrize(
    ("kernel", "right", "wrong"),
    [
        ("strokes", "8743 * last", "8543 * last"),
        ("activity", "_SLOWEST_JOG = const(18)", "_SLOWEST_JOG = const(24)"),
        ("cells", ") // CELL_US", ") >> 15"),
    ],
)
def test_the_check_catches_a_wrong_constant(tmp_path, kernel, right, wrong):
    name, path = f"pod/kernels/{kernel}.py", tmp_path / "kernel.py"
    source = virtual_pod_files()[name].read_text()
    assert right in source
    path.write_text(source.replace(right, wrong))
    assert disagreements(replayed(lively(), raw=True, modules={name: path}))


@pytest.mark.parametrize("person", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("activity", "scale", "key"),
    [("running", 1, "jogging_s"), ("running", 0.25, "jogging_s"), ("walking", 1, "other_s")],
)
def test_the_pod_labels_real_arms(data, person, activity, scale, key):
    trace = chairpod.read_trace(data / "arm-activities" / f"{activity}-p{person}.csv")
    found = chairpod.summarize(replayed(turned(trace, person, scale)))["arm"]
    assert found[key] >= 0.95 * trace.duration_s


def test_the_check_agrees_on_a_sensor_that_is_shaken(data):
    trace = chairpod.read_trace(data / "formats/actigraph/ISM_Disabled.gt3x")
    assert not disagreements(replayed(trace, raw=True))


def test_totals_outlive_a_lost_block():
    dump = replayed(Rhythm(count=200).trace())
    (run,) = dump.runs
    start_s, end_s = run.events["arm_totals"]["t_s"][:2]
    events = {
        name: {
            key: values[(rows["t_s"] < start_s) | (rows["t_s"] >= end_s)]
            for key, values in rows.items()
        }
        for name, rows in run.events.items()
    }
    events["arm_totals"] = run.events["arm_totals"]
    events["gap"] = {
        "t_s": np.r_[start_s],
        "duration_s": np.r_[end_s - start_s],
        "part": np.array(["flash"]),
    }
    whole, holed = (chairpod.summarize(source) for source in (dump, replace(run, events=events)))
    assert holed["arm"] == pytest.approx(whole["arm"], abs=1)
    assert any("totals stand in" in sentence for sentence in holed["quality"]["warnings"])
    assert not whole["quality"]["warnings"]


def test_a_pod_refuses_the_published_methods():
    with pytest.raises(chairpod.InputError, match="analyze --arm"):
        chairpod.replay(lively(), "arm", PUBLISHED)
