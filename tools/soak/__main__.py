"""`python -m tools.soak [ROLE...]`: soak each role, print the findings, and fail if any does."""

import argparse
import os
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from chairpod.dump import read_dump
from podwire import ROLES
from tools.soak.checks import Evidence, Finding
from tools.soak.ordeal import Plan, endure

_FOLDER = Path(__file__).parent.parent.parent / "build" / "soak"


def soak(role: str, plan: Plan, folder: Path) -> list[Finding]:
    """The dump and the ledger stay in `folder`, for looking into a failure."""
    life, dump = plan.life(role), folder / f"{role}.pod"
    dump.unlink(missing_ok=True)
    ledger = endure(life, plan, dump)
    dump.with_suffix(".ledger").write_bytes(pickle.dumps(ledger))
    return Evidence(life, ledger, read_dump(dump)).findings()


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.soak")
    parser.add_argument("roles", nargs="*", metavar="ROLE", help=", ".join(ROLES))
    parser.add_argument("--days", type=int, default=Plan.days, help="mishaps come in proportion")
    parser.add_argument("--seed", type=int, default=Plan.seed)
    parser.add_argument("--folder", type=Path, default=_FOLDER, help="for the dumps")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="roles at a time")
    asked = parser.parse_args()
    roles = asked.roles or ROLES
    if asked.days < 1 or not set(roles) <= set(ROLES):
        parser.error(f"give at least one day, and roles among {', '.join(ROLES)}")
    asked.folder.mkdir(parents=True, exist_ok=True)
    work = partial(soak, plan=Plan.lasting(asked.days, asked.seed), folder=asked.folder)
    failed = False
    with ProcessPoolExecutor(asked.jobs) as pool:
        for role, findings in zip(roles, pool.map(work, roles), strict=True):
            print(f"\n{role}, {asked.days} simulated days, seed {asked.seed}")
            for finding in findings:
                verdict = f"  FAILED  {finding.detail}" if finding.failed else ""
                value = f"{finding.value:,.1f}".removesuffix(".0")
                print(f"  {finding.what:<62}{value:>12}{verdict}", flush=True)
                failed |= finding.failed
    print("\nThe soak has", "failed." if failed else "passed.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
