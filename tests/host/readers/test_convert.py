from numpy.testing import assert_allclose, assert_array_equal

from chairpod.readers import read_trace

UNKNOWN = "Uhr;A;B;C\n" + "".join(f"{20 * row};0;0;9,80665\n" for row in range(100))


def test_a_converted_gt3x_keeps_its_samples_clock_and_gaps(cli, data, tmp_path):
    source = data / "formats/actigraph/ISM_Enabled.gt3x"
    assert cli("convert", source, "-o", tmp_path / "a.csv.gz").code == 0
    before, after = read_trace(source), read_trace(tmp_path / "a.csv.gz")
    assert_array_equal(after["accel_g"], before["accel_g"])
    assert_allclose(after.time_s, before.time_s, rtol=0, atol=1e-6)
    assert (after.clock, after.stretches) == ("wall", before.stretches)


def test_an_unknown_csv_is_refused_until_it_is_mapped(cli, tmp_path):
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_text(UNKNOWN)
    code, _, err = cli("convert", source, "-o", target)
    assert (code, "--column" in err, target.exists()) == (2, True, False)
    mapping = ["--column", "time=Uhr:ms", "--column", "accel=A,B,-C:m/s2"]
    code, out, _ = cli("convert", source, "-o", target, *mapping)
    assert (code, "100 samples of accel_g at 50 Hz" in out) == (0, True)
    assert target.read_text().splitlines()[:3:2] == [
        "time_s,accel_x_g,accel_y_g,accel_z_g",
        "0.02,0,0,-1",
    ]


def test_the_input_is_never_written_over(cli, tmp_path):
    (source := tmp_path / "in.csv").write_text(UNKNOWN)
    for named in (source, tmp_path):
        code, _, err = cli("convert", named, "-o", source)
        assert (code, "also an input" in err, source.read_text()) == (2, True, UNKNOWN)
