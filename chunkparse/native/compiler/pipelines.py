"""numba's half of compiling: its passes from bytecode to LLVM's code, less those that our functions have no use for."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import CodeType
from typing import Any

from numba.core import compiler, targetconfig, typed_passes, untyped_passes
from numba.core.lowering import BaseLower
from numba.core.registry import cpu_target
from numba.core.types import BaseFunction

from chunkparse.native.compiler.libraries import Part, kernel_library
from chunkparse.native.compiler.lowering import RoutineLowering

_DEFAULT_FLAGS = compiler.Flags().values()
_PRIVATE = (compiler.Flags()._values,)  # used only once a kernel is compiled, which is too late to find it gone
_NEVER_NEEDED = (untyped_passes.IRProcessing, untyped_passes.WithLifting, typed_passes.AnnotateTypes)
_FOR_CLOSURES = (untyped_passes.InlineClosureLikes, untyped_passes.MakeFunctionToJitFunction)
# The first joins operations on whole arrays, and the second marks where each variable's reference is dropped.
_FOR_ALLOCATING = (typed_passes.NopythonRewrites, typed_passes.IRLegalization)
_FOR_ROUTINES = {typed_passes.NativeLowering: RoutineLowering}


def _flag_values(flags: Any) -> dict[str, Any]:
    """What `Flags.values` gives, ten times sooner. numba asks for them a million times."""
    return {**_DEFAULT_FLAGS, **flags._values}


def _remembering(get_call_type: Callable[..., Any]) -> Callable[..., Any]:
    """numba finds the type of each `a + b` anew, several times over, by trying all that is registered for `+`."""
    known: dict[Any, Any] = {}

    def remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        key = function, tuple(arguments), tuple(keywords.items()), targetconfig.ConfigStack().top().nrt
        if key not in known:
            known[key] = get_call_type(function, context, arguments, keywords)
        return known[key]

    return remembered


def _unless_part(create_wrapper: Callable[..., None]) -> Callable[..., None]:
    """numba lets Python and C enter each of its own functions, which here only compiled code calls."""
    return lambda lower, *options: None if isinstance(lower.library, Part) else create_wrapper(lower, *options)


@contextmanager
def _short_cuts() -> Iterator[None]:
    """These hold for numba's own functions too, such as `np.empty`, which it compiles as a kernel comes to need them.

    All this happens under numba's lock, so they touch no other code of this process.
    """
    with ExitStack() as stack:
        for owner, name, value in (
            (cpu_target.target_context.codegen(), "_library_class", Part),
            (BaseLower, "create_cpython_wrapper", _unless_part(BaseLower.create_cpython_wrapper)),
            (BaseLower, "create_cfunc_wrapper", _unless_part(BaseLower.create_cfunc_wrapper)),
            (compiler.Flags, "values", _flag_values),
            (BaseFunction, "get_call_type", _remembering(BaseFunction.get_call_type)),
        ):
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, value)
        yield


class CalleePipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        needless: tuple[type, ...] = _NEVER_NEEDED
        if not any(isinstance(constant, CodeType) for constant in self.state.func_id.code.co_consts):
            needless += _FOR_CLOSURES
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        if not self.state.flags.nrt:
            needless += _FOR_ALLOCATING
            manager.passes = [(_FOR_ROUTINES.get(step, step), title) for step, title in manager.passes]
        manager.passes = [(step, title) for step, title in manager.passes if step not in needless]
        manager._ENFORCING = False  # or it finds every variable's lifetime again after each pass
        return [manager]


class KernelPipeline(CalleePipeline):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = kernel_library(function.__qualname__)
        with _short_cuts():
            return super().compile_extra(function)
