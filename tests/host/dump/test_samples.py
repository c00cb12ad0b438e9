"""What each released format stored still opens whole. The samples are of the demo's outing."""

import gzip

import pytest

from chairpod import check, list_events, read_dump, summarize
from podwire import ROLES
from podwire.common import START
from podwire.roles.wheel import BOUT
from tests.conftest import ROOT
from tests.support.logs import BareLog

SAMPLES = ROOT / "tests" / "samples"


def test_dumps_of_version_1():
    dumps = [read_dump(SAMPLES / f"dump-1-{role}.pod") for role in ROLES]
    summary = summarize(dumps, "UTC")
    assert summary["quality"]["warnings"] == []
    assert [day["date"] for day in summary["days"]] == ["2026-06-01"]
    assert {about.settings["label"] for dump in dumps for about in dump.abouts} == {
        "A simulated outing"
    }
    truth = {
        ("wheel", "revolutions"): 76.93,
        ("chair", "heading_change_deg"): 270,
        ("chair", "self_propelled_m"): 98,
        ("frame", "magnet_revolutions"): 77,
        ("frame", "energy_kcal"): 19.89,
        ("seat", "occupied_s"): 339,
        ("seat", "weight_shifts"): 2,
    }
    assert {(name, key): summary[name][key] for name, key in truth} == pytest.approx(
        truth, rel=0.01
    )


def test_raw_samples_of_version_1():
    dump = read_dump(SAMPLES / "dump-1-raw.pod")
    assert dump.runs[0].raw.duration_s == pytest.approx(10, abs=0.05)
    assert all(comparison.agrees for comparison in check(dump))


def test_the_firmware_carries_on_in_a_flash_of_version_1():
    pod = BareLog(blocks=32)
    pod.arena.data[:] = gzip.decompress((SAMPLES / "flash-1.bin.gz").read_bytes())
    stored = list(list_events(pod.dump()))
    assert stored == list(list_events(read_dump(SAMPLES / "dump-1-wheel.pod")))
    pod.boot()
    pod.add(BOUT, after_ms=1000)
    pod.log.commit()
    events = list(list_events(pod.dump()))
    assert events[: len(stored)] == stored
    assert [event["type"] for event in events[len(stored) :]] == [START.name, BOUT.name]
    assert len(pod.dump().logs) == 1
