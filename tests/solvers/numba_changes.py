"""Ways in which a later numba might change its private parts. numba itself goes on working after each."""

import importlib

from numba.core import base, caching, codegen, compiler, cpu, dispatcher, event


def nothing():
    pass


def library_class_is_gone():
    del codegen.JITCodeLibrary


def library_method_is_renamed():
    _rename("_optimize_final_module", codegen.CPUCodeLibrary)


def library_attribute_is_renamed():
    _rename("_finalized", codegen.CodeLibrary, codegen.CPUCodeLibrary, codegen.JITCodeLibrary)


def library_method_takes_more():
    finalize = codegen.CPUCodeLibrary._finalize_final_module
    codegen.CPUCodeLibrary._finalize_final_module = lambda library, verify=True: finalize(library)


def library_forgets_its_module():
    module_for_linking = codegen.CPUCodeLibrary._get_module_for_linking

    def afresh(library):
        library._shared_module = None
        return module_for_linking(library)

    codegen.CPUCodeLibrary._get_module_for_linking = afresh


def environments_are_renamed():
    base.BaseContext.get_env_name = lambda context, function: function.env_name.replace("NumbaEnv", "NumbaCtx")


def helpers_compile_but_kernels_do_not():
    """The last pass, which helpers skip, comes to need something from the first, which is overridden."""
    first_pass = codegen.CPUCodeLibrary._optimize_functions
    last_pass = codegen.CPUCodeLibrary._optimize_final_module

    def prepare(library, module):
        library.is_prepared = True
        first_pass(library, module)

    def finish(library):
        assert library.is_prepared
        last_pass(library)

    codegen.CPUCodeLibrary._optimize_functions = prepare
    codegen.CPUCodeLibrary._optimize_final_module = finish


def option_is_gone():
    cpu.CPUTargetOptions._nrt = None


def cache_class_is_gone():
    importlib.import_module("numba.core.ccallback")  # numba's last use of the name
    del caching.NullCache


def cache_attribute_is_renamed():
    _rename("_cache", dispatcher.Dispatcher)


def cache_method_takes_more():
    caching.NullCache.load_overload = lambda cache, signature, context, flags=None: None


def cache_raises_as_it_loads():
    del codegen.CPUCodegen.magic_tuple


def results_are_saved_otherwise():
    del compiler.CompileResult._reduce


def events_say_otherwise():
    event.Event.data = property(lambda happening: {})


def everything_is_gone():
    library_class_is_gone()
    option_is_gone()
    cache_class_is_gone()


def _rename(old, *classes):
    """An attribute or a method, wherever these classes define or use it."""
    new = f"{old}_renamed"
    for owner in classes:
        if old in vars(owner):
            setattr(owner, new, vars(owner)[old])
            delattr(owner, old)
        for method in vars(owner).values():
            if hasattr(method, "__code__"):
                names = tuple(new if name == old else name for name in method.__code__.co_names)
                method.__code__ = method.__code__.replace(co_names=names)
