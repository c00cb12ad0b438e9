"""The frame's section and its cross-check."""

from dataclasses import replace

import numpy as np
import pytest

from chairpod.analysis.comparison import check
from chairpod.analysis.reference import analyze
from chairpod.analysis.summary import summarize
from chairpod.errors import InputError
from chairpod.runtime.sources import FIRMWARE
from chairpod.settings import checked
from chairpod.synthetic.frame import Magnet, with_group
from podref.events import table
from podref.trace import Trace
from podwire.common import GAP
from tests.support.frames import MAN, errand, errand_ride, figures, replayed

MIDNIGHT_S = 1_780_272_000


@pytest.fixture(scope="module")
def dump():
    return replayed(errand(), MAN, raw=True)


def heart(time_s, bpm):
    return Trace(time_s, {"heart_bpm": np.float32(bpm)[:, None]})


def test_the_pod_and_the_reference_both_tell_the_truth(dump):
    passes = Magnet().passes(errand_ride())
    for found in figures(dump), figures(analyze(errand(), "frame", MAN)):
        assert found["magnet_revolutions"] == passes
        assert found["distance_m"] == pytest.approx(passes * np.pi * 0.6096)
        assert (found["climb_m"], found["descent_m"]) == pytest.approx((1.394, 0), rel=0.1)
        assert found["hand_propelled_s"] == pytest.approx(23.33 + 3, abs=0.1)
        assert found["mean_heart_bpm"] == pytest.approx(124.5, abs=0.5)
        assert found["out_of_mount_s"] == 0


def test_half_an_hour_at_150_beats_is_441_kcal():
    trace = heart(np.arange(1801.0), np.full(1801, 150))
    pod = replayed(trace, MAN)
    assert pod.runs[0].events["frame_totals"]["energy_kcal"][-1] == pytest.approx(441, abs=0.5)
    for source in pod, analyze(trace, "frame", MAN):
        assert figures(source)["energy_kcal"] == pytest.approx(441, abs=0.1)


def test_lost_contact_and_gaps_spend_nothing():
    time_s = np.r_[0:200, 260:361].astype(float)
    trace = heart(time_s, np.where((time_s >= 50) & (time_s < 110), 0, 150))
    for source in replayed(trace, MAN), analyze(trace, "frame", MAN):
        assert figures(source)["energy_kcal"] == pytest.approx(441 * 240 / 1800, abs=0.3)


def test_energy_needs_the_whole_profile_which_may_come_later():
    run = analyze(errand(), "frame", {"sex": "male"})
    assert figures(run)["energy_kcal"] is None
    assert "without weight_kg, age_years" in summarize(run)["quality"]["warnings"][0]
    later = figures(run, settings=MAN)["energy_kcal"]
    assert later == pytest.approx(figures(analyze(errand(), "frame", MAN))["energy_kcal"])


@pytest.mark.parametrize(
    ("groups", "known", "note"),
    [
        (["mag_ut"], {"magnet_revolutions"}, "no accelerometer"),
        (["accel_g", "gyro_dps"], set(), "no magnetometer"),
        (["accel_g", "mag_ut"], {"magnet_revolutions", "climb_m"}, "no gyroscope"),
        (["hand_near"], {"hand_propelled_s"}, "no magnetometer"),
    ],
)
def test_what_a_recording_lacks_is_unknown_and_said(groups, known, note):
    trace = errand().only(*groups)
    pod = replayed(trace, MAN, raw=True)
    for summary in summarize(pod), summarize(analyze(trace, "frame", MAN)):
        keys = ("magnet_revolutions", "climb_m", "hand_propelled_s", "energy_kcal")
        assert {key for key in keys if summary["frame"][key] is not None} == known
        assert note in " ".join(summary["quality"]["warnings"])
    assert all(found.agrees for found in check(pod))


def test_a_magnetometer_that_stops_early_is_said_to():
    early = np.where(errand().time_s[:, None] < 20, errand()["mag_ut"], np.nan)
    run = analyze(with_group(errand(), "mag_ut", early), "frame", MAN)
    assert "magnetometer lacks 30 s" in run.warnings[0]


