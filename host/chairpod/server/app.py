"""The web app, put together."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import OperationalError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from chairpod.errors import ChairpodError
from chairpod.server.access import NOT_FOUND, audit
from chairpod.server.guards import Guards
from chairpod.server.pages import page
from chairpod.server.pods.desk import Desk
from chairpod.server.routes import api, data, home, local, person, pod, signin, staff
from chairpod.server.site import Site


def make_app(site: Site) -> FastAPI:
    desk = Desk()
    app = FastAPI(openapi_url=None, redirect_slashes=False, lifespan=lambda _: desk.attended())
    app.state.site, app.state.desk = site, desk
    app.add_middleware(Guards, site=site)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for module in (home, person, data, api, *((signin, staff) if site.clinic else (local, pod))):
        app.include_router(module.router)
    for expected in (
        HTTPException,
        RequestValidationError,
        ChairpodError,
        ClientDisconnect,
        OperationalError,
        Exception,
    ):
        app.add_exception_handler(expected, _explain)
    return app


def _explain(request: Request, error: Exception) -> Response:
    status, message = _meaning(error)
    response: Response
    if request.url.path.startswith("/api/"):
        response = JSONResponse({"error": message.encode(errors="replace").decode()}, status)
    else:
        response = page(request, "problem.html", message, status)
    response.headers.update(getattr(error, "headers", None) or {})
    return response


def _meaning(error: Exception) -> tuple[int, str]:
    match error:
        case RequestValidationError() | HTTPException(status_code=404):
            return 404, NOT_FOUND
        case HTTPException():
            return error.status_code, error.detail
        case ChairpodError():
            return 400, str(error)
        case ClientDisconnect():
            return 400, "The upload was cut short, so nothing was kept. Send it again."
        case OperationalError():
            audit.error("The database failed: %s", error.orig)
            return 503, "The database is busy, full or out of reach. Try again in a while."
    return 500, "The server met a fault of its own. Its log has the details."
