"""`flash` and the rescue, through real mpremote, against MicroPython on an emulated Cortex-M0+."""

import json
import os
import subprocess
import sys
import time

import pytest
from littlefs import LittleFS, UserContext

from chairpod import InputError
from chairpod.device import boards, connect, repl
from chairpod.device.flash import flash
from chairpod.dump import read_dump
from chairpod.runtime.emulated import FLASH_BYTES, emulated_board


def filesystem(image=b""):
    context = UserContext(FLASH_BYTES)
    context.buffer[: len(image)] = image
    return LittleFS(
        context, block_size=4096, block_count=212, read_size=32, prog_size=256, cache_size=1024
    )


def with_files(image, files):
    """None for a file's content fills the flash."""
    flash_files = filesystem(image)
    for name, content in files.items():
        room_bytes = 4088 * (212 - flash_files.used_block_count - 10)
        with flash_files.open(name, "wb") as file:
            file.write(bytes(room_bytes) if content is None else content)
    return bytes(flash_files.context.buffer)


def content_of(image, name):
    flash_files = filesystem(image)
    if name not in flash_files.listdir("/"):
        return None
    with flash_files.open(name, "rb") as file:
        return file.read()


def blocks_of(path):
    (log,) = read_dump(path).logs.values()
    return log


@pytest.fixture(scope="module")
def new_pod(rig):
    """A board that had someone's own program, flashed once: what `flash` said, and its flash."""
    with emulated_board(with_files(b"", {"main.py": b"while True: pass"})) as board:
        with pytest.raises(InputError, match="no role yet"):
            flash(board.port)
        flashed = flash(board.port, "wheel", {"wheel_diameter_m": "25in"})
        return flashed, board.flash_image()


def test_a_new_board_logs_with_its_role_settings_and_the_time(new_pod):
    flashed, image = new_pod
    assert (flashed.board.name, flashed.interpreter.architecture) == ("mps2", "armv6m")
    assert (flashed.status["role"], flashed.status["logging"]) == ("wheel", True)
    assert flashed.status["epoch_ms"] / 1000 == pytest.approx(time.time(), abs=30)
    assert b'"wheel_diameter_m": 0.635' in content_of(image, "settings")
    assert b"/adafruit_lis3mdl.mpy" in content_of(image, "firmware.bin")


def test_a_boards_own_program_is_kept(new_pod):
    flashed, image = new_pod
    assert content_of(image, "main.old") == b"while True: pass"
    assert flashed.warnings == ["The board had a main.py of its own. It is now /main.old."]


def test_flash_configure_bench_download_and_flash_again(new_pod, data, cli, tmp_path):
    before, after = tmp_path / "before.pod", tmp_path / "after.pod"
    with emulated_board(new_pod[1]) as board:  # as `flash` left it
        port = ("--port", board.port)
        assert cli("configure", *port, "--set", "label=Left wheel").code == 0
        benched = cli("bench", *port, data / "wheel-encoder" / "lpath2.csv")
        assert (benched.code, "agrees" in benched.out) == (0, True)
        assert cli("download", *port, "-o", before).code == 0
        # A user's own mpremote gets in too, and leaves the firmware stopped.
        listing = [sys.executable, "-m", "mpremote", "connect", board.port, "ls"]
        assert b"firmware.bin" in subprocess.check_output(listing, timeout=60)
        again = cli("flash", *port)
        assert (again.code, again.err) == (0, "")
        assert "is logging as a wheel pod" in again.out
        assert json.loads(cli("status", *port, "--json").out)["label"] == "Left wheel"
        assert cli("download", *port, "-o", after).code == 0
    assert blocks_of(before).items() < blocks_of(after).items()
    assert sorted(blocks_of(after)) == list(range(len(blocks_of(after))))
    assert read_dump(after).damaged_blocks == 0


def interrupt(share_done):
    if share_done > 0.1:
        raise KeyboardInterrupt


def test_an_interrupted_update_leaves_the_old_firmware_logging(new_pod):
    with emulated_board(new_pod[1]) as board:
        with pytest.raises(KeyboardInterrupt):
            flash(board.port, progress=interrupt)
        with connect(board.port) as pod:
            assert pod.status()["logging"]


