"""Sleep, the battery and the LED, on the real boards' modules."""

import numpy as np
import pytest

from chairpod.synthetic.ride import Leg, straight, turn
from pod.care.battery import Battery
from tests.support.imitated import UNPLUGGED, booted, job_of

ASLEEP_S = 170
RIDE = (Leg(ASLEEP_S), straight(12, 1.1, pushing=True), Leg(45), turn(90), Leg(5))
REST = (Leg(200),)


@pytest.mark.parametrize(
    ("role", "board", "tolerances"),
    [
        ("wheel", "xiao_esp32s3", {"wheel.distance_m": 0.01, "chair.heading_change_deg": 0.5}),
        ("frame", "pico_w", {"frame.magnet_revolutions": 0, "chair.heading_change_deg": 0.5}),
        ("arm", "pico_2_w", {"arm.pushes": 0}),
    ],
)
def test_a_dozing_pod_loses_nothing_of_the_first_push(rig, role, board, tolerances):
    dozing = booted(board, job_of(role, RIDE, UNPLUGGED, magnet_rate_hz=20))
    awake = booted(board, job_of(role, RIDE, UNPLUGGED, magnet_rate_hz=20, power_saving=False))
    assert (awake.napped_ms, awake.dozes) == (0, [])
    assert dozing.napped_ms > 95_000
    assert len(dozing.dozes) == 2
    assert (dozing.events("gap"), dozing.faults) == ([], [])
    for name, tolerance in tolerances.items():
        section, key = name.split(".")
        assert abs(awake.summary[section][key]) > 5
        assert dozing.summary[section][key] == pytest.approx(
            awake.summary[section][key], abs=tolerance
        )


def test_many_wakings_make_no_gap_and_lose_no_distance(rig):
    legs = [Leg(125)]
    for number in range(12):
        legs += [Leg(36 + 0.043 * number), straight(1, 0.5)]
    job = job_of("wheel", (*legs, Leg(3)), UNPLUGGED)
    pod = booted("pico_w", job)
    assert (len(pod.dozes), pod.events("gap")) == (12, [])
    assert pod.summary["wheel"]["distance_m"] == pytest.approx(12, rel=0.003)


def test_a_slow_steady_turn_is_not_taken_for_rest(rig):
    job = job_of("wheel", (straight(5), Leg(ASLEEP_S), Leg(60, 0, 2), Leg(5)), UNPLUGGED)
    pod = booted("pico_w", job)
    assert len(pod.dozes) == 1
    assert pod.summary["chair"]["heading_change_deg"] == pytest.approx(120, abs=2)


def test_a_gyroscope_with_a_large_bias_dozes_too_but_later(rig):
    (dozed_ms,) = booted("pico_w", job_of("wheel", (Leg(320),), UNPLUGGED, bias_dps=1.5)).dozes
    assert dozed_ms > 270_000


def test_a_stall_that_hides_the_start_of_a_movement_is_a_gap(rig):
    job = job_of("wheel", RIDE, UNPLUGGED, (1000 * ASLEEP_S - 500, "hang", 5000))
    pod = booted("pico_w", job)
    (gap,) = pod.events("gap")
    assert pod.dozes[0] < 1000 * (ASLEEP_S - 10)
    assert gap["t_s"] < ASLEEP_S < gap["t_s"] + gap["duration_s"] < ASLEEP_S + 3


def test_a_sensor_that_comes_off_during_a_doze_is_logged(rig):
    job = job_of("arm", REST, UNPLUGGED, (170_000, "bus", 1), (180_000, "bus", 0))
    pod = booted("pico_w", job)
    assert pod.dozes[0] < 160_000
    assert pod.faults == [("imu", "no_answer"), ("imu", "recovered")]
    assert 9 < sum(gap["duration_s"] for gap in pod.events("gap")) < 20


