"""The one way that fraglib compiles a kernel: cached on disk, and free of the GIL."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.codegen import CPUCodeLibrary
from numba.extending import is_jitted

# Sums may be reordered so that loops vectorise. NaN and infinity keep their meaning in
# comparisons, but `isfinite` can be optimised away: write `abs(x) < math.inf` instead.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}
_names: set[str] = set()
_optimise = getattr(CPUCodeLibrary, "_optimize_final_module", None)


def _optimise_privately(library: Any) -> None:
    """Make one of our kernels call its own copies of its callees.

    Otherwise it calls whichever copy the process met first. Copies may sum in different orders,
    so a fresh kernel and a cached one would differ in the last bit, and so would resumed runs.
    numba has no option for this.
    """
    if library.name in _names:
        for function in library._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
    _optimise(library)  # type: ignore[misc]


if _optimise:
    CPUCodeLibrary._optimize_final_module = _optimise_privately  # type: ignore[method-assign]


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module's source with that of every module it imports a kernel from."""
    module = sys.modules[module_name]
    imported = {value.__module__ for value in vars(module).values() if is_jitted(value)}
    digest = hashlib.sha256(Path(__file__).read_bytes() + Path(str(module.__file__)).read_bytes())
    for name in sorted(imported - {module_name}):
        digest.update(_source_digest(name).encode())
    return digest.hexdigest()[:12]


def _compile(function: Any, **options: Any) -> Any:
    # numba names a cache file after the function, and watches that function's file alone.
    # With the digest in the name, a change to a callee in another file is seen too.
    function.__qualname__ += "_" + _source_digest(function.__module__)
    _names.add(function.__qualname__)
    options |= {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function. Import the kernels that it calls by name, at the top of its module."""
    return _compile(function)


def inner_kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that allocates nothing, to be merged into the kernels that call it.

    It skips reference counting, which otherwise costs more than a small function's arithmetic.
    """
    return _compile(function, _nrt=False, forceinline=True)
