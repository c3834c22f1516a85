"""Has numba optimise each kernel once, together with its helpers. That compiles sooner and also runs faster.

Left alone, it would optimise every helper by itself and again in each caller, and make machine code that nothing calls.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Keeps only numba's set-up, since the pass over the whole kernel repeats the rest."""
        module.data_layout = self._codegen._data_layout


class _HelperLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        code = self._get_module_for_linking()  # numba keeps it, for the callers
        # numba goes on to write to the function's environment variable, so that much must exist.
        variables = (str(each) for each in code.global_variables if "NumbaEnv" in each.name)
        self._final_module = binding.parse_assembly("\n".join(variables))
        super()._finalize_final_module()


class KernelCompiler(Compiler):
    _library = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperCompiler(KernelCompiler):
    _library = _HelperLibrary