def test_a_recording_for_another_role_is_refused():
    seat = Trace(np.arange(9.0), {"force_n": np.ones((9, 6), np.float32)})
    with pytest.raises(InputError, match="nothing for a frame pod"):
        analyze(seat, "frame")


@pytest.mark.parametrize("rows", [2, 3, 20])
def test_a_moment_is_no_crash(rows):
    trace = errand().rows(slice(rows))
    for source in replayed(trace, MAN), analyze(trace, "frame", MAN):
        assert figures(source)["magnet_revolutions"] == 0


def test_days_add_up():
    trace = replace(errand(), time_s=errand().time_s + MIDNIGHT_S - 20, clock="utc")
    summary = summarize(replayed(trace, MAN), "UTC")
    for key in "magnet_revolutions", "distance_m", "climb_m", "hand_propelled_s", "energy_kcal":
        days = [day["frame"][key] for day in summary["days"]]
        assert min(days) > 0
        assert sum(days) == pytest.approx(summary["frame"][key], abs=1e-5)


def test_totals_outlive_a_lost_block(dump):
    run = dump.runs[0]
    events = {
        name: {field: values[rows["t_s"] > 30] for field, values in rows.items()}
        for name, rows in run.events.items()
    }
    damaged = replace(run, events=events | {GAP.name: table(GAP, [(0, 30, "flash")])})
    for key in "magnet_revolutions", "climb_m", "hand_propelled_s", "energy_kcal":
        assert figures(damaged)[key] == pytest.approx(figures(dump)[key], rel=0.02)


@pytest.mark.parametrize(
    ("text", "axis"), [("z", [0, 0, 1]), ("-X", [-1, 0, 0]), ("(0, 3, 4)", [0, 0.6, 0.8])]
)
def test_axes_as_people_write_them(text, axis):
    assert checked({"frame_up": text})["frame_up"] == axis


@pytest.mark.parametrize("text", ["up", "0,0,0", "1,0", "nan,0,1"])
def test_what_is_no_axis_is_refused(text):
    with pytest.raises(InputError, match="frame_up cannot be"):
        checked({"frame_up": text})


def test_the_check_agrees(dump):
    assert len(found := check(dump)) == 12
    assert [one for one in found if not one.agrees] == []


@pytest.mark.parametrize(
    ("module", "right", "wrong", "quantity"),
    [
        ("kernels/climb.py", "_ONE = const(2049)", "_ONE = const(1800)", "climb_m"),
        (
            "kernels/odometer.py",
            "1000 * circumference_mm",
            "1024 * circumference_mm",
            "mean_speed_m_s",
        ),
        ("kernels/keytel.py", "6309", "6390", "energy_kcal"),
        ("kernels/hand.py", "const(3000)", "const(2500)", "hand_propelled_s"),
        ("kernels/mount.py", "const(23184)", "const(33184)", "mounted_s"),
        ("kernels/swings.py", "hysteresis //= 3", "hysteresis *= 3", "revolutions"),
        ("roles/heading.py", "+= turned\n", "+= turned + (turned >> 5)\n", "heading_change_deg"),
    ],
)
def test_the_check_catches_a_wrong_constant(tmp_path, module, right, wrong, quantity):
    source = (FIRMWARE / "pod" / module).read_text()
    (changed := tmp_path / "changed.py").write_text(source.replace(right, wrong))
    pod = replayed(errand(), MAN, raw=True, modules={f"pod/{module}": changed})
    assert quantity in [found.quantity for found in check(pod) if not found.agrees]


@pytest.mark.parametrize("runtime", ["cpython", "cortex-m0"])
def test_every_runtime_logs_the_same_under_a_locked_heap(rig, runtime):
    trace = errand().rows((errand().time_s > 26) & (errand().time_s < 37))
    settings = MAN | {"sport": True, "nine_axis": True}
    expected, found = (replayed(trace, settings, name).runs[0] for name in ("micropython", runtime))
    assert len(expected.events["revolution"]["t_s"]) > 3
    np.testing.assert_equal(found.events, expected.events)
