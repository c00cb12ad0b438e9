import sys
from typing import Annotated

import typer

from chairpod.cli import output, server_options


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The user name.", show_default=False)],
    database: server_options.Database = None,
) -> None:
    """Make an administrator of a clinic's server, or give an account a new password.

    The password is asked for, or read from standard input. Other accounts are made in the app.
    """
    with server_options.extra():
        from sqlalchemy.orm import Session

        from chairpod.server import accounts
        from chairpod.server.storage.database import open_database
        from chairpod.server.storage.models import Role

    engine = open_database(database)
    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n").removeprefix("\ufeff")
    with Session(engine) as db:
        first, known = not accounts.has_accounts(db), accounts.find_account(db, name)
        account = known or accounts.add_account(db, name, Role.ADMINISTRATOR)
        accounts.set_password(db, account, password)
        db.commit()
        output.say(f"{account.name} {'has a new password' if known else 'is an administrator'}.")
    engine.dispose()
    if first:
        output.note("From its next start, `chairpod serve` asks everybody to sign in.")
