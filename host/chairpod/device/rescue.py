"""Copying the log off a pod whose firmware does not start. Nothing on the pod is changed."""

from chairpod.device import repl
from chairpod.errors import PodUnreachable
from chairpod.progress import Progress, silent

_FOLDER = "/log"


def rescue(port: str, progress: Progress = silent) -> dict[str, bytes]:
    """The files of the log, by name."""
    files: dict[str, bytes] = {}
    try:
        with repl.stopped(port) as board:
            for name in (names := sorted(board.sizes(_FOLDER))):
                files[name] = board.read(f"{_FOLDER}/{name}")
                progress(len(files) / len(names))
    except repl.NoRepl as error:
        raise PodUnreachable(
            f"{error} Reset the board and try again. Failing that, save its flash with esptool or "
            "picotool, and give that image to `chairpod decode`."
        ) from error
    return files
