import json
import math
import random
import subprocess
import sys
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from serial import Serial

from chairpod import list_events, read_dump, summarize, write_trace
from chairpod.demo.outing import Outing
from chairpod.device import connect
from chairpod.device.download import download
from chairpod.device.sim import virtual_pod
from chairpod.runtime.replay import dump_of, replay_job
from podwire import link
from podwire.link import lines
from tests.support import rides

START_S = 1_780_000_000


def sections(dump):
    summary = summarize([dump])
    known = {name: summary[name].items() for name in ("wheel", "chair", "quality")}
    return {
        name: {key: value for key, value in items if isinstance(value, int | float)}
        for name, items in known.items()
    }


def test_downloads_in_mid_run_and_at_the_end_equal_one_at_the_end_and_a_replay(rig, tmp_path):
    job = replay_job(rides.trace(START_S), "wheel", raw=True)
    twice, once = tmp_path / "twice.pod", tmp_path / "once.pod"
    with virtual_pod(job, "micropython", 0) as sim, connect(sim.port) as pod:
        for seconds in (31, 100, 999):
            sim.advance(pod, seconds)
            download(pod, twice)
        download(pod, once)
    replayed = rides.cached_dump(start_s=START_S, raw=True)
    for dump in map(read_dump, (twice, once)):
        assert np.array_equal(dump.runs[0].raw["gyro_dps"], replayed.runs[0].raw["gyro_dps"])
        assert dump.runs[0].start_s == replayed.runs[0].start_s
        for name, figures in sections(replayed).items():
            assert sections(dump)[name] == pytest.approx(figures, rel=1e-3, abs=0.01)
    assert sections(read_dump(twice)) == sections(read_dump(once))


def test_no_bytes_on_the_port_stop_real_micropython_logging(rig, tmp_path):
    chance = random.Random(3)
    bodies = [b"[" * 3000, b'{"role":"wheel","settings":{"label":"\xff\xfe"}}', b"1" * 3000]
    bodies += [b'{"epoch_ms":1e999}', b'{"role":[],"settings":7}', b'{"from":-1}', b"", b"\\"]
    codes = [code for code in range(12) if code != link.ERASE] + [link.BENCH, link.FEED]
    with virtual_pod(replay_job(rides.trace(), "wheel"), "micropython", 100) as sim:
        with Serial(sim.port, timeout=0) as port:
            port.write(b"#" + b"A" * 30_000)
            for code in codes:
                for body in bodies:
                    port.write(chance.randbytes(200) + lines.encode(link.pack(0, code, body)))
                    port.read(9999)
        assert sim.ended.wait(60)
        with connect(sim.port) as pod:
            download(pod, tmp_path / "pod.pod")
    dump = read_dump(tmp_path / "pod.pod")
    assert len(dump.runs) == 1
    assert sections(dump)["wheel"] == pytest.approx(
        sections(rides.cached_dump())["wheel"], rel=1e-3
    )


def test_the_command_serves_on_cpython_until_it_is_terminated(cli, tmp_path):
    write_trace(rides.trace().rows(slice(2000)), tmp_path / "ride.csv")
    command = [sys.executable, "-m", "chairpod", "sim", "--role", "wheel", "--speed", "1e9"]
    command += ["--trace", tmp_path / "ride.csv", "--runtime", "cpython"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            word, port = process.stdout.readline().split()
            assert word == "port:"
            assert any("has ended" in line for line in process.stderr)
            assert cli("download", "--port", port, "-o", tmp_path / "a.pod").code == 0
        finally:
            process.terminate()
    assert process.returncode == 0
    summary = json.loads(cli("summary", tmp_path / "a.pod", "--json").out)
    assert summary["wheel"]["distance_m"] == pytest.approx(14.5, abs=1)
    assert summary["days"][0]["date"] and summary["quality"]["warnings"] == []


@pytest.mark.parametrize("speed", ["0", "-1", "nan"])
def test_a_speed_must_be_above_zero(cli, speed):
    assert cli("sim", "--role", "wheel", "--speed", speed).code == 2


@pytest.mark.parametrize("role", ["frame", "seat", "arm"])
def test_every_other_role_logs_in_the_loop_what_it_logs_in_a_replay(role, tmp_path):
    recording = import_module(f"chairpod.demo.{role}").recording(Outing(legs=Outing.legs[:3]))
    trace = replace(recording.trace, time_s=recording.trace.time_s + START_S, clock="utc")
    job = replay_job(trace.rows(trace.time_s < START_S + 30), role, recording.settings)
    with virtual_pod(job, speed=math.inf) as sim, connect(sim.port) as pod:
        assert sim.ended.wait(60)
        download(pod, tmp_path / "pod.pod")
    assert list(list_events(read_dump(tmp_path / "pod.pod"))) == list(list_events(dump_of(job)))
