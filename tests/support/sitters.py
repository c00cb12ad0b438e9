"""Seat logs of any length with known figures, made without running the role."""

from dataclasses import replace
from functools import cache

from podwire.roles.seat import TOTALS, TRANSFER, WEIGHT_SHIFT
from tests.support.logs import BareLog

STEP_S = 1200


@cache
def sitter(start_s, hours, log="sitter", label="", faults=0):
    """Somebody who sits throughout and shifts weight three times an hour. One block for each."""
    bare = BareLog(blocks=96, role="seat", label=label, seat_reach_cm=[5, 5, 5])
    bare.board.random_bytes = lambda _: log.encode()  # becomes the log's id
    bare.boot()
    bare.log.set_clock(round(start_s * 1000), "host")
    bare.add(TRANSFER, 2)
    for _ in range(faults):
        bare.log.fault("seat", "no_answer")
    for step in range(1, round(hours * 3600 / STEP_S) + 1):
        bare.add(WEIGHT_SHIFT, 20_000, 0, 60, after_ms=STEP_S * 500)
        bare.add(TOTALS, 4 * STEP_S * step, step, 0, after_ms=STEP_S * 500)
        bare.log.commit()
    return replace(bare.dump(), name=f"{log}.pod")


def part(dump, first, last):
    """As a download has it that holds only the blocks between those shares of the log."""
    ((log, numbered),) = dump.logs.items()
    order = sorted(numbered)
    kept = [order[0], *order[round(first * len(order)) : round(last * len(order))]]
    return replace(dump, logs={log: {sequence: numbered[sequence] for sequence in kept}})
