"""Kernels and routines as numba sees them. It compiles a function anew for each kind of caller, and these only once."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.imputils import lower_constant
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import infer_global
from numba.extending import models, register_model

from chunkparse.native.compiler.pipelines import CalleePipeline, KernelPipeline


class _Callee(types.Dispatcher):
    """One version serves every constant argument."""

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return super().get_call_type(context, tuple(map(types.unliteral, arguments)), keywords)


register_model(_Callee)(models.OpaqueModel)


@lower_constant(_Callee)
def _no_address(context: Any, *_: Any) -> Any:
    """numba's own holds a Python object's address, which could not be cached."""
    return context.get_dummy_value()


def _callee(function: Callable[..., Any], options: dict[str, Any]) -> _Callee:
    targetoptions = {"nopython": True, "no_cpython_wrapper": True, **options}
    dispatcher = CPUDispatcher(function, targetoptions=targetoptions, pipeline_class=CalleePipeline)
    function.__dict__["_callee"] = dispatcher  # its type holds it only weakly
    return _Callee(dispatcher)


class _Kernel(CPUDispatcher):
    callee: _Callee

    @property
    def _numba_type_(self) -> _Callee:
        """Compiled callers get a version of their own, which Python cannot enter."""
        return self.callee


def compile_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    kernel = _Kernel(
        function, targetoptions={"nopython": True, "nogil": True, **options}, pipeline_class=KernelPipeline
    )
    kernel.callee = _callee(function, options | {"_nrt": True, "forceinline": False})
    return kernel


def compile_routine(function: Callable[..., Any], options: dict[str, Any]) -> None:
    infer_global(function, _callee(function, options))
