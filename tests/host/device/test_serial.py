import errno
import os
import threading
import tty
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import pytest
from serial import SerialException

from chairpod import InputError, PodUnreachable
from chairpod.device import Pod, serial
from chairpod.device.pod import FirmwareDown
from chairpod.device.serial import SerialTransport, find_port
from chairpod.device.sim import still_job
from podwire import link
from podwire.link import lines
from tests.support.pods import LocalPod

BOOT_NOISE = b"ESP-ROM:esp32s3-20210327\r\nrst:0x1 (POWERON)\r\n\xff\x00#\r\n"


@contextmanager
def terminal(respond):
    """A port whose other end writes `respond(what it read)`, or hangs up if that is None."""
    master, slave = os.openpty()
    tty.setraw(slave)

    def serve():
        with suppress(OSError):
            while (answer := respond(os.read(master, 4096))) is not None:
                os.write(master, answer)
        os.close(master)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        os.close(slave)
        thread.join()


@pytest.fixture
def firmware(tmp_path):
    local, decoder = LocalPod(still_job("seat"), tmp_path), lines.Decoder()

    def respond(data):
        decoder.feed(data)
        for message in iter(decoder.take, None):
            local.carrier.inbox.append(message)
        while local.carrier.inbox:
            local.turn()
        replies = b"".join(map(lines.encode, local.carrier.outbox))
        local.carrier.outbox.clear()
        return replies

    return respond


def greeted(port, patience_s=20):
    with closing(SerialTransport(port)) as transport:
        return Pod(transport, patience_s, timeout_s=0.05).greet()


def test_a_board_that_resets_when_the_port_opens_is_asked_again(firmware):
    booting = [BOOT_NOISE, b"", b""]
    with terminal(lambda data: booting.pop() if booting else firmware(data)) as port:
        assert greeted(port)["logging"]


def test_a_board_that_leaves_the_bus_is_found_again_under_another_name(firmware, monkeypatch):
    with terminal(lambda data: None) as first, terminal(firmware) as second:
        names = [second, first]

        def ports():
            name = names.pop() if len(names) > 1 else names[0]
            return [SimpleNamespace(device=name, serial_number="e66")]

        monkeypatch.setattr(serial, "comports", ports)
        assert greeted(first)["logging"]


@pytest.mark.parametrize("raw", [False, True])
def test_a_board_that_was_left_at_the_repl_is_restarted(firmware, raw):
    heard = bytearray()

    def repl(data):
        if b"\x04" in heard:
            return firmware(data)
        heard.extend(data)
        if raw and b"\x02" not in heard:
            return b""
        return data.replace(b"\n", b"").replace(b"\r", b"\r\n>>> ")

    with terminal(repl) as port:
        assert greeted(port)["logging"]


def test_a_board_without_the_firmware_is_told_apart_from_silence():
    with terminal(lambda data: data + b"\r\n>>> ") as port, pytest.raises(FirmwareDown):
        greeted(port, 0.3)
    with terminal(lambda data: b"") as port, pytest.raises(PodUnreachable) as silence:
        greeted(port, 0.2)
    assert silence.type is PodUnreachable and "chairpod flash" in str(silence.value)


def test_another_protocol_is_refused(firmware, monkeypatch):
    def newer(data):
        request = link.unpack(lines.a2b_base64(data[1:]))
        return lines.encode(link.pack(request.id, link.DONE, b'{"protocol":2,"firmware":"9"}'))

    with terminal(newer) as port, pytest.raises(PodUnreachable, match="Update chairpod"):
        greeted(port)


def test_a_missing_port(cli, tmp_path):
    code, _, err = cli("status", "--port", tmp_path / "ttyACM9")
    assert code == 3 and "does not exist. Plug the pod in" in err


def test_a_file_is_not_a_port_and_is_not_written_to(cli, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("mine")
    code, _, err = cli("status", "--port", notes)
    assert code == 3 and "cannot be opened as a serial port" in err
    assert notes.read_text() == "mine"


def test_a_busy_port(cli):
    with terminal(lambda data: b"") as port, closing(SerialTransport(port)):
        code, _, err = cli("status", "--port", port)
    assert code == 3 and "in use by another program" in err


def test_a_forbidden_port(cli, monkeypatch, tmp_path):
    def forbidden(*_, **__):  # root, as in CI, may open anything
        raise SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", forbidden)
    code, _, err = cli("status", "--port", tmp_path / "ttyACM0")
    assert code == 3 and "sudo usermod -aG dialout" in err


def test_a_port_is_chosen_only_if_it_is_the_one_board(monkeypatch):
    ports = [SimpleNamespace(device="modem", vid=0x1234), SimpleNamespace(device="tty", vid=None)]
    monkeypatch.setattr(serial, "comports", lambda: ports)
    with pytest.raises(PodUnreachable, match="No pod is plugged in"):
        find_port()
    ports.append(SimpleNamespace(device="pico", vid=0x2E8A))
    assert find_port() == "pico"
    ports.append(SimpleNamespace(device="xiao", vid=0x303A))
    with pytest.raises(InputError, match="pico, xiao"):
        find_port()
