from pathlib import Path

import pytest

from chairpod.device.sim import still_job
from pod.store.settings import PodSettings
from podwire.common import FAULT
from tests.support.logs import BareLog
from tests.support.pods import LocalPod

SAMPLE = Path(__file__).parents[2] / "samples" / "settings-1.bin"
COPIES = ("/settings", "/settings.good")


def write(fs, path, data):
    with fs.open(path, "wb") as file:
        file.write(data)


def test_the_first_format_still_opens():
    bare = BareLog()
    write(bare.board.fs, "/settings", SAMPLE.read_bytes())
    settings = PodSettings(bare.board.fs, bare.archive)
    assert (settings.role, settings.damaged) == ("wheel", False)
    assert settings.chosen == {"label": "Zoë", "wheel_diameter_m": 0.635, "wheel_side": "left"}


@pytest.mark.parametrize("paths", [COPIES[:1], COPIES[1:], COPIES])
@pytest.mark.parametrize("damage", [b"", b"\xff" * 80, SAMPLE.read_bytes().replace(b"635", b"535")])
def test_damaged_settings_fall_back_and_are_mended(tmp_path, paths, damage):
    local = LocalPod(still_job("seat", {"reminder_min": 45}), tmp_path)
    local.app.flush()
    for path in paths:
        write(local.board.fs, path, damage)
    for expected in (["damaged"], []):
        local.boot()
        run = local.flash().runs[-1]
        assert (run.role, run.settings["reminder_min"]) == ("seat", 45)
        assert run.table(FAULT)["problem"].tolist() == expected


def test_a_power_cut_while_saving_leaves_the_old_or_the_new():
    seen = set()
    for cut in range(12):
        bare = BareLog()
        settings = PodSettings(bare.board.fs, bare.archive)
        settings.save("wheel", {"label": "old" * 60})
        bare.board.flash.cut_at = bare.board.flash.operations + cut
        try:
            settings.save("wheel", {"label": "new" * 60})
        except OSError:
            seen.add("cut")
        bare.board.flash.cut_at = -1
        bare.boot()
        seen.add(PodSettings(bare.board.fs, bare.archive).chosen["label"][:3])
    assert seen == {"cut", "old", "new"}


def test_a_value_from_another_release_does_not_cost_the_others():
    bare = BareLog()
    stored = {"wheel_side": "middle", "no_longer_known": 1, "track_width_m": 0.6}
    PodSettings(bare.board.fs, bare.archive).save("wheel", stored)
    settings = PodSettings(bare.board.fs, bare.archive)
    assert (settings.chosen, settings.damaged) == ({"track_width_m": 0.6}, True)
