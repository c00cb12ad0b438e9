"""Bluetooth without a radio: the firmware, bleak and imitation straps meet on bumble's link."""
