"""Flash wear

Each role lives a simulated typical day: 90 bouts, 1.6 km, and 14 hours of sitting. That day's
commits are then repeated for 8 weeks through the real archive and littlefs, on a Pico W's 848 KiB
of which other files take 160, with a download each week. The erases of the most worn block are
scaled up to 10 years. That errs on the high side, since wear evens out with time.
"""

from chairpod.runtime.job import Job
from chairpod.settings import for_role
from podwire import ROLES, blocks
from tools.bench.harness import Bench
from tools.soak.months import TYPICAL, day_of

_DAYS = 56
_TEN_YEARS_DAYS = 3653


def measure(bench: Bench) -> None:
    for role in ROLES:
        about, *rest = day_of(role, TYPICAL)
        sizes = [len(block.payload) for block in rest if block.kind == blocks.EVENTS]
        erases = bench.on_core(
            "wear",
            "micropython",
            Job(role, for_role(role, {}), flash_bytes=848 * 1024),
            days=_DAYS,
            payload_bytes=sizes,
            about_bytes=len(about.payload),
            firmware_bytes=160 * 1024,
        )
        name, most = role.capitalize(), round(max(erases) * _TEN_YEARS_DAYS / _DAYS)
        bench.record(
            "flash", f"{role}_day_erases", round(sum(erases) / _DAYS), f"{name}: erases a day"
        )
        what = f"{name}: erases of one block in 10 years"
        bench.record("flash", f"{role}_ten_year_block_erases", most, what, at_most=100_000)
