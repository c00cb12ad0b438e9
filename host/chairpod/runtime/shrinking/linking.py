"""Joining the firmware's modules that are always loaded together.

A module takes heap for its path, its list of names and each name that it imports. Joined ones
share all that. Every top-level name gives way to a short one, and a whole number to its value.
"""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping

from chairpod.runtime.shrinking.editing import edited
from chairpod.runtime.shrinking.folding import Constants
from chairpod.runtime.shrinking.grouping import homes, named_in_strings
from chairpod.runtime.shrinking.names import GLOBAL, numbered, short_names
from chairpod.runtime.shrinking.scopes import Program, Symbol, is_firmware, within

_HOT_BUILTINS = {"abs", "len", "max", "min"}


def module_of(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def linked(sources: Mapping[str, str]) -> dict[str, str]:
    """Modules outside `pod` and `podwire` stay as they are, but for their imports of those."""
    paths = {module_of(path): path for path in sources}
    linker = _Linker({module: sources[path] for module, path in paths.items()})
    texts = {paths[module]: linker.joined(module) for module in sorted(set(linker.home.values()))}
    return {path: text for path, text in texts.items() if text}


def _const_imports(tree: ast.Module) -> list[ast.AST]:
    """MicroPython's compiler knows `const` without one."""
    return [node for node in tree.body if ast.unparse(node) == "from micropython import const"]


class _Linker:
    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = texts
        self._trees = {module: ast.parse(text, module) for module, text in texts.items()}
        program = Program(self._trees)
        self._uses = {module: program.uses(module) for module in texts}

        constants = Constants()
        for module in homes(self._trees, self._uses):
            constants.add(self._trees[module], self._uses[module])
        self._values, self._folded = constants.values, constants.definitions
        # A module that is imported only for its numbers is not needed any more.
        variables = {
            module: [use for use in uses if use.symbol not in self._values]
            for module, uses in self._uses.items()
        }
        self.home = homes(self._trees, variables)

        circles: dict[str, set[Symbol]] = {home: set() for home in self.home.values()}
        for module, uses in variables.items():
            circles[self.home[module]].update(use.symbol for use in uses)
        spread = Counter(symbol for circle in circles.values() for symbol in circle)
        self._numbers = numbered(circles.values(), lambda symbol: (-spread[symbol], symbol))
        self._by_name = named_in_strings(self._trees)

    def joined(self, home: str) -> str:
        """Empty if nothing is left of it."""
        members = [module for module in self.home if self.home[module] == home]
        if not is_firmware(home):
            return self._rewritten(home) + "\n"
        symbols = {use.symbol for module in members for use in self._uses[module]}
        if symbols <= self._values.keys() and home not in self._by_name:
            return ""
        self._check_foreign_imports(members)
        texts = [self._rewritten(module) for module in members]
        return "\n".join([*self._builtins(members), *texts, *self._exports(home), ""])

    def _spelling(self, symbol: Symbol) -> str:
        if symbol in self._values:
            return f"({self._values[symbol]})"
        return short_names(GLOBAL)[self._numbers[symbol]]

    def _rewritten(self, module: str) -> str:
        tree, uses = self._trees[module], self._uses[module]
        at_top = set(within(tree))
        renamed: dict[ast.AST, str] = {}
        replaced: dict[ast.AST, str] = dict.fromkeys(self._folded & at_top, "pass")
        imports: dict[ast.AST, set[str]] = {
            node: set()
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and is_firmware(node.module or "")
        }
        replaced |= dict.fromkeys(_const_imports(tree) if is_firmware(module) else (), "pass")
        for node, symbol, through in uses:
            name, home = self._spelling(symbol), self.home[symbol.module]
            if through and symbol not in self._values:
                if through not in at_top:  # a local of its own, lest it hide the global
                    imports[through].add(f"from {home} import {name} as {name}_")
                    name += "_"
                elif home != self.home[module]:
                    imports[through].add(f"from {home} import {name}")
            (replaced if isinstance(node, ast.Attribute) else renamed)[node] = name
        replaced |= {node: "; ".join(sorted(lines)) or "pass" for node, lines in imports.items()}
        return edited(self._texts[module], renamed, replaced)

    def _builtins(self, members: list[str]) -> Iterator[str]:
        """A builtin is found only after a search through all globals, unless it is one of them."""
        nodes = [node for module in members for node in ast.walk(self._trees[module])]
        used = {node.id for node in nodes if isinstance(node, ast.Name)}
        return (f"{name} = {name}" for name in sorted(used & _HOT_BUILTINS))

    def _exports(self, module: str) -> Iterator[str]:
        """Whoever imports a module by its name takes attributes of it by theirs."""
        if module in self._by_name:
            linked = {use.node for uses in self._uses.values() for use in uses}
            nodes = {node for tree in self._trees.values() for node in ast.walk(tree)} - linked
            wanted = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
            for symbol in sorted({use.symbol for use in self._uses[module]}):
                if symbol.module == module and symbol.name in wanted and symbol.name[0] != "_":
                    yield f"{symbol.name} = {self._spelling(symbol)}"

    def _check_foreign_imports(self, members: list[str]) -> None:
        """They keep their names, and joined modules have only one of each."""
        meanings: dict[str, tuple[str | None, str]] = {}
        for node in (node for module in members for node in within(self._trees[module])):
            source = getattr(node, "module", None)
            if isinstance(node, ast.Import | ast.ImportFrom) and not is_firmware(source or ""):
                for alias in node.names:
                    name, meaning = alias.asname or alias.name, (source, alias.name)
                    if meanings.setdefault(name, meaning) != meaning:
                        raise ValueError(f"{name} means two things in {' and '.join(members)}")
