"""The validation page. Each part is a module with `tables(data)`."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from chairpod.errors import InputError
from chairpod.progress import Progress, silent

PARTS = ("wheel", "attitude", "chair", "frame", "seat", "arm")
_FOLDERS = (
    "arm-activities",
    "broad",
    "court-mocap",
    "formats",
    "seat-fsr",
    "seat-mat",
    "three-imu",
    "wheel-encoder",
)
_OPENING = """\
# Validation

`chairpod validate DATA_DIR` writes this page. Its figures come from public recordings, played
through the firmware on a virtual board or through the float references, and from simulations.
None comes from a physical pod, or from a trial of chairpod on people."""


def page(data: Path, parts: Sequence[str] = (), progress: Progress = silent) -> str:
    if unknown := [part for part in parts if part not in PARTS]:
        raise InputError(f"{unknown[0]} is not a part. Choose {', '.join(PARTS)}.")
    if missing := [name for name in _FOLDERS if not (data / name).is_dir()]:
        raise InputError(
            f"{data} lacks {', '.join(missing)}. Name the folder that holds the public recordings."
        )
    texts = [_OPENING]
    for done, part in enumerate(parts or PARTS, 1):
        tables = import_module(f"chairpod.validation.{part}").tables(data)
        texts += [table.markdown() for table in tables]
        progress(done / len(parts or PARTS))
    return "\n\n".join(texts) + "\n"
