"""Writing less of LLVM's code for a routine. Nearly all of compiling takes time in proportion to it.

An array is passed as its seven fields. numba joins those of each argument and stores the whole, only to load it and
take it apart again at every call. Here the fields are handed on as they came.
"""

from collections import Counter
from typing import Any

from llvmlite import ir
from numba.core import lowering, typed_passes
from numba.core.compiler_machinery import register_pass
from numba.core.ir import Assign


class _Builder(ir.IRBuilder):
    def extract_value(self, aggregate: Any, index: Any, name: str = "") -> Any:
        """What was just put into an aggregate need not be taken out."""
        place, source = list(index) if isinstance(index, tuple | list) else [index], aggregate
        while isinstance(source, ir.InsertValue):
            inserted = list(source.indices)
            if inserted == place:
                return source.value
            if inserted[: len(place)] == place[: len(inserted)]:  # one lies inside the other
                break
            source = source.aggregate
        return super().extract_value(aggregate, index, name)


class _Lower(lowering.Lower):
    """For a function that counts no references, and so never has to drop a variable."""

    def setup_function(self, descriptor: Any) -> None:
        super().setup_function(descriptor)
        self.builder = _Builder(self.entry_block)
        self._arguments: dict[str, Any] = {}  # those that keep their value
        self._assignments = Counter(
            assignment.target.name for block in self.blocks.values() for assignment in block.find_insts(Assign)
        )

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if argidx is not None and self._assignments[name] == 1:
            self._arguments[name] = value
        else:
            super().storevar(value, name, argidx)

    def loadvar(self, name: str) -> Any:
        return self._arguments[name] if name in self._arguments else super().loadvar(name)


@register_pass(mutates_CFG=True, analysis_only=False)
class RoutineLowering(typed_passes.NativeLowering):
    _name = "chunkparse_routine_lowering"
    lowering_class = _Lower
