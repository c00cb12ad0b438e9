"""Files that are chosen on a page, and the text that comes with them."""

import csv
import io
import json
from html.parser import HTMLParser

import pytest

from chairpod import analyze, read_trace, summarize, write_trace
from chairpod.server.storage.models import Person, Role, Source
from tests.support import rides
from tests.support.clinic import exported, summary_at
from tests.support.sitters import part, sitter

START_S = 1_780_000_000
KNOWN_BY_NAME = "time,seconds_elapsed,z,y,x\n" + "".join(
    f"{START_S * 10**9 + at * 10**7},{at / 100},0,6,8\n" for at in range(400)
)
MARKUP = "=1+1\"'><blink onload=x>{{7*7}}"


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """60 m in a line, without a date."""
    path = tmp_path_factory.mktemp("files") / "ride.csv"
    trace = rides.trace()
    write_trace(trace.rows(trace.time_s < 80), path)
    return path


def drop(client, files, path="/files", **form):
    return client.post(path, files=[("files", file) for file in files.items()], data=form)


def test_a_drop_finds_the_person_whose_pod_it_is(local):
    client, dump = local.client(), sitter(START_S, 6, label="Blue chair")
    first = drop(client, {"monday.pod": part(dump, 0, 0.5).to_bytes()})
    second = drop(client, {"tuesday": dump.to_bytes()})
    other = drop(client, {"C:\\dumps\\other.pod": sitter(START_S, 6, "other").to_bytes()})
    assert first.headers["location"] == second.headers["location"] != other.headers["location"]
    home = client.get("/").text
    assert "<strong>Blue chair<" in home and "<strong>other.pod<" in home
    assert local.count(Person) == 2


def test_a_recording_gives_what_analyze_gives_and_can_be_corrected(local, recording):
    client, person = local.client(), local.person()
    files, path = {"ride.csv": recording.read_bytes()}, f"/people/{person.id}/files"
    for diameter in ("24in", "12in"):
        drop(client, files, path, place="wheel left", wheel_diameter_m=diameter)
        run = analyze(
            read_trace(recording), "wheel", {"wheel_diameter_m": diameter, "wheel_side": "left"}
        )
        assert summary_at(client, person) == summarize(run, "UTC")
    assert summary_at(client, person)["wheel"]["distance_m"] == pytest.approx(30, rel=0.01)

    again = {"copy.csv": recording.read_bytes() + b"\n"}
    assert "count twice" in drop(client, again, path, place="wheel left").text
    assert drop(client, again, path, place="wheel right").status_code == 303


def test_a_wrong_wheel_diameter_is_corrected_afterwards(local):
    client, person = local.client(), local.person()
    local.send(local.token(person), rides.cached_dump(start_s=START_S))
    form = {"name": "P01", "zone": "UTC", "units": "metric", "wheel_diameter_m": "12in"}
    overview = client.post(f"/people/{person.id}/settings", data=form, follow_redirects=True)
    assert ">75\xa0m<" in overview.text
    assert summary_at(client, person)["chair"]["distance_m"] == pytest.approx(75, rel=0.01)


def test_one_bad_file_and_nothing_is_added(local, recording):
    client, good = local.client(), {"seat.pod": sitter(START_S, 1).to_bytes()}
    for bad, form, words in [
        ({"../notes.txt": b"hello"}, {}, ">notes.txt: "),
        ({"..": b"hello"}, {}, ">..: "),
        ({"Gravity.csv": KNOWN_BY_NAME}, {"place": "arm"}, "gravity without the motion"),
        ({"empty.pod": b""}, {}, ">empty.pod is empty"),
        ({"ride.csv": recording.read_bytes()}, {}, "say where the sensor was"),
        ({"ride.csv": recording.read_bytes()}, {"place": "seat"}, "no seat forces"),
        ({"clash.pod": sitter(START_S + 1, 1).to_bytes()}, {}, "other events"),
    ]:
        answer = drop(client, good | bad, **form)
        assert answer.status_code == 400 and words in answer.text
    assert "No file was chosen" in client.post("/files").text
    assert not any(local.rows().values())


def test_damage_is_told_and_a_source_can_be_removed(local):
    client = local.client()
    assert "cut or damaged" in drop(client, {"cut.pod": sitter(START_S, 6).to_bytes()[:-2000]}).text
    with local.db() as db:
        source = db.query(Source).one()
    client.post(f"/people/{source.person_id}/sources/{source.id}/remove", data={"sure": "on"})
    assert [table for table, rows in local.rows().items() if rows] == ["people"]
    assert (
        "no data yet"
        in client.get(f"/people/{source.person_id}/report", follow_redirects=True).text
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.names, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.names |= {tag, *dict(attributes)}
        self.text += dict(attributes).get("value") or ""

    def handle_data(self, data):
        self.text += data


def test_markup_and_formulas_stay_text_in_every_page_and_export(clinic):
    person = clinic.person()
    head = clinic.account("head", Role.ADMINISTRATOR, person)
    client, here = clinic.client(head), f"/people/{person.id}"
    client.post(f"{here}/settings", data={"name": MARKUP + "\0", "zone": "UTC", "units": "us"})
    dump = sitter(START_S, 2, label=MARKUP + "\0", faults=1)
    name = MARKUP.replace('"', "")
    drop(client, {name: dump.to_bytes()}, f"{here}/files")
    clinic.person(MARKUP)  # whom nobody is assigned to

    answers = [client.post(f"{here}/tokens", data={"computer": MARKUP})]
    answers += [
        client.post("/staff", data={"user": MARKUP}),
        client.get("/", params={"find": MARKUP}),
    ]
    answers += [client.get(here + below) for below in ("", "/report", "/data", "/settings")]
    answers += [client.get(path) for path in ("/", "/staff", f"/staff/{head.id}")]
    for answer in answers:
        page = Page(answer.text)
        assert MARKUP in page.text and not page.names & {"blink", "onload"}, answer.url

    files = exported(client, person)
    assert json.loads(files["person.json"])["name"] == MARKUP
    tables = [data.decode("utf-8-sig") for path, data in files.items() if path.endswith(".csv")]
    cells = [cell for table in tables for row in csv.reader(io.StringIO(table)) for cell in row]
    assert "seat_weight_shifts" in cells and not any(cell.startswith("=") for cell in cells)
    assert not any("blink" in path for path in files)
