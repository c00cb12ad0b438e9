"""The errors that users see. Each message names the file or pod, the cause and the cure."""


class ChairpodError(Exception):
    """Something that the user can put right. The command line prints it without a traceback."""

    exit_code = 2


class InputError(ChairpodError):
    """A file, setting or argument cannot be used."""


class PodUnreachable(ChairpodError):
    """The pod does not answer."""

    exit_code = 3


def missing_extra(extra: str, error: ImportError) -> InputError:
    return InputError(
        f"This needs {error.name}, which is not installed. "
        f"In chairpod's source folder, run: pip install '.[{extra}]'"
    )
