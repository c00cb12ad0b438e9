import ast
import builtins
import subprocess
import symtable
import sys

import pytest

from chairpod.device import boards
from chairpod.device.bundle import board_files
from chairpod.runtime import sources
from chairpod.runtime.shrinking import shrunk
from chairpod.runtime.shrinking.linking import linked, module_of


def printed(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    done = subprocess.run(
        [sys.executable, "-S", folder / "main.py"], capture_output=True, text=True
    )
    assert not done.stderr
    return done.stdout


PROGRAM = {
    "main.py": """
import sys
from pod.app import run
from pod.kernels import shared
for role in ("one", "two"):
    print(run(role), "pod.kernels.rare" in sys.modules, shared.STEP)
""",
    "pod/__init__.py": "",
    "pod/app.py": """
from pod import left, right
from podwire import SIZE as WIDTH
def run(role):
    module = getattr(__import__("pod.roles." + role).roles, role)
    return left.name(), right.name(), right.shadowed(7), f"{WIDTH}", module.Role().work()
""",
    "pod/left.py": "_own = ['left']\ndef name(): return _own",
    "pod/right.py": """
from pod.left import name as other
_own = ['right']
LIMIT = 3
def name(): return _own + other()
class Box:
    LIMIT = 4
    def name(self, limit=LIMIT): return limit, self.LIMIT, LIMIT, name()
def shadowed(LIMIT): return LIMIT, [name for name in (1, 2)], Box().name(), -2 ** LIMIT
""",
    "podwire/__init__.py": "BASE = -2\nSIZE = BASE * 4 + (1 << 5)",
    "pod/kernels/__init__.py": "",
    "pod/kernels/own.py": "from podwire import BASE\ndef square(): return BASE ** 2, BASE.real",
    "pod/kernels/shared.py": "STEP = 5\nseen = []",
    "pod/kernels/rare.py": "def work(): return 'rare'",
    "pod/roles/__init__.py": "",
    "pod/roles/one.py": """
from pod.kernels import own, shared
class Role:
    def work(self):
        shared.seen.append(1)
        return own.square()
""",
    "pod/roles/two.py": """
from pod.kernels.shared import seen
class Role:
    def work(self):
        from pod.kernels import rare
        return seen, rare.work()
""",
}


def test_a_linked_program_does_what_its_source_does(tmp_path):
    expected = printed(tmp_path / "source", PROGRAM)
    assert "False 5\n" in expected and "([1], 'rare')) True 5" in expected
    assert printed(tmp_path / "linked", shrunk(PROGRAM)) == expected


def test_only_modules_that_load_together_are_joined():
    assert {module_of(path) for path in linked(PROGRAM)} == {
        "main",
        "pod.app",
        "pod.roles.one",
        "pod.roles.two",
        "pod.kernels.shared",
        "pod.kernels.rare",
    }


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("from pod import left\nprint(left)", "pod.left is not a definition"),
        ("from pod import left\nleft.name = 1", "pod.left is not a definition"),
        ("from pod import left\nleft.missing()", "pod.left.missing is not a definition"),
        ("import pod.left", "with `from`"),
        ("n = 0\ndef f():\n global n", "`global`"),
        ("import array\nfrom pod.left import name\nname(array)", "array means two things"),
    ],
)
def test_what_cannot_be_linked_is_refused(text, complaint):
    left = "from array import array\ndef name(kind=array): pass"
    with pytest.raises(ValueError, match=complaint):
        linked({"pod/__init__.py": "", "pod/app.py": text, "pod/left.py": left})


def globals_read(table):
    found = {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return found.union(*map(globals_read, table.get_children()))


@pytest.mark.parametrize("board", sorted(boards.known()))
def test_every_name_in_a_boards_firmware_is_still_there(board):
    """Also on the paths that no test takes on an emulated core."""
    texts = sources.shrunk(board_files(boards.named(board)))
    ours = {module_of(path): text for path, text in texts.items() if "adafruit" not in path}
    # The first line never runs, and nor do annotations.
    ours = {module: text.partition("\n")[2] for module, text in ours.items()}
    future = "from __future__ import annotations\n"
    tables = {name: symtable.symtable(future + text, name, "exec") for name, text in ours.items()}
    defined = {
        module: {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
        for module, table in tables.items()
    }
    for module, text in ours.items():
        assert globals_read(tables[module]) - defined[module] <= {*dir(builtins), "const"}, module
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("pod.", "podwire")):
                assert {alias.name for alias in node.names} <= defined[node.module], module


def test_the_libraries_go_up_unchanged():
    files = sources.library_files()
    assert sources.shrunk(files) == {name: path.read_text("utf-8") for name, path in files.items()}
