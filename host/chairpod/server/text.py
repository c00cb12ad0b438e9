"""Text from outside, made fit to store."""

import unicodedata

MAX_NAME_CHARACTERS = 120


def tidy(text: str) -> str:
    """One short line. PostgreSQL refuses NUL, and no encoding takes half a surrogate pair."""
    kept = (" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in text[:1000])
    return " ".join("".join(kept).split())[:MAX_NAME_CHARACTERS]


def file_name(sent: str) -> str:
    """Without the folders that some senders put before it."""
    return tidy(sent.replace("\\", "/").rpartition("/")[2]) or "The file"
