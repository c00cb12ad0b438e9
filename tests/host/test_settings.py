import pytest

from chairpod import InputError
from chairpod.settings import declared, for_role, load
from podwire import ROLES


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("wheel_diameter_m=24in", 0.6096),
        ('wheel_diameter_m=24"', 0.6096),
        ("wheel_diameter_m=610mm", 0.61),
        ("Wheel-Diameter-M = 0,61", 0.61),
        ("wheel_side=Left", "left"),
        ("weight_kg=200 lb", 90.718474),
        ("weight_kg=none", None),
        ("raw=yes", True),
        ("label=a=b <Zoë>", "a=b <Zoë>"),
        (
            "seat_positions_cm=(-6,-11) (6,-11) (-12,0) (12,0) (-9,12) (9,13)",
            [[-6, -11], [6, -11], [-12, 0], [12, 0], [-9, 12], [9, 13]],
        ),
    ],
)
def test_a_setting_is_read_as_it_is_meant(typed, value):
    assert list(load(None, [typed]).values()) == [value]


@pytest.mark.parametrize(
    ("typed", "cure"),
    [
        ("wheel_diameter_m=24", "give a unit"),
        ("wheel_diameter_m=nan", "from 0.1 to 1.5"),
        ("wheel_diameter=0.6", "Did you mean wheel_diameter_m"),
        ("wheel_side=top", "right or left"),
        ("seat_positions_cm=(1,2) (3,4)", "6 lists of 2"),
        ("label", "KEY=VALUE"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_cure(typed, cure):
    with pytest.raises(InputError, match=cure):
        load(None, [typed])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_as_an_editor_saved_it_and_yields_to_typed_settings(tmp_path, encoding):
    text = 'label = "Zoë"\r\nwheel_diameter_m = "25in"\r\nraw =\xa0true\r\n'
    (tmp_path / "pod.toml").write_bytes(text.encode(encoding))
    chosen = load(tmp_path / "pod.toml", ["raw=off"])
    assert chosen == {"label": "Zoë", "wheel_diameter_m": 0.635, "raw": False}


@pytest.mark.parametrize("text", ["wheel_diameter_m = 24in", "wheel_diameter_m = nan", "raw = 3"])
def test_a_bad_file_is_named(tmp_path, text):
    (tmp_path / "pod.toml").write_text(text)
    with pytest.raises(InputError, match=r"pod\.toml"):
        load(tmp_path / "pod.toml")


def test_every_default_is_admitted_and_other_roles_settings_are_left_out():
    assert all(setting.admits(setting.default) for setting in declared().values())
    assert ["cushion" in for_role(role, {"cushion": "air"}) for role in ROLES].count(True) == 1