def test_a_long_doze_counts_as_watched_and_is_broken_for_fresh_samples(rig):
    pod = booted("pico_w", job_of("arm", (Leg(1200),), UNPLUGGED))
    assert pod.dozes == pytest.approx([150_000, 1_080_000], abs=5000)
    quality = pod.summary["quality"]
    assert (quality["gap_s"], quality["warnings"]) == (0, [])
    assert quality["recorded_s"] == pytest.approx(1200, abs=2)


def test_raw_capture_keeps_every_sample(rig):
    raw = booted("pico_w", job_of("arm", REST, UNPLUGGED, raw=True)).dump.runs[0].raw
    assert raw.duration_s > 199
    assert np.diff(raw.time_s).max() < 0.03


def test_a_seat_pod_naps_but_not_while_it_buzzes(rig):
    job = job_of("seat", (Leg(49),) * 3, UNPLUGGED, reminder_min=2)
    pod = booted("xiao_esp32s3", job)
    assert len(pod.events("reminder")) == 1
    assert pod.napped_ms > 20_000
    assert pod.summary["seat"]["occupied_s"] == pytest.approx(3 * 49, abs=4)


def test_the_led_blinks_only_while_the_pod_is_attended(rig):
    press = ((160_000, "button", 1), (161_000, "button", 0))
    blinks_s = np.array(booted("pico_w", job_of("arm", REST, UNPLUGGED, *press)).blinks) / 1000
    assert np.histogram(blinks_s, (0, 120, 160, 200))[0] == pytest.approx((40, 0, 13), abs=1)
    assert not any((blinks_s > 121) & (blinks_s < 160))


@pytest.mark.parametrize("board", ["xiao_esp32s3", "pico_w"])
def test_the_radio_is_off_before_a_nap_and_the_button_brings_it_back(rig, board):
    press = ((130_000, "button", 1), (131_000, "button", 0))
    pod = booted(board, job_of("arm", (Leg(140),), UNPLUGGED, *press))
    assert [on for _, on in pod.radio[:3]] == [True, False, True]
    assert [at_ms for at_ms, _ in pod.radio[:3]] == pytest.approx([0, 120_000, 130_000], abs=1100)
    assert pod.napped_ms > 8000


def test_the_led_tells_a_fault_and_a_low_battery(rig):
    mishaps = ((30_000, "bus", 1), (50_000, "cell_mv", 3500))
    blinks = booted("xiao_esp32s3", job_of("arm", (Leg(100),), UNPLUGGED, *mishaps)).blinks
    counts = [sum(start <= at < start + 15_000 for at in blinks) for start in (0, 33_000, 70_000)]
    assert counts == pytest.approx([5, 10, 15], abs=1)


def test_a_flat_battery_closes_the_log_until_the_charger_comes(rig):
    mishaps = ((5_000, "cell_mv", 3500), (25_000, "cell_mv", 3250), (70_000, "usb", 1))
    pod = booted("pico_w", job_of("wheel", (straight(90),), UNPLUGGED, *mishaps))
    assert pod.faults[:2] == [("battery", "low"), ("battery", "dead")]
    first, second = pod.dump.runs
    assert 35 < first.end_s - first.start_s < 45
    assert second.end_s - second.start_s > 13
    assert pod.resets == []
    assert len(pod.events("bout")) == 2


class Cell:
    voltage_mv = 3900

    def ticks_ms(self):
        return 0

    def battery_mv(self):
        return self.voltage_mv


def test_the_battery_ignores_a_dip_and_does_not_flutter():
    cell = Cell()
    battery, states = Battery(cell), []
    voltages_mv = [3900, 3200, 3900, *[3540] * 3, *[3600] * 5, *[3750] * 3]
    for number, cell.voltage_mv in enumerate(voltages_mv):
        if battery.check(5000 * number, False):
            states.append((number, battery.state))
    assert states == [(5, "low"), (13, "recovered")]


def test_the_charge_rises_with_the_voltage_from_0_to_100():
    cell, percents = Cell(), []
    for cell.voltage_mv in range(2500, 4400, 10):
        battery = Battery(cell)
        battery.check(0, False)
        percents.append(battery.percent)
    assert percents == sorted(percents)
    assert (percents[0], percents[-1]) == (0, 100)
