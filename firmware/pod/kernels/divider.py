"""From the voltages of the sensors' dividers to forces.

A sensor lies between the supply and the ADC, and a resistor R between the ADC and ground. So the
sensor's conductance is V / (supply - V) / R, and the force is proportional to that.

Voltages are in units of 4 uV and below 2 ** 21. The ratio is Q12 and at most 15, and its factor is
15 bits with a shift, so their product is below 2 ** 31.
"""

from array import array

import micropython

from pod.viper import ptr32


def calibration(balanced_counts: "list[float]", ceilings: "list[int]", supply_uv: int) -> ptr32:
    """A factor, a shift and a ceiling for each sensor, and then the supply."""
    table = array("i")
    for counts, ceiling in zip(balanced_counts, ceilings):
        factor, shift = counts / 4096, 0
        while factor < 16384 and shift < 30:
            factor, shift = 2 * factor, shift + 1
        table.extend(array("i", (int(factor), shift - 1, ceiling)))
    table.append(supply_uv >> 2)
    return table


@micropython.viper
def measure(forces: ptr32, voltmeters: object, table: ptr32):
    """Each of the six `voltmeters` returns microvolts when it is called."""
    sensor = 0
    supply = table[18]
    highest = supply - (supply >> 4)
    for read_uv in voltmeters:  # type: ignore[attr-defined]
        voltage = (int(read_uv()) + 2) >> 2
        row = 3 * sensor
        force = table[row + 2]
        if voltage <= 0:
            force = 0
        elif voltage < highest:
            ratio = (voltage << 10) // ((supply - voltage) >> 2)
            rounded = (((ratio * table[row]) >> table[row + 1]) + 1) >> 1
            if rounded < force:
                force = rounded
        forces[sensor] = force
        sensor += 1  # noqa: SIM113 (`enumerate` would allocate)
