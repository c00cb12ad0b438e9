"""Who and what a folder or a manifest describes."""

import pytest

from chairpod.cohort.table import read_study
from chairpod.errors import InputError

MANIFEST = """\
person,file,role,wheel_diameter_m,group
Zoë,a/w.gt3x,wheel,25in,"sport, elite"
Zoë,a/x.gt3x,arm,,
B,b.pod,,,control
"""


def people(study, tmp_path, **settings):
    return read_study(study, tmp_path / "cohort.csv", "UTC", settings)


@pytest.fixture
def listed(tmp_path):
    def save_and_read(content, **settings):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "manifest.csv").write_bytes(data)
        return people(tmp_path / "manifest.csv", tmp_path, **settings)

    return save_and_read


@pytest.mark.parametrize(
    ("name", "person", "role", "side"),
    [
        ("P01/week1.pod", "P01", None, None),
        ("P01/visit 2/Left Wheel.GT3X", "P01", "wheel", "left"),
        ("P01/wrist/MOS2 (2024-01-31)RAW.csv.gz", "P01", "arm", None),
        ("wheel/P01 (2024-01-31).gt3x", "P01", "wheel", None),
        ("sub_01_right_wheel_week2.gt3x", "sub_01", "wheel", "right"),
        ("left_arm-P01.csv", "P01", "arm", None),
        ("Armstrong Wright.pod", "Armstrong Wright", None, None),
        ("P01/wheel and arm.csv", "P01", None, None),
    ],
)
def test_names_in_a_folder(tmp_path, name, person, role, side):
    for own in (name, "notes.docx", "._P02.pod", ".git/P03.pod", "cohort.csv"):
        (tmp_path / own).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / own).touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    (found,) = people(tmp_path, tmp_path)
    (entry,) = found.entries
    assert (found.name, entry.role, entry.settings.get("wheel_side")) == (person, role, side)


def test_a_seats_initialisation_is_no_recording_and_people_are_in_order(tmp_path):
    for name in ("P10_seat.csv", "P2_seat.csv", "P2_seat_init.csv"):
        (tmp_path / name).touch()
    inits = [(one.name, [e.init for e in one.entries]) for one in people(tmp_path, tmp_path)]
    assert inits == [("P2", [tmp_path / "P2_seat_init.csv"]), ("P10", [None])]


SAVED = {
    "plain": MANIFEST,
    "bom": MANIFEST.encode("utf-8-sig"),
    "utf16": MANIFEST.replace(",", "\t").replace("sport\t", "sport,").encode("utf-16"),
    "code page": MANIFEST.replace("\n", "\r\n").encode("cp1252"),
    "semicolons": "sep=;\n" + MANIFEST.replace(",", ";").replace("sport;", "sport,"),
    "title and blank rows": "Study of 2024\n\n" + MANIFEST.replace("\n", ",\n,,,,\n"),
    "other words": MANIFEST.replace("person,file,role", "Participant ID, Path ,ROLE"),
    "accents two ways": MANIFEST.replace("ë", "e\N{COMBINING DIAERESIS}", 1),
    "from R": MANIFEST.replace("pod,,,", "pod,NA,NA,"),
    "windows paths": MANIFEST.replace("/", "\\").replace("arm", "Wrist"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_manifest_as_people_save_it(listed, tmp_path, form):
    other, zoe = listed(SAVED[form], wheel_diameter_m=0.5)
    assert (other.name, other.entries[0].settings) == ("B", {"wheel_diameter_m": 0.5})
    assert zoe.name == "Zoë"
    assert [(entry.path, entry.role, entry.settings, entry.extras) for entry in zoe.entries] == [
        (tmp_path / name, role, {"wheel_diameter_m": 0.635}, {"group": "sport, elite"})
        for name, role in (("a/w.gt3x", "wheel"), ("a/x.gt3x", "arm"))
    ]
    assert people(tmp_path, tmp_path, wheel_diameter_m=0.5) == [other, zoe]


def test_a_side_is_not_handed_on_to_the_other_wheel(listed):
    (person,) = listed("person,file,role,side\nA,1.csv,wheel,left\nA,2.csv,wheel,")
    assert [entry.settings for entry in person.entries] == [{"wheel_side": "left"}, {}]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("C,c.csv,leg", "not a role"),
        ("C,c.csv,wheel,24", "cannot be"),
        ("C,b.pod", "listed, for B"),
    ],
)
def test_a_bad_row_costs_only_its_file(listed, row, cause):
    problems = [entry.problem for one in listed(MANIFEST + row) for entry in one.entries]
    (problem,) = filter(None, problems)
    assert cause in problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "not a manifest"),
        (b"PK\x03\x04\0\0\xff", "not a manifest"),
        ("person,file\n", "no files"),
        ("person,file\nA,a.pod\n,b.pod", "line 3 lacks"),
        ("person,file\nA,a,b.pod", "line 2 has more cells"),
        ('person,file,note\nA,a.pod,"5 inch\nB,b.pod,x\n', "quote"),
        ('person,file\nA,"a.pod\nB,b.pod', "quote"),
        ("person,file,wheel_diameter\nA,a.pod,1", "Name it wheel_diameter_m"),
        ("person,file\nP1,a.pod\np1,b.pod", "one way"),
        ("person,file,date\nA,a.pod,1", "the table needs"),
        ("person,file,tz\nA,a.pod,Mars", "for A: Mars"),
        ("person,file,tz\nA,a.pod,UTC\nA,b.pod,CET", "Choose one"),
    ],
)
def test_an_unusable_manifest_is_refused(listed, content, cause):
    with pytest.raises(InputError, match=cause):
        listed(content)
