"""Sharing names. MicroPython keeps each for good, and lists it in every module that uses it."""

import ast
import builtins
import re
import string
from collections import Counter
from collections.abc import Callable, Collection, Hashable
from functools import cache
from itertools import count
from keyword import iskeyword
from typing import Any, TypeVar

from chairpod.runtime.shrinking.editing import name_of

_Thing = TypeVar("_Thing", bound=Hashable)

PRIVATE, GLOBAL = "_", "G"
"""What the short names of each kind begin with."""

_WORD = re.compile(r"[a-z][a-z0-9_]{0,40}")
_USUAL = re.compile(r"_?([A-Z]?[a-z]+|[A-Z]+)")  # as a name in the source might be
_LETTERS = string.ascii_letters + string.digits
_ONE_BYTE_NAMES = 126


@cache
def short_names(initial: str) -> tuple[str, ...]:
    """Names of four letters, in the order of their hashes in MicroPython.

    Those are 1, 2, 3 and so on with few gaps, so they seldom collide in a table of any size.
    """
    hashes = {initial: 5381 * 33 ^ ord(initial)}
    for _ in range(3):
        hashes = {a + b: (h * 33 ^ ord(b)) & 0xFFFF for a, h in hashes.items() for b in _LETTERS}
    by_hash = {h: name for name, h in hashes.items() if 0 < h < 1000 and not _USUAL.fullmatch(name)}
    return tuple(by_hash[value] for value in sorted(by_hash))


def numbered(circles: Collection[set[_Thing]], order: Callable[[_Thing], Any]) -> dict[_Thing, int]:
    """Low numbers, which two things share only if they are in no circle together."""
    numbers: dict[_Thing, int] = {}
    for thing in sorted(set[_Thing]().union(*circles), key=order):
        taken = {numbers.get(other) for circle in circles if thing in circle for other in circle}
        numbers[thing] = next(number for number in count() if number not in taken)
    return numbers


def announced(text: str) -> str:
    """With a first line that never runs, but tells the compiler two things.

    The names in its chain come first in the module's list, where a use takes one byte and not two.
    The one-word strings that its lambda names are kept once, and not by every module.
    """
    nodes = list(ast.walk(ast.parse(text)))
    hints = {getattr(node, field, None) for node in nodes for field in ("annotation", "returns")}
    nodes = [node for node in nodes if node not in hints]
    strings = [node.value for node in nodes if isinstance(node, ast.Constant)]
    words = [word for word in strings if isinstance(word, str) and _is_word(word)]
    uses = Counter(words + [name_of(node) for node in nodes if _is_listed(node)])
    first = [name for name, _ in uses.most_common(_ONE_BYTE_NAMES)]
    chain = ".".join(["__name__", *(first if len(uses) > _ONE_BYTE_NAMES else ())])
    return f"if not __name__: {chain}, lambda: ({', '.join(sorted(set(words)))})\n{text}"


def _is_word(text: str) -> bool:
    return bool(_WORD.fullmatch(text)) and not iskeyword(text)


def _is_listed(node: ast.AST) -> bool:
    """Local variables are not."""
    if isinstance(node, ast.Name):
        return node.id in short_names(GLOBAL) or hasattr(builtins, node.id)
    return bool(name_of(node))
