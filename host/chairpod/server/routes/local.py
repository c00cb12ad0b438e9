"""Dropping files in without first naming a person. Only where there are no accounts."""

from fastapi import APIRouter, Request, Response

from chairpod.errors import InputError
from chairpod.server.access import Anybody, Database
from chairpod.server.filing import file_away
from chairpod.server.intake import read_files
from chairpod.server.pages import go_to
from chairpod.server.routes.data import Files, damage_page
from chairpod.server.routes.home import local_home

router = APIRouter()


@router.post("/files")
def drop(request: Request, viewer: Anybody, form: Files, db: Database) -> Response:
    try:
        arrivals = read_files(form)
        person = file_away(db, arrivals)
    except InputError as error:
        return local_home(request, db, f"{error} Nothing was added.")
    return damage_page(request, person, arrivals) or go_to(person, "/report")
