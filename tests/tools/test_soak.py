"""A day of the soak for each role, and proof that its checks can fail."""

from dataclasses import replace

import numpy as np
import pytest

from chairpod.dump import Dump, read_dump
from chairpod.runtime.sources import FIRMWARE
from podwire import ROLES, blocks
from tools.soak.checks import Evidence
from tools.soak.life import Life
from tools.soak.ordeal import Plan, endure

PLAN = Plan.lasting(days=1)
# Half of a Pico W's 212 blocks are kept free to share the wear, and each stands 100,000 erases.
ERASES_A_DAY = 106 * 100_000 / 3653


@pytest.fixture(scope="module")
def soaked(rig, tmp_path_factory):
    made = {}

    def evidence(role):
        if role not in made:
            life, dump = PLAN.life(role), tmp_path_factory.mktemp(role) / "soak.pod"
            made[role] = Evidence(life, endure(life, PLAN, dump), read_dump(dump))
        return made[role]

    return evidence


def failures(evidence):
    return {finding.what: finding.detail for finding in evidence.findings() if finding.failed}


def with_log(evidence, change):
    ((log_id, log),) = evidence.dump.logs.items()
    return replace(evidence, dump=Dump("changed", {log_id: change(dict(log))}))


def fullest(log):
    events = [block for block in log.values() if block.kind == blocks.EVENTS]
    return max(events, key=lambda block: len(block.payload))


@pytest.mark.parametrize("role", ROLES)
def test_a_day_of_mishaps_loses_and_doubles_nothing(soaked, role):
    assert failures(soaked(role)) == {}
    assert soaked(role).ledger.counts["power cuts"] == PLAN.cuts


@pytest.mark.parametrize("role", ROLES)
def test_a_day_of_logging_is_within_the_erase_budget(soaked, role):
    ledger = soaked(role).ledger
    assert len(ledger.committed) / 2 < ledger.erases < ERASES_A_DAY / 2


def test_a_lost_block_is_noticed(soaked):
    def lose(log):
        del log[fullest(log).sequence]
        return log

    assert "committed blocks lost" in failures(with_log(soaked("wheel"), lose))


def test_a_doubled_block_is_noticed(soaked):
    def double(log):
        block = fullest(log)
        return log | {block.sequence + 1: block._replace(sequence=block.sequence + 1)}

    found = failures(with_log(soaked("arm"), double))
    assert {"blocks never written", "events doubled"} <= found.keys()


@pytest.mark.parametrize("role", ["wheel", "frame", "arm"])
def test_one_bout_too_many_is_noticed(soaked, role):
    evidence = soaked(role)
    programme = evidence.life.programme.copy()
    programme[np.flatnonzero(programme == 4)[0]] = 0
    found = failures(replace(evidence, life=Life(role, programme)))
    assert f"{evidence.life.figures[0]}: runs that are off" in found


def test_a_gap_needs_a_cause(soaked):
    evidence = soaked("wheel")
    blameless = replace(evidence.ledger, outages_s=[])
    assert "gaps without a cause" in failures(replace(evidence, ledger=blameless))


def test_firmware_that_leaks_and_commits_late_is_noticed(rig, tmp_path):
    source = (FIRMWARE / "pod" / "recorder.py").read_text().replace("55_000", "1_800_000")
    source = source.replace("self.log.commit(for_reading)", "self.log.commit(for_reading); leak()")
    source += "\nKEPT = []\ndef leak():\n    KEPT.append(bytearray(64))\n"
    (tmp_path / "recorder.py").write_text(source)
    life, dump = PLAN.life("arm"), tmp_path / "soak.pod"
    ledger = endure(life, PLAN, dump, {"pod/recorder.py": tmp_path / "recorder.py"})
    found = failures(Evidence(life, ledger, read_dump(dump)))
    assert {"heap growth in bytes", "arm.pushes: lost before a cut's last minute"} <= found.keys()
