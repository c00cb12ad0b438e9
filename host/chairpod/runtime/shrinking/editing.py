"""Changing a module's text in place. `ast.unparse` adds brackets, and `a, b = (b, a)` allocates."""

import ast
from collections.abc import Mapping

_NAME_FIELDS: dict[type, str] = {
    ast.Name: "id",
    ast.Attribute: "attr",
    ast.arg: "arg",
    ast.FunctionDef: "name",
    ast.AsyncFunctionDef: "name",
    ast.ClassDef: "name",
}

Edits = Mapping[ast.AST, str]


def name_of(node: ast.AST) -> str:
    return getattr(node, _NAME_FIELDS[type(node)]) if type(node) in _NAME_FIELDS else ""


def edited(text: str, renamed: Edits, replaced: Edits) -> str:
    """With new names for some nodes, and new text for others and all that they hold."""
    lines = text.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    gone = {inner for node in replaced for inner in ast.walk(node) if inner is not node}
    edits = [(_span(node), new) for node, new in replaced.items() if node not in gone]
    gone.update(replaced)
    edits += [(_name_span(node, lines), new) for node, new in renamed.items() if node not in gone]
    for (row, start, last_row, end), new in sorted(edits, reverse=True):
        lines[row : last_row + 1] = [lines[row][:start] + new.encode() + lines[last_row][end:]]
    return b"".join(lines).decode()


def _span(node: ast.AST) -> tuple[int, int, int, int]:
    """The row and column where it begins, and where it ends."""
    assert isinstance(node, ast.stmt | ast.expr | ast.arg)
    assert node.end_lineno and node.end_col_offset
    return node.lineno - 1, node.col_offset, node.end_lineno - 1, node.end_col_offset


def _name_span(node: ast.AST, lines: list[bytes]) -> tuple[int, int, int, int]:
    row, start, last_row, end = _span(node)
    name = name_of(node).encode()
    if isinstance(node, ast.Attribute):
        row, start = last_row, end - len(name)
    elif isinstance(node, ast.stmt):
        start = lines[row].index(b" " + name, start) + 1
    if not lines[row].startswith(name, start):  # Python 3.11 misplaces some parts of f-strings
        raise ValueError(f"cannot find {name.decode()} in {lines[row].decode().strip()}")
    return row, start, row, start + len(name)
