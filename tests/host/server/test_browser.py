"""The app in real Chromium, by keyboard alone, with virtual pods that run the real firmware."""

import queue
import re
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from chairpod import write_trace
from chairpod.device.calibrate import calibrate
from chairpod.device.sim import virtual_pod
from chairpod.runtime.replay import replay_job
from chairpod.server.pods import tasks
from chairpod.server.storage.models import Role
from chairpod.synthetic.protocols import initialisation
from chairpod.synthetic.seat import random_seat
from tests.support import rides
from tests.support.browser import (
    assert_accessible,
    chromium,
    drop,
    figure,
    opened,
    press,
    tab_to,
    type_into,
)
from tests.support.clinic import PASSWORD
from tests.support.sitters import sitter

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, local):
    with local.listening() as url, opened(browser, url) as page:
        yield page


def connect(page, local, sim):
    """Opens the pod's page. Returns the app's own line to it."""
    page.goto("/")
    press(page, "link", "Pod")
    page.wait_for_url("/pod")
    type_into(page, "Port", sim.port)
    page.keyboard.press("Enter")
    page.wait_for_url("/pod/*")
    (line,) = local.app.state.desk.lines.values()
    return line


def test_dropping_a_dump_shows_its_figures(page):
    page.goto("/")
    assert_accessible(page)
    drop(page, "ride.pod", rides.cached_dump(start_s=1_780_000_000).to_bytes())
    page.wait_for_url("**/report")
    expect(page.locator("body")).to_contain_text(re.compile(r"\b150\sm\b"))
    assert_accessible(page, targets=False)
    press(page, "link", "Overview")
    expect(page.locator("td[data-label=Distance]")).to_have_text("150 m")


def test_a_dropped_recording_is_asked_about(page, tmp_path):
    trace = rides.trace()
    write_trace(trace.rows(trace.time_s < 80), tmp_path / "ride.csv")
    page.goto("/")
    drop(page, "<b>ride.csv", (tmp_path / "ride.csv").read_bytes())
    expect(page.get_by_label("Where was the sensor for <b>ride.csv?")).to_be_focused()
    page.keyboard.press("ArrowDown")
    tab_to(page, page.locator("summary"))
    page.keyboard.press("Enter")
    type_into(page, "Wheel diameter", "12in")
    assert_accessible(page)
    press(page, "button", "Show the report")
    page.wait_for_url("**/report")
    expect(page.locator("body")).to_contain_text(re.compile(r"\b30(\.0)?\sm\b"))


def test_following_a_pod_live_and_downloading_it(page, local):
    with virtual_pod(replay_job(rides.trace(), "wheel"), speed=0) as sim:
        line = connect(page, local, sim)
        expect(figure(page, "Speed")).to_have_text("0.0 m/s")
        for seconds, speed in ((35, "1.0 m/s"), (45, "0.0 m/s")):
            with line.pod() as pod:
                sim.advance(pod, seconds)
            expect(figure(page, "Speed")).to_have_text(speed)
        expect(figure(page, "Distance")).to_have_text("60 m")
        assert_accessible(page)

        pod_page = page.url
        press(page, "button", "Download")
        expect(page.get_by_role("link", name="Show the report")).to_be_focused()
        page.keyboard.press("Enter")
        page.wait_for_url("**/report")
        expect(page.locator("body")).to_contain_text(re.compile(r"\b60(\.0)?\sm\b"))
        page.goto(pod_page)
        expect(figure(page, "Distance")).to_have_text("60 m")
        line.close()
    expect(page.locator("#problem")).to_be_visible()
    expect(figure(page, "Distance")).to_have_count(0)


def test_the_seat_initialisation_needs_no_key_after_start(page, local, monkeypatch):
    random = np.random.default_rng(1)
    trace = initialisation(random_seat("rigid", random), random).trace
    seen = queue.Queue()

    def paced(pod, routine, guide):
        """The pod's time moves through a step once the test has seen it on the page."""
        begun = set()

        def pace(number, share_done):
            guide(number, share_done)
            if number not in begun:
                begun.add(number)
                seen.get(timeout=120)
            if share_done < 1:
                sim.advance(pod, max(1, (1 - share_done) * routine.steps[number][1]))

        return calibrate(pod, routine, pace)

    monkeypatch.setattr(tasks, "calibrate", paced)
    monkeypatch.setattr(tasks, "LEAD_IN_S", 0)
    page.add_init_script("spoken = []; speechSynthesis.speak = (said) => spoken.push(said.text)")
    with virtual_pod(replay_job(trace, "seat"), speed=0) as sim:
        line = connect(page, local, sim)
        press(page, "link", "Calibrate")
        page.wait_for_url("**/calibrate/*")
        assert_accessible(page)
        steps = [text.rpartition(". ")[0] + "." for text in page.locator("li").all_inner_texts()]
        press(page, "button", "Start")
        for number, sentence in enumerate(steps, 1):
            expect(page.locator("#step")).to_have_text(f"Step {number} of 7")
            expect(page.locator("#words")).to_have_text(sentence)
            if number == 2:
                assert_accessible(page)
            seen.put(number)
        expect(page.locator("#words")).to_have_text("That is all. The pod is calibrated.")
        assert page.evaluate("spoken")[-8:-1] == steps
        with line.pod() as pod:
            sim.advance(pod, 10)
            assert min(pod.settings()[1]["seat_reach_cm"]) > 1
        page.keyboard.press("Enter")
        expect(figure(page, "Seat")).to_have_text("In use")
        expect(figure(page, "Since the last weight shift")).to_have_text(re.compile(r"^\d+\ss$"))
        expect(page.locator("#centre-words")).to_have_text(re.compile(r"cm (left|right), "))
        assert_accessible(page)
        press(page, "link", "Settings")
        page.wait_for_url("**/settings")
        assert_accessible(page)


def test_a_clinicians_round(browser, clinic):
    people = [clinic.person("P01 " + "x" * 60), clinic.person("P02")]
    clinic.send(clinic.token(people[0]), sitter(round(time.time()) - 86_400, 6, faults=1))
    clinic.account("head", Role.ADMINISTRATOR, *people, password=PASSWORD)
    with clinic.listening() as url, opened(browser, url) as page:

        def go(role, name, path):
            press(page, role, name)
            page.wait_for_url(path)
            assert_accessible(page)

        page.goto("/")
        assert_accessible(page)
        type_into(page, "User name", "head")
        type_into(page, "Password", PASSWORD)
        go("button", "Sign in", "/")
        expect(page.get_by_role("row", name="P01")).to_contain_text("3.0 (goal 2)")
        go("link", "P01", "/people/*")
        go("link", "Goals and details", "**/settings")
        type_into(page, "Weight shifts an hour of sitting", "4")
        page.keyboard.press("Enter")
        expect(page.get_by_text("The goal is 4.")).to_be_visible()
        go("link", "Data", "**/data")
        go("button", "Make a token", "**/tokens")
        go("link", "Clinicians", "/staff")
        go("link", "head", "/staff/*")
