"""Has numba optimise each kernel once, together with its helpers. That compiles sooner and also runs faster.

Left alone, it would optimise every helper by itself and again in each caller, and make machine code that nothing calls.

This uses private parts of numba. If they have changed it raises, and `numba_setup` goes on with numba's own pipeline.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags

from epigui.solvers.numba_overrides import require_overrides


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Keeps only numba's set-up, since the pass over the whole kernel repeats the rest."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """The helpers become private to it, so that they are passed only the parts of a tuple that they read."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        super()._optimize_final_module()


class _HelperLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """Leaves it to the kernel."""

    def _finalize_final_module(self) -> None:
        """Keeps the code for the callers to link, and makes no machine code of it."""
        self._finalized = True
        code = self._get_module_for_linking()
        # numba goes on to write to the function's environment variable, so that much must exist.
        environments = [str(variable) for variable in code.global_variables if "NumbaEnv" in variable.name]
        self._final_module = binding.parse_assembly("\n".join(environments))
        # Either of these would end in a crash, and not in an exception.
        if not environments:
            raise RuntimeError("a function's environment variable has another name")
        if self._get_module_for_linking() is not code:
            raise RuntimeError("a library no longer keeps its module for linking")
        super()._finalize_final_module()


class _QuickFlags(Flags):
    """numba hashes and compares its flags whenever it looks up an operator, which can take a sixth of a compilation."""

    def __hash__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _QuickFlags) and self._values == other._values


class _KernelCompiler(Compiler):
    _library = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        self.state.flags = _QuickFlags(self.state.flags)
        return super().compile_extra(function)


class _HelperCompiler(_KernelCompiler):
    _library = _HelperLibrary


def pipeline_class(is_helper: bool) -> type:
    """Every override is checked for either kind of function, since a helper made here needs a kernel made here."""
    require_overrides(_KernelLibrary, "_optimize_functions", "_optimize_final_module")
    require_overrides(_HelperLibrary, "_optimize_final_module", "_finalize_final_module")
    require_overrides(_KernelCompiler, "compile_extra")
    return _HelperCompiler if is_helper else _KernelCompiler
