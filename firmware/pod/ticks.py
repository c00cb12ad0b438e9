"""Arithmetic on the millisecond ticks that stamp everything. They wrap every 12.4 days.

These are viper, because the same sums on small integers would allocate near the wrap.
"""

import micropython


@micropython.viper
def add(tick: int, span_ms: int) -> int:
    return (tick + span_ms) & 0x3FFFFFFF


@micropython.viper
def diff(later: int, earlier: int) -> int:
    return ((later - earlier + 0x20000000) & 0x3FFFFFFF) - 0x20000000
