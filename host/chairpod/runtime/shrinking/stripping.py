"""Taking out of a pod's modules what would cost heap and do nothing, before they are compiled.

MicroPython keeps every distinct name for good. So private names and parameters give way to a few
short ones that all modules share. A name stays if anything could reach it by its spelling.
"""

import ast
import builtins
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from chairpod.runtime.shrinking.editing import edited, name_of
from chairpod.runtime.shrinking.names import GLOBAL, PRIVATE, numbered, short_names

_Function = ast.FunctionDef | ast.AsyncFunctionDef
_Modules = Mapping[str, list[ast.AST]]
"""All the nodes of each."""

_PRIVATE_NAME = re.compile(r"_[^_]\w*")
_SHORT_PARAMETER = re.compile(r"_\d+_")


def stripped(sources: Mapping[str, str]) -> dict[str, str]:
    """The modules must be the whole program: no other code may use their private names."""
    modules = {name: list(ast.walk(ast.parse(text, name))) for name, text in sources.items()}
    everything = [node for nodes in modules.values() for node in nodes]
    kept = {name for node in everything for name in _spelt_out(node)}
    reserved = {*short_names(PRIVATE), *short_names(GLOBAL)}
    for name in _names(everything):
        if name.removesuffix("_") in reserved or _SHORT_PARAMETER.fullmatch(name):
            raise ValueError(f"{name} is reserved for a shortened name")
    short = _short_private_names(modules, kept)
    texts = {}
    for module, nodes in modules.items():
        edits = {node: short[name_of(node)] for node in nodes if name_of(node) in short}
        for function in _outer_functions(nodes[0]):
            edits |= _short_parameters(function, kept)
        texts[module] = edited(sources[module], edits, dict(_needless(nodes)))
    return texts


def _names(nodes: Iterable[ast.AST]) -> set[str]:
    return set(map(name_of, nodes))


def _spelt_out(node: ast.AST) -> Iterable[str]:
    """The names that this node may reach from afar, or holds where we cannot edit them."""
    match node:
        case ast.Constant(value=str(name)) | ast.keyword(arg=str(name)):
            return [name]
        case ast.Attribute(value=ast.Name(id="self")):
            return []
        case ast.Attribute(attr=name) if _PRIVATE_NAME.fullmatch(name):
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
            case ast.If(test=ast.Name(id="TYPE_CHECKING") as test, body=body):
                yield test, "False"
                yield from dict.fromkeys(body, "pass").items()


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
    return {node: short[name_of(node)] for node in variables if name_of(node) in short}


def _short_private_names(modules: _Modules, kept: set[str]) -> dict[str, str]:
    """Two names share a short one only if they never meet in a module or a line of classes."""
    own = {
        m: set(filter(_PRIVATE_NAME.fullmatch, _names(nodes))) - kept
        for m, nodes in modules.items()
    }
    circles = [{name for m in lineage for name in own[m]} for lineage in _lineages(modules)]
    uses = Counter(name for circle in circles for name in circle)
    # Constants come last, since most are folded away, and would leave short names unshared.
    numbers = numbered(circles, lambda name: (name.isupper(), -uses[name], name))
    return {name: short_names(PRIVATE)[number] for name, number in numbers.items()}


def _lineages(modules: _Modules) -> Iterator[set[str]]:
    """Each module, with all that have a class named as an ancestor of one of its own."""
    classes = [(m, node) for m in modules for node in modules[m] if isinstance(node, ast.ClassDef)]
    known = {node.name for _, node in classes} | set(dir(builtins))
    parents: dict[str, set[str]] = {module: set() for module in modules}
    for module, node in classes:
        for base in map(name_of, node.bases):
            # A base that was computed, or imported under another name, could be any class.
            parents[module] |= {
                m for m, other in classes if other.name == base or base not in known
            }
    for module in modules:
        lineage = {module}
        while more := {parent for member in lineage for parent in parents[member]} - lineage:
            lineage |= more
        yield lineage
