"""Top-level names that stand for a small whole number, which can then take their place."""

import ast
import operator
from collections import Counter
from collections.abc import Callable, Mapping

from chairpod.runtime.shrinking.scopes import Symbol, Use

_SMALL_INTS = range(-(2**30), 2**30)
_OPERATORS: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitOr: operator.or_,
}


class Constants:
    def __init__(self) -> None:
        self.values: dict[Symbol, int] = {}
        self.definitions: set[ast.AST] = set()

    def add(self, tree: ast.Module, uses: list[Use]) -> None:
        """Those of one module, after those of the modules that it imports."""
        symbols = {use.node: use.symbol for use in uses}
        stores = Counter(use.symbol for use in uses if _is_store(use.node))
        for statement in tree.body:
            match statement:
                case ast.Assign(targets=[target], value=value) if target in symbols:
                    number = self._number(value, symbols)
                    if (
                        number is not None
                        and number in _SMALL_INTS
                        and stores[symbols[target]] == 1
                    ):
                        self.values[symbols[target]] = number
                        self.definitions.add(statement)

    def _number(self, node: ast.AST, symbols: Mapping[ast.AST, Symbol]) -> int | None:
        match node:
            case ast.Constant(value=int(value)) if not isinstance(value, bool):
                return value
            case ast.Call(func=ast.Name(id="const"), args=[inner]):
                return self._number(inner, symbols)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int(value))):
                return -value
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                a, b = self._number(left, symbols), self._number(right, symbols)
                return None if a is None or b is None else _OPERATORS[type(op)](a, b)
        return self.values.get(symbols[node]) if node in symbols else None


def _is_store(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
