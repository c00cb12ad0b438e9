"""Which of the firmware's modules become one, so that no pod loads code that it did not before."""

import ast
from collections.abc import Mapping
from graphlib import TopologicalSorter

from chairpod.runtime.shrinking.scopes import Use, is_firmware, within

_CORE = "pod.app"
_WITH_THE_CORE = {"pod.care", "pod.link.serial", "pod.roles", "pod.sensors"}
_APART = "pod.viper"  # the imitation chips need it, and are weighed without the core


def homes(trees: Mapping[str, ast.Module], uses: Mapping[str, list[Use]]) -> dict[str, str]:
    """The module that takes each one in, which may be itself. They come in the order of loading."""
    needs: dict[str, set[str]] = {module: set() for module in (*trees, _CORE)}
    alone = {_CORE, _APART} | named_in_strings(trees)
    for module in filter(is_firmware, trees):
        at_top = set(within(trees[module]))
        for use in uses[module]:
            if use.through:
                (needs[module] if use.through in at_top else alone).add(use.symbol.module)
    needs[_CORE] |= _WITH_THE_CORE & needs.keys()
    order = list(TopologicalSorter({m: sorted(needs[m]) for m in sorted(needs)}).static_order())

    home: dict[str, str] = {}
    for module in reversed(order):
        wanted_by = {home[other] for other in home if module in needs[other]}
        if _CORE in wanted_by:
            wanted_by = {_CORE}
        home[module] = wanted_by.pop() if len(wanted_by) == 1 and module not in alone else module
    return {module: home[module] for module in order if module in trees}


def named_in_strings(trees: Mapping[str, ast.Module]) -> set[str]:
    """What may be imported or unloaded by name, as `"pod.roles." + role` is."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    strings = {node.value for node in nodes if isinstance(node, ast.Constant)}
    package = {module: module.rpartition(".")[0] for module in filter(is_firmware, trees)}
    leaves = package.keys() - package.values()
    return {module for module in leaves if strings & {module, package[module] + "."}}
