"""LLVM's half of compiling.

numba optimises every function, and makes machine code of it, and then does both again in each function that calls
it. Here only a kernel that Python calls is linked, optimised and made into machine code, with all that it uses.
"""

import functools
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core import codegen

from chunkparse.native.target import target

_WRAPPERS = ("_ZN7cpython", "cfunc.")  # the names of functions by which Python and C enter compiled code
_OURS = "_ZN10chunkparse"
# Used only once a kernel is compiled, which is too late to find one of them gone.
_PRIVATE = (
    codegen.JITCodeLibrary._optimize_functions,
    codegen.JITCodeLibrary._optimize_final_module,
    codegen.JITCodeLibrary._get_module_for_linking,
    codegen.JITCPUCodegen._library_class,
    codegen.JITCPUCodegen._get_host_cpu_name,
    codegen.JITCPUCodegen._get_host_cpu_features,
    codegen.JITCPUCodegen._pass_builder,
    binding.ModulePassManager.add_sroa_pass,
    binding.ModulePassManager.add_refprune_pass,
)


class _Library(codegen.JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith(_WRAPPERS):
                # It unpacks the arguments. That is often longer than the kernel, and spends its time in Python's API.
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)
        for function in module.functions:
            for block in function.blocks:
                block.instructions.clear()  # which frees them at once, where the search for cycles would be slow

    def _optimize_functions(self, module: Any) -> None:
        """Only so far that there is less to link."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.add_refprune_pass()
        passes.run(module, self._codegen._pass_builder(opt=1))

    def _link_callees(self, module: Any) -> None:
        """Each once, and after all its callers, since LLVM takes from a library only what is called already."""
        callees: dict[Any, Any] = {}
        self._add_callees(callees)
        for code in reversed(callees.values()):
            module.link_in(code, preserve=True)

    def _add_callees(self, callees: dict[Any, Any]) -> None:
        """The code of each library that this one needs, after that of all which it needs in turn."""
        for callee in self._linking_libraries:
            if callee in callees:
                continue
            if isinstance(callee, Part):
                callee._add_callees(callees)
                callees[callee] = callee._final_module
            else:
                callees[callee] = callee._get_module_for_linking()


class Part(_Library):
    """A function that only compiled code calls. It stays LLVM's code, to be linked into others."""

    def finalize(self) -> None:
        self._finalized = True
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                function.linkage = binding.Linkage.linkonce_odr

    def _get_module_for_linking(self) -> Any:
        """For a program's own numba code, which may call one of numba's functions that we had compiled first."""
        module = self._final_module.clone()
        self._link_callees(module)
        return module

    def get_pointer_to_function(self, name: str) -> Any:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """numba tells it where a function's environment is, which only machine code has a place for."""
        return SimpleNamespace(set_env=lambda *_: None)


class Whole(_Library):
    """A kernel that Python calls."""

    def finalize(self) -> None:
        self._link_callees(self._final_module)
        self._linking_libraries.clear()
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            # A named tuple is passed as all the fields of all its arrays. LLVM drops those that a function does not
            # read only if it knows every caller.
            if function.linkage == binding.Linkage.linkonce_odr and function.name.startswith(_OURS):
                function.linkage = binding.Linkage.internal
        super()._optimize_final_module()


class _Codegen(codegen.JITCPUCodegen):
    """For our target. Other numba code in this process keeps its own."""

    _library_class = Whole

    def _get_host_cpu_name(self) -> str:
        return target().cpu

    def _get_host_cpu_features(self) -> str:
        return target().llvm_features


@functools.cache
def _codegen() -> _Codegen:
    return _Codegen("chunkparse")


def kernel_library(name: str) -> Whole:
    library: Whole = _codegen().create_library(name)
    library.enable_object_caching()
    return library
