"""What pod and host must agree on, defined once. Runs on MicroPython and on CPython."""

VERSION = "0.1.0"
ROLES = ("wheel", "frame", "seat", "arm")
