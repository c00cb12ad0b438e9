"""Settings as people write them: in a TOML file, or typed as KEY=VALUE."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from chairpod.errors import InputError
from chairpod.files import read_text
from podwire import ROLES, common
from podwire.roles import Declarations
from podwire.setting import Setting, Settings

MAX_CONFIG_BYTES = 1_000_000

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_INCH_M = 0.0254
_UNITS = {
    "_m": {"m": 1, "cm": 0.01, "mm": 0.001, "in": _INCH_M, "inch": _INCH_M, '"': _INCH_M},
    "_kg": {"kg": 1, "lb": 0.45359237, "lbs": 0.45359237},
}
_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@cache
def declared() -> dict[str, Setting]:
    """The settings of every role, by key."""
    return {setting.key: setting for role in ROLES for setting in Declarations(role).settings}


def load(config: Path | None = None, assignments: Iterable[str] = ()) -> Settings:
    """The settings chosen in a file and then by KEY=VALUE, for whichever roles they concern."""
    chosen: Settings = {}
    if config:
        # Text pasted from a page has spaces that only look like TOML's.
        toml = read_text(config, MAX_CONFIG_BYTES).replace("\N{NO-BREAK SPACE}", " ")
        try:
            written = tomllib.loads(toml)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f'{config} is not TOML: {error}. Write lines such as wheel_diameter_m = "24in".'
            ) from error
        chosen |= checked(written, f"{config}: ")
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment} has no value. Write --set KEY=VALUE.")
        chosen |= checked({key: text})
    return chosen


def checked(chosen: Mapping[str, Any], where: str = "") -> Settings:
    """Each value as a pod takes it. Text is read as a person would mean it."""
    settings = {}
    for written_key, written in chosen.items():
        key = written_key.strip().lower().replace("-", "_")
        if key not in declared():
            close = difflib.get_close_matches(key, declared(), 1)
            cure = f"Did you mean {close[0]}?" if close else f"Use {', '.join(declared())}."
            raise InputError(f"{where}{written_key} is not a setting. {cure}")
        setting = declared()[key]
        value = _read(setting, written) if isinstance(written, str) else _as_lists(written)
        if not setting.admits(value):
            units = next((units for end, units in _UNITS.items() if key.endswith(end)), None)
            hint = f", or give a unit: {', '.join(list(units)[:4])}" if units else ""
            raise InputError(
                f"{where}{key} cannot be {str(written)[:60]!r}. Make it {setting.expected()}{hint}."
            )
        settings[key] = value
    return settings


def for_role(role: str, chosen: Mapping[str, Any] | None) -> Settings:
    """All of a role's settings, with defaults for those not chosen."""
    if role not in ROLES:
        raise InputError(f"{role} is not a role. Choose {', '.join(ROLES)}.")
    return Declarations(role).complete(checked(chosen or {}))


def _as_lists(value: Any) -> Any:
    return [_as_lists(item) for item in value] if isinstance(value, list | tuple) else value


def _read(setting: Setting, text: str) -> Any:
    """The value that `text` stands for, or the text itself if it stands for none."""
    if setting.kind is str and not setting.choices:
        return text.encode(errors="replace").decode()
    word = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if word in ("", "none", "null") and setting.default is None:
        return None
    if setting.kind is str:
        return word
    if parse := _parser(setting):
        return parse(text)
    if setting.kind is bool:
        return _TRUTH.get(word, text)
    if setting.kind is list:
        return _read_list(word, setting.shape)
    return _read_number(setting, word)


def _parser(setting: Setting) -> Callable[[str], Any] | None:
    """A role may have its own way to read one of its settings."""
    if setting in common.SETTINGS:
        return None
    role = next(role for role in ROLES if setting in Declarations(role).settings)
    return getattr(import_module(f"chairpod.roles.{role}"), "PARSERS", {}).get(setting.key)


def _read_list(text: str, shape: tuple[int, ...]) -> Any:
    if re.sub(rf"{_NUMBER}|[][(),;\s]", "", text):
        return text
    numbers = [float(number) for number in re.findall(_NUMBER, text)]
    if len(shape) < 2:
        return numbers
    return [numbers[start : start + shape[1]] for start in range(0, len(numbers), shape[1])]


def _read_number(setting: Setting, text: str) -> Any:
    units = {"": 1.0, setting.key.rpartition("_")[2]: 1.0}
    units |= next((units for end, units in _UNITS.items() if setting.key.endswith(end)), {})
    match = re.fullmatch(rf"({_NUMBER})\s*(\S*)", text.replace(",", "."))
    if not match or match[2] not in units:
        return text
    number = round(float(match[1]) * units[match[2]], 9)
    return int(number) if setting.kind is int and number.is_integer() else number
