"""The whole firmware in this process, behind a transport that can be made to misbehave."""

import random
from collections import deque
from dataclasses import replace

from chairpod.device import Pod
from chairpod.dump import Dump
from chairpod.dump.image import log_of_image
from pod.app import App
from pod.care import Care
from pod.link import Carrier
from podwire import link
from podwire.link import packets
from tests.support.logs import RamArena
from virtual.sim import SimBoard


class Queue(Carrier):
    usb = True

    def __init__(self):
        self.inbox, self.outbox = deque(), deque()

    def receive(self):
        return self.inbox.popleft() if self.inbox else None

    def send(self, message):
        self.outbox.append(message)


class LocalPod:
    """Its time passes in `run`, and by `turn_ms` with each turn of the loop that a host causes."""

    def __init__(self, job, folder, configured=True, turn_ms=0):
        path = job.write(folder / "arena").path
        self.arena = RamArena(0)
        self.arena.data = bytearray(path.read_bytes())
        self.job = self.arena.job()
        self.board = SimBoard(self.arena, self.job)
        self.turn_ms = turn_ms
        self.boot(configured)

    def boot(self, configured=False):
        """As after a power cut: what was not in the flash is gone."""
        self.board.power_on()
        self.carrier = Queue()
        self.app = App(self.board, [self.carrier], Care(self.board))
        if configured:
            self.app.settings.save(self.job["role"], self.job["settings"])
        self.app.begin_run()
        self.board.play()

    def run(self, seconds):
        until_ms = self.board.elapsed_ms + 1000 * seconds
        while self.board.elapsed_ms < until_ms:
            self.app.step()
            self.board.sleep_ms(250)

    def loop(self, seconds):
        """As `run`, but with the app's own waits, which are short while a host is about."""
        until_ms = self.board.elapsed_ms + 1000 * seconds
        while self.board.elapsed_ms < until_ms:
            self.app.step()
            self.app.wait()

    def turn(self):
        self.board.sleep_ms(self.turn_ms)
        self.app.step()

    def ask(self, code, body):
        """The replies to one request."""
        self.carrier.inbox.append(link.pack(1, code, body))
        self.turn()
        while self.carrier.replies:
            self.turn()
        replies = [link.unpack(message) for message in self.carrier.outbox]
        self.carrier.outbox.clear()
        return replies

    def client(self, **faults):
        return Pod(Wire(self, **faults), patience_s=faults.get("patience_s", 60))

    def flash(self):
        """Its log, read from its flash and not through the link."""
        self.app.flush()
        image = self.arena.data[self.job["flash_at"] :][: 4096 * self.job["flash_blocks"]]
        return Dump.parse(log_of_image(bytes(image), "flash"), "flash", whole=False)


class Wire:
    """Carries packets of an MTU, and spoils, loses or disconnects at each with the given chance."""

    name = "the test pod"

    def __init__(self, local, mtu=247, spoil=0, lose=0, drop=0, dies_after=None, patience_s=None):
        self.local, self.mtu = local, mtu
        self.spoil, self.lose, self.drop, self.dies_after = spoil, lose, drop, dies_after
        self.received_bytes = self.mishaps = 0
        self._random = random.Random(1)
        self._joiners = packets.Joiner(), packets.Joiner()

    def send(self, message):
        self.local.carrier.inbox.extend(self._carried(message, self._joiners[0]))

    def receive(self, timeout_s):
        carrier = self.local.carrier
        while carrier.outbox or carrier.inbox or carrier.replies:
            if not carrier.outbox:
                self.local.turn()
                continue
            for message in self._carried(carrier.outbox.popleft(), self._joiners[1]):
                self.received_bytes += len(message)
                return message
        return None

    def reopen(self):
        self.local.carrier.replies = None
        self.local.carrier.outbox.clear()

    def silence(self):
        return "It is only a test."

    def _carried(self, message, joiner):
        if self.dies_after is not None and self.received_bytes > self.dies_after:
            raise OSError("gone for good")
        arrived = []
        for packet in map(bytearray, packets.split(message, self.mtu)):
            luck = self._random.random()
            self.mishaps += luck < self.drop + self.lose + self.spoil
            if luck < self.drop:
                raise OSError("disconnected")
            if luck < self.drop + self.lose:
                continue
            if luck < self.drop + self.lose + self.spoil:
                packet[self._random.randrange(len(packet))] ^= 1 << self._random.randrange(8)
            if whole := joiner.add(bytes(packet)):
                arrived.append(whole)
        return arrived


def small(job, kib):
    return replace(job, flash_bytes=1024 * kib)
