"""Taking out of a pod's modules what would cost heap and do nothing, before they are compiled.

MicroPython keeps every distinct name for good. So private names and parameters give way to a few
short ones that all modules share. A name stays if anything could reach it by its spelling.

The text is edited in place: `ast.unparse` would add brackets, and `a, b = (b, a)` allocates.
"""

import ast
import builtins
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from keyword import iskeyword

_Function = ast.FunctionDef | ast.AsyncFunctionDef
_Modules = Mapping[str, list[ast.AST]]
"""All the nodes of each."""

_PRIVATE = re.compile(r"_[^_]\w*")
_WORD = re.compile(r"[a-z][a-z0-9_]{0,40}")
_SHORT = re.compile(r"_\d+_?")
_NAME_FIELDS: dict[type, str] = {
    ast.Name: "id",
    ast.Attribute: "attr",
    ast.arg: "arg",
    ast.FunctionDef: "name",
    ast.AsyncFunctionDef: "name",
    ast.ClassDef: "name",
}


def stripped(sources: Mapping[str, str]) -> dict[str, str]:
    """The modules must be the whole program: no other code may use their private names."""
    modules = {name: list(ast.walk(ast.parse(text, name))) for name, text in sources.items()}
    everything = [node for nodes in modules.values() for node in nodes]
    kept = {name for node in everything for name in _spelt_out(node)}
    for name in _names(everything):
        if _SHORT.fullmatch(name):
            raise ValueError(f"{name} is reserved for a shortened name")
    short = _short_private_names(modules, kept)
    texts = {}
    for module, nodes in modules.items():
        edits = {node: short[_name(node)] for node in nodes if _name(node) in short}
        for function in _outer_functions(nodes[0]):
            edits |= _short_parameters(function, kept)
        texts[module] = _edited(sources[module], edits | dict(_needless(nodes))) + _interning(nodes)
    return texts


def _name(node: ast.AST) -> str:
    return getattr(node, _NAME_FIELDS[type(node)]) if type(node) in _NAME_FIELDS else ""


def _names(nodes: Iterable[ast.AST]) -> set[str]:
    return set(map(_name, nodes))


def _spelt_out(node: ast.AST) -> Iterable[str]:
    """The names that this node may reach from afar, or holds where we cannot edit them."""
    match node:
        case ast.Constant(value=str(name)) | ast.keyword(arg=str(name)):
            return [name]
        case ast.Attribute(value=ast.Name(id="self")):
            return []
        case ast.Attribute(attr=name) if _PRIVATE.fullmatch(name):
            return [name]
        case ast.alias(name=name, asname=alias):
            return [*name.split("."), alias or name]
        case ast.Global(names=names) | ast.Nonlocal(names=names):
            return names
        case ast.ExceptHandler(name=str(name)):
            return [name]
        case ast.JoinedStr():
            return _names(ast.walk(node))
    return []


def _needless(nodes: list[ast.AST]) -> Iterator[tuple[ast.AST, str]]:
    """What only a type checker reads, and what takes its place."""
    for node in nodes:
        match node:
            case ast.Assign(targets=[ast.Name(id="TYPE_CHECKING")]):
                yield node, "pass"
            case ast.Name(id="TYPE_CHECKING", ctx=ast.Load()):
                yield node, "False"


def _interning(nodes: list[ast.AST]) -> str:
    """A last line that does nothing but name the module's one-word strings.

    MicroPython then keeps each once, as it does names, and not as an object in every module.
    """
    hints = [getattr(node, field, None) for node in nodes for field in ("annotation", "returns")]
    strings = {node for node in nodes if isinstance(node, ast.Constant)}.difference(hints)
    words = {node.value for node in strings if isinstance(node.value, str)}
    names = sorted(word for word in words if _WORD.fullmatch(word) and not iskeyword(word))
    return f"\nlambda: ({', '.join(names)})\n" if names else ""


def _outer_functions(node: ast.AST) -> Iterator[_Function]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, _Function):
            yield child
        elif isinstance(child, ast.stmt):
            yield from _outer_functions(child)


def _short_parameters(function: _Function, kept: set[str]) -> dict[ast.AST, str]:
    """Whatever shadows a parameter within the function is renamed with it."""
    parameters = [node for node in ast.iter_child_nodes(function.args) if isinstance(node, ast.arg)]
    body = [node for statement in function.body for node in ast.walk(statement)]
    if any(isinstance(node, ast.ClassDef) for node in body):
        return {}  # there, the same spelling may be an attribute
    free = [node.arg for node in parameters if node.arg not in kept and node.arg != "self"]
    short = {name: f"_{index}_" for index, name in enumerate(free)}
    variables = [node for node in (*parameters, *body) if not isinstance(node, ast.Attribute)]
    return {node: short[_name(node)] for node in variables if _name(node) in short}


def _short_private_names(modules: _Modules, kept: set[str]) -> dict[str, str]:
    """Two names share a short one only if they never meet in a module or a line of classes."""
    own = {m: set(filter(_PRIVATE.fullmatch, _names(nodes))) - kept for m, nodes in modules.items()}
    circles = [{name for m in lineage for name in own[m]} for lineage in _lineages(modules)]
    uses = Counter(name for circle in circles for name in circle)
    numbers: dict[str, int] = {}
    # Constants come last, since most are folded away, and would leave short names unshared.
    for name in sorted(uses, key=lambda name: (name.isupper(), -uses[name], name)):
        taken = {numbers.get(other) for circle in circles if name in circle for other in circle}
        numbers[name] = next(number for number in count() if number not in taken)
    return {name: f"_{number}" for name, number in numbers.items()}


def _lineages(modules: _Modules) -> Iterator[set[str]]:
    """Each module, with all that have a class named as an ancestor of one of its own."""
    classes = [(m, node) for m in modules for node in modules[m] if isinstance(node, ast.ClassDef)]
    known = {node.name for _, node in classes} | set(dir(builtins))
    parents: dict[str, set[str]] = {module: set() for module in modules}
    for module, node in classes:
        for base in map(_name, node.bases):
            # A base that was computed, or imported under another name, could be any class.
            parents[module] |= {
                m for m, other in classes if other.name == base or base not in known
            }
    for module in modules:
        lineage = {module}
        while more := {parent for member in lineage for parent in parents[member]} - lineage:
            lineage |= more
        yield lineage


def _edited(text: str, edits: Mapping[ast.AST, str]) -> str:
    lines = text.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    for (row, start, last_row, end), new in sorted(
        [(_span(node, lines), new) for node, new in edits.items()], reverse=True
    ):
        lines[row : last_row + 1] = [lines[row][:start] + new.encode() + lines[last_row][end:]]
    return b"".join(lines).decode()


def _span(node: ast.AST, lines: list[bytes]) -> tuple[int, int, int, int]:
    """The row and column where its name begins, and where it ends. Without a name, its own."""
    assert isinstance(node, ast.stmt | ast.expr | ast.arg)
    assert node.end_lineno and node.end_col_offset
    row, start = node.lineno - 1, node.col_offset
    last_row, end = node.end_lineno - 1, node.end_col_offset
    name = _name(node).encode()
    if not name:
        return row, start, last_row, end
    if isinstance(node, ast.Attribute):
        return last_row, end - len(name), last_row, end
    if isinstance(node, ast.stmt):
        start = lines[row].index(b" " + name, start) + 1
    return row, start, row, start + len(name)