def test_an_update_that_a_full_flash_makes_risky_can_be_rerun_and_the_log_rescued(
    new_pod, cli, tmp_path
):
    flashed, image = new_pod
    with emulated_board(with_files(image, {"ballast": None})) as board:
        with pytest.raises(KeyboardInterrupt):
            flash(board.port, progress=interrupt)
        assert content_of(board.flash_image(), "firmware.bin") is None
        rescued = cli("download", "--port", board.port, "--rescue", "-o", tmp_path / "saved.pod")
        assert rescued.code == 0
        assert len(blocks_of(tmp_path / "saved.pod")) >= flashed.status["sequence"]
        status = flash(board.port).status
    assert (status["log"], status["role"]) == (flashed.status["log"], "wheel")


def test_a_board_without_room_is_refused_untouched(rig):
    with emulated_board(with_files(b"", {"ballast": None})) as board:
        with pytest.raises(InputError, match="too little room"):
            flash(board.port, "arm")
        assert filesystem(board.flash_image()).listdir("/") == ["ballast"]


def test_a_file_that_arrives_damaged_is_sent_again_and_never_put_in_place(rig, monkeypatch):
    encode, spoilt = repl.b64encode, iter([True, False, True, True, True])
    monkeypatch.setattr(repl, "b64encode", lambda data: encode(b"?" if next(spoilt) else data))
    with emulated_board() as board:
        with (
            pytest.raises(repl.PodUnreachable, match="damaged"),
            repl.stopped(board.port) as target,
        ):
            target.write("/file", b"first")
            target.write("/file", b"second")
        assert content_of(board.flash_image(), "file") == b"first"


def test_a_board_without_micropython_gets_the_steps(cli, monkeypatch):
    monkeypatch.setattr(repl, "PATIENCE_S", 0.1)
    master, slave = os.openpty()
    try:
        ran = cli("flash", "--port", os.ttyname(slave), "--role", "arm", "--board", "pico-w")
    finally:
        os.close(master)
        os.close(slave)
    assert ran.code == 3
    assert "micropython.org/download/RPI_PICO_W" in ran.err
    assert "esptool" not in ran.err


def test_without_a_port_there_are_steps_for_every_board(cli, monkeypatch):
    monkeypatch.setattr("chairpod.device.serial.candidates", list)
    ran = cli("flash", "--role", "arm")
    assert ran.code == 3
    assert all(word in ran.err for word in ("esptool", "RPI_PICO_W", "RPI_PICO2_W"))


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (("--role", "leg"), 2, "leg is not a role"),
        (("--board", "uno"), 2, "uno is not a board"),
        (("--set", "wheel_diameter_m=9"), 2, "wheel_diameter_m cannot be"),
        ((), 3, "does not exist"),
    ],
)
def test_bad_arguments_are_refused_before_the_port_is_opened(cli, tmp_path, arguments, code, cause):
    ran = cli("flash", "--port", tmp_path / "port", *arguments)
    assert (ran.code, cause in ran.err) == (code, True)


def interpreter(machine, architecture=4, version=(1, 26, 1), mpy=0x306, name="micropython"):
    return boards.Interpreter(name, version, machine, architecture << 10 | mpy)


PICO_W = "Raspberry Pi Pico W with RP2040"


@pytest.mark.parametrize(
    ("found", "board", "architecture"),
    [
        (interpreter(PICO_W), "pico_w", "armv6m"),
        (interpreter("Raspberry Pi Pico 2 W with RP2350", 7), "pico_2_w", "armv7emsp"),
        (interpreter("Generic ESP32S3 module with ESP32S3", 10), "xiao_esp32s3", "xtensawin"),
        (interpreter("Seeed XIAO ESP32S3 with ESP32-S3", 10), "xiao_esp32s3", "xtensawin"),
    ],
)
def test_a_board_is_known_by_its_micropython(found, board, architecture):
    assert (boards.identify("COM3", found).name, found.architecture) == (board, architecture)


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        (interpreter(PICO_W, version=(1, 22, 2), mpy=0x206), "1.22.2, which is too old"),
        (interpreter(PICO_W, version=(9, 2, 0), name="circuitpython"), "not MicroPython"),
        (interpreter(PICO_W, version=(2, 0, 0), mpy=7), r"loads \.mpy 7\.0"),
        (interpreter("Raspberry Pi Pico with RP2040"), "built for another board"),
        (interpreter("Raspberry Pi Pico 2 W with RP2350-RISCV", 11), "for rv32imc"),
    ],
)
def test_the_wrong_micropython_gets_the_cause_and_the_steps(found, cause):
    with pytest.raises(InputError, match=cause) as refused:
        boards.identify("COM3", found)
    assert "BOOTSEL" in str(refused.value)
