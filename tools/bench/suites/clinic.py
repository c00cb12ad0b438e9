"""The participant list

Processor time for a clinician's first page, from the request to the last byte, on SQLite and
without a network. All the people are assigned to that clinician, and each has 90 days of made-up
figures.
"""

import math
import time
from datetime import UTC, datetime, timedelta
from uuid import uuid4

from fastapi.testclient import TestClient
from sqlalchemy import insert
from sqlalchemy.orm import Session

from chairpod.server import accounts
from chairpod.server.access import COOKIE
from chairpod.server.app import make_app
from chairpod.server.site import Site
from chairpod.server.storage.database import open_database
from chairpod.server.storage.models import Assignment, Day, Person, Purpose, Role
from tools.bench.harness import Bench

FEW, MANY = 100, 1000
DAYS = 90
REPEATS = 15
_FIGURES = {
    "recorded_s": 86_400,
    "distance_m": 1600,
    "active_s": 1500,
    "occupied_s": 38_000,
    "weight_shifts": 25,
    "pushes": 1200,
    "faults": 0,
}


def measure(bench: Bench) -> None:
    clients = {count: _clinician(bench, count) for count in (FEW, MANY)}
    best_s = dict.fromkeys(clients, math.inf)
    for _ in range(REPEATS):  # in turns, so that a busy spell slows both
        for count, client in clients.items():
            start_s = time.process_time()
            page = client.get("/").text
            best_s[count] = min(best_s[count], time.process_time() - start_s)
            if page.count("7 of 7") != count:
                raise RuntimeError(f"the list does not show all {count} people and their days")
    for count, seconds in best_s.items():
        what = f"The list of {count:,} participants"
        bench.record("host", f"participants_{count}_s", seconds, what)
    what = f"The time for {MANY // FEW} times the people, as a multiple"
    growth = best_s[MANY] / best_s[FEW]
    bench.record("host", "participants_growth_times", growth, what, at_most=MANY / FEW)


def _clinician(bench: Bench, count: int) -> TestClient:
    site = Site(open_database(str(bench.scratch / f"{count}.sqlite")), clinic=True)
    return TestClient(make_app(site), "http://localhost", cookies={COOKIE: _fill(site, count)})


def _fill(site: Site, count: int) -> str:
    """The secret of the clinician's session."""
    ids, today = [uuid4() for _ in range(count)], datetime.now(UTC).date()
    dates = [today - timedelta(DAYS - number) for number in range(1, DAYS + 1)]
    with Session(site.engine) as db:
        account = accounts.add_account(db, "clinician", Role.CLINICIAN)
        people = [
            {"id": id, "name": id.hex, "zone": "UTC", "uploaded_s": time.time()} for id in ids
        ]
        db.execute(insert(Person), people)
        db.execute(insert(Assignment), [{"account_id": account.id, "person_id": id} for id in ids])
        for id in ids:
            days = [{"number": number, "date": date} for number, date in enumerate(dates, 1)]
            db.execute(insert(Day), [day | _FIGURES | {"person_id": id} for day in days])
        secret = accounts.issue(db, Purpose.SESSION, account_id=account.id)
        db.commit()
    return secret
