"""Compile each family of methods once, before its jobs fan out."""

from importlib import import_module

from phylobcg.methods import METHODS

COMMUNITIES = "communities"
"""The one family that holds no method."""


def family(method: str) -> str:
    """The module or subpackage of phylobcg that holds the method, or else its own package."""
    return METHODS[method].module.removeprefix("phylobcg.").partition(".")[0]


def family_modules(name: str) -> list[str]:
    if name == COMMUNITIES:
        return ["phylobcg.network.communities"]
    return sorted({METHODS[method].module for method in METHODS if family(method) == name})


def compile_family(name: str) -> None:
    """Call `compile_kernels` of the methods' modules and their packages, where there is one."""
    modules = family_modules(name)
    for module in {*modules, *(module.rpartition(".")[0] for module in modules)} - {""}:
        if compile_kernels := getattr(import_module(module), "compile_kernels", None):
            compile_kernels()
