"""The commands of the spine, as a script sees them."""

import csv
import json
import subprocess
import sys

import pytest

from chairpod import write_trace
from chairpod.cli import GROUPS
from tests.support import rides


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a ride")
    write_trace(rides.trace(), folder / "ride.csv")
    rides.cached_dump(start_s=1_780_000_000).save(folder / "dated.pod")
    return folder


def test_replay_then_summary_agrees_with_analyze_and_check(cli, folder):
    dump, diameter = folder / "raw.pod", ("--set", "wheel_diameter_m=12in")
    replayed = cli("replay", folder / "ride.csv", "--role", "wheel", "--raw", "-o", dump)
    assert (replayed.code, replayed.err[:9]) == (0, "runtime: ")
    pod = json.loads(cli("summary", dump, "--json").out)
    reference = json.loads(cli("analyze", "--wheel", folder / "ride.csv", "--json").out)
    assert list(pod) == list(reference)
    for summary in (pod, reference):
        assert summary["wheel"]["distance_m"] == pytest.approx(150.44, rel=0.002)
        assert summary["wheel"]["bouts"] == 3
    halved = json.loads(cli("summary", dump, "--json", *diameter).out)
    assert halved["wheel"]["distance_m"] == pytest.approx(pod["wheel"]["distance_m"] / 2)
    assert "distance_m" in cli("summary", dump).out
    checked = cli("check", dump)
    assert checked.code == 0
    assert checked.out.split()[:5] == ["quantity", "pod", "reference", "difference", "tolerance"]


def test_decode_gives_the_same_events_in_each_format(cli, folder):
    jsonl, table, rows = (
        cli("decode", folder / "dated.pod", "--format", name).out.splitlines()
        for name in ("jsonl", "table", "csv")
    )
    events = [json.loads(line) for line in jsonl]
    assert [event["type"] for event in events] == [row["type"] for row in csv.DictReader(rows)]
    assert len(table) == 1 + len(events)
    assert (events[0]["t_s"], events[0]["time"]) == (0, "2026-05-28T20:26:40.000+00:00")
    bout = next(event for event in events if event["type"] == "bout")
    assert (bout["t_s"], bout["duration_s"], bout["distance_m"]) == pytest.approx(
        (5, 60, 60), abs=1.5
    )


@pytest.mark.parametrize("command", ["summary", "decode", "check"])
@pytest.mark.parametrize("name", ["ride.csv", "missing.pod", "empty.pod", "."])
def test_a_file_that_is_no_dump_gets_one_line(cli, folder, command, name):
    (folder / "empty.pod").touch()
    code, out, err = cli(command, folder / name)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert str(folder / name) in err


def test_check_without_samples_says_how_to_get_them(cli, folder):
    code, _, err = cli("check", folder / "dated.pod")
    assert code == 2
    assert "--raw" in err


@pytest.mark.parametrize(
    "wrong", [("--role", "hub"), ("--role", "seat"), ("--role", "wheel", "--runtime", "z80")]
)
def test_a_refused_replay_writes_nothing(cli, folder, tmp_path, wrong):
    assert cli("replay", folder / "ride.csv", *wrong, "-o", tmp_path / "x.pod").code == 2
    assert not list(tmp_path.iterdir())


def test_replay_never_writes_over_its_recording(cli, folder):
    code, _, err = cli("replay", folder / "ride.csv", "--role", "wheel", "-o", folder / "ride.csv")
    assert code == 2
    assert "would be lost" in err


def test_a_name_cannot_steer_the_terminal(cli):
    assert r"[red]\x1b[2J.pod" in cli("summary", "[red]\x1b[2J.pod").err


def test_help_lists_every_command_without_importing_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "chairpod", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(f" {name} " in done.stdout for names in GROUPS.values() for name in names)
    assert "numpy" not in done.stderr


def test_a_missing_extra_is_named_with_the_cure(tmp_path):
    without = "import sys; sys.modules['uvicorn'] = None; from chairpod.cli import main; main()"
    command = [sys.executable, "-c", without, "serve", "--database", tmp_path / "x.db"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert "pip install '.[server]'" in done.stderr
