"""`bluetooth.BLE` with nobody in range: enough to tell when a board has its radio on."""

from imitation import parts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ENODEV = 19


class BLE:
    def active(self, wanted: bool) -> None:
        parts.chip.switch_radio(wanted)

    def config(self, **values: "Any") -> None:
        if "bond" in values and not parts.chip.bonds:
            raise ValueError("unknown config param")

    def irq(self, handler: "Any") -> None:
        pass

    def gatts_register_services(self, services: "Any") -> "list[range]":
        self._use()
        return [range(16 * n + 1, 16 * n + 1 + len(each[1])) for n, each in enumerate(services)]

    def _use(self, *arguments: "Any") -> None:
        if not parts.chip.radio_on:
            raise OSError(_ENODEV)

    gap_advertise = gatts_set_buffer = gatts_write = _use
