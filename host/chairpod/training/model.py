"""A seat model, its file, and the setting that it becomes. See docs/seat.md for the format."""

from __future__ import annotations

import json
import re
import textwrap
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from chairpod.errors import InputError
from chairpod.files import read_text, replacing
from podwire.roles.seat import CUSHIONS, FEATURES, MODEL_LIMIT, MODEL_ROW, MONOMIALS
from podwire.seat_model import SHIPPED

FORMAT = "chairpod seat model"
VERSION = 1
LARGEST_FILE_BYTES = 1_000_000
CASES = tuple(f"{kind}, {use}" for kind in CUSHIONS for use in ("defaults", "initialised"))
WISAT_FILE = Path(__file__).with_name("wisat.json")


@dataclass(frozen=True)
class Classifier:
    """What the pod uses for one of the `CASES`. All numbers are Q12."""

    decision: list[int]
    offloading: list[int]
    full_lean_dm: int


@dataclass(frozen=True)
class Model:
    trained_on: str
    soft_spread: int
    classifiers: dict[str, Classifier]

    @classmethod
    def shipped(cls) -> Model:
        rows = [SHIPPED[start : start + MODEL_ROW] for start in range(1, len(SHIPPED), MODEL_ROW)]
        made = [Classifier(row[:MONOMIALS], row[MONOMIALS:-1], row[-1]) for row in rows]
        return cls("simulation", SHIPPED[0], dict(zip(CASES, made, strict=True)))

    @classmethod
    def read(cls, path: Path) -> Model:
        content = _content(path)
        try:
            classifiers = {case: Classifier(**content["classifiers"][case]) for case in CASES}
            model = cls(str(content["trained_on"]), content["soft_spread"], classifiers)
            sizes = {(len(each.decision), len(each.offloading)) for each in classifiers.values()}
            fitting = all(type(n) is int and abs(n) <= MODEL_LIMIT for n in model.setting())
        except (KeyError, TypeError) as error:
            raise InputError(f"{path} is an incomplete seat model. Train it again.") from error
        if sizes != {(MONOMIALS, FEATURES)} or not fitting:
            raise InputError(
                f"{path} needs {MONOMIALS} decision and {FEATURES} offloading coefficients in each "
                f"classifier, all whole numbers within {MODEL_LIMIT} of 0. Train it again."
            )
        return model

    def setting(self) -> list[int]:
        """The value of `seat_model`."""
        numbers = [self.soft_spread]
        for each in (self.classifiers[case] for case in CASES):
            numbers += [*each.decision, *each.offloading, each.full_lean_dm]
        return numbers

    def save(self, path: Path) -> None:
        """Write a model file or, to a name that ends in `.py`, the firmware's built-in model."""
        with replacing(path) as scratch:
            scratch.write_text(self._module() if path.suffix == ".py" else self._json(), "utf-8")

    def _json(self) -> str:
        text = json.dumps({"format": FORMAT, "version": VERSION, **asdict(self)}, indent=2)
        return re.sub(r"\[[-\d,\s]+\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"

    def _module(self) -> str:
        numbers = textwrap.indent(textwrap.fill(str(self.setting())[1:-1] + ",", 96), "    ")
        heading = f"The built-in seat model, from `chairpod train` on {self.trained_on}."
        return f'"""{heading}"""\n\n# fmt: off\nSHIPPED = [\n{numbers}\n]\n'


def _content(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path, LARGEST_FILE_BYTES))
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} is not a seat model. Make one with `chairpod train`.")
    if content.get("version") != VERSION:
        raise InputError(f"{path} is a seat model of an unknown version. Update chairpod.")
    return content
