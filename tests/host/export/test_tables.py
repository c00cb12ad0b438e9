import pandas as pd
import pytest

from chairpod.analysis.summary import summary_of
from chairpod.analysis.timeline import Timeline
from chairpod.export.rows import columns_of, day_rows
from chairpod.export.tables import write_tables
from tests.support import outings, rides

FORMULA = '=HYPERLINK("x")'


@pytest.fixture(scope="module")
def timeline():
    return Timeline.joining(outings.runs(86_400, sport=True, label=FORMULA), "America/Chicago")


@pytest.fixture(scope="module")
def folder(timeline, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    for suffix in ("csv", "parquet"):
        write_tables(timeline, folder, suffix)
    return folder


def test_the_glossary_explains_every_column_of_every_table(folder, timeline):
    glossary = pd.read_csv(folder / "glossary.csv")
    assert glossary["meaning"].notna().all()
    explained = glossary.groupby("table")["column"].agg(list).to_dict()
    assert explained == {
        path.stem: list(pd.read_parquet(path)) for path in folder.glob("*.parquet")
    }
    assert explained["days"] == ["label", *columns_of(day_rows(summary_of(timeline)))]


def test_the_tables_agree_with_the_summary(folder, timeline):
    summary, read = summary_of(timeline), lambda name: pd.read_csv(folder / f"{name}.csv")
    assert read("days")["chair_distance_m"].sum() == pytest.approx(summary["chair"]["distance_m"])
    assert len(read("bouts")) == summary["wheel"]["bouts"] == 6
    assert len(read("weight_shifts")) == summary["seat"]["weight_shifts"] == 4
    assert len(read("pushes")) == summary["arm"]["pushes"]
    assert read("path")["x_m"].iloc[-1] == pytest.approx(summary["chair"]["end_x_m"], abs=1e-3)
    assert read("sitting")["time"][0] == "2026-06-01T05:00:00.000-05:00"
    pd.testing.assert_frame_equal(read("bouts"), pd.read_parquet(folder / "bouts.parquet"))


def test_a_formula_in_a_label_stays_text(folder):
    assert pd.read_csv(folder / "days.csv")["label"][0] == "'" + FORMULA
    assert pd.read_parquet(folder / "days.parquet")["label"][0] == FORMULA


def test_the_command_fills_a_folder_or_says_why_not(cli, tmp_path):
    rides.cached_dump().save(dump := tmp_path / "ride.pod")
    assert cli("export", dump, "-o", tmp_path / "tables").code == 0
    names = {path.stem for path in (tmp_path / "tables").iterdir()}
    assert names == {"days", "warnings", "bouts", "path", "glossary"}
    code, _, err = cli("export", dump, "-o", dump)
    assert code == 2
    assert "Name another folder" in err
