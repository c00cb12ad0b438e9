"""Talking to pods: over serial or BLE, real or virtual. See docs/pods.md and docs/protocol.md."""

from chairpod.device.pod import Pod, connect

__all__ = ["Pod", "connect"]
