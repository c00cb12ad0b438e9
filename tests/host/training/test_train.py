"""`chairpod train`, its inputs and the model file."""

import json
from pathlib import Path

import numpy as np
import pytest

from chairpod import InputError, read_dump, settings, summarize, write_trace
from chairpod.synthetic import protocols
from chairpod.synthetic.postures import Pose
from chairpod.synthetic.protocols import lean
from chairpod.training.mat import Frames
from chairpod.training.model import Model
from chairpod.training.recordings import read_intervals
from podwire.roles.seat import MODEL_SIZE
from tests.support.seats import FORWARD, LEFT, RIGHT, routine, session

SAMPLE = Path(__file__).parents[2] / "samples" / "seat-model-1.json"
CELL_CM = 2.5
SESSION = session(
    Pose(30),
    *(
        pose
        for way in (LEFT, RIGHT, FORWARD)
        for depth in (0.15, 0.5, 0.8)
        for pose in (lean(way, depth, 16), Pose(10))
    ),
)


@pytest.fixture(scope="module")
def frames():
    across, along = np.meshgrid(*[CELL_CM * (np.arange(14) - 6.5)] * 2)
    return SESSION.pressure(np.column_stack([across.ravel(), along.ravel()]))


@pytest.fixture
def study(tmp_path, frames):
    """One subject with a list of leans, and one with a pressure mat and an initialisation."""
    for name in ("a.soft", "b.soft"):
        write_trace(SESSION.trace, tmp_path / f"{name}.csv")
    write_trace(routine(FORWARD, RIGHT, LEFT), tmp_path / "b.soft.init.csv")
    cells = [f"r{row + 1}c{column + 1}" for row in range(14) for column in range(14)]
    for name, header, rows in (
        ("a.soft.truth", ["start_s", "end_s"], protocols.true_shifts_s(SESSION)),
        ("b.soft.mat", ["time_s", *cells], np.column_stack([SESSION.trace.time_s, frames])[::2]),
    ):
        np.savetxt(
            tmp_path / f"{name}.csv", rows, "%.5g", ",", header=",".join(header), comments=""
        )
    return tmp_path


def test_the_peak_pressure_rule_finds_the_offloading(frames):
    mat = Frames(SESSION.trace.time_s, frames.reshape(-1, 14, 14), CELL_CM)
    held = np.abs(np.gradient(SESSION.offloading)) < 0.01
    assert np.mean((mat.offloading() >= 0.3)[held] == (SESSION.offloading >= 0.3)[held]) > 0.99


def test_a_trained_model_goes_onto_a_pod(cli, study):
    model = study / "model.json"
    code, out, err = cli("train", study, "--cell-cm", CELL_CM, "-o", model)
    assert code == 0
    subjects, precision, recall = out.partition("soft, defaults")[2].split()[:3]
    assert subjects == "2" and min(float(precision), float(recall)) > 0.9
    assert "air, defaults" in err and "untested" in err
    trained, shipped = Model.read(model).classifiers, Model.shipped().classifiers
    assert [case for case in trained if trained[case] != shipped[case]] == [
        "soft, defaults",
        "soft, initialised",
    ]

    chosen = ("--set", f"seat_model={model}", "--set", "cushion_base=soft")
    assert not cli(
        "replay", study / "a.soft.csv", "--role", "seat", *chosen, "-o", study / "x.pod"
    )[0]
    dump = read_dump(study / "x.pod")
    assert dump.runs[0].settings["seat_model"] == Model.read(model).setting()
    assert summarize(dump)["seat"]["weight_shifts"] == 6


def test_a_pod_obeys_its_model(cli, tmp_path):
    write_trace(SESSION.trace, tmp_path / "a.csv")
    (tmp_path / "never.toml").write_text(f"seat_model = {[0] * MODEL_SIZE}")
    chosen = ("--role", "seat", "--config", tmp_path / "never.toml")
    assert cli("replay", tmp_path / "a.csv", *chosen, "-o", tmp_path / "x").code == 0
    assert summarize(read_dump(tmp_path / "x"))["seat"]["weight_shifts"] == 0


def test_a_seed_gives_one_model(cli, tmp_path):
    for name, seed in (("a", 3), ("b", 3), ("c", 4)):
        assert cli("train", "--simulate", 1, "--seed", seed, "-o", tmp_path / name).code == 0
    first, again, other = (Model.read(tmp_path / name).setting() for name in "abc")
    assert first == again != other


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("a.soft.truth.csv", None, "has no labels"),
        ("a.soft.truth.csv", "start_s,end_s\n50,40\n", "does not end after"),
        ("a.soft.truth.csv", "start_s,end_s\n30,50\n60,\n", "line 3"),
        ("a.soft.truth.csv", "from,to\n30,50\n", "start_s and end_s"),
        ("b.soft.mat.csv", "time_s,r1c1,r1c2,r2c1\n0,1,1,1\n", "full grid"),
        ("b.soft.mat.csv", "time_s,r1c1,r1c2,r2c1,r2c2\n0,0,0,0,0\n", "nobody sits"),
        ("b.soft.mat.csv", "time_s,r1c1,r1c2,r2c1,r2c2\n900,1,1,1,1\n", "one clock"),
    ],
)
def test_bad_labels_are_refused_by_name(cli, study, name, text, reason):
    (study / name).write_text(text) if text else (study / name).unlink()
    code, _, err = cli("train", study, "--cell-cm", CELL_CM, "-o", study / "model.json")
    assert code == 2 and reason in err and name in err
    assert not (study / "model.json").exists()


def test_an_input_is_never_overwritten(cli, study):
    assert "also an input" in cli("train", study, "-o", study / "a.soft.truth.csv").err


def test_leans_read_as_a_spreadsheet_saves_them(tmp_path):
    (path := tmp_path / "a.truth.csv").write_bytes(b"\xef\xbb\xbfEnd_s;Start_s\r\n52,5;30\r\n;\r\n")
    assert read_intervals(path).tolist() == [[30, 52.5]]


def test_the_first_version_of_the_model_file_opens(tmp_path):
    expected = Model.read(SAMPLE).setting()
    assert len(expected) == MODEL_SIZE
    (saved := tmp_path / "notepad.json").write_text(SAMPLE.read_text(), "utf-16", newline="\r\n")
    assert settings.load(None, [f"seat_model={saved}"]) == {"seat_model": expected}


def test_the_papers_model_uses_only_its_three_features():
    model = settings.load(None, ["seat_model=wisat"])["seat_model"]
    assert all(model[2:5]) and not any(model[5:7])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"version": 2}, "unknown version"),
        ({"format": "other"}, "not a seat model"),
        ({"classifiers": {}}, "incomplete"),
        ({"soft_spread": 40_000}, "within 32767"),
        ({"soft_spread": 0.5}, "whole numbers"),
    ],
)
def test_a_model_that_a_pod_could_not_hold_is_refused(tmp_path, change, reason):
    (path := tmp_path / "model.json").write_text(
        json.dumps(json.loads(SAMPLE.read_text()) | change)
    )
    with pytest.raises(InputError, match=reason):
        settings.load(None, [f"seat_model={path}"])
