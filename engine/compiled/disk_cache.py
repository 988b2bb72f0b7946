"""A disk cache for numba, with one file for each signature. It relies on numba's private classes, so it may fail.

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


def cache_in(folder: Path, function: Any) -> Any:
    """A cache for one function. Raises if this numba lacks what it takes to store a kernel."""
    return _KernelCache(folder, function)


class _KernelCache(NullCache):  # type: ignore[misc]
    """A damaged entry or a full disk costs a compilation, not the run."""

    def __init__(self, folder: Path, function: Any) -> None:
        self._folder, self._function = folder, function
        self._reduce, self._rebuild = CompileResult._reduce, CompileResult._rebuild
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
                    compiled = self._rebuild(context, *parts)
                    cache_files.kernels_used.add(file.name)
                    return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            file = self._file(signature, compiled.codegen)
            cache_files.kernels_used.add(file.name)
            if not compiled.library.has_dynamic_globals:  # addresses in this process mean nothing in another
                cache_files.write(file, dumps((file.name, signature, self._reduce(compiled))))
