"""What Adafruit's libraries name in annotations, which only CPython evaluates."""

import sys

I2CDeviceDriver = ReadableBuffer = WriteableBuffer = object

sys.modules[f"{__name__}.device_drivers"] = sys.modules[__name__]
