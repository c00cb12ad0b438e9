"""The `micropython` module, for running the firmware on CPython.

Python's integers never wrap, so they would hide the overflows that viper commits silently. With
`CHAIRPOD_STRICT_VIPER=1` every viper function is recompiled so that any intermediate beyond 32
bits, any shift out of range and any negative index raises instead.
"""

import ast
import inspect
import os
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])


def const(value: T) -> T:
    return value


def native(function: Function) -> Function:
    return function


def viper(function: Function) -> Function:
    return _checked(function) if os.environ.get("CHAIRPOD_STRICT_VIPER") == "1" else function


def heap_lock() -> None:
    """CPython cannot refuse to allocate, so only the real runtimes test that."""


def heap_unlock() -> int:
    return 0


def kbd_intr(character: int) -> None:
    """CPython takes Ctrl-C from the terminal, not from the byte stream."""


_RANGES = {
    "word": (-(2**31), 2**31 - 1),
    "shift": (0, 31),
    "index": (0, 2**31 - 1),
    "result": (-(2**30), 2**30 - 1),  # anything larger would be boxed on the heap
}


def _within(value: T, low: int, high: int, what: str) -> T:
    if isinstance(value, float) or (isinstance(value, int) and not low <= value <= high):
        raise OverflowError(f"viper {what} out of range: {value}")
    return value


def _guard(node: ast.expr, what: str) -> ast.expr:
    limits = [ast.Constant(limit) for limit in _RANGES[what]]
    call = ast.Call(ast.Name("_within", ast.Load()), [node, *limits, ast.Constant(what)], [])
    return ast.copy_location(call, node)


class _AddGuards(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.LShift | ast.RShift):
            node.right = _guard(node.right, "shift")
        return _guard(node, "word")

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        return _guard(node, "word")

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        node.slice = _guard(node.slice, "index")
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        for part in ast.walk(current):
            ast.copy_location(part, node)
        value = ast.copy_location(ast.BinOp(current, node.op, node.value), node)
        return self.generic_visit(ast.copy_location(ast.Assign([node.target], value), node))

    def visit_Return(self, node: ast.Return) -> ast.AST:
        self.generic_visit(node)
        if node.value:
            node.value = _guard(node.value, "result")
        return node


def _checked(function: Function) -> Function:
    lines, first_line = inspect.getsourcelines(function)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first_line - 1)
    definition = tree.body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.decorator_list = []
    tree = ast.fix_missing_locations(_AddGuards().visit(tree))
    function.__globals__["_within"] = _within
    made: dict[str, Function] = {}
    exec(compile(tree, function.__code__.co_filename, "exec"), function.__globals__, made)
    return made[function.__name__]
