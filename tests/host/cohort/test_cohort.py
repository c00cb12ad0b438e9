"""A simulated study, through real Dask processes."""

import csv
import os
import shutil
import socket
import time
from dataclasses import replace
from datetime import datetime, timedelta

import dask
import numpy as np
import pytest
from distributed import LocalCluster
from pyarrow import parquet

import chairpod
from chairpod.cohort import cluster, loading
from chairpod.cohort.person import person_days
from chairpod.cohort.study import Entry, Person
from chairpod.synthetic.gt3x import write_gt3x
from podref.trace import Trace

ZONE = "America/Chicago"
EVENING = datetime(2024, 3, 9, 23, 59, 30)
TURN_M = np.pi * 0.6096
LABEL = "=1+1"


def wheel_g(seconds=60):
    """At rest for 10 s at each end, with half a turn a second between."""
    time_s = np.arange(seconds * 30) / 30
    angle = np.pi * np.clip(time_s - 10, 0, seconds - 20)
    noise = np.random.default_rng(0).normal(0, 0.005, (len(angle), 3))
    return np.column_stack([np.sin(angle), np.cos(angle), 0 * angle]) + noise


def save_wheel(path, start=EVENING, seconds=60):
    path.parent.mkdir(parents=True, exist_ok=True)
    write_gt3x(path, [wheel_g(seconds)], 30, start)
    return Entry(path, path.name, "wheel")


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def distance_m(outcome):
    return sum(row["wheel_distance_m"] for row in outcome.rows)


@pytest.fixture(scope="module")
def dump(tmp_path_factory):
    time_s = datetime.fromisoformat("2024-05-01T12:00Z").timestamp() + np.arange(1200) / 30
    trace = Trace(time_s, {"accel_g": wheel_g(40).astype(np.float32)}, "utc")
    path = tmp_path_factory.mktemp("dump") / "week1.pod"
    chairpod.replay(trace, "wheel", {"label": LABEL}, runtime="cpython").save(path)
    return path


@pytest.fixture
def study(tmp_path, dump):
    folder = tmp_path / "study"
    save_wheel(folder / "P1/wheel.gt3x")
    (folder / "P1/arm.gt3x").write_bytes(b"PK\x03\x04 cut short")
    (folder / "P2").mkdir()
    for name in ("week1.pod", "week1 again.pod"):
        shutil.copy(dump, folder / "P2" / name)
    (folder / "P3.pod").write_text("not a dump")
    return folder


