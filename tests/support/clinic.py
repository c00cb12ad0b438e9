"""A server to test, in this process or in one of its own."""

import io
import json
import os
import subprocess
import sys
import threading
import time
import zipfile
from contextlib import contextmanager

import uvicorn
from fastapi.testclient import TestClient
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from chairpod.server import accounts
from chairpod.server.access import COOKIE
from chairpod.server.app import make_app
from chairpod.server.site import Site
from chairpod.server.storage.database import open_database
from chairpod.server.storage.models import Assignment, Base, Person, Purpose, Role

PASSWORD = "three plain words"


class Server:
    def __init__(self, database, clinic=True, **site):
        self.database = database
        self.site = Site(open_database(database), clinic, **site)
        self.app = make_app(self.site)

    @contextmanager
    def db(self):
        with Session(self.site.engine, expire_on_commit=False) as db:
            yield db
            db.commit()

    def person(self, name="P01", zone="UTC", **columns):
        with self.db() as db:
            db.add(person := Person(name=name, zone=zone, **columns))
        return person

    def token(self, person):
        with self.db() as db:
            return accounts.issue(db, Purpose.UPLOAD, person_id=person.id)

    def account(self, name, role=Role.CLINICIAN, *people, password=None):
        """A participant's is for the one person; a clinician is assigned to them all."""
        with self.db() as db:
            own = people[0] if role == Role.PARTICIPANT else None
            account = accounts.add_account(db, name, role, own)
            if password:
                accounts.set_password(db, account, password)
            for person in () if own else people:
                db.add(Assignment(account_id=account.id, person_id=person.id))
        return account

    def session(self, account):
        with self.db() as db:
            return accounts.issue(db, Purpose.SESSION, account_id=account.id)

    def client(self, account=None, origin="127.0.0.1"):
        url = self.site.url or "http://127.0.0.1"
        client = TestClient(self.app, url, follow_redirects=False, client=(origin, 1))
        if account:
            client.cookies.set(COOKIE, self.session(account))
        return client

    def send(self, token, dump):
        body = dump if isinstance(dump, bytes) else dump.to_bytes()
        headers = {"Authorization": f"Bearer {token}"}
        return self.client().post("/api/v1/dumps?name=sent.pod", content=body, headers=headers)

    def count(self, model):
        with self.db() as db:
            return db.scalar(select(func.count()).select_from(model))

    def rows(self):
        """All that is stored."""
        with self.db() as db:
            tables = Base.metadata.sorted_tables
            return {each.name: sorted(map(repr, db.execute(select(each)))) for each in tables}

    @contextmanager
    def listening(self):
        """Yields its address on loopback."""
        server = uvicorn.Server(uvicorn.Config(self.app, port=0, log_level="warning", ws="none"))
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            while not server.started and thread.is_alive():
                time.sleep(0.01)
            yield f"http://127.0.0.1:{server.servers[0].sockets[0].getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def exported(client, person):
    response = client.get(f"/people/{person.id}/export")
    assert response.status_code == 200
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def summary_at(client, person):
    return json.loads(exported(client, person)["summary.json"])


@contextmanager
def served(database, prelude=""):
    """`chairpod serve` in a process of its own, after that code. Yields it and its address."""
    script = f"{prelude}\nfrom chairpod.cli import main\nmain(['serve', '--port', '0'])"
    environment = os.environ | {"CHAIRPOD_DATABASE": database}
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().removeprefix("url: ").strip()
        finally:
            process.kill()
