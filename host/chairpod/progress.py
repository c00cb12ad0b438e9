"""How the library tells a caller about slow work."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def silent(share_done: float) -> None:
    """The default `Progress`: tell nobody."""
