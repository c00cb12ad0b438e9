import re

import pytest

from chairpod.runtime.shrinking.names import PRIVATE, announced, short_names
from chairpod.runtime.shrinking.stripping import stripped


def run(*texts):
    """Strips modules together, and runs each with the public names of those before it."""
    lean = stripped({f"{index}.py": text for index, text in enumerate(texts)})
    scope = {}
    for text in lean.values():
        scope = {name: value for name, value in scope.items() if name[0] != "_"}
        exec(text, scope)
    return scope["result"], "".join(lean.values())


def test_private_names_and_parameters_are_shortened_and_shared():
    result, text = run(
        "def _twice(number): return 2 * number\nsix = _twice(3)",
        "_offset = 1\ndef plus(amount): return ('é', amount + _offset)\nresult = plus(six)",
    )
    assert result == ("é", 7)
    assert set(re.findall(r"\b_\w+", text)) == {short_names(PRIVATE)[0], "_0_"}


def test_a_line_of_classes_keeps_its_attributes_apart_and_its_overrides():
    result, text = run(
        "class A:\n def __init__(self): self._first = 1\n def _hook(self): return 0\n"
        " def all(self): return self._first, self._hook()",
        "class B(A):\n def mark(self): self._second = 2",
        "Other = B",
        "class C(Other):\n def _hook(self): self._third = 3; return self._second",
        "c = C(); c.mark(); c.all(); result = c.all()",
    )
    assert result == (1, 2)
    assert not re.search("_first|_second|_third|_hook", text)


@pytest.mark.parametrize(
    "use",
    [
        "result = Box(5)._size",
        "result = getattr(Box(5), '_size')",
        "result = Box(size=5).size()",
        "result = Box(**{'size': 5}).size()",
        "class Big(Box):\n def show(self): return f'{self._size}'\nresult = int(Big(5).show())",
        "box = Box(5); box._extra = 0; result = box.size()",
    ],
)
def test_a_name_that_is_reached_by_its_spelling_stays(use):
    box = "class Box:\n def __init__(self, size): self._size = size\n"
    assert run(box + " def size(self): return self._size", use)[0] == 5


@pytest.mark.parametrize(
    "text",
    [
        "real = 5\ndef f(real=real): return real.real\nresult = f()",
        "def f(a, b): return (lambda b: a + b)(b + 1)\nresult = f(2, 2)",
        "def f(a):\n def g():\n  nonlocal a\n  a += 1\n g()\n return a\nresult = f(4)",
        "def f(a):\n class C:\n  a = 5\n return C.a\nresult = f(0)",
        "def f(math):\n import math\n return math.isqrt(25)\nresult = f(0)",
        "_n = 0\ndef f():\n global _n\n _n = 5\nf()\nresult = _n",
    ],
)
def test_scopes_keep_their_meaning(text):
    assert run(text)[0] == 5


def test_what_only_a_type_checker_reads_is_dropped_and_the_rest_is_left_as_written():
    hints = "TYPE_CHECKING = False\nif TYPE_CHECKING:\n    import typing\n"
    body = "def f():\n    a, b = b, a\n"
    assert stripped({"m": hints + body})["m"] == "pass\nif False:\n    pass\n" + body


def test_one_word_strings_are_named_once_more():
    text = "def f() -> 'hint': return ('wheel_side', 'two words', 'class')\nresult = f()"
    assert announced(text) == "if not __name__: __name__, lambda: (wheel_side)\n" + text


@pytest.mark.parametrize("name", ["_1_", short_names(PRIVATE)[5]])
def test_a_name_that_looks_shortened_is_refused(name):
    with pytest.raises(ValueError, match=f"{name} is reserved"):
        stripped({"m": f"{name} = 0"})
