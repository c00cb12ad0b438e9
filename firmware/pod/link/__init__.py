"""One command handler; serial and BLE only carry it."""
