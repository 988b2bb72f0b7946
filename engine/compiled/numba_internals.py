"""The only module that uses private parts of numba, whose version is capped for that reason.

It gives kernels and parts a disk cache with one file for each signature, and finds the address of a cached part.
Numba's own cache numbers the signatures of a function in an index. Two processes that add different signatures at once
take the same number, and one signature may then be given the machine code of the other.
"""

import hashlib
import inspect
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from engine.compiled import cache_files

NO_REFERENCE_COUNTS = {"_nrt": False}
"""Kernels work in arrays that Python allocates. Without counting references, calls between them cost nothing."""
NO_C_ENTRY, NO_PYTHON_ENTRY = {"no_cfunc_wrapper": True}, {"no_cpython_wrapper": True}
"""An entry that is never used only takes time to compile."""


def cache_in(folder: Path, dispatcher: Any) -> None:
    dispatcher._cache = _KernelCache(folder, dispatcher.py_func)


def c_address(dispatcher: Any, signature: Any) -> int:
    """Of the machine code for one signature, to be called as a C function. `numba.cfunc` could not use our cache."""
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name))


def value_of_struct(proxy: Any) -> Any:
    """The LLVM value whose members have been set through a proxy from `cgutils.create_struct_proxy`."""
    return proxy._getvalue()


class _KernelCache(NullCache):  # type: ignore[misc]
    """A damaged entry or a full disk costs a compilation, not the run."""

    def __init__(self, folder: Path, function: Any) -> None:
        self._folder, self._function = folder, function
        # The folder's name covers only the engine's files, and a kernel may be declared elsewhere.
        self._source = hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).hexdigest()

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def _file(self, signature: Any, codegen: Any) -> Path:
        """Its name is the same in every process, wherever and whenever the source was installed."""
        function = self._function
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        captured = [dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        key = repr((place, self._source, captured, signature, codegen.magic_tuple()))
        return self._folder / f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            file = self._file(signature, context.codegen())
            if content := cache_files.read(file):
                name, stored_signature, parts = pickle.loads(content)
                if (name, stored_signature) == (file.name, signature):  # two types may be printed alike
                    # Numba's own cache imports the whole compiler here, which takes half a second.
                    rtsys.initialize(context)
                    compiled = CompileResult._rebuild(context, *parts)
                    cache_files.kernels_used.add(file.name)
                    return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            file = self._file(signature, compiled.codegen)
            cache_files.kernels_used.add(file.name)
            if not compiled.library.has_dynamic_globals:  # addresses in this process mean nothing in another
                cache_files.write(file, dumps((file.name, signature, compiled._reduce())))
