"""What Adafruit's libraries name in annotations, which only CPython evaluates.

The real module, from Blinka, would go looking for hardware.
"""

I2C = object
