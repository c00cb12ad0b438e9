"""The whole firmware on a real board's module: what keeps the chip awake, as time goes by."""

from time import ticks_cpu, ticks_diff

from meter import TICKS_AN_INSTRUCTION

from imitation import boot, parts, rp2
from imitation.chip import Chip
from imitation.circuit import Circuit
from virtual.flash import Flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from virtual.arena import Arena

_IMITATED: "tuple[tuple[Any, str], ...]" = (
    (Chip, "lightsleep _poll"),
    (Flash, "readblocks writeblocks ioctl"),
    (parts, "pass_us"),
    (parts.I2C, "readfrom_mem_into"),
    (parts.Pin, "value"),
    (rp2.ADC, "read_u16"),
)


class MeteredCircuit(Circuit):
    """Takes a reading as each of the job's `marks_ms` passes."""

    ticks = resumed_tick = depth = 0
    marks_ms: "list[int]" = []
    readings: "list[dict[str, float]]" = []

    def sleep_ms(self, span_ms: int) -> None:
        super().sleep_ms(span_ms)
        if self.marks_ms and self.elapsed_ms >= self.marks_ms[0]:
            self.marks_ms.pop(0)
            self.readings.append(
                {
                    "elapsed_ms": self.elapsed_ms,
                    "instructions": int(self.ticks / TICKS_AN_INSTRUCTION),
                    "naps": self.naps,
                    "bus_us": self.bus_us,
                    "erases": sum(self.flash.erases),
                }
            )

    def uncounted(self, work: "Callable[..., Any]") -> "Callable[..., Any]":
        def call(*arguments: "Any") -> "Any":
            if not self.depth:
                self.ticks += ticks_diff(ticks_cpu(), self.resumed_tick)
            self.depth += 1
            try:
                return work(*arguments)
            finally:
                self.depth -= 1
                self.resumed_tick = ticks_cpu()

        return call


def main(arena: "Arena", job: "dict[str, Any]") -> "dict[str, Any]":
    circuit = MeteredCircuit(arena, job)
    circuit.marks_ms = job["marks_ms"]
    for owner, names in _IMITATED:
        for name in names.split():
            setattr(owner, name, circuit.uncounted(getattr(owner, name)))
    circuit.power_on()  # littlefs keeps the methods that it was mounted with
    boot.run(circuit, job, lock_heap=False)
    return {"readings": circuit.readings, "dozes": circuit.dozes}
