"""Which definition in the firmware a name stands for, through any chain of imports."""

import ast
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from chairpod.runtime.shrinking.editing import name_of

_PACKAGES = ("pod", "podwire")
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_SCOPES = (*_FUNCTIONS, ast.ClassDef, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Symbol(NamedTuple):
    module: str
    name: str
    """Empty for the module itself."""


class Use(NamedTuple):
    node: ast.AST
    """A name, a module's attribute, or the definition itself."""
    symbol: Symbol
    through: ast.ImportFrom | None


_Binding = tuple[Symbol, ast.ImportFrom | None]
_Bindings = dict[str, _Binding | None]
"""None for a local variable, and for what is not the firmware's."""


def is_firmware(module: str) -> bool:
    return module.partition(".")[0] in _PACKAGES


def within(scope: ast.AST) -> Iterator[ast.AST]:
    """The nodes that run in a scope. Annotations never do."""
    if isinstance(scope, ast.Lambda):
        waiting: list[ast.AST] = [scope.body]
    else:
        waiting = list(getattr(scope, "body", None) or ast.iter_child_nodes(scope))
    while waiting:
        node = waiting.pop(0)
        yield node
        waiting[:0] = _beside(node)


def _beside(node: ast.AST) -> list[ast.AST]:
    """Those of its parts that run in the same scope as the node."""
    decorators = getattr(node, "decorator_list", [])
    if isinstance(node, _FUNCTIONS):
        return [*decorators, *node.args.defaults, *filter(None, node.args.kw_defaults)]
    if isinstance(node, ast.ClassDef):
        return [*decorators, *node.bases]
    hint = getattr(node, "annotation", None)
    parts = () if isinstance(node, _SCOPES) else ast.iter_child_nodes(node)
    return [part for part in parts if part is not hint]


class Program:
    def __init__(self, trees: Mapping[str, ast.Module]) -> None:
        self._trees = trees
        self._globals = {module: self._bound(module, tree) for module, tree in trees.items()}

    def uses(self, module: str) -> list[Use]:
        return list(self._uses(module, self._trees[module], {}))

    def _uses(self, module: str, scope: ast.AST, outer: _Bindings) -> Iterator[Use]:
        names, members = outer | self._bound(module, scope), set()
        for node in within(scope):
            if isinstance(node, _SCOPES):
                passed_on = outer if isinstance(scope, ast.ClassDef) else names
                yield from self._uses(module, node, passed_on)
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                binding = names.get(node.value.id)
                if binding and not binding[0].name and isinstance(node.ctx, ast.Load):
                    members.add(node.value)
                    yield Use(node, self._origin(Symbol(binding[0].module, node.attr)), binding[1])
            named = isinstance(node, (ast.Name, *_DEFINITIONS)) and node not in members
            if named and (binding := names.get(name_of(node))):
                yield Use(node, self._origin(binding[0]), binding[1])

    def _origin(self, symbol: Symbol) -> Symbol:
        binding = self._globals.get(symbol.module, {}).get(symbol.name)
        if not binding:
            raise ValueError(f"{'.'.join(symbol).rstrip('.')} is not a definition to link to")
        return symbol if binding[0] == symbol else self._origin(binding[0])

    def _bound(self, module: str, scope: ast.AST) -> _Bindings:
        names: _Bindings = {}
        if isinstance(scope, _FUNCTIONS):
            names = {n.arg: None for n in ast.iter_child_nodes(scope.args) if type(n) is ast.arg}
        ours = is_firmware(module) and isinstance(scope, ast.Module)
        for node in within(scope):
            match node:
                case ast.ImportFrom(module=str(source)) if is_firmware(source):
                    for alias in node.names:
                        inner = f"{source}.{alias.name}"
                        found = (inner, "") if inner in self._trees else (source, alias.name)
                        names[alias.asname or alias.name] = (Symbol(*found), node)
                case ast.Import(names=aliases) if any(is_firmware(a.name) for a in aliases):
                    raise ValueError(f"{module} must import the firmware with `from`")
                case ast.Global() if is_firmware(module):
                    raise ValueError(f"{module} cannot be linked with a `global`")
                case ast.alias(name=name, asname=other):
                    names.setdefault(other or name.partition(".")[0], None)
                case ast.Name(id=name, ctx=ast.Store()) | ast.ExceptHandler(name=str(name)):
                    names[name] = (Symbol(module, name), None) if ours else None
                case _ if isinstance(node, _DEFINITIONS):
                    names[node.name] = (Symbol(module, node.name), None) if ours else None
        return names
