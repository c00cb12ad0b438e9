from pathlib import Path

from pod.store.retention import Retention
from podwire import blocks
from tests.support.logs import BareLog

SAMPLE = Path(__file__).parents[2] / "samples" / "saved-1.bin"


def filled(segments):
    bare = BareLog(blocks=128)
    while len(bare.archive.segments()) < segments:
        bare.archive.append([(blocks.RAW, 0, bytes(8000))])
    return bare, [first for first, _ in bare.archive.segments()]


def test_saved_blocks_stay_while_there_is_room():
    bare, firsts = filled(5)
    Retention(bare.board, bare.archive).confirm(bare.archive.sequence)
    assert [first for first, _ in bare.archive.segments()] == firsts


def test_nothing_unsaved_is_freed_however_full_the_flash():
    bare, firsts = filled(17)
    retention = Retention(bare.board, bare.archive)
    retention.make_room()
    assert len(bare.archive.segments()) == 17
    retention.confirm(firsts[2] - 1)
    assert [first for first, _ in bare.archive.segments()] == firsts[1:]


def test_what_was_saved_before_a_boot_is_freed_when_the_room_is_needed():
    bare, firsts = filled(5)
    Retention(bare.board, bare.archive).confirm(firsts[3])
    bare.boot()
    while len(bare.archive.segments()) < 14:
        bare.archive.append([(blocks.RAW, 0, bytes(8000))])
    Retention(bare.board, bare.archive).make_room()
    assert bare.archive.segments()[0][0] == firsts[3]


def test_the_first_format_still_opens_and_counts_only_for_its_own_log():
    bare, _ = filled(2)
    with bare.board.fs.open("/saved", "wb") as file:
        file.write(SAMPLE.read_bytes())
    assert Retention(bare.board, bare.archive).saved == 0
    bare.archive.log_id = "0123456789abcdef"
    assert Retention(bare.board, bare.archive).saved == 2
