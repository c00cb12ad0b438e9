"""The secrets of the pods that this computer has paired with, in files that only the user reads."""

import json
import os
import re
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_config_path

from chairpod.errors import InputError
from chairpod.files import read_text, replacing
from podwire.link.packets import NAME_PREFIX

VERSION = 1
SECRET_BYTES = 16

_NAME = re.compile(NAME_PREFIX + "[0-9a-z]{1,12}")
_LIMIT_BYTES = 1_000_000
_PAIR_AGAIN = "Plug the pod in and run `chairpod pair`."


class Key(NamedTuple):
    name: str
    secret: bytes
    encrypted: bool


def folder() -> Path:
    chosen = os.environ.get("XDG_CONFIG_HOME")
    return (Path(chosen) / "chairpod" if chosen else user_config_path("chairpod")) / "pods"


def paired() -> list[str]:
    return sorted(path.stem for path in folder().glob("*.json") if _NAME.fullmatch(path.stem))


def load(typed: str) -> Key:
    """The name may be in any case, and lack its prefix."""
    name = NAME_PREFIX + typed.strip().lower().removeprefix(NAME_PREFIX)
    if name not in (known := paired()):
        others = f" It knows {', '.join(known)}." if known else ""
        raise InputError(f"This computer is not paired with {typed}.{others} {_PAIR_AGAIN}")
    path = _path(name)
    try:
        stored = json.loads(read_text(path, _LIMIT_BYTES))
        if stored["version"] > VERSION:
            raise InputError(f"{path} is from a later chairpod. Update chairpod.")
        key = Key(name, bytes.fromhex(stored["secret"]), stored["encrypted"] is not False)
        if len(key.secret) != SECRET_BYTES:
            raise ValueError
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"{path} is damaged. {_PAIR_AGAIN}") from error
    return key


def save(key: Key) -> Path:
    path = _path(key.name)
    stored = {"version": VERSION, "secret": key.secret.hex(), "encrypted": key.encrypted}
    with replacing(path) as scratch:
        scratch.parent.chmod(0o700)
        scratch.chmod(0o600)
        scratch.write_text(json.dumps(stored, indent=2) + "\n")
    return path


def forget(name: str) -> None:
    path = _path(name)
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be deleted: {error.strerror}. Delete it.") from error


def _path(name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name!r} is not a pod's name. Run `chairpod flash` on the pod.")
    return folder() / f"{name}.json"
