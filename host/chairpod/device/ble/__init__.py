"""Pods over Bluetooth Low Energy. See docs/bluetooth.md."""