@pytest.fixture(scope="module")
def scheduler():
    """Two worker processes, in another time zone than the study's."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "env": {"TZ": "Asia/Tokyo"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as own:
        yield own.scheduler_address


def test_local_processes_and_a_cluster_give_the_same_right_table(cli, study, scheduler, tmp_path):
    here, there = tmp_path / "here.csv", tmp_path / "there.csv"
    code, out, err = cli("cohort", study, "-o", here, "--tz", ZONE, "--workers", 1)
    assert (code, "people 2 of 3" in out) == (0, True)
    assert "P1: P1/arm.gt3x: the archive is damaged" in err
    assert "P3: P3.pod is not a chairpod dump" in err
    assert cli("cohort", study, "-o", there, "--tz", ZONE, "--scheduler", scheduler).code == 0
    assert here.read_bytes() == there.read_bytes()

    rows = rows_of(here)
    assert [(row["person"], row["date"], row["label"], row["files_left_out"]) for row in rows] == [
        ("P1", "2024-03-09", "", "1"),
        ("P1", "2024-03-10", "", "1"),
        ("P2", "2024-05-01", f"'{LABEL}", "0"),
    ]
    distances_m = [float(row["wheel_distance_m"]) for row in rows]
    assert distances_m == pytest.approx([10 * TURN_M] * 3, rel=0.02)


def test_a_second_run_analyses_only_what_changed(cli, study, scheduler, tmp_path):
    table = tmp_path / "days.csv"

    def resumed(*more):
        code, out, err = cli("cohort", study, "-o", table, "--scheduler", scheduler, *more)
        assert (code, "P1/arm.gt3x" in err) == (0, True)
        return int(out.split("(")[1].split()[0])

    assert resumed() == 0
    first = table.read_bytes()
    table.unlink()
    assert (resumed(), table.read_bytes()) == (3, first)
    min((tmp_path / "days.resume").iterdir()).write_text('{"rows": [')
    assert (resumed(), table.read_bytes()) == (2, first)

    save_wheel(study / "P1/wheel.gt3x", seconds=80)
    (study / "P3.pod").unlink()
    assert (resumed(), len(list((tmp_path / "days.resume").iterdir()))) == (1, 2)
    assert float(rows_of(table)[1]["wheel_distance_m"]) == pytest.approx(20 * TURN_M, rel=0.02)
    assert resumed("--set", "wheel_diameter_m=26in") == 0


def test_a_manifest_sets_sizes_and_labels_each_day(cli, study, scheduler, tmp_path):
    save_wheel(study / "later.gt3x", datetime(2024, 3, 12, 9))
    (study / "list.csv").write_text(
        "person,file,role,wheel_diameter_m,visit\n"
        "A,P1/wheel.gt3x,wheel,,1\nA,later.gt3x,wheel,,2\nA,gone.gt3x,arm,,2\n"
        "B,P2/week1.pod,,12in,1\n"
    )
    table = tmp_path / "days.parquet"
    code, _, err = cli("cohort", study / "list.csv", "-o", table, "--scheduler", scheduler)
    assert (code, "gone.gt3x: there is no such file" in err) == (0, True)
    columns = parquet.read_table(table).to_pydict()
    assert (columns["day"], columns["visit"]) == ([1, 2, 4, 1], ["1", "1", "2", "1"])
    turns = np.divide(columns["wheel_distance_m"], TURN_M)
    assert turns == pytest.approx([10, 10, 20, 5], rel=0.02)


def test_without_a_usable_file_the_old_table_stays(cli, scheduler, tmp_path):
    (tmp_path / "P1.pod").touch()
    (table := tmp_path / "days.csv").write_text("old")
    code, _, err = cli("cohort", tmp_path, "-o", table, "--scheduler", scheduler)
    assert (code, "No file could be used" in err, table.read_text()) == (2, True, "old")


def test_a_scheduler_that_does_not_answer_is_named(cli, study, tmp_path):
    with socket.socket() as own, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        code, _, err = cli("cohort", study, "-o", tmp_path / "a.csv", "--scheduler", address)
    assert (code, f"No Dask scheduler answers at {address}" in err) == (2, True)


@pytest.mark.parametrize("address", ["nope://", "tcp://", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(chairpod.InputError, match="Check the"), cluster.connected(address, 1, 1):
        pytest.fail("connected")


def test_a_task_that_kills_its_worker_costs_only_itself_and_nothing_hangs(monkeypatch):
    def work(item):
        if not item:
            time.sleep(0.5)  # as memory takes time to fill; only a started worker is replaced
            os._exit(1)
        return item

    with cluster.connected(None, 1, 3) as client:
        results = dict(cluster.each(client, work, [1, 0, 2]))
        client.cluster.scale(0)
        client.cluster.sync(client.cluster._correct_state)
        monkeypatch.setattr(cluster, "RESTART_WITHIN_S", 0)
        with pytest.raises(chairpod.InputError, match="did not restart"):
            list(cluster.each(client, work, [3]))
    assert isinstance(results.pop(0), cluster.KilledWorker)
    assert results == {1: 1, 2: 2}


def test_a_file_and_its_export_count_once(tmp_path):
    entry = save_wheel(tmp_path / "b.gt3x")
    chairpod.write_trace(chairpod.read_trace(entry.path), tmp_path / "a.csv")
    export = Entry(tmp_path / "a.csv", "a.csv", "wheel")
    outcome = person_days(Person("A", (export, entry), ZONE))
    assert distance_m(outcome) == pytest.approx(20 * TURN_M, rel=0.02)
    assert outcome.problems[0].startswith("a.csv: it covers the same time as b.gt3x")
    left = replace(export, settings={"wheel_side": "left"})
    assert not person_days(Person("A", (left, entry), ZONE)).problems


def test_when_loggers_are_swapped_the_overlap_counts_once(tmp_path):
    first = save_wheel(tmp_path / "a.gt3x", seconds=80)
    second = save_wheel(tmp_path / "b.gt3x", EVENING + timedelta(seconds=60))
    outcome = person_days(Person("A", (first, second), ZONE))
    assert distance_m(outcome) == pytest.approx((30 + 15) * TURN_M, rel=0.02)
    assert not outcome.problems
    assert "the 20 s that a.gt3x also covers" in outcome.rows[0]["warnings"]


def test_a_fault_of_ours_costs_one_file_and_is_tried_again(tmp_path, dump, monkeypatch):
    monkeypatch.setattr(loading, "analyze", lambda *_, **__: 1 / 0)
    entries = (save_wheel(tmp_path / "a.gt3x"), Entry(dump, "b.pod"))
    outcome = person_days(Person("A", entries, ZONE))
    assert (len(outcome.rows), outcome.final) == (1, False)
    assert outcome.problems[0].startswith("a.gt3x: chairpod failed on it")
