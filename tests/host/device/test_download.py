import os

import numpy as np
import pytest

from chairpod import InputError, PodUnreachable, read_dump, summarize
from chairpod.device import download as downloading
from chairpod.device.download import add_rescued, download
from chairpod.device.sim import still_job
from chairpod.runtime.replay import replay_job
from podwire import blocks, link
from podwire.common import GAP
from tests.support import rides
from tests.support.pods import LocalPod, small


@pytest.fixture
def local(tmp_path):
    """Three segments of log."""
    pod = LocalPod(still_job("seat", {"raw": True}), tmp_path)
    pod.run(2)
    pad(pod, 80)
    return pod


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pod.pod"


def pad(local, kilobytes):
    """Blocks of a stream that no run declares, which are quicker to make than samples."""
    for _ in range(kilobytes // 2):
        local.app.archive.append([(blocks.RAW, 0, b"\xfe" + os.urandom(2000))])


def holds_the_flash(path, local):
    local.app.recorder = None  # or reading its flash would add to it
    return read_dump(path).logs == local.flash().logs


def test_the_pod_samples_on_through_downloads_and_they_add_up(tmp_path, path):
    local = LocalPod(replay_job(rides.trace(), "wheel", raw=True), tmp_path, turn_ms=100)
    local.run(25)
    download(local.client(), path)
    assert local.board.elapsed_ms > 28_000
    local.run(40)
    download(local.client(), path)
    (run,) = read_dump(path).runs
    assert not len(run.table(GAP)["t_s"])
    assert np.diff(run.raw.time_s).max() < 0.015
    assert summarize([run])["wheel"]["distance_m"] == pytest.approx(60, rel=0.005)


def test_it_includes_what_was_not_flushed(tmp_path, path):
    local = LocalPod(replay_job(rides.trace(), "wheel"), tmp_path)
    local.run(20)
    assert local.app.archive.segments() == []
    download(local.client(), path)
    assert summarize([read_dump(path)])["wheel"]["distance_m"] > 13


def test_a_second_download_moves_only_what_is_new(local, path):
    assert download(local.client(), path).new_bytes > 80_000
    local.run(10)
    pod = local.client()
    assert 0 < download(pod, path).new_bytes < pod.transport.received_bytes < 3000
    assert holds_the_flash(path, local)


@pytest.mark.parametrize(("mtu", "chance"), [(23, 0.003), (247, 0.03)])
def test_a_bad_link_changes_nothing(local, path, mtu, chance):
    pod = local.client(mtu=mtu, spoil=chance, lose=chance, drop=chance / 3)
    assert download(pod, path).warnings == []
    assert pod.transport.mishaps > 20
    assert holds_the_flash(path, local)


def test_a_broken_download_keeps_what_came_and_is_resumed(local, path):
    with pytest.raises(PodUnreachable):
        download(local.client(dies_after=50_000, patience_s=0.2), path)
    assert local.app.retention.saved == 0
    assert read_dump(path).damaged_blocks == 0
    pod = local.client()
    download(pod, path)
    assert pod.transport.received_bytes < 40_000
    assert holds_the_flash(path, local)


def test_a_link_that_loses_every_long_message_does_not_hang(local, path):
    send = local.carrier.send
    local.carrier.send = lambda message: len(message) < 900 and send(message)
    with pytest.raises(PodUnreachable):
        download(local.client(patience_s=0.2), path)


def test_a_long_log_is_listed_page_by_page(local, path, monkeypatch):
    monkeypatch.setattr(link, "LISTED_SEGMENTS", 2)
    pad(local, 60)
    download(local.client(), path)
    assert holds_the_flash(path, local)


def test_a_full_pod_gives_its_totals_and_logs_everything_again(tmp_path, path):
    local = LocalPod(small(replay_job(rides.trace(), "wheel"), 160), tmp_path)
    while local.app.archive.free_bytes > 20_000:
        pad(local, 2)
    local.app.recorder.log.ration()
    local.run(70)
    pod = local.client()
    assert pod.status()["full"]
    download(pod, path)
    assert not pod.status()["full"]
    assert summarize([read_dump(path)])["wheel"]["distance_m"] == pytest.approx(60, rel=0.005)


def test_nothing_is_confirmed_that_could_not_be_written(local, path):
    path.write_text("")
    with pytest.raises(InputError, match="cannot be written"):
        download(local.client(), path / "below a file.pod")
    assert local.app.retention.saved == 0


def test_nothing_is_confirmed_that_does_not_read_back(local, path, monkeypatch):
    monkeypatch.setattr(downloading, "read_bytes", lambda path, _: path.read_bytes()[:50_000])
    with pytest.raises(InputError, match="does not read back"):
        download(local.client(), path)
    assert local.app.retention.saved == 0


@pytest.mark.parametrize("kind", ["notes", "another pod", "flash image", "no sound block"])
def test_a_file_that_is_not_its_dump_is_left_alone(local, path, kind):
    content, cause = {
        "notes": (b"my thesis", "not a dump"),
        "another pod": (kind == "another pod" and rides.cached_dump().to_bytes(), "another pod"),
        "flash image": (bytes(local.arena.data[local.job["flash_at"] :]), "not a dump"),
        "no sound block": (blocks.MAGIC + bytes(99), "left as it is"),
    }[kind]
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        download(local.client(), path)
    assert path.read_bytes() == content
    assert local.app.retention.saved == 0


def test_it_says_when_another_file_has_the_part_in_between(local, path):
    download(local.client(), path)
    local.run(60)
    local.client().erase()
    assert "no longer has" in download(local.client(), path).warnings[0]
    assert len(read_dump(path).runs) == 2


def test_a_damaged_dump_is_mended_from_the_pod(local, path):
    download(local.client(), path)
    path.write_bytes(path.read_bytes()[:40_000] + bytes(9) + path.read_bytes()[40_009:])
    assert "was damaged" in download(local.client(), path).warnings[0]
    assert holds_the_flash(path, local)


def test_a_damaged_block_in_the_flash_costs_only_itself(local, path):
    local.arena.data[:] = local.arena.data.replace(local.app.archive.read(0, 9000, 16), bytes(16))
    assert "damaged in 1 place" in download(local.client(), path).warnings[0]
    assert holds_the_flash(path, local)


def test_an_unreadable_segment_is_not_freed_and_does_not_hide_the_rest(local, path):
    archive = local.app.archive
    read, (_, second, third) = archive.read, [first for first, _ in archive.segments()]

    def failing(segment, offset, size):
        if segment == second:
            raise OSError(5)
        return read(segment, offset, size)

    archive.read = failing
    assert "cannot read part" in download(local.client(), path).warnings[0]
    assert local.app.retention.saved == second
    assert third in read_dump(path).logs[archive.log_id]


def test_a_rescued_log_is_added_like_a_download(local, path):
    download(local.client(), path)
    local.run(10)
    assert 0 < add_rescued(local.flash().to_bytes(), path, "the port").new_bytes < 2000
    assert holds_the_flash(path, local)
