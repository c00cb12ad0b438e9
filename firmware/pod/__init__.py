"""The pod's firmware: sensors in, events out. Runs on MicroPython 1.25 or later."""
