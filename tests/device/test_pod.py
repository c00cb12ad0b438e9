import random
import time

from chairpod import read_dump
from chairpod.device.bench import bench
from chairpod.device.transfer import fetch, list_log
from chairpod.dump import Dump
from podwire import link
from podwire.common import CLOCK
from tests.support import rides


def newest(pod):
    """The end of its log, read without confirming it, so that a real pod frees nothing."""
    listing, parts = list_log(pod), []
    fetch(pod, listing._replace(segments=listing.segments[-2:]), {}, parts.append)
    return Dump.parse(b"".join(parts), pod.name, whole=False)


def test_it_logs_and_all_its_sensors_answer(pod):
    status = pod.status()
    assert (status["logging"], status["failed"], status["error"]) == (True, [], "")
    assert status["free_heap_bytes"] > 20_000
    assert pod.live()


def test_its_log_is_sound_and_dated(pod, tmp_path):
    newest(pod).save(tmp_path / "pod.pod")
    dump = read_dump(tmp_path / "pod.pod")
    assert dump.damaged_blocks == 0
    assert dump.runs[-1].dated and abs(dump.runs[-1].end_s - time.time()) < 60


def test_a_trial_of_settings_reaches_the_log_and_is_not_stored(pod):
    before = pod.settings()[1]["label"]
    pod.configure({"label": 'Zoë\'s "🦽"\n'}, trial_s=60)
    assert newest(pod).runs[-1].settings["label"] == 'Zoë\'s "🦽"\n'
    pod.configure({})
    assert newest(pod).runs[-1].settings["label"] == before


def test_noise_and_oversized_requests_do_not_end_its_run(pod):
    chance, before = random.Random(4), pod.status()
    harmless = [link.STATUS, link.LIVE, link.READ, link.FEED, 0, 63, link.DONE]
    pod.transport.send(link.pack(0, link.STATUS, b" " * 8000))
    for _ in range(20):
        pod.transport.send(chance.randbytes(50))
        pod.send(chance.choice(harmless), chance.randbytes(chance.randrange(100)))
        pod.transport.receive(0.01)
    after = pod.status()
    assert after["run_ms"] >= before["run_ms"] and after["logging"] and not after["error"]


def test_it_agrees_with_the_reference_and_keeps_the_bench_out_of_its_log(pod):
    before = pod.status()
    benched = bench(pod, rides.trace().rows(slice(400, 1600)), "wheel")
    assert [row for row in benched.comparisons if not row.agrees] == []
    assert {row.quantity: row.pod for row in benched.comparisons}["distance_m"] > 9
    assert 0 < benched.sample_us < 9600  # or it could not keep up with 104 Hz
    assert benched.free_heap_bytes > 0
    assert pod.status()["role"] == before["role"]
    sources = [
        run.table(CLOCK)["source"].tolist() for run in (*benched.dump.runs, *newest(pod).runs)
    ]
    assert ["own" in each for each in sources] == [True] + [False] * (len(sources) - 1)
