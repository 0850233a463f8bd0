"""Kernels that other kernels call, compiled once.

Numba optimises every function and makes machine code of it, and then does both again in each
caller, since it links a copy of the callee in. Here a callee stops at LLVM's intermediate form.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


def _relink(module: Any, linkage: Linkage) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage != Linkage.internal:
            function.linkage = linkage


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep an unoptimised copy for callers, and mark the original so that LLVM emits no
        code."""
        self._shared_module = self._final_module.clone()
        _relink(self._shared_module, Linkage.linkonce_odr)
        _relink(self._final_module, Linkage.available_externally)


class _CalleeCompiler(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def callee(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function for other kernels only, with the options of `numba.njit`."""
    options |= {"no_cpython_wrapper": True, "pipeline_class": _CalleeCompiler}
    return numba.njit(**options)(function)


class Kernel(CPUDispatcher):
    """A function that Python calls as usual, while other kernels call its twin from `callee`."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, targetoptions=options | {"nopython": True})
        self._twin = callee(function, **options)

    @property
    def _numba_type_(self) -> Any:
        return self._twin._numba_type_
