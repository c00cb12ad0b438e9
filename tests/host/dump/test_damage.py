"""Dumps that are cut, flipped, repeated or made up."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chairpod import InputError, list_events, read_dump, summarize
from chairpod.dump import Dump
from chairpod.dump.scan import scan
from chairpod.runtime.launcher import run
from chairpod.runtime.replay import replay_job
from podwire import blocks
from tests.support import rides

START_S = 1_780_000_000


@pytest.fixture(scope="module")
def dump():
    return rides.cached_dump(start_s=START_S)


@pytest.fixture(scope="module")
def data(dump):
    return dump.to_bytes()


def packed(found):
    return b"".join(blocks.pack(*block[1:]) for block in found)


def blocks_of(dump):
    return {block for log in dump.logs.values() for block in log.values()}


def test_a_saved_dump_reads_back_whole(dump, tmp_path):
    dump.save(tmp_path / "ride.pod")
    again = read_dump(tmp_path / "ride.pod")
    assert not again.warnings
    assert list(list_events(again)) == list(list_events(dump))
    assert again.abouts[0].settings["wheel_diameter_m"] == 0.6096


def test_a_cut_anywhere_gives_the_blocks_before_it_and_a_warning(data):
    found, end = scan(data)[0], 0
    for count, block in enumerate(found[:-1], 1):
        end += blocks.OVERHEAD_BYTES + len(block.payload)
        for extra in (0, 1, blocks.HEADER_BYTES, blocks.OVERHEAD_BYTES):
            cut = Dump.parse(data[: end + extra], "cut.pod")
            assert blocks_of(cut) == set(found[:count])
            assert cut.unsound_blocks == 1
            if count > 1:
                assert "cut.pod is cut or damaged" in cut.warnings[0]


def test_a_cut_in_the_first_block_is_told_from_a_file_that_is_no_dump(data):
    with pytest.raises(InputError, match="no block is left"):
        Dump.parse(data[:100], "cut.pod")


def test_a_flipped_bit_anywhere_costs_one_block_at_most(dump, data):
    whole = blocks_of(dump)
    for at in range(len(data)):
        flipped = Dump.parse(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :], "x")
        assert flipped.unsound_blocks == 1
        assert blocks_of(flipped) <= whole
        assert len(whole - blocks_of(flipped)) <= 1


def test_totals_survive_the_loss_of_any_block_but_the_last(dump, data):
    found, whole = scan(data)[0], summarize(dump)
    for lost in range(len(found) - 2):
        summary = summarize(Dump.parse(packed(found[:lost] + found[lost + 1 :]), "x"))
        assert summary["quality"]["gaps"] == (found[lost].kind == blocks.EVENTS)
        for key in ("revolutions", "distance_m", "bouts"):
            assert summary["wheel"][key] == pytest.approx(whole["wheel"][key], rel=1e-3)


def test_a_last_block_with_a_bad_checksum_and_a_far_time_changes_only_the_error_count(dump, data):
    last = max(scan(data)[0], key=lambda block: block.sequence)
    bad = packed([last._replace(sequence=last.sequence + 1, uptime_ms=2**39)])[:-1] + b"?"
    damaged, whole = summarize(Dump.parse(data + bad, dump.name)), summarize(dump)
    assert damaged["quality"].pop("damaged_blocks") == 1
    assert whole["quality"].pop("damaged_blocks") == 0
    assert len(damaged["quality"].pop("warnings")) == len(whole["quality"].pop("warnings")) + 1
    assert damaged == whole


def test_overlapping_dumps_count_nothing_twice(dump, data):
    found = scan(data)[0]
    early = Dump.parse(packed(found[:3]), dump.name, whole=False)
    assert summarize([dump, early, dump]) == summarize(Dump.parse(data + data, dump.name))
    assert summarize([dump, early, dump]) == summarize(dump)


def test_an_image_of_the_flash_reads_like_its_dump(dump, tmp_path):
    (tmp_path / "flash.bin").write_bytes(run(replay_job(rides.trace(START_S), "wheel")).flash)
    assert list(list_events(read_dump(tmp_path / "flash.bin"))) == list(list_events(dump))


def test_a_newer_format_is_refused_with_the_cure(data, monkeypatch):
    found = scan(data)[0]
    with monkeypatch.context() as newer:
        newer.setattr(blocks, "FORMAT_VERSION", blocks.FORMAT_VERSION + 1)
        written = packed(found)
    with pytest.raises(InputError, match="Update chairpod"):
        Dump.parse(written, "new.pod")


def test_a_run_of_decades_is_refused(data):
    found = scan(data)[0]
    found[-2] = found[-2]._replace(uptime_ms=2**40 - 1)
    with pytest.raises(InputError, match="limit of 3,660 days"):
        summarize(Dump.parse(packed(found), "old.pod"))


def opens_or_is_refused(data):
    try:
        dump = Dump.parse(data, "fuzzed.pod")
        json.dumps([summarize(dump), list(list_events(dump))], allow_nan=False)
    except InputError as error:
        assert "fuzzed.pod" in str(error)


@settings(max_examples=200)
@given(st.randoms(use_true_random=True))
def test_sound_checksums_over_nonsense_never_crash(data, random):
    found = scan(data)[0]
    for _ in range(random.randint(1, 3)):
        index = random.randrange(len(found))
        block, payload = found[index], bytearray(found[index].payload)
        at = random.randrange(len(payload) + 1)
        payload[at : at + random.choice((0, 1, 1, 4, 1000))] = random.randbytes(
            random.randint(0, 4)
        )
        found[index] = random.choice(
            [block._replace(payload=bytes(payload))] * 6
            + [
                block._replace(kind=random.randint(0, 6)),
                block._replace(run=random.getrandbits(16)),
                block._replace(sequence=random.getrandbits(random.choice((2, 32)))),
                block._replace(uptime_ms=random.getrandbits(random.choice((1, 20, 31)))),
            ]
        )
    opens_or_is_refused(packed(found))
